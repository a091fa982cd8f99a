"""Time a single run against other solvers, and the analysis. Print Markdown tables."""

import pickle
import platform
import time
import tracemalloc
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from string import ascii_letters

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp

from hostvector import papers
from hostvector.papers import dengue_fogging as paper

PROMISE = 1e-6
TOLERANCES = 10 ** np.arange(-5, -13.1, -0.25)
A_H, MU_H, A_V, GAMMA = (paper.parameters[name] for name in ["A_h", "mu_h", "A_v", "gamma_h"])
DEATH = paper.parameters["mu_v"] + paper.parameters["u"]
TO_PEOPLE, TO_MOSQUITOES = (
    paper.parameters["b"] * paper.parameters[name] / paper.parameters["N_h"]
    for name in ["beta_h", "beta_v"]
)

METHOD = """
Time is processor time on one thread: the least of up to {repeats} runs, after a first call. Error
is the largest over all compartments and times, as a share of that compartment's peak, against
`odeint` at `rtol=1e-13`. Memory is the peak that `tracemalloc` sees, the result included; it cannot
see inside libroadrunner.

Each rival runs at the loosest `rtol`, in steps of a quarter of a decade, that meets its target,
with `atol = rtol/10000`, since the infected compartments are small. One target is 1e-6, which the
library promises; the other is the error that the library reached. `odeint` and `solve_ivp` (LSODA)
get a hand-written function of `y.tolist()` and its Jacobian. libroadrunner compiles its model
beforehand, and runs the faster of CVODE's two methods.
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


def with_odeint(rhs, jacobian, start, own, times, rtol, atol):
    return odeint(rhs, start, times, own, jacobian, rtol=rtol, atol=atol, mxstep=10**6).T


def with_solve_ivp(rhs, jacobian, start, own, times, rtol, atol):
    options = {"rtol": rtol, "atol": atol, "jac": lambda t, y: np.array(jacobian(y, t, *own))}
    span = times[[0, -1]]
    return solve_ivp(lambda t, y: rhs(y, t, *own), span, start, "LSODA", times, **options).y


def roadrunner_solver(rhs, size, constants, stiff):
    import roadrunner

    names = [f"z{letter}" for letter in ascii_letters[: size + constants]]
    state, own = sp.symbols(names[:size]), sp.symbols(names[size:])
    rules = "".join(
        f'<rateRule variable="{name}"><math xmlns="http://www.w3.org/1998/Math/MathML">'
        f"{sp.mathml(change)}</math></rateRule>"
        for name, change in zip(state, rhs(np.array(state), 0, *own), strict=True)
    )
    parameters = "".join(f'<parameter id="{n}" value="1" constant="false"/>' for n in names)
    runner = roadrunner.RoadRunner(
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"><model>'
        f"<listOfParameters>{parameters}</listOfParameters><listOfRules>{rules}</listOfRules>"
        "</model></sbml>"
    )
    runner.timeCourseSelections = names[:size]
    order = [names.index(name) for name in runner.model.getGlobalParameterIds()]
    integrator, setting = runner.integrator, [None]
    integrator.stiff, integrator.maximum_num_steps = stiff, 10**6

    def solve(start, own, times, rtol, atol):
        runner.model.setGlobalParameterValues(np.array([*start, *own])[order])
        if setting != [rtol, atol]:
            setting[:] = integrator.relative_tolerance, integrator.absolute_tolerance = rtol, atol
        return runner.simulate(times[0], times[-1], len(times)).T

    return solve


def single_solvers(rhs, jacobian, size, constants):
    """By name, the variants of each rival: functions of (start, own, times, rtol, atol)."""
    solvers = {
        "`odeint`": [partial(with_odeint, rhs, jacobian)],
        "`solve_ivp`": [partial(with_solve_ivp, rhs, jacobian)],
    }
    if find_spec("roadrunner"):
        variants = [roadrunner_solver(rhs, size, constants, stiff) for stiff in (True, False)]
        solvers["libroadrunner"] = variants
    return solvers


def error(curves, reference):
    """Of curves of the shape (compartments, sets, times), which may be the first sets only."""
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


def tuned(variants, reference, target=PROMISE):
    """The fastest of these functions of `rtol` at the loosest that is enough, and its error."""

    def loosest(solve):
        for rtol in TOLERANCES:
            if (miss := error(solve(rtol), reference)) <= target:
                break
        return miss > target, seconds(partial(solve, rtol), 2), miss, partial(solve, rtol)

    *_, miss, run = min(map(loosest, variants), key=lambda found: found[:2])
    return run, miss


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(title, *cells):
    print(f"\n## {title}\n")
    row(*cells)
    row("---", *["---:"] * (len(cells) - 1))


def single_run():
    times = np.linspace(0, 4e5, 2001)
    start = [paper.initial.get(name, 0.0) for name in paper.model.compartments]

    def curves(solve, rtol):
        return solve(start, (A_V, DEATH), times, rtol, rtol * 1e-4)[:, None]

    rivals = single_solvers(rhs, jacobian, len(start), constants=2)
    reference = curves(*rivals["`odeint`"], 1e-13)
    ours = partial(paper.model.simulate, paper.parameters, paper.initial, times)
    reached, own = error(np.array(list(ours().values()))[:, None], reference), seconds(ours)
    title = "The single run: fogging's endemic case, 400000 days, 2001 times"
    heading(title, "Solver", "Target", "`rtol`", "Time", "Error", "Memory", "Time ÷ library's")

    def report(name, target, rtol, run, taken, miss):
        cells = f"{1e3 * taken:.0f} ms", f"{miss:.1e}", f"{megabytes(run):.1f} MB"
        row(name, target, rtol, *cells, f"{taken / own:.2f}")

    report("`model.simulate`", "", "", ours, own, reached)
    for name, solvers in rivals.items():
        for target in (PROMISE, reached):
            run, miss = tuned([partial(curves, solve) for solve in solvers], reference, target)
            aim = f"{target:.1e}" + " (missed)" * bool(miss > target)
            report(name, aim, f"{run.args[-1]:.0e}", run, seconds(run), miss)


def analysis():
    heading("Analysis", "Model", "`r0`, first", "`r0`, later", "`equilibria`, first", "later")
    for name in papers.__all__:
        module, cells = getattr(papers, name), []
        for method in ("r0", "equilibria"):
            sp.core.cache.clear_cache()
            fresh = pickle.loads(pickle.dumps(module.model))  # a copy with nothing compiled
            call = partial(getattr(fresh, method), module.parameters)
            cells += [f"{1e3 * seconds(call, repeats):.2f} ms" for repeats in (1, REPEATS)]
        row(f"`{name}`", *cells)


def print_versions():
    packages = ["numpy", "scipy"]
    if find_spec("roadrunner"):
        packages.append("libroadrunner")
    else:
        print("libroadrunner is not installed, and is left out.")
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    print(f"Python {platform.python_version()} on {platform.machine()}, {versions}.")


def main():
    print_versions()
    single_run()
    analysis()
    print("\n## Method\n" + METHOD.format(repeats=REPEATS))


if __name__ == "__main__":
    main()
