"""The `hostvector` command."""

import argparse
import io
import sys
from pathlib import Path

from hostvector import __version__
from hostvector.book import BookError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hostvector", description="Copy and build the hostvector book."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "run the notebooks that changed, and build the site in DIR/_build/html"
    build = commands.add_parser("build", help=about, description=about)
    build.add_argument(
        "folder", metavar="DIR", type=Path, nargs="?", default=Path(), help="the book (default: .)"
    )

    about = "write an editable copy of the book"
    init = commands.add_parser("init", help=about, description=about)
    init.add_argument("folder", metavar="DIR", type=Path, help="a new or empty folder")
    init.add_argument(
        "--student", action="store_true", help="replace each solution with a place to answer"
    )
    return parser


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

            write_course(args.folder, student=args.student)
            print(f"Wrote the book to {args.folder}. Its README.md says how to open and build it.")
        else:
            from hostvector.book.site.build import build

            print(f"The site is ready: {build(args.folder) / 'index.html'}")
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
