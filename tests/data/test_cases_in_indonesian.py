"""What is said of counts and of a fit is translated, and the numbers stay the same."""

import matplotlib.pyplot as plt
import pytest

from hostvector import Cases, Flow, Model, read_cases
from hostvector.core.language import in_language


@pytest.mark.parametrize(("code", "month"), [("en", "Aug"), ("id", "Agu")])
def test_months_keep_the_language_in_which_the_figure_was_made(code, month):
    with in_language(code):
        ax = Cases([3, 1] * 10, range(0, 147, 7), "2015-05-17").plot()
    assert month in [label.get_text() for label in ax.get_xticklabels()]
    plt.close(ax.figure)


def test_a_file_is_read_alike_in_both_languages(tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text("start;end;cases\n1/1/2020;1/7/2020;3\n1/8/2020;1/14/2020;5\nTotal;;8\n")
    with in_language("id"):
        cases = read_cases(path, dayfirst=False)
    assert cases == read_cases(path, dayfirst=False) == Cases([3, 5], [0, 7, 14], "2020-01-01")
    assert cases.source["File"] == "cases.csv, teks UTF-8 dengan pemisah titik koma"
    assert cases.skipped == ("baris 4, total: Total, 8",)


def test_a_fit_warns_of_counts_that_were_found_cumulative_in_another_language():
    cases = Cases([10, 20, 30, 40, 50, 60, 70], range(8))
    model = Model([Flow(None, "X", "a")], [])
    with in_language("id"):
        fit = model.fit(cases, (None, "X"), {}, {"X": 0}, {"a": (1, 30)}, noise="poisson")
        assert "kumulatif" in repr(cases)
    assert "kumulatif" in fit.warnings[0]
    assert "'a' berada pada batas atas rentangnya, yaitu 30." in fit.warnings[-1]
