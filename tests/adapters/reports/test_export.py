import csv
import zipfile
from datetime import datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from milepost.adapters.reports import export as exporting
from milepost.adapters.reports import workbook
from milepost.adapters.reports.export import FORMATS, export
from milepost.adapters.reports.report import ReportSheet, SheetChart, TableReport, table
from milepost.errors import BadInput, Cancelled
from milepost.units import Units
from tests.railways import T0

NAMES = ["=1+1", "+A", "@SUM(A1)", "#N/A", "<b>A</b>", "007", "bell\x07", "{{ 7*7 }}", "a,\nb"]


def report(**more):
    rows = [(T0 + n, name, None if n else -1.5) for n, name in enumerate(NAMES)]
    sheet = ReportSheet("Trams", table(rows, "time:time vehicle:text speed_kmh"))
    return TableReport("=Title<i>", [sheet], {"Line": "=Line<i>"}, **more)


def test_csv_has_utc_times_guarded_text_and_empty_unknowns(tmp_path):
    export(report(zone=ZoneInfo("Asia/Tokyo")), tmp_path / "r.csv")
    with (tmp_path / "r.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["time", "vehicle", "speed_kmh"]
    assert rows[:2] == [
        ["2026-03-02T07:00:00Z", "'=1+1", "-1.5"],
        ["2026-03-02T07:00:01Z", "'+A", ""],
    ]
    assert [row[1] for row in rows[3:]] == NAMES[3:]


def test_xlsx_keeps_text_as_text_and_times_as_times(tmp_path):
    export(report(zone=ZoneInfo("Europe/Brussels")), tmp_path / "r.xlsx")
    page = openpyxl.load_workbook(tmp_path / "r.xlsx")["Trams"]
    assert [c.value for c in page[1]] == ["Time", "Vehicle", "Speed (km/h)"]
    assert [c.value for c in page[2]] == [datetime.fromisoformat("2026-03-02T08:00"), "=1+1", -1.5]
    assert [c.value for c in page["B"][1:]] == [n.replace("\x07", "\ufffd") for n in NAMES]
    assert {c.data_type for c in page["B"]} == {"s"}
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())


def test_rows_beyond_a_sheets_limit_go_on_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_SHEET_ROWS", 4)
    said = []
    export(report(), tmp_path / "r.xlsx", notify=said.append)
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [(p.title, p.max_row) for p in book][:3] == [
        ("Trams", 5),
        ("Trams 2", 5),
        ("Trams 3", 2),
    ]
    assert "fills 3" in said[0]


def test_a_page_escapes_text_and_says_when_it_is_cut(tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "MAX_PAGE_ROWS", 8)
    export(report(), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "<b>" not in page
    assert "<i>" not in page
    assert "&lt;b&gt;A&lt;/b&gt;" in page
    assert "{{ 7*7 }}" in page
    assert "the first 8 rows" in page


@pytest.mark.parametrize("simulated", [True, False])
def test_every_format_labels_a_simulation(tmp_path, simulated):
    for suffix in FORMATS:
        export(report(simulated=simulated), tmp_path / f"r{suffix}")
    first_sheet = openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames[0]
    for text in (first_sheet, *((tmp_path / n).read_text() for n in ("r.csv", "r.html"))):
        assert ("simulated" in text[:400]) == simulated


@pytest.mark.parametrize("suffix", FORMATS)
def test_cancelling_leaves_the_earlier_file(tmp_path, suffix):
    def stream(progress):
        yield table([(1.0,)], "gap_m")
        raise Cancelled

    path = tmp_path / f"r{suffix}"
    path.write_text("earlier")
    with pytest.raises(Cancelled):
        export(TableReport("Gaps", [ReportSheet("Gaps", stream)]), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(BadInput, match=r"\.csv, \.xlsx, \.html or \.parquet"):
        export(report(), tmp_path / "r.pdf")


def in_miles():
    rows = table([("A", 80.5, 30.48, 3.22, 840)], "vehicle:text speed_kmh gap_m run_km wheel_mm")
    chart = SheetChart("ranking", "Fastest", "vehicle", ("speed_kmh",))
    sheets = [ReportSheet("Whole", rows, chart=chart), ReportSheet("Long", lambda _: iter([rows]))]
    return TableReport("Trains", sheets, units=Units.IMPERIAL)


@pytest.mark.parametrize("sheet", ["Whole", "Long"])
def test_a_workbook_is_in_the_railways_units(tmp_path, sheet):
    export(in_miles(), tmp_path / "r.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "r.xlsx")[sheet].values) == [
        ("Vehicle", "Speed (mph)", "Gap (ft)", "Run (mi)", "Wheel (mm)"),
        ("A", 50, 100, 2, 840),
    ]


def test_a_page_and_its_chart_are_in_the_railways_units(tmp_path):
    export(in_miles(), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert (page.count("Speed (mph)"), page.count("km/h")) == (3, 0)


def test_csv_stays_metric_on_a_railway_in_miles(tmp_path):
    export(in_miles(), tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text().splitlines() == [
        "vehicle,speed_kmh,gap_m,run_km,wheel_mm",
        "A,80.5,30.48,3.22,840.0",
    ]
