"""A running JupyterLab: an explorer that Python reads, and a student's way through a copy."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect
from visits import assert_works, enter, press, r0_of

from explorers import ROOT
from hostvector.book.course import server_extension
from hostvector.book.course.copies import write_course
from hostvector.papers.dengue_fogging import initial, parameters

CELLS = [
    """import hostvector as hv
from hostvector.papers.dengue_fogging import initial, model, parameters
explorer = hv.explore(
    model, parameters, initial, [0, 365], sliders=[hv.Slider("u", "Fogging rate", 0, 2)],
    presets={"Fewer": {"A_v": 271, "S_h": 999.97, "u": 0.777}},
)
explorer""",
    """import json
values, start = explorer.values, explorer.initial
print(json.dumps([values["u"], values["A_v"], start["S_h"], model.r0(values, start)]))""",
]
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
NOTEBOOK = "jupyterapp.shell.currentWidget.content"


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """The address, token and first page of a JupyterLab that shares no setting with the user's.

    It is started in a students' copy, with the setting that the package installs.
    """
    tmp_path = tmp_path_factory.mktemp("lab")
    course = tmp_path / "course"
    write_course(course, student=True)
    settings = tmp_path / "JUPYTER_CONFIG_DIR" / "jupyter_server_config.d"
    settings.mkdir(parents=True)
    shutil.copy(Path(server_extension.__file__).with_suffix(".json"), settings)
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = new_notebook(cells=list(map(new_code_cell, CELLS)), metadata={"kernelspec": kernel})
    nbformat.write(notebook, course / "try.ipynb")
    token = secrets.token_hex()
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=course,
        env=os.environ
        | {name: str(tmp_path / name) for name in folders}
        | {"JUPYTER_TOKEN": token},
    )
    try:
        deadline = time.monotonic() + 120
        runtime = tmp_path / "JUPYTER_RUNTIME_DIR"
        # The server writes its address first, and this file after it.
        while not any(runtime.glob("jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        (about,) = runtime.glob("jpserver-*.json")
        home = json.loads(about.read_text(encoding="utf-8"))["url"]
        (opener,) = runtime.glob("jpserver-*-open.html")  # what the server gives the browser
        first = BeautifulSoup(opener.read_text("utf-8"), "html.parser").a["href"]
        yield home, token, first.removeprefix(home)
    finally:
        server.terminate()
        server.wait(60)


def test_python_carries_on_from_the_readers_values(visit, lab):
    home, token, _ = lab
    with visit(home, f"lab/tree/try.ipynb?token={token}") as reader:
        page = reader.page

        def command(name, **arguments):
            page.evaluate("([n, a]) => jupyterapp.commands.execute(n, a)", [name, arguments])

        page.wait_for_function(IDLE)
        command("notebook:run-cell-and-select-next")
        explorer = page.locator(".hv-explorer[data-r0]")
        expect(explorer).to_be_visible()
        assert_works(explorer)
        field, cell = explorer.locator(".hv-field"), page.locator(".jp-CodeCell").nth(1)

        def assert_python_has(u, *others):
            expect(field).to_have_value(f"{u:g}")
            expected = [u, *others, pytest.approx(r0_of(explorer), rel=1e-9)]
            cell.locator(".jp-InputPrompt").click()
            for _ in range(3):  # a widget holds a change back until the kernel has the one before
                page.evaluate("jupyterapp.commands.execute('notebook:clear-cell-output')")
                page.evaluate("jupyterapp.commands.execute('notebook:run-cell').then(() => 0)")
                output = cell.locator(".jp-OutputArea-output")
                expect(output).to_contain_text("]")  # JupyterLab fills the box after making it
                printed = json.loads(output.inner_text())
                if printed == expected:
                    break
            assert printed == expected

        press(explorer, "Fewer")
        explorer.get_by_role("slider").press("ArrowLeft")
        assert_python_has(0.76, 271, 999.97)
        field.clear()
        field.press_sequentially("0.5123\n")  # as keys, which JupyterLab must not take for its own
        enter(field, "3")
        expect(explorer.locator(".hv-refusal")).to_be_visible()
        assert_python_has(0.5123, 271, 999.97)
        press(explorer, "Reset")
        assert_python_has(parameters["u"], parameters["A_v"], initial["S_h"])
        assert explorer.get_by_role("button", name="Copy link").count() == 0
        enter(field, "3")

        for theme in ("JupyterLab Light", "JupyterLab Dark"):
            command("apputils:change-theme", theme=theme)
            expect(page.locator("body")).to_have_attribute("data-jp-theme-name", theme)
            expect(page.locator("#jupyterlab-splash")).to_have_count(0)
            assert reader.serious_faults() == []
        assert reader.errors == []


def run(page, command):
    page.evaluate("(name) => jupyterapp.commands.execute(name).then(() => 0)", command)


def go_to(page, text):
    """Select the first cell that holds a text. JupyterLab draws only the cells in sight."""
    page.evaluate(
        f"""(text) => {{
          const notebook = {NOTEBOOK};
          const holds = (cell) => cell.model.sharedModel.getSource().includes(text);
          notebook.activeCellIndex = notebook.widgets.findIndex(holds);
          return notebook.scrollToItem(notebook.activeCellIndex, "start").then(() => 0);
        }}""",
        text,
    )


def export_as_the_start_page_says(page):
    page.get_by_role("menuitem", name="File", exact=True).click()
    page.get_by_role("menu").get_by_text("Save and Export Notebook As").click()
    page.get_by_role("menu").get_by_text("HTML", exact=True).click()
    page.get_by_label("Sanitize HTML output").uncheck()
    page.evaluate("void (window.open = (address) => { window.exported = address; })")
    page.get_by_role("dialog").get_by_role("button", name="Ok").click()
    address = page.wait_for_function("window.exported").json_value()
    return BeautifulSoup(
        page.request.get(address, headers={"Referer": page.url}).text(), "html.parser"
    )


def test_a_student_starts_explores_reopens_and_hands_in(visit, lab):
    home, _, first = lab
    cells = nbformat.read(ROOT / "notebooks" / "mosquito.ipynb", 4).cells
    caption = next(c.source for c in cells if "caption" in c.metadata.get("tags", []))
    caption = caption.split("**")[1]  # its number or its title
    with visit(home, f"{first}&reset", locale="en") as reader:
        page = reader.page
        expect(page.get_by_role("heading", name="Start here")).to_be_visible()
        page.get_by_role("link", name="mosquito").first.click()
        expect(page.get_by_role("heading", name="mosquito", level=1)).to_be_visible()
        page.wait_for_function(IDLE)
        go_to(page, f"**{caption}**")
        expect(page.locator(".jp-MarkdownOutput strong", has_text=caption)).to_be_visible()

        go_to(page, "hv.explore(")
        run(page, "notebook:run-all-above")
        go_to(page, "hv.explore(")
        run(page, "notebook:run-cell")
        explorer, note = page.locator(".hv-explorer[data-r0]"), page.locator(".hv-picture-note")
        picture = page.locator(".jp-OutputArea-child:has(.hv-picture-note) + * img")
        enter(explorer.get_by_role("textbox", name="Life span"), "7,512")
        expect(note).to_be_hidden()
        expect(picture).to_be_hidden()
        run(page, "notebook:insert-cell-below")
        page.evaluate(
            f"{NOTEBOOK}.activeCell.model.sharedModel.setSource('print(explorer.values)')"
        )
        run(page, "notebook:run-cell")
        expect(page.get_by_text("'D': 7.512")).to_be_attached()

        run(page, "docmanager:save")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        page.goto(f"{home}lab/tree/notebooks/mosquito.ipynb?reset")
        page.wait_for_function(IDLE)
        go_to(page, "hv.explore(")
        expect(page.get_by_text("model not found")).to_be_attached()
        expect(page.get_by_text("model not found")).to_be_hidden()
        expect(note).to_be_visible()
        expect(picture).to_be_visible()

        export = export_as_the_start_page_says(page)
        assert "default values" in export.select_one(".hv-picture-note").text
        assert export.select_one(".hv-picture-note").find_next("img")["src"].startswith("data:")
        assert export.find("strong", string=caption) and "'D': 7.512" in export.text
        assert not re.search("</(p|h2|strong|td|style)>", export.body.text)
