"""A student's copy that an earlier release wrote, cut down to its first chapter, still builds."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook


@pytest.mark.slow
@pytest.mark.parametrize("version", ["version_1", "version_2"])
def test_a_stored_course_builds_and_its_exercise_checks(version, tmp_path, draft):
    course = shutil.copytree(Path(__file__).with_name(version) / "course", tmp_path / "course")
    chapter = course / "notebooks" / "compartments.ipynb"
    # A student's answer to the first exercise.
    blank = 'hv.check(..., \\"eJyLVlLSUVAyNdUzMAEy'
    text = chapter.read_text("utf-8").replace(blank, blank.replace("...", "55.04"))
    chapter.write_text(text, "utf-8")
    with (course / "_toc.yml").open("a") as contents:
        contents.write("chapters:\n")
        for name in ("mosquito", "zika", "reproduction_number"):  # the chapter links to these
            page = new_notebook(cells=[new_markdown_cell(f"# {name}")])
            page.metadata = nbformat.read(chapter, 4).metadata
            nbformat.write(page, chapter.with_stem(name))
            contents.write(f"  - file: notebooks/{name}\n")

    subprocess.run([sys.executable, "-m", "hostvector", "build", course], check=True, env=draft)
    page = (course / "_build" / "html" / "notebooks" / "compartments.html").read_text("utf-8")
    assert "Correct. You gave 55.04" in page
    assert "No answer yet." in page
