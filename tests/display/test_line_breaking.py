"""A formula that is broken into lines fits the page, and still says what it said."""

import random
import re
import shutil
import subprocess

import pytest
import sympy as sp
from matplotlib import rc_context
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from sympy.parsing.sympy_parser import parse_expr

import hostvector as hv
from hostvector.display.maths import A4_WIDTH, aligned, equation_lines
from hostvector.papers import dengue_fogging, west_nile, yellow_fever

SYMBOLS = a, b, c, d = sp.symbols("a b c d")
LONG, OTHER = sp.expand((a + b + c) ** 5), sp.expand((a - d) ** 9)
SHAPES = {
    "a sum of two halves": a / 2 + sp.sqrt(LONG + 4 * OTHER**2) / 2,
    "a fraction": -a * LONG / OTHER,
    "a fraction in a sum": d - LONG / OTHER + b,
    "a root of a fraction": sp.sqrt(LONG / (c * OTHER**2)),
    "a product in a sum": 1 - 3 * a * LONG * OTHER * (a + b),
    "a reciprocal": 1 / LONG - 1 / sp.sqrt(LONG),
    "a function": b * sp.exp(-LONG / 1000) + sp.log(LONG),
}


def random_formula(generator, depth=4):
    if depth == 0:
        return generator.randint(1, 9) * sp.Mul(*generator.sample(SYMBOLS, 2))
    x, y, z = (random_formula(generator, depth - 1) for _ in range(3))
    return generator.choice([x + y + z, x * y - z, x / y + z, sp.sqrt(x**2 + y**2) * z, -x * y / z])


SHAPES |= {f"seed {seed}": random_formula(random.Random(seed)) for seed in range(4)}


def rows(formula, **options):
    (text,) = equation_lines([("y", formula)], **options)
    return text.split(r"\\")


def read_back(text):
    text = re.sub(r"y &=|&|\\quad|\\left|\\right|\\[bB]igg?[lr]?\\?", " ", text)
    text = text.replace(r"\times", "*").translate(str.maketrans("[]{}", "()()"))
    while (start := text.rfind(r"\frac")) >= 0:
        middle = closing(text, start + 5)
        end = closing(text, middle)
        text = f"{text[:start]}({text[start + 5 : middle]}/{text[middle:end]}){text[end:]}"
    return parse_expr(text.replace("\\", " "), transformations="all")


def closing(text, start):
    ends = range(start + 1, len(text) + 1)
    return next(i for i in ends if text.count("(", start, i) == text.count(")", start, i))


def measured(row):
    """In em, as Matplotlib sets it in TeX's font."""
    row = re.sub(r"\\[bB]igg?[lr]?|&|\[4pt\]", "", row).replace(r"\frac", r"\dfrac")
    with rc_context({"mathtext.fontset": "cm"}):
        size = text_to_path.get_text_width_height_descent(f"${row}$", FontProperties(size=10), True)
    return size[0] / 10


@pytest.mark.parametrize("formula", SHAPES.values(), ids=SHAPES)
def test_the_lines_read_as_the_formula(formula):
    point = dict(zip(SYMBOLS, map(sp.Float, [0.7, 1.3, 0.4, 2.9]), strict=True))
    lines = rows(formula, page=28)
    assert len(lines) > 1
    found = read_back(" ".join(lines)).xreplace(point)
    assert float(found) == pytest.approx(float(formula.xreplace(point)), rel=1e-8)
    for line in lines[1:]:
        assert re.match(r" &(\\quad )+(\+|-|\\times|\\big/) ", line)


@pytest.mark.parametrize("name", ["a fraction in a sum", "a product in a sum"])
def test_a_term_that_is_broken_between_its_factors_is_in_brackets(name):
    before = ""
    for line in rows(SHAPES[name]):
        if re.match(r" &(\\quad )+\\(times|big/)", line):
            assert before.count(r"\biggl\{") == before.count(r"\biggr\}") + 1
        before += line
    assert r"\biggl\{" in before


@pytest.mark.slow
@pytest.mark.parametrize("paper", [dengue_fogging, west_nile, yellow_fever])
def test_no_line_is_wider_than_the_page(paper):
    for formula in (paper.model.r0_formula(), sp.expand(sum(paper.model.equations.values()) * a)):
        assert max(map(measured, rows(formula))) <= A4_WIDTH


@pytest.mark.parametrize("name", ["a sum of two halves", "a fraction in a sum", "seed 3"])
def test_lines_inside_brackets_fit_the_page_too(name):
    assert max(map(measured, rows(SHAPES[name]))) <= A4_WIDTH


def test_an_inequality_stands_alone_and_a_wide_matrix_is_given_by_entries():
    assert equation_lines([(None, a * b - c > 0)]) == [" & a b - c > 0"]
    assert "matrix" in hv.equations({"J": sp.diag(a, b)}).text
    wide = equation_lines([("J", sp.diag(LONG, b))])
    assert wide[1:] == ["(J)_{2,2} &= b", r"\text{other entries} &= 0"]


@pytest.mark.skipif(not shutil.which("pandoc"), reason="needs pandoc")
def test_pandoc_makes_an_equation_for_word(tmp_path):
    text = aligned(equation_lines([("β̃", formula) for formula in SHAPES.values()]))._repr_latex_()
    command = ["pandoc", "--fail-if-warnings", "-o", tmp_path / "formulas.docx"]
    done = subprocess.run(command, input=text.encode(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
