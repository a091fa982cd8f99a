"""A book with one of everything, and the awkward cases that the real one lacks."""

import os
import shutil
import subprocess
import sys

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import hostvector as hv
from explorers import ROOT

REPOSITORY = "some-school/some.course"
LABEL = r"<b>x</b></script><!-- $\frac$ &amp;"
BAD_FORMULAS = [r"\frac{1}", r"\nonsense", "x + " * 60 + "y"]
ANSWERS = [0.059, 9000, -4.44288, 0, 1234.5, 9]
KEYS = [hv.seal(answer) for answer in ANSWERS]
HINT = "Think of <b>bites</b>, é."
TOC = """\
format: jb-book
root: index
parts:
  - caption: The papers
    chapters: [{file: page}, {file: a folder/reading}, {file: scorecard}]
"""
HEADING = "The Routh–Hurwitz *test* of $R_0$, isn't it?"
ODD_ID = '"><b>bold</b>'
# What a link may name, and a text that stands there.
LINKS = {
    "The-Routh–Hurwitz-test-of-$R_0$,-isn't-it?": "isn’t it",
    "the-routh–hurwitz-test-of-$r_0$,-isn't-it?": "isn’t it",
    "Why-it-holds": "FIRST_PROOF",
    "old-proof": "PROOF_OUTPUT",
    "old-heading": "isn’t it",
}
PAGES = {
    "index.md": "# Front\n\n<!-- explorer: page.ipynb -->\n\n"
    "[Why](<a folder/reading.ipynb#why-it-holds>) [Deep](<a folder/reading.ipynb#deeper>)\n\n"
    + " ".join(f"[Link {i}](<a folder/reading.ipynb#{name}>)" for i, name in enumerate(LINKS))
    + '\n\n<span id="kept"></span>[Kept](#kept)\n',
    "scorecard.md": "# Scorecard\n\n## Findings\n\n<!-- scorecard-findings -->\n\n## Claims\n\n"
    "<!-- scorecard-summary -->\n\n<!-- scorecard -->\n",
}


def text(source, *tags, **metadata):
    return new_markdown_cell(source, metadata={"tags": list(tags), **metadata})


def code(source, *tags, **metadata):
    return new_code_cell(source.strip(), metadata={"tags": list(tags), **metadata})


EXPLORERS = [
    text("# Explorers\n\n$R_0$" + "".join(f"\n\n$${tex}$$" for tex in ["x^2", *BAD_FORMULAS])),
    code(f"""
import hostvector as hv
LABEL = {LABEL!r}
flows = [hv.Infection("S", "I", "beta*S*I/(S + I)"), hv.Flow("I", "S", "gamma*I")]
hv.explore(
    hv.Model(flows, ["I"]), dict(beta=0.3, gamma=0.1), dict(S=999, I=1), [0, 50],
    sliders=[hv.Slider("beta", "Contact rate", 0, 1, unit="per day")],
    presets=dict(Odd=dict(beta=0.123456789, gamma=0.2)),
)"""),
    code("""
hv.explore(
    hv.Model(flows, ["I"]), dict(beta=0.3, gamma=0.1), dict(S=999, I=1), [0, 50],
    sliders=[hv.Slider("beta", LABEL, 0, 1, unit=LABEL)], presets={LABEL: {}},
    panels={LABEL: ["I"]}, time_unit=LABEL, reference=LABEL,
)"""),
    code("""
hv.explore(
    hv.Model([hv.Infection(None, "X", "k*X^2 + X*sin(w*t)")], ["X"]),
    dict(k=0, w=1), dict(X=1), [0, 10],
    presets=dict(Explosive=dict(k=1), Endless=dict(w=1e8)), sliders=[],
)"""),
    code(
        """
weekly = hv.Schedule({0: 2, 1: 0}, period=7)
hv.explore(hv.Model([hv.Flow(None, "X", "k")], []), dict(k=weekly), dict(X=0), [3, 28.5])""",
        "hide-input",
    ),
    code("""
claims = hv.Claims()
claims.number("Table 1", "One", "1.0", 1, finding="One is one.")
claims.number("Table 2", "Two", "2.0", 3)
claims"""),
]
FIGURE = """
import matplotlib.pyplot as plt
plt.figure(figsize=(8, 5)).gca().plot([0, 1]);"""
READING = [
    text("# Reading\n\n## Story\n\nThe number $R_0 = \\frac{\\beta}{\\gamma}$ decides."),
    code("import hostvector as hv\nHIDDEN_CODE = 1", "hide-input"),
    *(
        code(
            FIGURE,
            "hide-input",
            mystnb={"figure": {"caption": f"Caption {n}."}, "image": {"alt": "A rising line"}},
        )
        for n in range(1, 5)
    ),
    code(FIGURE, "hide-input", mystnb={"figure": {"name": "fig-5"}, "image": {"alt": "A line"}}),
    text("Caption 5, of *a cell*.", "caption", hostvector={"anchors": ["old-figure"]}),
    text("A long sum: $" + r"\dfrac{a}{b}" * 3 + "$ and $R_0^2$ in a line."),
    text(
        f"## {HEADING}\n\nA kingfisher. [Down](#Exercises)", hostvector={"anchors": ["old-heading"]}
    ),
    code(f"long = {'1 + ' * 50}1234567"),
    text("$$" + "x + " * 30 + "Q$$"),
    text("| A | B | C | D |\n|-|-|-|-|\n| a | b | c | LAST_CELL |\n\n| Narrow |\n|-|\n| a |"),
    text("#### Why it holds\n\nFIRST_PROOF\n\n### Deeper\n\n```\n# no heading\n```", "evidence"),
    code("print('PROOF' + '_OUTPUT')", "evidence", hostvector={"anchors": ["old-proof", ODD_ID]}),
    text("#### The table of $x$", "evidence"),
    code(
        """
claims = hv.Claims()
claims.number("Table 1", "Three", "3.0", 4, finding="Three is four.")
claims.number("Table 2", "Five", "5.0", 5, finding="Five is five.");""",
        "evidence",
        "hide-input",
    ),
    code(
        """
claims.number("Table 3", "Six", "6.0", {"a": 6, "b": 7})
claims.number("Table 4", "Seven", "7.0", 8, correction=("a sign", 7))
claims.unchecked("Table 5", "Eight", "The table is missing")
claims""",
        "evidence",
    ),
    code("claims.findings()"),
    text("## Exercises"),
    text("WORKED_SOLUTION", "solution"),
    code(
        "\n".join(f"hv.check({a}, {key!r})" for a, key in zip(ANSWERS, KEYS, strict=True)),
        "solution",
    ),
    text("A formula has a box too.", "exercise"),
    code(f"hv.check('a/b', {hv.seal('a/b')!r})", "solution"),
    code(f"hv.check(..., {KEYS[0]!r}, hint={HINT!r})", "answer"),
]


def build_small_book(root):
    shutil.copy(ROOT / "_config.yml", root)
    shutil.copytree(ROOT / ".binder", root / ".binder")
    (root / "a folder").mkdir()
    for name, content in {"_toc.yml": TOC, **PAGES}.items():
        (root / name).write_text(content, encoding="utf-8")
    nbformat.write(new_notebook(cells=EXPLORERS), root / "page.ipynb")
    nbformat.write(new_notebook(cells=READING), root / "a folder" / "reading.ipynb")
    github = {"GITHUB_REPOSITORY": REPOSITORY, "GITHUB_SERVER_URL": "https://github.com"}
    command = [sys.executable, "-m", "hostvector", "build", root]
    subprocess.run(command, check=True, env=os.environ | github)
    return root / "_build" / "html"
