"""Seeded variants of the book's questions, for the tests that check their answers."""

from pathlib import Path
from types import SimpleNamespace

from hostvector.book.course.bank import FOLDER, read_template

ROOT = Path(__file__).parents[2]


def variants(name, count=4):
    """Pairs of a variant's values, as attributes, and its answers: numbers and right statements."""
    for variant in read_template(ROOT / FOLDER / f"{name}.py").variants(2026, count):
        parts = variant.question.parts
        answers = [part.answer if hasattr(part, "answer") else part.right for part in parts]
        yield SimpleNamespace(**variant.question.values), answers
