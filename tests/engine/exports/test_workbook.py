import math
import re
import tempfile
import zipfile
from dataclasses import replace
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from openpyxl.chart import reader
from openpyxl.chart.chartspace import ChartSpace

from engine.basics.stepping import finish
from engine.basics.units import Measure
from engine.exports import table_sheets
from engine.exports.cells import cell_content
from engine.exports.workbook import write_workbook
from engine.fields.dates import read_typed_date
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.formats import DATE, GENERAL, Format
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value, Verdict
from engine.studies import find_kind
from tests import generated_fleet
from tests.support import STEEL, WOOD, outcome_of, validated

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


def of_tables(*tables):
    return Outcome("Made up", "test", report=Report("Done.", (), tables, (), (), ()))


@pytest.fixture
def reliability():
    return outcome_of("code-reliability", {"designs": [WOOD, STEEL], "method": "importance-sampling", "seed": 77})


def test_layout_and_contents(tmp_path, reliability):
    book = export(tmp_path / "a.xlsx", reliability, engineer="Initials", revision="007")
    assert book.sheetnames == ["Summary", "Inputs", "Reliability", "Safety factors", "Sampling", "Charts", "Method"]
    assert {"Initials", "007", "Design MRI (years)", "Importance sampling"} <= {cell.value for cell in cells(book)}
    sheet = book["Reliability"]
    assert sheet["C4"].value == pytest.approx(reliability.report.tables[0].columns["pf"][0], rel=1e-12)
    assert (sheet["C4"].number_format, sheet.freeze_panes) == ("0.0E-0", "B4")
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


@pytest.mark.parametrize(
    ("style", "value", "held", "code"),
    [
        (Format("significant", 3), 6453.2, 6450, "#,##0"),
        (Format("significant", 3, currency="C$"), -1_234_567, -1_230_000, r"\C\$#,##0"),
        (Format("significant", 3), 64.532, 64.532, "#,##0.0"),
        (Format("percent", 1), 0.99973, 0.999, r"\>0.0%"),
        (Format("percent", 1), 1.0, 1, "0.0%"),
        (Format("general", 3), 1.23456, 1.23456, "0.00"),
        (Format("scientific", 3), 0.0, 0, "0"),
        (DATE, read_typed_date("2000-12-31"), datetime(2000, 12, 31), r"yyyy\-mm\-dd"),
        (DATE, 1998.0, 1998, "0"),
        (DATE, read_typed_date("1899-05-06"), "1899-05-06", "@"),
    ],
)
def test_a_cell_and_its_code_give_the_screens_digits(tmp_path, style, value, held, code):
    cell = export(tmp_path / "a.xlsx", of_tables(Table.of("", "T", [(Heading("a", "A", style), [value])])))["T"]["A4"]
    assert (cell.value, cell.number_format) == (held, code)


@pytest.mark.parametrize(("value", "digits"), [(12.5, 0), (13.5, 0), (-0.125, 2), (2.675, 2), (1.005, 2)])
def test_a_half_rounds_in_a_spreadsheet_as_on_the_screen(value, digits):
    style = Format("decimals", digits)
    held = Decimal(f"{cell_content(value, style, 'si')[0]:.15g}")
    assert str(held.quantize(Decimal(10) ** -digits, ROUND_HALF_UP)) == style.text(value)
    assert float(held) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("typed", ["2026-03-04", "4 March 2026", "March 2026", "3/4/2026", "to be set"])
def test_the_title_blocks_date_is_a_date_where_it_names_one_day(tmp_path, typed):
    held = export(tmp_path / "a.xlsx", of_tables(), date=typed)["Summary"]["D2"].value
    assert held == (datetime(2026, 3, 4) if typed in ("2026-03-04", "4 March 2026") else typed)


def test_dates_among_inputs_and_records_are_dates(tmp_path):
    records = "installed,removed\n1987-06-05,2011-01-02\n1990,\n"
    inputs = validated(
        find_kind("service-life"),
        {"records": {"csv": records}, "layout": "inventory", "records_begin": "1980", "records_end": "2020-02-29"},
    )
    book = export(tmp_path / "a.xlsx", replace(of_tables(), inputs=inputs))
    assert {datetime(1987, 6, 5), datetime(2020, 2, 29)} <= {cell.value for cell in cells([book["Inputs"]])}


def test_costs_among_the_inputs_have_the_studys_sign(tmp_path):
    stored = {"inventory": generated_fleet.inventory(3), "framings": generated_fleet.FRAMINGS, **generated_fleet.SITE}
    inputs = validated(find_kind("fleet-risk"), stored | {"budget": 9000, "replacement_cost": 12.5, "currency": "€"})
    sheet = export(tmp_path / "a.xlsx", replace(of_tables(), inputs=inputs))["Inputs"]
    signed = {cell.value: cell.number_format for cell in cells([sheet]) if "€" in cell.number_format}
    assert {9000: r"\€#,##0", 12.5: r"\€#,##0.00"}.items() <= signed.items()


def drawn(tmp_path, values, axis, style=GENERAL):
    table = Table.of("", "T", [(Heading("n", "N"), range(len(values))), (Heading("y", "Y", style), values)])
    chart = Chart("C", Axis("N"), axis, (Series("Y", table, "n", "y"),))
    export(tmp_path / "a.xlsx", Outcome("A", "test", report=Report("", (), (table,), (chart,), (), ())))
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        return reader.read_chart(ChartSpace.from_tree(ElementTree.fromstring(archive.read("xl/charts/chart1.xml"))))


def test_a_chart_carries_its_cells_values_and_rounded_cells_do_not_step_its_curve(tmp_path):
    values = [6451.0, 6453.0, 6458.0]
    chart = drawn(tmp_path, values, Axis("Y"), Format("significant", 3))
    cached = [float(point.v) for point in chart.series[0].yVal.numRef.numCache.pt]
    assert cached == bound_values(tmp_path / "a.xlsx", 1)[0][1] == values
    assert chart.varyColors is False


@pytest.mark.parametrize(("low", "high"), [(9e-4, 1.1e-3), (6.1e-4, 7.4e-4), (9e-5, 1.1e-3), (3e-7, 0.02)])
def test_curves_fill_most_of_a_log_axis(tmp_path, low, high):
    scaling = drawn(tmp_path, [low, high], Axis("Y", Format("scientific", 3), log=True)).y_axis.scaling
    bottom, first, last, top = (np.log if scaling.logBase else np.array)([scaling.min, low, high, scaling.max])
    assert bottom <= first + 1e-12 < last <= top + 1e-12
    assert last - first > 0.6 * (top - bottom)


def test_a_checker_can_tell_the_defaults_from_what_was_entered(tmp_path):
    outcome = outcome_of("code-reliability", {"designs": [WOOD], "wind_covs": [0.17]})
    finish(write_workbook(tmp_path / "a.xlsx", TitleBlock(), [outcome], "us"))
    slanted = {row[0].value: row[1].font.italic for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Inputs"].rows}
    assert (slanted["Wind COVs"], slanted["Design MRI (years)"]) == (False, True)
