"""Write a document as Markdown, HTML, Word or LaTeX, whole or not at all."""

import os
import re
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..core.errors import ModelError
from ..core.typesetting import latex
from . import word
from .document import PAGE_BREAK, Block, Figure, embedded, markdown

SUFFIXES = (".md", ".html", ".docx", ".tex")
NO_PANDOC = (
    "A {suffix} file is written by the program pandoc, which is not on the PATH. Install it with "
    "`conda install -c conda-forge pandoc` or `sudo apt install pandoc`, or from pandoc.org. "
    "An .html file needs nothing else."
)
# Only what `markdown` writes is switched on, so no text can pass for HTML, LaTeX or metadata.
PANDOC_MARKDOWN = (
    "markdown_strict-raw_html+all_symbols_escapable+tex_math_dollars+pipe_tables+table_captions"
    "+implicit_figures+raw_attribute+backtick_code_blocks+fenced_code_attributes"
)
PAGE_BREAKS = {
    ".docx": '```{=openxml}\n<w:p><w:r><w:br w:type="page"/></w:r></w:p>\n```',
    ".tex": "```{=latex}\n\\clearpage\n```",
}
LATEX_PREAMBLE = r"""\usepackage{caption,float,newunicodechar}
\captionsetup{labelformat=empty}
\floatplacement{figure}{H}
\providecommand{\lt}{<}
\providecommand{\gt}{>}
"""
LATEX_SIGNS = {"−": "-", "∞": r"\infty", "≤": r"\le", "≥": r"\ge", "≈": r"\approx"}
LATEX_SIGNS |= {"\N{NARROW NO-BREAK SPACE}": r"\,", "\N{SUPERSCRIPT MINUS}": "^{-}"}


def checked_path(path: str | os.PathLike[str]) -> Path:
    """A file that can be written. Ask before the work that fills it."""
    file = Path(path).expanduser()
    suffix = file.suffix.lower()
    if suffix not in SUFFIXES:
        raise ModelError(f"The name {file.name!r} must end in one of {', '.join(SUFFIXES)}.")
    if file.is_dir():
        raise ModelError(f"{file} is a folder. Name a file.")
    if not file.parent.is_dir():
        raise ModelError(f"There is no folder {file.parent}. Make it first.")
    if suffix in PAGE_BREAKS and not shutil.which("pandoc"):
        raise ModelError(NO_PANDOC.format(suffix=suffix))
    return file


def rendered(
    blocks: Sequence[Block], file: Path, language: str, decimal: str = "."
) -> dict[Path, bytes]:
    """The contents of `file`, after those of any figures that it needs beside it."""
    suffix = file.suffix.lower()
    files: dict[Path, bytes] = {}

    def beside(figure: Figure) -> str:
        # LaTeX needs a plain name, and no two documents may share one.
        folder = re.sub(r"[^\w-]", lambda c: f"+{ord(c[0]):x}+", file.stem, flags=re.ASCII)
        folder = folder.replace("+20+", "+") + "_figures"
        name = f"{folder}/figure-{len(files) + 1}.png"
        files[file.parent / name] = figure.png
        return name

    address = beside if suffix in (".md", ".tex") else embedded
    text = markdown(blocks, address, decimal, for_pandoc=suffix in PAGE_BREAKS)
    if suffix == ".html":
        from .web_page import web_page

        text = web_page(text, language)
    content = _pandoc(text, suffix, language) if suffix in PAGE_BREAKS else text.encode()
    return files | {file: content}


def write_all(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until every new one is on the disk."""
    drafts = {file: file.with_name(f".{file.name}.{os.getpid()}.part") for file in files}
    try:
        for file, content in files.items():
            file.parent.mkdir(exist_ok=True)
            drafts[file].write_bytes(content)
        # The document is last in `files`, and the likeliest to be locked by a word processor.
        for file in reversed(drafts):
            drafts[file].replace(file.resolve())
    except OSError as error:
        raise ModelError(
            f"{file} cannot be written: {error.strerror}. If it is open in a program, close it."
        ) from None
    finally:
        for draft in filter(Path.is_file, drafts.values()):
            draft.unlink()


def _pandoc(text: str, suffix: str, language: str) -> bytes:
    if suffix == ".docx":
        text = word.line_by_line(text)
    text = text.replace(f"\n{PAGE_BREAK}\n", f"\n{PAGE_BREAKS[suffix]}\n")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, f"document{suffix}")
        # With so few columns, every table takes the widths that its dashes give.
        options = ["--standalone", "--columns=1", "--wrap=none", f"--output={output}"]
        if suffix == ".tex":
            preamble = Path(folder, "preamble.tex")
            preamble.write_text(LATEX_PREAMBLE + _latex_characters(text), "utf-8")
            options += [f"--include-in-header={preamble}", "--variable=papersize:a4"]
            options += ["--variable=geometry:margin=25mm"]
        else:
            options += [f"--metadata=lang:{language}"]
        command = [shutil.which("pandoc") or "pandoc", f"--from={PANDOC_MARKDOWN}", *options]
        result = subprocess.run(command, input=text.encode(), capture_output=True, cwd=folder)
        complaint = result.stderr.decode(errors="replace").strip()
        if result.returncode or "Could not convert TeX math" in complaint:
            raise ModelError(f"pandoc could not write the document: {complaint[:600]}")
        content = output.read_bytes()
    if suffix == ".docx":
        return word.laid_out(content)
    # Within one paragraph, LaTeX keeps a formula on the page of its sentence.
    return re.sub(rb"(?<!\\\])(\r?\n){2}(?=\\\[)", rb"\1", content)


def _latex_characters(text: str) -> str:
    """Definitions of the signs, Greek letters and indices in a text, which pdfLaTeX lacks."""
    lines = []
    for character in sorted(set(text)):
        kind, _, code = unicodedata.decomposition(character).partition(" ")
        meaning = LATEX_SIGNS.get(character, "")
        if unicodedata.name(character, "").startswith("GREEK"):
            meaning = latex(unicodedata.normalize("NFKC", character))
        elif kind in ("<sub>", "<super>") and " " not in code and not meaning:
            meaning = ("_" if kind == "<sub>" else "^") + f"{{{chr(int(code, 16))}}}"
        if meaning and meaning.isascii():
            lines.append(f"\\newunicodechar{{{character}}}{{\\ensuremath{{{meaning}}}}}\n")
    return "".join(lines)
