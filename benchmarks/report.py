"""Time a whole report, and find its peak memory: `python benchmarks/report.py`."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MODELS = ["dengue_fogging", "yellow_fever", "zika", "dengue_double_infection", "west_nile"]
MODELS += ["fatal", "aquatic"]
MOST_SECONDS, MOST_MEGABYTES = 20, 500


def measure(name: str) -> bool:
    """In a new process, so that nothing is cached. The imports are timed too."""
    start = time.process_time()
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    import numpy as np

    import hostvector as hv
    import thesis_models

    case = getattr(thesis_models, name, None) or getattr(hv.papers, name)
    values = getattr(case, "values", None) or case.parameters
    report = hv.report(case.model, values, case.initial, np.linspace(0, 365, 366))
    with tempfile.TemporaryDirectory() as folder:
        report.save(Path(folder, "report.html"))
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"| {name} | {seconds:.1f} | {megabytes:.0f} | {'; '.join(report.omitted) or 'none'} |")
    return seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES


if __name__ == "__main__":
    if sys.argv[1:]:
        sys.exit(not measure(sys.argv[1]))
    print(
        "| Model | CPU seconds | Peak MB | Parts left out |\n| --- | --- | --- | --- |", flush=True
    )
    sys.exit(max(subprocess.run([sys.executable, __file__, name]).returncode for name in MODELS))
