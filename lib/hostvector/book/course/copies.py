"""Write an editable copy of the book, for a lecturer or for students."""

import posixpath
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from hostvector.book import BookError, read_text
from hostvector.book.course.solutions import remove_solutions
from hostvector.book.course.start_page import start_files
from hostvector.book.notebooks import read_source
from hostvector.book.site.launch import binder_files
from hostvector.book.translation.edition import Edition
from hostvector.book.translation.sources import write_sources
from hostvector.core.language import SOURCE_LANGUAGE, in_language, tr

CONTENTS = ("_config.yml", "_toc.yml", "book", "notebooks")
NOT_WORK = {".venv", ".git", ".DS_Store"}
# The question bank and the translations hold answers. The pages are for lecturers and contributors.
NOT_FOR_STUDENTS = (
    "book/questions/",
    "book/locale/",
    "book/teaching.md",
    "book/manual/building.md",
    "book/manual/contributing.md",
    "book/manual/quiz.md",
    "book/manual/site.md",
    "book/manual/translating.md",
)
SCORECARD = "book/scorecard.md"
_LINK = re.compile(r"\[([^][]*)\]\(([^)#\s]+)(?:#[^)\s]*)?\)")
_LIST_ITEM = re.compile(r"^- .*\n?(?:  .*\n?)*", re.MULTILINE)


def write_course(folder: Path, student: bool = False, language: str = SOURCE_LANGUAGE) -> None:
    """Write the book into a new or empty folder."""
    if folder.exists():
        if not folder.is_dir():
            raise BookError(f"{folder} is a file. Name a new or empty folder.")
        if work := sorted({path.name for path in folder.iterdir()} - NOT_WORK):
            raise BookError(
                f"{folder} is not empty: it holds {work[0]}. Nothing was written. "
                "Name a new or empty folder."
            )
    with TemporaryDirectory() as translated, in_language(language):
        sources = _sources()
        if language != SOURCE_LANGUAGE:
            write_sources(Edition.existing(sources, language), sources := Path(translated))
        files = start_files(sources, student) | binder_files()
        for name in _files_in(sources):
            if not (student and name.startswith(NOT_FOR_STUDENTS)):
                files[Path(name)] = _content(sources, name, student)
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)


def _files_in(sources: Path) -> list[str]:
    paths = (path for top in CONTENTS for path in [sources / top, *(sources / top).rglob("*")])
    names = (path.relative_to(sources).as_posix() for path in paths if path.is_file())
    return [name for name in names if not re.search(r"/(\.|__pycache__)", name)]


def _content(sources: Path, name: str, student: bool) -> bytes:
    path = sources / name
    if path.suffix == ".ipynb":
        notebook = read_source(path)
        if student:
            remove_solutions(notebook)
            for cell in notebook.cells:
                if cell.cell_type == "markdown":
                    cell.source = _without_lost_links(cell.source, name)
        return (nbformat.writes(notebook) + "\n").encode()
    if student and name == "_toc.yml":
        return _without_lost_entries(read_text(path)).encode()
    if student and path.suffix == ".md":
        text = _without_lost_links(read_text(path), name)
        return (_verdicts_only(text) if name == SCORECARD else text).encode()
    return path.read_bytes()


def _without_lost_entries(contents: str) -> str:
    pages = "|".join(re.escape(name.removesuffix(".md")) for name in NOT_FOR_STUDENTS)
    return re.sub(rf"(?m)^ *- file: ({pages})(\.md)?\s*?\n", "", contents)


def _without_lost_links(text: str, name: str) -> str:
    """A link to a page that students do not get becomes text. A list item with no other goes."""

    def target(link: re.Match[str]) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(name), link[2]))

    def item(match: re.Match[str]) -> str:
        lost = [target(link).startswith(NOT_FOR_STUDENTS) for link in _LINK.finditer(match[0])]
        return "" if lost and all(lost) else match[0]

    def relinked(link: re.Match[str]) -> str:
        if target(link) == SCORECARD:  # which loses most of its sections
            return f"[{link[1]}]({link[2]})"
        return link[1] if target(link).startswith(NOT_FOR_STUDENTS) else link[0]

    return _LINK.sub(relinked, _LIST_ITEM.sub(item, text))


def _verdicts_only(scorecard: str) -> str:
    """Only a build fills the scorecard's tables, so students get just what the verdicts mean."""
    _, *sections = re.split(r"(?m)^## ", scorecard)
    kept = "## ".join(section for section in sections if "<!-- scorecard" not in section)
    where = tr("The chapter on each paper lists all its claims, with their verdicts.")
    return f"# {kept.rstrip()}\n\n{where}\n"


def _sources() -> Path:
    """The book inside the wheel, or the checkout in an editable install."""
    here = Path(__file__).resolve().parent
    return here.with_name("sources") if here.with_name("sources").is_dir() else here.parents[3]
