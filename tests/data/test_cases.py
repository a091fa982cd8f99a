"""Case counts: what they accept, how they are cut and summed, and how they are shown."""

import pickle
from datetime import date, datetime
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import num2date
from matplotlib.figure import Figure

from hostvector import Cases, ModelError

NAN = np.nan
DAILY = Cases([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3], range(17), "2015-05-15")  # a Friday


@pytest.mark.parametrize(
    "counts",
    [
        [2, None, 0],
        (2.0, NAN, 0.0),
        pd.Series([2, pd.NA, 0], dtype="Int64"),
        pd.Series([2, pd.NA, 0], dtype=object),
        np.ma.array([2, 99, 0], mask=[0, 1, 0]),
    ],
)
def test_every_usual_mark_of_a_gap_is_not_reported(counts):
    cases = Cases(counts, [0, 7, 14, 21])
    np.testing.assert_array_equal(cases.counts, [2, NAN, 0])
    assert (cases.total, len(cases)) == (2, 3)


@pytest.mark.parametrize(
    "start",
    ["2015-05-17", datetime(2015, 5, 17), pd.Timestamp("2015-05-17"), np.datetime64("2015-05-17")],
)
def test_every_usual_kind_of_date_is_a_start(start):
    assert Cases([1], [0, 7], start).start == date(2015, 5, 17)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [0, 7]), "2 counts need 3 edges"),
        (([], [0]), "empty"),
        (([1, -2], [0, 1, 2]), r"counts\[1\] is -2"),
        (([1.5], [0, 1]), r"counts\[0\] is 1.5"),
        (([np.inf], [0, 1]), r"counts\[0\] is inf"),
        ((["1"], [0, 1]), "list of numbers"),
        ((["1", None], [0, 1, 2]), "list of numbers"),
        (([[1]], [0, 1]), "list of numbers"),
        ((3, [0, 1]), "list of numbers"),
        (([1], pd.date_range("2020-01-01", periods=2)), "list of numbers"),
        (([1, 2], [0, 7, 7]), "7 follows 7"),
        (([1], [0, NAN]), "finite"),
        (([1], [0, 1], "05/06/2015"), "must be a day"),
        (([1], [0, 1], datetime(2015, 5, 17, 12)), "must be a day"),
        (([1], [0, 1], pd.NaT), "must be a day"),
        (([1], [0, 1e9], "2015-05-17"), "leave the calendar"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(ModelError, match=message):
        Cases(*arguments)


def test_cases_keep_their_own_copy_and_cannot_be_changed():
    counts = np.array([1.0, 2.0])
    cases = Cases(counts, [0, 1, 2])
    counts[0] = 9
    assert cases.counts[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        cases.counts[0] = 9


def test_equality_looks_at_the_counts_and_not_at_where_they_came_from():
    cases = Cases([1, NAN], [0, 1, 2], "2020-01-01", source={"File": "a.csv"}, skipped=["row 1"])
    assert cases == Cases([1, NAN], [0, 1, 2], "2020-01-01") == pickle.loads(pickle.dumps(cases))
    assert cases != Cases([1, 0], [0, 1, 2], "2020-01-01")
    assert cases != Cases([1, NAN], [0, 1, 2], "2020-01-02")
    assert cases != Cases([1, NAN], [0, 1, 3], "2020-01-01")


def test_a_cut_keeps_whole_intervals_and_the_clock():
    part = Cases([4, 1, 5], [2, 3, 4, 5], "2015-05-15")
    assert DAILY.between(2, 5) == DAILY.between(1.5, 5.5) == part
    assert DAILY.between("2015-05-17", date(2015, 5, 19)) == part
    assert DAILY.between(last=2).total + DAILY.between(2).total == DAILY.total
    with pytest.raises(ModelError, match="15 May 2015 to 30 May 2015"):
        DAILY.between("2016-01-01")
    with pytest.raises(ModelError, match="no `start`"):
        Cases([1], [0, 1]).between("2016-01-01")


def test_weeks_lose_no_case():
    assert DAILY.weekly() == Cases([25, 43, 12], [0, 7, 14, 16], "2015-05-15")
    assert DAILY.weekly("Sunday") == Cases([4, 32, 44], [0, 2, 9, 16], "2015-05-15")
    assert DAILY.weekly().weekly() == DAILY.weekly()


def test_a_week_with_a_gap_is_not_reported_and_says_what_that_costs():
    weeks = Cases([2, NAN, 1, 0, 0, 0, 0] + [1] * 7, range(15)).weekly()
    np.testing.assert_array_equal(weeks.counts, [NAN, 7])
    assert "leaves out 3 of the cases" in weeks.warnings[0]


def test_months_are_not_shared_out_into_weeks():
    with pytest.raises(ModelError, match="more than one week"):
        Cases([5, 6], [0, 31, 59]).weekly()


def test_counts_that_never_fall_earn_a_warning_but_the_rise_of_an_outbreak_does_not():
    assert "cumulative" in Cases([1, 3, 3, NAN, 8, 20, 21], range(8)).warnings[0]
    assert not Cases([1, 2, 4, 9, 15, 33], range(7)).warnings
    assert not Cases(np.round(2 * 1.3 ** np.arange(20)), range(21)).warnings
    assert not Cases([0] * 9, range(10)).warnings
    running = Cases(np.cumsum([2, 5, 11, 20, 14, 9, 4, 1]), range(9))
    assert "cumulative" in running.warnings[0] and "cumulative" in running.weekly().warnings[0]


@pytest.mark.parametrize("counts", [[1, 2, 4, 9, 15, 33, 20], [5, 9, 14, 20, 24, 29, 3], range(7)])
@pytest.mark.parametrize("length", [4, 6])
def test_equal_counts_get_equal_warnings(counts, length):
    cut = Cases(counts, range(8)).between(0, length)
    assert cut.warnings == Cases(counts[:length], range(length + 1)).warnings


def test_the_table_says_what_was_read():
    skipped = [f"row {i}" for i in range(100)]
    cases = Cases(
        [1200, NAN, 34], [0, 7, 14, 21], "2015-05-17", source={"Counts": "kasus"}, skipped=skipped
    )
    for shown in (repr(cases), cases._repr_html_()):
        for part in ["kasus", "17 May 2015 to 6 June 2015", "1234", "24 May 2015", "93 more"]:
            assert part in shown


def test_text_from_a_file_stays_text():
    text = r"<b>new</b> & $x$ \(y\) [a](b) *c*"
    cases = Cases([1], [0, 1], source={text: text}, skipped=[text], warnings=[text + "\x1b[2J"])
    tags, pieces = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), pieces.append
    parser.feed(cases._repr_html_())
    assert tags == {"table", "tbody", "tr", "th", "td", "span"}
    assert "".join(pieces).count(text) == 4
    assert all(len(piece) == 1 for piece in pieces if "$" in piece or "\\" in piece)
    assert "\x1b" not in repr(cases)


def test_the_figure_has_the_counts_on_their_dates_and_marks_the_gaps():
    cases = Cases([5, NAN, 7], [0, 7, 14, 21], "2015-05-17", source={"File": r"$\oops$"})
    ax = cases.plot(Figure().add_subplot())
    ax.figure.draw_without_rendering()
    heights, edges, _ = ax.patches[0].get_data()
    np.testing.assert_array_equal(heights, [5, NAN, 7])
    assert num2date(edges[-1]).date() == date(2015, 6, 7)
    (gap,) = ax.collections[0].get_paths()
    assert {num2date(x).day for x in gap.vertices[:, 0]} == {24, 31}
    assert ax.get_ylabel() == "Cases per week"


def test_a_frame_has_a_row_for_each_interval():
    row = DAILY.weekly().to_frame().iloc[1]
    assert list(row) == [pd.Timestamp("2015-05-22"), 7, 14, 43]
