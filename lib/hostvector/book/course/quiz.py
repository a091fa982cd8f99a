"""Choose questions from a book's bank, and write them for Moodle or for paper."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from hostvector.book import BookError, read_text
from hostvector.book.course import paper
from hostvector.book.course.bank import FOLDER, Template, read_template, template_files
from hostvector.book.course.moodle import moodle_xml
from hostvector.book.course.questions import Draw
from hostvector.book.course.sheet import drawn
from hostvector.book.notebooks import listed_notebooks
from hostvector.core.errors import ModelError
from hostvector.core.language import language
from hostvector.report.writer import checked_path, rendered, write_all

DEFAULT_VARIANTS = {".xml": 30, ".docx": 4, ".html": 4}
SEEDS = 10**9  # too many for a student to try
Translate = Callable[[Path, str], str]


@dataclass(frozen=True)
class Selection:
    """The named `questions`, and those of the `chapters`; with neither, the whole bank.

    `by_hand` leaves out those that need the notebook. `draw` is how many to keep in all.
    """

    chapters: Sequence[str] = ()
    questions: Sequence[str] = ()
    by_hand: bool = False
    draw: int | None = None


def write_quiz(
    root: Path,
    out: Path,
    selection: Selection,
    *,
    variants: int | None = None,
    seed: int | None = None,
    overwrite: bool = False,
    translate: Translate | None = None,
) -> list[Path]:
    """Write every file or none, and return them. `translate` gets a template's path and source."""
    try:
        files = _files(out.expanduser(), overwrite)
        count = variants or DEFAULT_VARIANTS[out.suffix.lower()]
        seed = secrets.randbelow(SEEDS) if seed is None else seed
        templates = selected(root, selection, seed, translate)
        print(f"Seed: {seed}. Give --seed {seed} to get the same questions again.")
        questions = []
        for number, template in enumerate(templates, 1):
            print(f"[{number}/{len(templates)}] {template.name}", flush=True)
            questions.append(drawn(template, seed, count))
        if len(files) == 1:
            write_all({files[0]: moodle_xml(questions, seed)})
        else:
            exam = rendered([*paper.exam(questions)], files[0], language())
            write_all(exam | rendered([*paper.key(questions, seed)], files[1], language()))
    except ModelError as error:
        raise BookError(str(error)) from error
    return files


def _files(out: Path, overwrite: bool) -> list[Path]:
    """The file for Moodle, or the exam and its key."""
    if out.suffix.lower() not in DEFAULT_VARIANTS:
        raise BookError(f"{out.name} must end in .xml for Moodle, or in .docx or .html for paper.")
    if not out.parent.is_dir():
        raise BookError(f"There is no folder {out.parent}. Make it first.")
    files = [out]
    if out.suffix.lower() != ".xml":
        files = [checked_path(out), checked_path(out.with_stem(f"{out.stem}-key"))]
    for file in files:
        if file.is_dir():
            raise BookError(f"{file} is a folder. Name a file.")
        if file.exists() and not overwrite:
            raise BookError(f"{file} exists. Name another file, or add --overwrite.")
    return files


def selected(
    root: Path, selection: Selection, seed: int, translate: Translate | None = None
) -> list[Template]:
    """The templates of a selection, in the order of the book."""
    named, others = _paths(root, selection)
    templates = [
        read_template(path, translate(path, read_text(path)) if translate else None)
        for path in named + others
    ]
    if selection.by_hand:
        templates = [x for x in templates if not next(x.variants(seed, 1)).question.needs_notebook]
        if left_out := set(named) - {x.path for x in templates}:
            raise BookError(f"{min(left_out)} needs the notebook. Leave it or --by-hand out.")
    if not templates:
        raise BookError(f"No question in {root / FOLDER} fits this selection.")
    if selection.draw is not None:
        if not len(named) <= selection.draw <= len(templates):
            raise BookError(f"--draw must be from {len(named) or 1} to {len(templates)} here.")
        rest = _in_turn(templates[len(named) :], Draw(str(seed)))
        templates = (templates[: len(named)] + rest)[: selection.draw]
    order = {chapter: place for place, chapter in enumerate(_chapters(root))}
    return sorted(templates, key=lambda x: (order.get(x.chapter, len(order)), x.name))


def _paths(root: Path, selection: Selection) -> tuple[list[Path], list[Path]]:
    """The files of the questions that are named, and the others of the chapters."""
    files = template_files(root)
    if not files:
        raise BookError(
            f"There are no questions in {root / FOLDER}. A students' copy has none. "
            "`hostvector init DIR`, without --student, writes a lecturer's copy, which has them."
        )
    bank = {f"{path.parent.name}/{path.stem}": path for path in files}
    if len(bank) < len(files):
        raise BookError(f"Another question has the name of {min({*files} - {*bank.values()})}.")
    chapters = dict.fromkeys([*_chapters(root), *(path.parent.name for path in files)])
    for kind, given, known in [
        ("chapter", selection.chapters, [*chapters]),
        ("question", selection.questions, [*bank]),
    ]:
        if unknown := [name for name in given if name not in known]:
            raise BookError(f"There is no {kind} {unknown[0]!r}. There are: {', '.join(known)}.")
    named = [bank[name] for name in dict.fromkeys(selection.questions)]
    wanted = selection.chapters if selection.chapters or named else chapters
    return named, [path for path in files if path.parent.name in wanted and path not in named]


def _chapters(root: Path) -> list[str]:
    names = listed_notebooks(root) if (root / "_toc.yml").is_file() else []
    return [Path(name).stem for name in names]


def _in_turn(templates: Sequence[Template], draw: Draw) -> list[Template]:
    """Shuffled so that every chapter has one question before any has two."""
    chapters: dict[str, list[Template]] = {}
    for template in draw.shuffled(templates):
        chapters.setdefault(template.chapter, []).append(template)
    return [x for turn in zip_longest(*chapters.values()) for x in turn if x]
