"""Time the library on large models and on many sets, and print Markdown tables."""

import io
import pickle
import subprocess
import sys
import tempfile
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from run import heading, row, seconds
from sweep import fogging_case

from hostvector import Flow, Infection, Model, ModelError
from hostvector.ode import progress
from hostvector.papers import dengue_fogging as paper

RELEASED = "3eadf2b"
SETS = 200
LOOPED = {4: 200, 12: 40, 40: 8}  # towns, and how many of the sets the loop solves
VALUES = {"b": 0.5, "c": 0.5, "g": 0.1, "A": 200, "mu": 0.1}
METHOD = """
Time is processor time on one thread. Each town of the ring is SIR-SI, and is bitten by its
neighbour's mosquitoes at a tenth of the rate; one person in one town starts infected. The loop
solves 200, 40 and 8 of the sets, evenly spread, and its time is scaled up. The difference is the
largest between sweep and loop, as a share of the compartment's peak. Building is timed once, and
so is each call on a model that has just been built. A diagram's time includes rendering it. Against
the earlier commit, times and ratios are the medians of nine turns, each the least of five sweeps.
"""
# Reads a case, and prints the least time of its sweep by the library in the folder given.
TIMER = """
import pickle, sys, time
sys.path.insert(0, sys.argv[1])
from hostvector.papers import dengue_fogging as paper
assert paper.__file__.startswith(sys.argv[1])
case, taken = pickle.load(sys.stdin.buffer), []
for _ in range(5):
    began = time.process_time()
    paper.model.sweep(*case)
    taken.append(time.process_time() - began)
print(min(taken))
"""


def ring(towns):
    flows, start = [], {"I0": 1}
    for i in range(towns):
        flows += [
            Infection(f"S{i}", f"I{i}", f"a*b*S{i}*(Z{i} + 0.1*Z{(i + 1) % towns})/N{i}"),
            Flow(f"I{i}", f"R{i}", f"g*I{i}"),
            Flow(None, f"X{i}", "A"),
            Infection(f"X{i}", f"Z{i}", f"a*c*X{i}*I{i}/N{i}"),
            Flow(f"X{i}", None, f"mu*X{i}"),
            Flow(f"Z{i}", None, f"mu*Z{i}"),
        ]
        start |= {f"S{i}": 1000, f"X{i}": 2000}
    infected = [f"{kind}{i}" for i in range(towns) for kind in "IZ"]
    return Model(flows, infected, {f"N{i}": f"S{i} + I{i} + R{i}" for i in range(towns)}), start


def four_serotypes():
    """A first infection I_i, and a second Y_ji by serotype i after serotype j."""
    flows = [Flow(None, "S", "mu*N")]
    for i in "1234":
        others = [j for j in "1234" if j != i]
        force = f"beta*(I_{i} + {' + '.join(f'Y_{j}{i}' for j in others)})/N"
        flows += [Infection("S", f"I_{i}", f"{force}*S"), Flow(f"I_{i}", f"R_{i}", f"gamma*I_{i}")]
        for j in others:
            flows.append(Infection(f"R_{j}", f"Y_{j}{i}", f"{force}*R_{j}"))
            flows.append(Flow(f"Y_{j}{i}", "R", f"gamma*Y_{j}{i}"))
    model = Model(flows, [flow.target for flow in flows if isinstance(flow, Infection)])
    return model.with_flows(*(Flow(name, None, f"mu*{name}") for name in model.compartments))


def sweeps():
    title = f"A ring of towns: {SETS} sets, 365 days, 50 times"
    heading(title, "Compartments", "`sweep`", "Loop over `simulate`", "Loop ÷ sweep", "Difference")
    for towns, looped in LOOPED.items():
        row(str(5 * towns), *sweep_against_loop(*ring(towns), looped))


def sweep_against_loop(model, start, looped):
    bites, times = np.linspace(0.2, 0.5, SETS), np.linspace(0, 365, 50)
    some, found = np.linspace(0, SETS - 1, looped, dtype=int), {}

    def sweep():
        found["sweep"] = model.sweep(VALUES | {"a": bites}, start, times)

    def loop():
        found["loop"] = [model.simulate(VALUES | {"a": a}, start, times) for a in bites[some]]

    model.simulate(VALUES | {"a": 0.3}, start, times)  # compiles
    turns = [(seconds(sweep, 2), seconds(loop, 1)) for _ in range(3)]  # so both meet the same load
    ours, theirs = np.min(turns, axis=0) * [1, SETS / looped]
    miss = max(
        np.abs(found["sweep"][name][i] - curve).max() / curve.max()
        for i, run in zip(some, found["loop"], strict=True)
        for name, curve in run.items()
    )
    return f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.0f}", f"{miss:.0e}"


def against_release():
    root = Path(__file__).resolve().parents[1]
    try:
        command = ["git", "-C", root, "archive", "--format=zip", RELEASED, "lib"]
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"\nCommit {RELEASED} is not at hand, so the sweep is not compared with it.")
        return
    heading(f"The fogging sweep against commit {RELEASED}", "Sets", "Now", "Then", "Now ÷ then")
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        for sets in (200, 2_000):
            case = pickle.dumps(fogging_case(sets))
            libraries = [str(root / "lib"), str(Path(folder, "lib"))]
            taken = [  # in turns, so that both meet the same load
                float(subprocess.check_output([sys.executable, "-c", TIMER, library], input=case))
                for library in libraries * 9
            ]
            now, then = np.reshape(taken, (-1, 2)).T
            times = [f"{1e3 * np.median(each):.0f} ms" for each in (now, then)]
            row(str(sets), *times, f"{np.median(now / then):.2f}")


def single_calls():
    def once(title, call):
        outcome = ["refused"]

        def attempt():
            with suppress(ModelError):
                call()
                outcome[0] = "done"

        sp.core.cache.clear_cache()
        taken = seconds(attempt, 1)
        row(title, *outcome, f"{taken:.2f} s")

    def diagram(model, **options):
        model.diagram(**options).figure.canvas.draw()
        plt.close("all")

    plt.switch_backend("agg")
    diagram(paper.model)  # loads the fonts
    heading("Single calls", "Call", "Outcome", "Time")
    once("Building 200 compartments", partial(ring, 40))
    values, start = VALUES | {"a": 0.3}, ring(40)[1]
    once("`jacobian`, 200 compartments", partial(getattr, ring(40)[0], "jacobian"))
    once("`r0`, 200 compartments", partial(ring(40)[0].r0, values, start))
    once("`r0_formula`, 200 compartments", ring(40)[0].r0_formula)
    once("`equilibria`, 200 compartments", partial(ring(40)[0].equilibria, values, start))
    once("`diagram`, 200 compartments", partial(diagram, ring(40)[0]))
    once("`diagram`, four serotypes, 22 compartments", partial(diagram, four_serotypes()))
    once("The same with its 64 dashed arrows", partial(diagram, four_serotypes(), dashed=True))
    once("`r0`, fogging, 10000 sets", partial(paper.model.r0, fogging_case(10_000)[0]))


def main():
    progress.PATIENCE = np.inf
    single_calls()
    sweeps()
    against_release()
    print("\n## Method\n" + METHOD)


if __name__ == "__main__":
    main()
