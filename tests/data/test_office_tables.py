"""Twenty tables of health offices: each is read rightly, asks what settles it, or is refused."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from office_tables import BULAN, DEATHS, TABLES, A, B

import hostvector as hv

# The answers in the order of the questions. Each must stand in its error as it is typed here.
ANSWERS = {
    "rekap_puskesmas.xlsx": {"count": "P", "year": 2023, "add": True},
    "bps_bulan_tahun.xls": {"marks": {"–": 0}},
    "open_data.csv": {"add": True},
    "profil_per_tahun.xlsx": {"sheet": "2022", "year": 2022, "count": "L+P"},
    "triwulan.ods": {"year": 2022},
    "tahun_berjalan.xlsx": {"year": 2024, "count": "Total"},
    "register_rs.xlsx": {"time": "Tgl Masuk", "count": 1},
    "gho_export.csv": {"where": {"Location": "Indonesia"}},
    "tabnet.csv": {"marks": {"-": 0}},
    "semana.csv": {"count": "Casos nuevos"},
    "week_ending.xls": {"marks": {"35*": 35}},
    "dhis2.csv": {"count": "Malaria confirmed cases"},
    "dua_blok.ods": {"year": 2019, "count": "Penderita"},
    "fiscal_year.xlsx": {"where": {"Province": "North"}},
}
# Where the error asks for a column, and only the reader can know which.
CHOICES = {
    "bps_penyakit.csv": {"count": "DBD"},
    "triwulan.ods": {"count": "Positif"},
    "gho_export.csv": {"time": "Period"},
}
REFUSED = "skdr_mingguan.xls"
NAMED = {table.name: table for table in TABLES}


@pytest.mark.parametrize("name", [name for name in NAMED if name != REFUSED])
def test_the_advice_leads_to_the_true_series(name, tmp_path):
    table, options = NAMED[name], dict(CHOICES.get(name, {}))
    path, counts, edges = table.write(tmp_path), table.counts, table.edges
    for argument, value in ANSWERS.get(name, {}).items():
        with pytest.raises(hv.ModelError) as caught:
            hv.read_cases(path, **options)
        assert f"{argument}={value!r}" in str(caught.value)
        options[argument] = value
    cases = hv.read_cases(path, **options)
    if "sheet" in options:  # a sheet holds one year
        counts, edges = counts[:12], edges[:13]
    if name == "tahun_berjalan.xlsx":  # the months to come are not reported
        assert np.isnan(cases.counts[8:]).all() and "sums of empty cells" in cases.warnings[0]
        assert not hv.read_cases(path, **options, marks={"": 0}).counts[8:].any()
        cases = cases.between(last="2024-08-31")
    else:
        assert not cases.warnings
    np.testing.assert_array_equal(cases.counts, np.array(counts, dtype=float))
    assert [cases.start + timedelta(day) for day in cases.edges] == edges


@pytest.mark.parametrize("name", [REFUSED, "profil_per_tahun.xlsx"])
def test_what_is_not_read_whole_names_the_way_out(name, tmp_path):
    with pytest.raises(hv.ModelError, match="DataFrame"):
        hv.read_cases(NAMED[name].write(tmp_path))


def read(rows, **options):
    return hv.read_cases(pd.DataFrame([dict(enumerate(row)) for row in rows]), **options)


@pytest.mark.parametrize(
    ("heading", "length", "warned"),
    [("DBD", 6, True), ("Total cases", 6, True), ("Cases", 6, False), ("Cases", 12, True)],
)
def test_a_running_total_that_rises_ever_faster_earns_a_warning(heading, length, warned):
    totals = np.cumsum([1, 2, 4, 3, 9, 15, 14, 33, 50, 81, 70, 160])[:length]
    cases = read([["Day", heading], *enumerate(totals.tolist())])
    assert any("running total" in text for text in cases.warnings) == warned


def test_rows_of_cases_and_deaths_are_not_summed_in_silence():
    cases = read([["Ket", *BULAN], ["Sakit", *A], ["Wafat", *DEATHS]], year=2020, add=True)
    assert "'Sakit', 'Wafat' in 'Ket' were summed" in cases.warnings[0]


def test_a_number_in_a_footer_is_not_summed_in_silence():
    rows = [["Desa", *BULAN], ["Alfa", *A], ["Beta", *B], [], ["Dicetak", "", 2021]]
    cases = read(rows, year=2020, add=True, marks={"": 0})
    assert any("Row 5 stands apart" in text for text in cases.warnings)


@pytest.mark.parametrize("days", [[1, 2, 5, 9, 10, 14], [1, 2, 2, 2, 3, 4]])
def test_a_measurement_on_dates_with_no_schedule_is_not_taken_for_counts(days):
    rows = [["Tanggal", "Hematokrit"], *([f"2021-03-{day:02}", A[day % 12]] for day in days)]
    with pytest.raises(hv.ModelError, match="Give count=1"):
        read(rows, add=True)
    assert read(rows, count=1).total == len(days)


def test_one_mistyped_month_is_not_taken_for_a_subtotal():
    with pytest.raises(hv.ModelError, match="'Mraet' is no time"):
        read([["Bulan", "Kasus"], ["Jan", 1], ["Feb", 2], ["Mraet", 3], ["Apr", 9]], year=2020)


@pytest.mark.parametrize(("text", "offer"), [("1.204*", 1204), ("<5", None), ("3 to 5", None)])
def test_a_mark_with_digits_is_never_offered_as_zero(text, offer):
    with pytest.raises(hv.ModelError) as caught:
        read([["Day", "Cases"], [1, 4], [2, text], [3, 7]])
    assert f"marks={ {text: offer} }" in str(caught.value)
