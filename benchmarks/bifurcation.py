"""Time whole bifurcation diagrams, print a Markdown table, and fail if one is over the limit."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
import sympy as sp

from hostvector import papers

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from thesis_models import aquatic, fatal

LIMIT = 3.0  # seconds
GRID = 100
SUPPLIES = {
    "dengue_fogging": "A_v",
    "yellow_fever": "A_v",
    "zika": "A",
    "dengue_double_infection": "n",
    "west_nile": "Pi_M",
}
METHOD = f"""
Time is processor time, on a model with nothing compiled. The limit is {LIMIT:g} s. Each span runs
from a tenth of the threshold to ten times it. No other continuation package is timed: the
comparison is `equilibria` at {GRID} values, estimated from five, which locates no bifurcation.
"""


def timed(function, *arguments):
    began = time.process_time()
    result = function(*arguments)
    return time.process_time() - began, result


def main():
    cases = {
        title: (getattr(papers, title).model, name, getattr(papers, title).parameters)
        for title, name in SUPPLIES.items()
    }
    cases["fatal"] = fatal.model, "b", fatal.values
    cases["aquatic"] = aquatic.model, "beta_mh", aquatic.values
    print("\n## Bifurcation diagrams\n")
    print("| Model | Points | Equilibria | Time | Grid's time ÷ ours |")
    print("| --- | --- |" + " ---: |" * 3)
    slowest = 0.0
    for title, (model, name, values) in cases.items():
        span = model.threshold(name, values) * np.array([0.1, 10])
        sp.core.cache.clear_cache()
        fresh = pickle.loads(pickle.dumps(model))
        taken, diagram = timed(fresh.bifurcation, name, span, values)
        grid = [timed(fresh.equilibria, values | {name: x})[0] for x in np.linspace(*span, 5)]
        kinds = ", ".join(point.kind for point in diagram.points)
        count = sum(len(branch.values) for branch in diagram.branches)
        ratio = GRID * np.mean(grid) / taken
        print(f"| `{title}` | {kinds} | {count} | {taken:.2f} s | {ratio:.1f} |")
        slowest = max(slowest, taken)
    print(METHOD)
    return int(slowest > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
