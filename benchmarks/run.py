"""Time the library against other solvers, and print Markdown tables. `make bench` runs this."""

import pickle
import platform
import time
import tracemalloc
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp

from hostvector import papers
from hostvector.ode import progress
from hostvector.papers import dengue_fogging as paper

PROMISE = 1e-6
TOLERANCES = 10 ** np.arange(-5, -13.1, -0.5)
CLASSES = ["S_h", "I_h", "R_h", "S_v", "I_v"]
A_H, MU_H, MU_V, GAMMA = (paper.parameters[name] for name in ["A_h", "mu_h", "mu_v", "gamma_h"])
TO_PEOPLE, TO_MOSQUITOES = (
    paper.parameters["b"] * paper.parameters[name] / paper.parameters["N_h"]
    for name in ["beta_h", "beta_v"]
)

METHOD = """
Time is processor time on one thread: the least of up to {repeats} runs, after a first call. Error
is the largest over all sets, compartments and times, as a share of that compartment's peak in that set,
against `odeint` at `rtol=1e-13`. Memory is the peak that `tracemalloc` sees, the result
included; it cannot see inside libroadrunner.

Each rival runs at the loosest `rtol`, in steps of half a decade, that meets its target, with
`atol = rtol/100` for the sweep and `rtol/10000` for the single run, whose infected compartments are
small. One target is 1e-6, which the library promises; the other is the error that the library
reached. `odeint` and `solve_ivp` (LSODA) get a hand-written function of `y.tolist()` and its
Jacobian. libroadrunner compiles its model beforehand, and runs the faster of CVODE's two
methods. `solve_ivp` solves a tenth of the sweep, and its time is multiplied by ten;
its memory is for that tenth.
"""
REPEATS = 7


def rhs(y, _, supply, death):
    s, i, r, x, z = y.tolist()
    bitten, biting = TO_PEOPLE * s * z, TO_MOSQUITOES * x * i
    return (
        A_H - bitten - MU_H * s,
        bitten - (MU_H + GAMMA) * i,
        GAMMA * i - MU_H * r,
        supply - biting - death * x,
        biting - death * z,
    )


def jacobian(y, _, supply, death):
    s, i, _, x, z = y.tolist()
    return (
        (-TO_PEOPLE * z - MU_H, 0.0, 0.0, 0.0, -TO_PEOPLE * s),
        (TO_PEOPLE * z, -MU_H - GAMMA, 0.0, 0.0, TO_PEOPLE * s),
        (0.0, GAMMA, -MU_H, 0.0, 0.0),
        (0.0, -TO_MOSQUITOES * x, 0.0, -TO_MOSQUITOES * i - death, 0.0),
        (0.0, TO_MOSQUITOES * x, 0.0, TO_MOSQUITOES * i, -death),
    )


def with_odeint(start, own, times, rtol, atol):
    return odeint(rhs, start, times, own, jacobian, rtol=rtol, atol=atol, mxstep=10**6).T


def with_solve_ivp(start, own, times, rtol, atol):
    options = {"rtol": rtol, "atol": atol, "jac": lambda t, y: np.array(jacobian(y, t, *own))}
    span = times[[0, -1]]
    return solve_ivp(lambda t, y: rhs(y, t, *own), span, start, "LSODA", times, **options).y


def roadrunner_solver(stiff):
    import roadrunner

    names = "sirxzam"
    *state, supply, death = sp.symbols(list(names))
    rules = "".join(
        f'<rateRule variable="{name}"><math xmlns="http://www.w3.org/1998/Math/MathML">'
        f"{sp.mathml(change)}</math></rateRule>"
        for name, change in zip(state, rhs(np.array(state), 0, supply, death), strict=True)
    )
    parameters = "".join(f'<parameter id="{n}" value="1" constant="false"/>' for n in names)
    runner = roadrunner.RoadRunner(
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"><model>'
        f"<listOfParameters>{parameters}</listOfParameters><listOfRules>{rules}</listOfRules>"
        "</model></sbml>"
    )
    runner.timeCourseSelections = list(names[:5])
    order = [names.index(name) for name in runner.model.getGlobalParameterIds()]
    integrator, setting = runner.integrator, [None]
    integrator.stiff, integrator.maximum_num_steps = stiff, 10**6

    def solve(start, own, times, rtol, atol):
        runner.model.setGlobalParameterValues(np.array([*start, *own])[order])
        if setting != [rtol, atol]:
            setting[:] = integrator.relative_tolerance, integrator.absolute_tolerance = rtol, atol
        return runner.simulate(times[0], times[-1], len(times)).T

    return solve


def loop(solve, case, rtol, share=1):
    """A rival's curves for a share of the sets, in the shape (compartments, sets, times)."""
    values, initial, times, floor = case
    columns = [values["A_v"], MU_V + values["u"], *(initial.get(name, 0.0) for name in CLASSES)]
    rows = np.column_stack(np.broadcast_arrays(*columns))
    rows = rows[: max(1, int(share * len(rows)))].tolist()
    curves = np.empty((len(CLASSES), len(rows), len(times)))
    for i, (supply, death, *start) in enumerate(rows):
        curves[:, i] = solve(start, (supply, death), times, rtol, rtol * floor)
    return curves


def error(curves, reference):
    reference = reference[:, : curves.shape[1]]
    return (np.abs(curves - reference).max(axis=-1) / reference.max(axis=-1)).max()


def seconds(function, repeats=REPEATS):
    taken = []
    while len(taken) < repeats and sum(taken) < 5:
        began = time.process_time()
        function()
        taken.append(time.process_time() - began)
    return min(taken)


def megabytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def tuned(solve, case, share, reference, target):
    """(seconds, error, rtol, run) at the loosest tolerance that meets the target, or the last."""
    for rtol in TOLERANCES:
        run = partial(loop, solve, case, rtol, share)
        # A few sets rule out most tolerances cheaply.
        if error(loop(solve, case, rtol, 0.02), reference) <= target >= error(run(), reference):
            break
    return seconds(run) / share, error(run(), reference), rtol, run


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(title, *cells):
    print(f"\n## {title}\n")
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


def compare(title, method, case, rivals):
    ours = partial(method, *case[:3])
    reference, runs = loop(with_odeint, case, 1e-13), ours()
    reached = error(np.array([np.atleast_2d(runs[name]) for name in CLASSES]), reference)
    own = seconds(ours)
    heading(title, "Solver", "Target", "`rtol`", "Time", "Error", "Memory", "Time ÷ library's")

    def report(name, target, rtol, taken, miss, memory):
        cells = f"{1e3 * taken:,.0f} ms", f"{miss:.1e}", f"{memory:.1f} MB"
        row(name, target, rtol, *cells, f"{taken / own:.2f}")

    report(f"`model.{method.__name__}`", "", "", own, reached, megabytes(ours))
    for name, (solvers, share) in rivals.items():
        memory = 0.0  # tracing is slow, and the tolerance makes no difference
        for target in (PROMISE, reached):
            results = [tuned(solve, case, share, reference, target) for solve in solvers]
            taken, miss, rtol, run = min(results, key=lambda r: (r[1] > target, r[0]))
            aim = f"{target:.1e}" + " (missed)" * bool(miss > target)
            memory = memory or megabytes(run)
            report(name, aim, f"{rtol:.0e}", taken, miss, memory)


def sweep_case(sets):
    rng = np.random.default_rng(0)
    u, supply = rng.uniform(0, 1, sets), rng.uniform(100, 600, sets)
    initial = {"S_h": 999.0, "I_h": 1.0, "S_v": supply / (MU_V + u)}
    return paper.parameters | {"u": u, "A_v": supply}, initial, np.linspace(0, 365, 101), 1e-2


def scaling():
    heading("Ten times the sets", "Sets", "Time", "Memory", "Result", "Time ÷ first row's")
    first = None
    for sets in (2_000, 20_000):
        run = partial(paper.model.sweep, *sweep_case(sets)[:3])
        taken, size = seconds(run), sum(curve.nbytes for curve in run().values()) / 1e6
        first = first or taken
        cells = f"{1e3 * taken:,.0f} ms", f"{megabytes(run):.1f} MB", f"{size:.1f} MB"
        row(f"{sets:,}", *cells, f"{taken / first:.1f}")


def analysis():
    heading("Analysis", "Model", "`r0`, first", "`r0`, later", "`equilibria`, first", "later")
    for name in papers.__all__:
        module, cells = getattr(papers, name), []
        for method in ("r0", "equilibria"):
            sp.core.cache.clear_cache()
            fresh = pickle.loads(pickle.dumps(module.model))  # a copy with nothing compiled
            call = partial(getattr(fresh, method), module.parameters)
            cells += [f"{1e3 * seconds(call, repeats):,.2f} ms" for repeats in (1, REPEATS)]
        row(f"`{name}`", *cells)


def main():
    progress.PATIENCE = np.inf
    packages = ["numpy", "scipy"]
    rivals = {"`odeint`": ([with_odeint], 1), "`solve_ivp`": ([with_solve_ivp], 0.1)}
    if find_spec("roadrunner"):
        rivals["libroadrunner"] = [roadrunner_solver(stiff) for stiff in (True, False)], 1
        packages.append("libroadrunner")
    else:
        print("libroadrunner is not installed, and is left out.")
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    print(f"Python {platform.python_version()} on {platform.machine()}, {versions}.")

    title = "The sweep: fogging, 2,000 sets, 365 days, 101 times"
    compare(title, paper.model.sweep, sweep_case(2_000), rivals)
    scaling()
    title = "The single run: fogging's endemic case, 400,000 days, 2,001 times"
    case = paper.parameters, paper.initial, np.linspace(0, 4e5, 2001), 1e-4
    compare(title, paper.model.simulate, case, {k: (v[0], 1) for k, v in rivals.items()})
    analysis()
    print("\n## Method\n" + METHOD.format(repeats=REPEATS))


if __name__ == "__main__":
    main()
