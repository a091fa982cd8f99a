"""Time each derivation on the five papers and two thesis models, and print a Markdown table."""

import sys
import time
from pathlib import Path

import sympy as sp

import hostvector as hv
from hostvector import papers
from hostvector.papers import dengue_double_infection, dengue_fogging, west_nile, yellow_fever, zika
from hostvector.symbolic.algebra import factored

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from thesis_models import aquatic, fatal

LIMIT = 5.0  # seconds
PAPERS = [dengue_fogging, west_nile, yellow_fever, zika, dengue_double_infection]
MODELS = {paper.__name__.removeprefix(f"{papers.__name__}."): paper.model for paper in PAPERS}
MODELS |= {"fatal": fatal.model, "aquatic": aquatic.model}
CALLS = {
    "Disease-free": lambda model: model.disease_free_formula(),
    "Endemic": lambda model: model.endemic_formula(),
    "Characteristic": lambda model: model.characteristic(),
    "The same, endemic": lambda model: model.characteristic("endemic"),
    "Region": lambda model: model.invariant_region(),
    "Sensitivity": lambda model: model.elasticity_formulas(),
}
METHOD = f"""
Time is processor time, on a new model with empty caches, and includes the numerical check. The
limit is {LIMIT:g} s. `sympy.solve` is no peer here, since its time has no bound.
"""


def timed(call, model):
    sp.core.cache.clear_cache()
    factored.cache_clear()
    fresh = hv.Model(model.flows, model.infected, model.where)
    began = time.process_time()
    call(fresh)
    return time.process_time() - began


def main():
    print("\n## Derivations\n")
    print(f"| Model | {' | '.join(CALLS)} |")
    print("| --- |" + " ---: |" * len(CALLS))
    slowest = 0.0
    for name, model in MODELS.items():
        times = [timed(call, model) for call in CALLS.values()]
        slowest = max(slowest, *times)
        print(f"| `{name}` | {' | '.join(f'{taken:.1f} s' for taken in times)} |")
    print(METHOD)
    return slowest > LIMIT


if __name__ == "__main__":
    sys.exit(main())
