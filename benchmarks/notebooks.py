"""Time the notebooks as the build runs them, two at a time: `python benchmarks/notebooks.py`."""

import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path

from hostvector import papers
from hostvector.book.notebooks import listed_notebooks
from hostvector.book.run.execute import run_notebooks

ROOT = Path(__file__).parents[1]


def seconds(names: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "notebooks", Path(folder, "notebooks"))
        start = time.monotonic()
        run_notebooks(Path(folder), names)
        return time.monotonic() - start


if __name__ == "__main__":
    every = listed_notebooks(ROOT)
    five = [name for name in every if Path(name).stem in papers.__all__]
    print("## Running the notebooks")
    for title, names in [("The five papers", five), ("The whole book", every)]:
        taken = seconds(names)
        largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        megabytes = largest / (1e6 if sys.platform == "darwin" else 1e3)
        print(f"\n{title}: {taken:.0f} s, and at most {megabytes:.0f} MB in one kernel")
