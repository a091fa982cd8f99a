"""Time the whole question bank, and weigh each week's homework: `python benchmarks/quiz.py`."""

import io
import re
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

from hostvector.book.course.quiz import Selection, write_quiz

ROOT = Path(__file__).parents[1]
VARIANTS, MOST_SECONDS, MOST_MEGABYTES = 30, 180, 2


def measure(chapters: list[str]) -> tuple[float, float]:
    """The CPU seconds and the megabytes of a file for Moodle."""
    start = time.process_time()
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        out = Path(folder, "quiz.xml")
        write_quiz(ROOT, out, Selection(chapters), variants=VARIANTS, seed=1)
        return time.process_time() - start, out.stat().st_size / 1e6


if __name__ == "__main__":
    plan = (ROOT / "book" / "teaching.md").read_text("utf-8")
    print("| Homework | CPU seconds | MB |\n| --- | --- | --- |")
    results = []
    # Every chapter belongs to one week, so the weeks together are the whole bank.
    for week, chapters in re.findall(r"--out (\w+)\.xml --chapters (.+)", plan):
        results.append(measure(chapters.split()))
        print(f"| {week} | {results[-1][0]:.1f} | {results[-1][1]:.2f} |", flush=True)
    seconds, sizes = zip(*results, strict=True)
    print(f"| The whole bank | {sum(seconds):.1f} | {sum(sizes):.2f} |")
    sys.exit(sum(seconds) >= MOST_SECONDS or max(sizes) >= MOST_MEGABYTES)
