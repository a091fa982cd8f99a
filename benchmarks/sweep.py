"""Time the sweep against loops and against one stacked `odeint` call, on the five papers."""

from functools import partial

import numpy as np
import sympy as sp
from run import (
    PROMISE,
    error,
    heading,
    megabytes,
    print_versions,
    row,
    seconds,
    single_solvers,
    tuned,
)
from scipy.integrate import odeint

from hostvector import papers
from hostvector.ode import progress

SETS = 2000
TIMES = np.linspace(0, 365, 101)
TURNS = 5
ATOL_SHARES = (1, 1e-2)
LOOPED = {"`odeint`": 100, "libroadrunner": 100, "`solve_ivp`": 20}  # sets that each loop solves
METHOD = f"""
Each sweep has {SETS} sets, and 101 times from 0 to 365. On the fogging model `u` and `A_v` vary,
and one person starts infected. On the others every parameter varies from half to twice the paper's
value, from the paper's initial condition.

The stacked rival makes one system of all the sets, and calls `odeint` once, with a banded Jacobian
and a right-hand side that works on arrays over the sets. The loops solve one set at a time:
`odeint` and `solve_ivp` (LSODA) with a function of `y.tolist()` and its Jacobian, and libroadrunner
with a compiled model and the faster of CVODE's two methods. They solve the first 100 sets
(`solve_ivp`: 20), need to meet the target only on those, and have their time scaled up. For every
rival the products of parameters and the common terms are computed once.

Each rival runs at the loosest `rtol`, in steps of a quarter of a decade, that meets 1e-6. Its
`atol` is `rtol` times the smallest initial value above zero, or a hundredth of that if faster.

Error is the largest over all sets, compartments and times, as a share of that compartment's peak in
that set, against the stacked call at `rtol=1e-12`. Time is processor time on one thread: the least
of {TURNS} rounds in which the solvers take turns, after a first call. Memory is the peak that
`tracemalloc` sees, the result included.
"""


def fogging_case(sets):
    paper, rng = papers.dengue_fogging, np.random.default_rng(0)
    u, supply = rng.uniform(0, 1, sets), rng.uniform(100, 600, sets)
    initial = {"S_h": 999.0, "I_h": 1.0, "S_v": supply / (paper.parameters["mu_v"] + u)}
    return paper.parameters | {"u": u, "A_v": supply}, initial, TIMES


def case_of(name):
    if name == "dengue_fogging":
        return fogging_case(SETS)
    paper, rng = getattr(papers, name), np.random.default_rng(0)
    values = {key: value * rng.uniform(0.5, 2, SETS) for key, value in paper.parameters.items()}
    return values, paper.initial, TIMES


class Rivals:
    """Each solver returns curves of the shape (compartments, sets, times)."""

    def __init__(self, model, values, initial, times):
        self.states, self.times = [sp.Symbol(name) for name in model.compartments], times
        arrays = {sp.Symbol(name): value for name, value in values.items() if np.ndim(value)}
        shared = {sp.Symbol(name): value for name, value in values.items() if not np.ndim(value)}
        self.constants = {}
        equations = [sp.Add.make_args(rhs.subs(shared)) for rhs in model.equations.values()]
        self.equations = [sp.Add(*map(self.folded, terms)) for terms in equations]
        self.p = sp.lambdify(list(arrays), list(self.constants), "numpy")(*arrays.values())
        columns = [np.broadcast_to(initial.get(name, 0.0), SETS) for name in model.compartments]
        self.start = np.column_stack(columns)
        self.smallest = self.start[self.start > 0].min()
        self.of_arrays = self.compiled(self.equations, "numpy")

    def folded(self, term):
        """The term with its parameters multiplied out beforehand, into one array."""
        constant, rest = term.as_independent(*self.states, as_Add=False)
        if constant.is_number:
            return term
        sign = -1 if constant.could_extract_minus_sign() else 1
        return sign * self.constants.setdefault(sign * constant, sp.Dummy()) * rest

    def compiled(self, expressions, module):
        arguments = [self.states, list(self.constants.values())]
        return sp.lambdify(arguments, expressions, module, cse=True)

    def stacked(self, atol_share, rtol):
        size = len(self.states)

        def rhs(y, _):
            return np.array(self.of_arrays(y.reshape(SETS, size).T.copy(), self.p)).T.ravel()

        options = {"rtol": rtol, "atol": rtol * atol_share * self.smallest, "mxstep": 10**6}
        y = odeint(rhs, self.start.ravel(), self.times, ml=size - 1, mu=size - 1, **options)
        return y.reshape(len(self.times), SETS, size).T

    def loop(self, solve, sets, atol_share, rtol):
        rows = zip(self.start[:sets].tolist(), np.array(self.p).T[:sets].tolist(), strict=True)
        options = self.times, rtol, rtol * atol_share * self.smallest
        return np.stack([solve(start, tuple(own), *options) for start, own in rows], axis=1)

    def variants(self):
        """For each rival its name, the sets that it solves, and its functions of `rtol`."""
        yield "Stacked `odeint`", SETS, [partial(self.stacked, share) for share in ATOL_SHARES]
        rates = self.compiled(self.equations, "math")
        matrix = self.compiled(sp.Matrix(self.equations).jacobian(self.states), "numpy")
        solvers = single_solvers(
            lambda y, _, *own: rates(y.tolist(), own),
            lambda y, _, *own: matrix(y.tolist(), own),
            len(self.states),
            len(self.constants),
        )
        for name, methods in solvers.items():
            sets = LOOPED[name]
            loops = [partial(self.loop, m, sets, share) for m in methods for share in ATOL_SHARES]
            yield f"Loop of {name}", sets, loops


def compare(name):
    """Print a table of all solvers, and return the cells of the model's row in the summary."""
    model, case = getattr(papers, name).model, case_of(name)
    ours, rivals = partial(model.sweep, *case), Rivals(model, *case)
    reference = rivals.stacked(1e-4, 1e-12)
    entries = [("`model.sweep`", SETS, ours, error(np.array(list(ours().values())), reference))]
    entries += [(label, sets, *tuned(fs, reference)) for label, sets, fs in rivals.variants()]
    turns = [[seconds(run, 1) * SETS / sets for _, sets, run, _ in entries] for _ in range(TURNS)]
    taken = np.min(turns, axis=0)
    heading(f"`{name}`", "Solver", "`rtol`", "Time", "Error", "Time ÷ library's")
    for (label, _, run, miss), time in zip(entries, taken, strict=True):
        rtol = "" if run is ours else f"{run.args[-1]:.1e}"
        reached = f"{miss:.1e}" + " (missed)" * bool(miss > PROMISE)
        row(label, rtol, f"{1e3 * time:.0f} ms", reached, f"{time / taken[0]:.1f}")
    best = 1 + taken[1:].argmin()
    own, other = (f"{1e3 * taken[i]:.0f} ms" for i in (0, best))
    return f"`{name}`", own, entries[best][0], other, f"{taken[best] / taken[0]:.1f}"


def scaling():
    heading("Ten times the sets", "Sets", "Time", "Memory", "Result", "Time ÷ first row's")
    first = None
    for sets in (SETS, 10 * SETS):
        run = partial(papers.dengue_fogging.model.sweep, *fogging_case(sets))
        taken, size = seconds(run, 3), sum(curve.nbytes for curve in run().values()) / 1e6
        first = first or taken
        cells = f"{1e3 * taken:.0f} ms", f"{megabytes(run):.1f} MB", f"{size:.1f} MB"
        row(str(sets), *cells, f"{taken / first:.1f}")


def main():
    progress.PATIENCE = np.inf
    print_versions()
    summary = [compare(name) for name in papers.__all__]
    columns = "Model", "`sweep`", "Fastest rival", "Its time", "Rival ÷ `sweep`"
    heading("The sweep against the fastest rival", *columns)
    for cells in summary:
        row(*cells)
    scaling()
    print("\n## Method\n" + METHOD)


if __name__ == "__main__":
    main()
