"""Twenty tables of invented counts, in the layouts of health offices, and their true series."""

# ruff: noqa: B905, E501, SIM905

from __future__ import annotations

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import accumulate
from pathlib import Path
from typing import Any

BULAN = (
    "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember".split()
)
MESES = "Janeiro Fevereiro Marco Abril Maio Junho Julho Agosto Setembro Outubro Novembro Dezembro".split()
A = [41, 58, 73, 52, 30, 19, 12, 9, 7, 14, 22, 35]
B = [66, 91, 84, 47, 28, 15, 0, 6, 11, 17, 25, 49]
C = [23, 37, 45, 31, 18, 8, 5, 3, 4, 10, 13, 20]
DEATHS = [1, 2, 1, 0, 0, 1, 0, 0, 0, 0, 1, 1]
AB = [a + b for a, b in zip(A, B, strict=True)]
SIGNATURE: list[list[Any]] = [
    [],
    ["", "", "Sukamaju, 8 Januari 2024"],
    ["", "", "NIP. 19700101 199503 1 001"],
]


@dataclass(frozen=True)
class Office:
    """A file's sheets, and the true counts between `edges` (None for a count not reported)."""

    name: str
    sheets: dict[str, list[list[Any]]]
    counts: list[Any]
    edges: list[date]
    separator: str = ","
    encoding: str = "utf-8"
    merged: tuple[str, ...] = ()

    def write(self, folder: Path) -> Path:
        path = folder / self.name
        {".csv": _csv, ".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](self, path)
        return path


def _csv(table: Office, path: Path) -> None:
    with path.open("w", newline="", encoding=table.encoding) as file:
        csv.writer(file, delimiter=table.separator).writerows(*table.sheets.values())


def _xlsx(table: Office, path: Path) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in table.sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for cells in table.merged:
            sheet.merge_cells(cells)
    book.save(path)


def _xls(table: Office, path: Path) -> None:
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in table.sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell, *([dated] if isinstance(cell, date) else []))
    book.save(path)


def _ods(table: Office, path: Path) -> None:
    import pandas as pd

    with pd.ExcelWriter(path, engine="odf") as book:
        for name, rows in table.sheets.items():
            pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                book, sheet_name=name, header=False, index=False
            )


def months(year: int, count: int, first: int = 1, step: int = 1) -> list[date]:
    indices = range(first - 1, first + count * step, step)
    return [date(year + i // 12, i % 12 + 1, 1) for i in indices]


def days(first: date, count: int, step: int = 7) -> list[date]:
    return [first + timedelta(step * i) for i in range(count + 1)]


def _patients(first: date, counts: list[int]) -> Iterator[tuple[int, date]]:
    onsets = [first + timedelta(i) for i, count in enumerate(counts) for _ in range(count)]
    return enumerate(onsets, 1)


def _pairs(*series: list[int]) -> list[int]:
    return [cell for cells in zip(*series, strict=True) for cell in cells]


DAILY = [1, 2, 0, 3, 5, 4, 6, 2, 3, 0, 1, 2]
LARGE = [1204, 2310, 1876, 950, 612, 1045, 433, 380, 702, 1120, 1530, 1999]

# fmt: off
TABLES = [
    # Cases (P) and deaths (M) under each merged month; wanted: the district's cases.
    Office("rekap_puskesmas.xlsx", {"DBD": [
        ["REKAPITULASI KASUS DBD PER PUSKESMAS"], ["KABUPATEN SUKAMAJU TAHUN 2023"], [],
        ["NO", "PUSKESMAS", *[c for m in BULAN for c in (m.upper(), "")], "JUMLAH", ""],
        ["", "", *["P", "M"] * 13],
        [1, "Cempaka", *_pairs(A, DEATHS), sum(A), 7], [2, "Melati", *_pairs(B, DEATHS), sum(B), 7],
        ["", "JUMLAH", *_pairs(AB, [2 * d for d in DEATHS]), sum(AB), 14], *SIGNATURE]},
        AB, months(2023, 12), merged=("A1:H1", "A4:A5", "B4:B5", "C4:D4", "E4:F4", "G4:H4")),
    # Years across, a row of column numbers, and a dash for zero.
    Office("bps_bulan_tahun.xls", {"4.2.7": [
        ["Tabel 4.2.7 Jumlah Kasus DBD Menurut Bulan, 2021–2023"], [],
        ["Bulan/Month", 2021, 2022, 2023], ["(1)", "(2)", "(3)", "(4)"],
        *[[m, a, b or "–", c] for m, a, b, c in zip(BULAN, A, B, C)],
        ["Jumlah/Total", sum(A), sum(B), sum(C)], ["Sumber: Dinas Kesehatan"]]},
        A + B + C, months(2021, 36)),
    # Several diseases by year, with a space for thousands; wanted: DBD.
    Office("bps_penyakit.csv", {"": [
        ["Jumlah Kasus Penyakit di Provinsi Nusa Raya"], ["Tahun", "Malaria", "DBD", "Diare"],
        *[[2012 + i, C[i], f"{n:,}".replace(",", " "), f"2{i % 9} 4{i % 7}0"] for i, n in enumerate(LARGE)],
        ["Catatan: angka 2023 sementara"]]}, LARGE, months(2012, 12, step=12), ";", "utf-8-sig"),
    # Weeks across, diseases down; wanted: Suspek Dengue.
    Office("skdr_mingguan.xls", {"SKDR": [
        ["Laporan Mingguan SKDR"], ["Tahun", 2024], [],
        ["No", "Penyakit", *[f"M-{w}" for w in range(1, 13)], "Total"],
        [1, "Diare Akut", *B, sum(B)], [2, "Malaria Konfirmasi", *C, sum(C)],
        [3, "Suspek Dengue", *A, sum(A)]]}, A, days(date(2023, 12, 31), 12)),
    # The year is written once, and the weeks cross into the next.
    Office("skdr_tahun_minggu.ods", {"W2": [
        ["Tahun", "Minggu ke-", "Kasus", "Kelengkapan (%)", "Ketepatan (%)"],
        *[[{0: 2022, 6: 2023}.get(i, ""), (46 + i) % 52 + 1, n, 100 - i % 3, 90 + i % 5]
          for i, n in enumerate(A)]]}, A, days(date(2022, 11, 20), 12)),
    # An open-data portal: long, with codes; wanted: both sexes together.
    Office("open_data.csv", {"": [
        ["id", "kode_provinsi", "nama_kabupaten_kota", "jenis_kelamin", "jumlah_kasus", "satuan", "tahun"],
        *[[2 * i + j + 1, 32, "KOTA SUKAMAJU", sex, series[i], "ORANG", 2012 + i] for i in range(12)
          for j, (sex, series) in enumerate([("LAKI-LAKI", A), ("PEREMPUAN", B)])]]},
        AB, months(2012, 12, step=12)),
    # A sheet for each year, by sex; wanted: L+P of both years.
    Office("profil_per_tahun.xlsx", {str(year): [
        [f"KASUS DBD TAHUN {year}"], ["NO", "BULAN", "JUMLAH KASUS", "", "", "MENINGGAL", "CFR (%)"],
        ["", "", "L", "P", "L+P"], [1, 2, 3, 4, 5, 6, 7],
        *[[i + 1, BULAN[i], n // 2, n - n // 2, n, DEATHS[i], round(100 * DEATHS[i] / n, 1)]
          for i, n in enumerate(series)]] for year, series in [(2022, A), (2023, C)]},
        A + C, months(2022, 24), merged=("C2:E2",)),
    # Subtotals of quarters between the months.
    Office("triwulan.ods", {"Malaria": [
        ["Penemuan Malaria Tahun 2022"], ["Bulan", "Diperiksa", "Positif", "API"],
        *[row for q in range(4) for row in [
            *[[BULAN[i][:3], 9 * A[i] + 3, A[i], A[i] / 80] for i in range(3 * q, 3 * q + 3)],
            [f"Triwulan {['I', 'II', 'III', 'IV'][q]}", "", sum(A[3 * q:3 * q + 3]), ""]]]]},
        A, months(2022, 12)),
    # The year is unfinished: its last months are blank, and their formula gives 0.
    Office("tahun_berjalan.xlsx", {"Sheet1": [
        ["Data DBD s.d. Agustus 2024"], ["Bulan", "DD", "DBD", "DSS", "Total"],
        *[[m, C[i], A[i], DEATHS[i], C[i] + A[i] + DEATHS[i]] if i < 8 else [m, "", "", "", 0]
          for i, m in enumerate(BULAN)]]},
        [C[i] + A[i] + DEATHS[i] for i in range(8)], months(2024, 8)),
    # A hospital's register: a row for each patient; wanted: admissions by day.
    Office("register_rs.xlsx", {"KDRS": [
        ["REGISTER PASIEN DBD RSUD SUKAMAJU"], [],
        ["No", "No. RM", "Umur", "JK", "Tgl Masuk", "Tgl Keluar", "Trombosit"],
        *[[k, f"00-{4100 + 7 * k}", 3 + 11 * k % 50, "LP"[k % 2], day, day + timedelta(3 + k % 3),
           40000 + 7000 * (k % 9)] for k, day in _patients(date(2024, 2, 5), DAILY)]]},
        DAILY, days(date(2024, 2, 5), 12, 1)),
    # A line list in no order, with times of day, and the day first.
    Office("line_list.csv", {"": [["case_id", "date_onset", "sex", "age", "outcome"], *sorted(
        ([f"D{37 * k % 101:03}", f"{day:%d/%m/%Y} {k % 24:02}:30", "MF"[k % 2], 5 + 7 * k % 60, "recovered"]
         for k, day in _patients(date(2023, 3, 6), DAILY)), key=str)]},
        DAILY, days(date(2023, 3, 6), 12, 1)),
    # A global export, newest first; wanted: Indonesia.
    Office("gho_export.csv", {"": [
        ["IndicatorCode", "Location", "Period type", "Period", "IsLatestYear", "FactValueNumeric"],
        *[["MALARIA_CONF_CASES", place, "Year", 2011 + i, i == 11, series[i]] for i in range(11, -1, -1)
          for place, series in [("Indonesia", LARGE), ("Timor-Leste", B)]]]},
        LARGE, months(2011, 12, step=12)),
    # The first and last day of each week.
    Office("start_end.csv", {"": [
        ["adm_0_name", "adm_1_name", "calendar_start_date", "calendar_end_date", "Year", "dengue_total"],
        *[["PERU", "NA", day, day + timedelta(6), 2019, n] for day, n in zip(days(date(2019, 1, 6), 12), B)]]},
        B, days(date(2019, 1, 6), 12)),
    # Brazil: months across and years down, in Latin-1, with notes.
    Office("tabnet.csv", {"": [
        ["Dengue - Notificações registradas"], ["Casos Prováveis por Ano e Mês"], ["Período:2020-2021"],
        ["Ano notificação", *[m[:3] for m in MESES], "Total"],
        [2020, *A, sum(A)], [2021, *[n or "-" for n in B], sum(B)], ["Total", *AB, sum(AB)],
        ["Fonte: Secretaria de Saúde"]]}, A + B, months(2020, 24), ";", "latin-1"),
    # The Americas: the week as year and number in one, and cases so far beside new ones.
    Office("semana.csv", {"": [
        ["Semana epidemiológica", "Casos acumulados", "Casos nuevos", "Incidencia"],
        *[[202301 + i, total, A[i], f"{A[i] / 7:.2f}".replace(".", ",")]
          for i, total in enumerate(accumulate(A))]]}, A, days(date(2023, 1, 1), 12), "\t", "utf-16"),
    # A bulletin dated by the last day of each week, with a footnote mark.
    Office("week_ending.xls", {"Bulletin": [
        ["Weekly Dengue Bulletin"], ["Week ending", "Cases", "Same week last year", "5-year median"],
        *[[datetime(2023, 1, 7) + timedelta(7 * i), f"{n}*" if i == 11 else n, B[i], C[i]]
          for i, n in enumerate(A)], ["* provisional"]]}, A, days(date(2023, 1, 1), 12)),
    # A DHIS2 pivot table, in which one month was never reported.
    Office("dhis2.csv", {"": [
        ["periodid", "periodname", "organisationunitname", "Malaria confirmed cases"],
        *[[f"{day:%Y%m}", f"{day:%B %Y}", "Kisiwa District", "" if i == 4 else f"{A[i]}.0"]
          for i, day in enumerate(months(2021, 11, 7))]]},
        [*A[:4], None, *A[5:]], months(2021, 12, 7)),
    # Two years in blocks, one under the other.
    Office("dua_blok.ods", {"DBD": [
        row for year, series in [(2019, A), (2020, B)] for row in [
            [f"TAHUN {year}"], ["No", "Bulan", "Penderita", "Meninggal"],
            *[[i + 1, BULAN[i], series[i], DEATHS[i]] for i in range(12)],
            ["", "Jumlah", sum(series), 7], []]]}, A + B, months(2019, 24)),
    # Typed by hand: a point for thousands, old spellings, and a year of two digits.
    Office("ketikan.csv", {"": [["Bulan ", " Jml Kasus", "Ket"], *[
        [f"{m}-19", f"{n:,}".replace(",", "."), "KLB" if n > 1800 else ""] for m, n in
        zip("Jan Peb Mar Apr Mei Jun Jul Agt Sept Okt Nop Des".split(), LARGE)]]},
        LARGE, months(2019, 12), ";", "cp1252"),
    # A fiscal year from October, with the years in a row above the months.
    Office("fiscal_year.xlsx", {"Report": [
        ["Dengue cases, fiscal year 2023"], ["Province", 2022, "", "", 2023],
        ["", *[f"{day:%b}" for day in months(2022, 11, 10)]], ["North", *A], ["South", *B]]},
        A, months(2022, 12, 10), merged=("A2:A3", "B2:D2", "E2:M2")),
]
# fmt: on
