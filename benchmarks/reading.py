"""Time `read_cases` on lists with one row for each case: `python benchmarks/reading.py`."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hostvector import read_cases

REPEATS = 3
MOST_XLSX_SECONDS = 3


def write_list(path: Path, rows: int) -> np.ndarray:
    """Write a list of cases in no order, and return how many fell on each day."""
    rng = np.random.default_rng(0)
    days = rng.integers(0, 1500, rows)
    dates = pd.date_range("2019-01-01", periods=1500).strftime("%d/%m/%Y")
    columns = {
        "ID": [f"P{number:07}" for number in range(rows)],
        "Onset": dates[days],
        "Age": rng.integers(0, 90, rows),
        "Sex": rng.choice(["F", "M"], rows),
        "District": rng.choice([f"District {letter}" for letter in "ABCDEFGH"], rows),
    }
    if path.suffix == ".xlsx":
        pd.DataFrame(columns).to_excel(path, index=False)
    else:
        pd.DataFrame(columns).to_csv(path, index=False)
    return np.bincount(days)


def with_pandas(path: Path) -> np.ndarray:
    """The same counts by a script that is told the column and the form of its dates."""
    frame = pd.read_excel(path, engine="calamine") if path.suffix == ".xlsx" else pd.read_csv(path)
    days = pd.to_datetime(frame["Onset"], format="%d/%m/%Y")
    return days.value_counts().sort_index().to_numpy()


def seconds(call, repeats: int) -> tuple[float, object]:
    taken = []
    for _ in range(repeats):
        start = time.process_time()
        result = call()
        taken.append(time.process_time() - start)
    return min(taken), result


def main() -> None:
    print(f"## Reading a list of cases\n\nProcessor time: of a CSV file, the least of {REPEATS}.\n")
    print("| File | Rows | `read_cases` | pandas, told the form | Ratio | Against 100000 rows |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    first: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as folder:
        for form, rows in [("csv", 100_000), ("csv", 1_000_000), ("xlsx", 100_000)]:
            path, repeats = Path(folder, f"cases.{form}"), REPEATS if form == "csv" else 1
            truth = write_list(path, rows)
            ours, cases = seconds(partial(read_cases, path), repeats)
            theirs, counts = seconds(partial(with_pandas, path), repeats)
            np.testing.assert_array_equal(cases.counts, truth)
            np.testing.assert_array_equal(counts, truth)
            growth = ours / first.setdefault(form, ours)
            times = f"{ours:.2f} s | {theirs:.2f} s | {ours / theirs:.1f} | {growth:.1f}"
            print(f"| {form} | {rows} | {times} |", flush=True)
    verdict = "met" if first["xlsx"] < MOST_XLSX_SECONDS else "MISSED"
    print(f"\nThe target for xlsx, under {MOST_XLSX_SECONDS} s, is {verdict}.")


if __name__ == "__main__":
    main()
