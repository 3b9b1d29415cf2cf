import math
import re
import tempfile
import zipfile
from dataclasses import replace

import openpyxl
import pytest

from engine.basics.stepping import finish
from engine.basics.units import Measure
from engine.exports import table_sheets
from engine.exports.workbook import write_workbook
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.formats import Format
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value, Verdict
from tests.support import STEEL, WOOD, outcome_of

SPAN = Format("decimals", 1, Measure("ft", "m"))


def export(path, *outcomes, system="us", **block):
    finish(write_workbook(path, TitleBlock(**block), outcomes, system))
    return openpyxl.load_workbook(path)


def cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def bound_values(path, number):
    """The cell values behind each series of a chart, as (x, y)."""
    book = openpyxl.load_workbook(path)
    with zipfile.ZipFile(path) as archive:
        references = re.findall(r"<f>'(.*?)'!(.*?)</f>", archive.read(f"xl/charts/chart{number}.xml").decode())
    values = [[row[0].value for row in book[sheet][block.replace("$", "")]] for sheet, block in references]
    return list(zip(values[::2], values[1::2], strict=True))


def made_up(spans):
    table = Table.of(
        "t", "Spans", [(Heading("n", "Number"), range(len(spans))), (Heading("span", "Span", SPAN), spans)]
    )
    chart = Chart("Spans", Axis("Number"), Axis("Span", SPAN), (Series("Span", table, "n", "span"),))
    return Outcome("Made up", "test", report=Report("Done.", (), (table,), (chart,), (), ()))


@pytest.fixture
def reliability():
    return outcome_of("code-reliability", {"designs": [WOOD, STEEL], "method": "importance-sampling", "seed": 77})


def test_layout_and_contents(tmp_path, reliability):
    book = export(tmp_path / "a.xlsx", reliability, engineer="Initials", revision="007")
    assert book.sheetnames == ["Summary", "Inputs", "Reliability", "Safety factors", "Charts", "Method"]
    assert {"Initials", "007", "Design MRI (years)", "Importance sampling"} <= {cell.value for cell in cells(book)}
    sheet = book["Reliability"]
    assert sheet["C4"].value == pytest.approx(reliability.report.tables[0].columns["pf"][0], rel=1e-12)
    assert (sheet["C4"].number_format, sheet.freeze_panes) == ("0.0E+00", "B4")
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert any("Seed 77" in str(cell.value) for cell in cells([book["Method"]]))


def test_charts_are_bound_to_the_tables_own_cells(tmp_path, reliability):
    export(tmp_path / "a.xlsx", reliability)
    winds, steel = bound_values(tmp_path / "a.xlsx", 1)[1]
    assert winds == [0.1, 0.15, 0.2, 0.25, 0.3]
    assert steel == pytest.approx(reliability.report.tables[0].columns["pf"][5:], rel=1e-12)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        chart = archive.read("xl/charts/chart1.xml").decode()
    assert "'Reliability'!" in chart
    assert len(re.findall(r'<delete val="0"', chart)) == 2


def test_users_text_stays_text(tmp_path):
    outcome = outcome_of("code-reliability", {"designs": [WOOD | {"name": "=1+1"}, STEEL | {"name": "#N/A\x07"}]})
    book = export(tmp_path / "a.xlsx", replace(outcome, name="a/b:[c]"), outcome, project="=A1 & co")
    assert {"=1+1", "=A1 & co", "#N/A\ufffd"} <= {cell.value for cell in cells(book)}
    assert {cell.data_type for cell in cells(book)} == {"s", "n"}


@pytest.mark.parametrize(("system", "header", "first"), [("us", "Span (ft)", 700), ("si", "Span (m)", 213.36)])
def test_units_gaps_and_infinity(tmp_path, system, header, first):
    sheet = export(tmp_path / "a.xlsx", made_up([213.36, math.nan, math.inf, 0.0]), system=system)["Spans"]
    assert [cell.value for cell in sheet["B"][2:]] == [header, first, "–", "∞", 0]
    assert bound_values(tmp_path / "a.xlsx", 1) == [([0, 3], [first, 0])]


def test_a_long_table_continues_on_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(table_sheets, "ROWS_PER_SHEET", 3)
    book = export(tmp_path / "a.xlsx", made_up([1.0] * 5), system="si")
    assert [cell.value for name in ("Spans", "Spans (2)") for cell in book[name]["A"][3:]] == [0, 1, 2, 3, 4]
    assert bound_values(tmp_path / "a.xlsx", 1)[0][0] == [0, 1, 2, 3, 4]


def test_a_failed_study_is_reported_beside_the_others(tmp_path, reliability):
    book = export(tmp_path / "a.xlsx", outcome_of("code-reliability", {}), reliability)
    assert any("did not run" in str(cell.value) for cell in cells([book["Summary"]]))
    assert "2 Reliability" in book.sheetnames


def test_cancelling_leaves_nothing_behind(tmp_path, reliability, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    work = write_workbook(tmp_path / "a.xlsx", TitleBlock(), [reliability], "us")
    for _ in range(4):
        next(work)
    assert list(tmp_path.iterdir())
    work.close()
    assert not list(tmp_path.iterdir())


def test_the_summary_leads_with_example_values_and_the_verdict(tmp_path):
    cost = Value("cost", "Cost", 1250.0, Format("decimals", 0, currency="$"))
    report = Report("Replace it.", (cost,), (), (), (), (), verdict=Verdict(False, "Fails Grade C, at 112%"))
    outcome = Outcome("Pole", "test", report=report, example_notice="The age is an example's.")
    found = cells([export(tmp_path / "a.xlsx", outcome)["Summary"]])[-5:]
    assert [cell.value for cell in found] == [outcome.example_notice, report.verdict.text, "Replace it.", "Cost", 1250]
    assert found[-1].number_format == r"\$#,##0"
