"""Numbers and tables as they are shown."""

import numpy as np
import pytest

import hostvector as hv
from hostvector.core.numerals import numeral
from hostvector.display.tables import render_table


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (9999, "9999"),
        (10_000, "10 000"),
        (np.int64(-1234567890123), "−1 234 567 890 123"),
        (12345.678, "12 345.68"),
        (0.1234567, "0.1234567"),
        (-0.0, "0"),
        (2e7, "20 000 000"),
        (-1.25e-7, "−1.25×10⁻⁷"),
        (3e12, "3×10¹²"),
        (-np.inf, "−∞"),
    ],
)
def test_thousands_are_set_apart_by_a_narrow_space(value, text):
    assert numeral(value) == text.replace(" ", "\u202f")


def test_a_table_as_markdown_text_and_html():
    header, rows = ["Name", "n"], [["<b>$x$", "12"]]
    assert render_table(header, rows, right=1).splitlines()[1] == "| :-- | --: |"
    assert render_table(header, rows, "text") == "Name    n\n<b>$x$  12"
    assert "&lt;b&gt;<span>$</span>x" in render_table((), rows, "html")


@pytest.mark.parametrize("macro", ["class", "href", "style"])
def test_a_macro_that_changes_the_page_is_shown_as_text(macro):
    assert rf"\$\\{macro}" in hv.table(["A"], [[rf"$\{macro}{{x}}{{y}}$"]]).text
