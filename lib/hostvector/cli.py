"""The `hostvector` command."""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

from hostvector import __version__
from hostvector.book import BookError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hostvector", description="Copy and build the hostvector book, and set its questions."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "run the notebooks that changed, and build the site in DIR/_build/html"
    build = commands.add_parser("build", help=about, description=about)
    build.add_argument(
        "folder", metavar="DIR", type=Path, nargs="?", default=Path(), help="the book (default: .)"
    )
    about = "also print the whole book as one PDF, with Chromium, and link the site to it"
    build.add_argument("--pdf", action="store_true", help=about)
    build.add_argument("--language", metavar="CODE", help="build this edition alone: en or id")

    about = "write an editable copy of the book"
    init = commands.add_parser("init", help=about, description=about)
    init.add_argument("folder", metavar="DIR", type=Path, help="a new or empty folder")
    init.add_argument(
        "--student", action="store_true", help="replace each solution with a place to answer"
    )
    init.add_argument("--language", metavar="CODE", default="en", help="en, or id for Indonesian")

    about = "bring the catalogues in DIR/book/locale up to date, and list what is missing or stale"
    translate = commands.add_parser("translate", help=about, description=about)
    translate.add_argument(
        "folder", metavar="DIR", type=Path, nargs="?", default=Path(), help="the book (default: .)"
    )
    translate.add_argument("--language", metavar="CODE", help="this one alone, which may be new")

    about = "write homework for Moodle, or an exam and its key, from DIR/book/questions"
    _add_quiz_arguments(commands.add_parser("quiz", help=about, description=about))
    return parser


def _add_quiz_arguments(quiz: argparse.ArgumentParser) -> None:
    add = quiz.add_argument
    add("folder", metavar="DIR", type=Path, nargs="?", default=Path(), help="a lecturer's copy")
    about = ".xml for Moodle; .docx or .html for paper, with a key beside it"
    add("--out", metavar="FILE", type=Path, required=True, help=about)
    names: dict[str, Any] = {"metavar": "NAME", "nargs": "+", "action": "extend", "default": []}
    add("--chapters", **names, help="the questions of these notebooks, as in: zika chance")
    add("--questions", **names, help="single questions, each as CHAPTER/NAME")
    add("--by-hand", action="store_true", help="leave out the questions that need the notebook")
    add("--draw", metavar="N", type=_count, help="keep N questions, spread over the chapters")
    about = "variants of each question (default: 30 for Moodle, 4 for paper)"
    add("--variants", metavar="N", type=_count, help=about)
    add("--seed", metavar="N", type=int, help="the same seed gives the same questions")
    add("--language", metavar="CODE", help="en, or id for Indonesian (default: the copy's own)")
    add("--overwrite", action="store_true", help="replace files that exist")


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"give a whole number from 1 up, not {text!r}")
    return int(text)


def _build(args: argparse.Namespace) -> None:
    from hostvector.book.pdf import chromium, write_pdf
    from hostvector.book.site.build import build, chosen_editions

    if args.pdf:
        chromium()  # if it is missing, say so before the notebooks run
    top = build(args.folder, args.language)
    sites = [top / name for name in chosen_editions(args.folder, args.language)]
    for site in sites:
        print(f"The site is ready: {site / 'index.html'}", flush=True)
    for site in sites if args.pdf else ():
        print("Printing the PDF. This can take a few minutes.", flush=True)
        print(f"The PDF is ready: {write_pdf(site)}")


def _quiz(args: argparse.Namespace) -> None:
    from hostvector.book.course.quiz import Selection, write_quiz
    from hostvector.book.settings import own_language
    from hostvector.book.translation.edition import Edition
    from hostvector.core.language import in_language

    selection = Selection(args.chapters, args.questions, args.by_hand, args.draw)
    options = {name: getattr(args, name) for name in ("variants", "seed", "overwrite")}
    own = own_language(args.folder)
    edition = None if args.language in (None, own) else Edition.existing(args.folder, args.language)
    with in_language(args.language or own):
        translate = edition.question if edition else None
        files = write_quiz(args.folder, args.out, selection, translate=translate, **options)
    if edition and edition.shortfall():
        print(edition.shortfall())
    for file in files:
        print(f"Wrote {file} ({file.stat().st_size / 1e6:.2f} MB).")


def main(argv: list[str] | None = None) -> int:
    """Carry out one command, and return its exit status."""
    args = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        # A name that the terminal cannot show is no reason to fail.
        sys.stdout.reconfigure(errors="backslashreplace")
    # The imports wait until here, so that --help answers at once.
    try:
        if args.command == "init":
            from hostvector.book.course.copies import write_course

            write_course(args.folder, args.student, args.language)
            print(f"Wrote the book to {args.folder}. Its README.md says how to open and build it.")
        elif args.command == "translate":
            from hostvector.book.translation.update import update

            update(args.folder, args.language)
        elif args.command == "quiz":
            _quiz(args)
        else:
            _build(args)
    except (BookError, OSError) as error:
        print(f"hostvector {args.command}: {error}", file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        advice = "Install hostvector from its repository, or add [book] after the wheel's name."
        print(f"hostvector {args.command} needs {error.name}. {advice}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"hostvector {args.command}: interrupted.", file=sys.stderr)
        return 130
    return 0
