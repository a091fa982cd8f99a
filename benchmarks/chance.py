"""Time stochastic simulation against compiled simulators, and print a Markdown table.

`python benchmarks/chance.py 30` shortens the runs to 30 days.
"""

import sys
import time
import tracemalloc
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np
import sympy as sp

import hostvector as hv

RUNS = 1000
ROUNDS = 2
ROSS = hv.Model(
    flows=[
        hv.Infection("S_h", "I_h", "a*b*I_v*S_h/N_h"),
        hv.Flow("I_h", "S_h", "gamma*I_h"),
        hv.Flow(None, "S_v", "A"),
        hv.Infection("S_v", "I_v", "a*c*S_v*I_h/N_h"),
        hv.Flow("S_v", None, "mu*S_v"),
        hv.Flow("I_v", None, "mu*I_v"),
    ],
    infected=["I_h", "I_v"],
    where={"N_h": "S_h + I_h"},
)
VALUES = {"a": 0.3, "b": 0.5, "c": 0.5, "gamma": 0.1, "A": 200, "mu": 0.1}
START = {"S_h": 999, "I_h": 1, "S_v": 2000, "I_v": 0}
# The same in mass action, the form that suits the rivals best: a constant, reactants, products.
BITE = 0.3 * 0.5 / 1000
REACTIONS = [
    (BITE, ["S_h", "I_v"], ["I_h", "I_v"]),
    (0.1, ["I_h"], ["S_h"]),
    (200.0, [], ["S_v"]),
    (BITE, ["S_v", "I_h"], ["I_v", "I_h"]),
    (0.1, ["S_v"], []),
    (0.1, ["I_v"], []),
]

METHOD = f"""
Time is processor time on one thread, the least of {ROUNDS} rounds in which the simulators take
turns. The rivals are compiled beforehand, and get the model in mass action, with the number of
people folded into the constants. Their times include handing each run to Python, which for rebop
is an xarray Dataset. "Died out" is the share of runs that end with no one infected; in a year it
should be near 5/12 = 0.417. Memory is the peak that `tracemalloc` sees, in runs of a
tenth of the length with as many output times.
"""


def library(times, step=None):
    return ROSS.sample(VALUES, START, times, RUNS, seed=0, step=step)["I_h"]


def with_roadrunner():
    import roadrunner

    def species(kind, names):
        references = "".join(f'<speciesReference species="{name}"/>' for name in names)
        return f"<listOf{kind}>{references}</listOf{kind}>" if names else ""

    reactions = "".join(
        f'<reaction id="r{i}" reversible="false">{species("Reactants", taken)}'
        f"{species('Products', made)}<kineticLaw>"
        '<math xmlns="http://www.w3.org/1998/Math/MathML">'
        f"{sp.mathml(sp.Mul(constant, *sp.symbols([name.replace('_', '') for name in taken])))}"
        "</math></kineticLaw></reaction>"
        for i, (constant, taken, made) in enumerate(REACTIONS)
    )
    compartments = "".join(
        f'<species id="{name}" compartment="c" initialAmount="{n}" hasOnlySubstanceUnits="true"/>'
        for name, n in START.items()
    )
    runner = roadrunner.RoadRunner(
        '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>'
        '<listOfCompartments><compartment id="c" size="1"/></listOfCompartments>'
        f"<listOfSpecies>{compartments}</listOfSpecies><listOfReactions>{reactions}</listOfReactions>"
        "</model></sbml>".replace("_", "")  # which MathML would take for a subscript
    )
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size, runner.integrator.seed = False, 1
    runner.timeCourseSelections = [name.replace("_", "") for name in START]

    def one(times):
        runner.reset()
        return np.array(runner.simulate(0, times[-1], len(times)))[:, 1]

    return lambda times: np.array([one(times) for _ in range(RUNS)])


def with_rebop():
    import rebop

    system = rebop.Gillespie()
    for reaction in REACTIONS:
        system.add_reaction(*reaction)
    return lambda times: np.array(
        [system.run(START, times[-1], len(times) - 1, rng=seed)["I_h"] for seed in range(RUNS)]
    )


def main(days=365):
    simulators = {
        "`model.sample`": library,
        "`model.sample`, `step=0.25`": partial(library, step=0.25),
    }
    rivals = [("libroadrunner", "roadrunner", with_roadrunner), ("rebop", "rebop", with_rebop)]
    for package, module, prepare in rivals:
        if find_spec(module):
            simulators[f"{package} {version(package)}"] = prepare()
        else:
            print(f"{package} is not installed, and is left out.")
    times, seconds, died = np.arange(days + 1.0), {}, {}
    for name, simulator in [*simulators.items()] * ROUNDS:
        began = time.process_time()
        infected = simulator(times)
        seconds[name] = min(time.process_time() - began, seconds.get(name, np.inf))
        died[name] = (infected[:, -1] == 0).mean()

    print(f"\n## Stochastic simulation: {RUNS} runs of `ross` over {days} days\n")
    print("| Simulator | Time | Time ÷ library's | Died out |\n| --- | ---: | ---: | ---: |")
    for name, taken in seconds.items():
        ratio = taken / seconds["`model.sample`"]
        print(f"| {name} | {taken:.1f} s | {ratio:.2f} | {died[name]:.3f} |")
    tracemalloc.start()
    size = len(START) * library(times / 10).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    print(f"\nThe exact runs take {peak / 1e6:.0f} MB for a result of {size / 1e6:.0f} MB.")
    print(METHOD)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
