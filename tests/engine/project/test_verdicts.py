from dataclasses import replace

import openpyxl
import pytest

from engine.basics.stepping import finish
from engine.cli import run_command
from engine.exports import sheets
from engine.exports.writers import write_excel, write_excel_verdicts
from engine.project.batch import run_studies
from engine.project.comparison import compare
from engine.project.file import Project, TitleBlock, write_project
from engine.project.verdicts import FAIL, NO_ANSWER, Standing, numbered_standings, standing_of, tally, verdict_table
from tests.jobs import varied_poles

PROJECT = Project(varied_poles(4))
TALLY = "Of 4 studies: 1 fails, 1 needs input, 2 pass."


@pytest.fixture(scope="module")
def outcomes():
    return run_studies(PROJECT, None)


def test_each_row_holds_its_own_studys_answer(outcomes):
    standings = numbered_standings(outcomes, "us")
    table = verdict_table(standings)
    assert table.columns["result"] == ["PASS", "FAIL", "PASS", "Needs input"]
    for row, outcome in enumerate(outcomes[:3]):
        values = {value.key: value.value for value in outcome.report.values}
        for key in ("utilisation", "governing", "governing_case"):
            assert table.columns[key][row] == values[key]
        assert table.columns["warnings"][row] == len(outcome.report.warnings)
    assert "length" in table.columns["remark"][3]
    assert tally(standings) == TALLY


def test_a_run_that_did_not_converge_is_no_pass_and_a_comparison_is_no_row(outcomes):
    unsettled = replace(outcomes[0], report=replace(outcomes[0].report, converged=False))
    assert standing_of(unsettled, "us").result == NO_ANSWER
    assert standing_of(compare(outcomes[:2], "us"), "us") is None


def test_a_narrow_failure_does_not_read_as_100_per_cent():
    table = verdict_table([Standing("A", "pole-loading", FAIL, values={"utilisation": 1.0002})])
    heading = next(heading for heading in table.headings if heading.key == "utilisation")
    assert heading.format_at(0).text(1.0002) == "100.02%"


@pytest.mark.parametrize("write", [write_excel, write_excel_verdicts])
def test_the_workbooks_first_sheet_lists_failures_first(outcomes, tmp_path, write):
    named = [replace(outcomes[0], name="=1+1"), *outcomes[1:]]
    finish(write(tmp_path / "a.xlsx", TitleBlock(engineer="Ann"), named, "us"))
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    rows = list(book.worksheets[0].iter_rows(values_only=True))
    assert (rows[1][0], rows[3][0]) == ("Engineer: Ann.", TALLY)
    assert [row[:3] for row in rows[5:]] == [
        (2, "Pole 2 / Measured", "FAIL"),
        (4, "Pole 4 / Measured", "Needs input"),
        (1, "=1+1", "PASS"),
        (3, "Pole 3 / Measured", "PASS"),
    ]
    assert book.worksheets[0]["B8"].data_type == "s"
    assert rows[5][3] == pytest.approx(outcomes[1].report.values[0].value, abs=5e-4)
    assert book.sheetnames[1:2] == ["Summary"] * (write is write_excel)


def test_a_studys_sheets_are_closed_before_the_next_studys_are_made(outcomes, tmp_path, monkeypatch):
    counts, add_sheet = [], sheets.Book.add_sheet

    def counting(book, *arguments):
        counts.append(sum(not sheet.closed for sheet in book.workbook.worksheets))
        return add_sheet(book, *arguments)

    monkeypatch.setattr(sheets.Book, "add_sheet", counting)
    finish(write_excel(tmp_path / "a.xlsx", TitleBlock(), outcomes[:3], "us"))
    assert max(counts) < 10 < len(counts)


def test_the_printed_summary_ends_with_the_table(tmp_path, capsys):
    finish(write_project(PROJECT, tmp_path / "a.polewright"))
    run_command(tmp_path / "a.polewright", False, [], "us")
    lines = capsys.readouterr().out.splitlines()
    assert (lines[-8], lines[-1]) == ("Pass or fail", TALLY)
    assert lines[-6].split()[:5] == ["Pole", "2", "/", "Measured", "FAIL"]
