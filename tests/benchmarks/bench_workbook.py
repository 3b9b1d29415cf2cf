"""A generated fleet's whole workbook, against XlsxWriter in constant memory writing its tables alone."""

import tempfile
from functools import partial
from pathlib import Path

import xlsxwriter
from python_calamine import CalamineWorkbook

from engine.basics.stepping import finish
from engine.exports.workbook import write_workbook
from engine.inputs.listing import list_inputs
from engine.project.file import TitleBlock
from engine.reporting.formats import is_missing
from engine.reporting.report import Table
from tests.benchmarks.bench_fleet_risk import POLES, fleet_inputs
from tests.benchmarks.measuring import best_time, peak_megabytes
from tests.support import outcome_of


def fleet(count):
    outcome = outcome_of("fleet-risk", fleet_inputs(count))
    assert outcome.report, outcome.error
    return outcome


def plain_tables(outcome):
    """Each table as its headings, format codes and rows of plain values, made before the peer is timed."""
    for table in (item for item in (*list_inputs(outcome.inputs), *outcome.report.tables) if isinstance(item, Table)):
        headings = table.filled_headings()
        columns = [[plain(value, heading.format) for value in table.columns[heading.key]] for heading in headings]
        titles = [heading.format.heading(heading.label, "us") for heading in headings]
        yield titles, [heading.format.excel(1.0) for heading in headings], list(zip(*columns, strict=True))


def plain(value, style):
    return style.text(value) if is_missing(value) or isinstance(value, str) else float(style.convert(value, "us"))


def with_xlsxwriter(path, tables):
    with xlsxwriter.Workbook(path, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        for titles, codes, rows in tables:
            sheet, styles = book.add_worksheet(), [book.add_format({"num_format": code}) for code in codes]
            sheet.write_row(0, 0, titles)
            words, number = sheet.write_string, sheet.write_number
            for row, values in enumerate(rows, 1):
                for column, value in enumerate(values):
                    (words if type(value) is str else number)(row, column, value, styles[column])


def export(path, outcome):
    finish(write_workbook(path, TitleBlock(), [outcome], "us"))


def cells_in_long_sheets(path, header_rows):
    book = CalamineWorkbook.from_path(path)
    sheets = map(book.get_sheet_by_name, book.sheet_names)
    return sum((sheet.end[0] + 1 - header_rows) * sheet.width for sheet in sheets if sheet.height > POLES / 10)


def run():
    outcome = fleet(POLES)
    with tempfile.TemporaryDirectory() as folder:
        own, other = Path(folder, "own.xlsx"), Path(folder, "other.xlsx")
        seconds = best_time(partial(export, own, outcome), repeats=2)[0]
        peer = best_time(partial(with_xlsxwriter, other, list(plain_tables(outcome))), repeats=2)[0]
        ratio = peer / seconds
        yield ratio >= 3, f"{POLES:,} poles: {seconds:.1f} s, XlsxWriter {peer:.1f} s, ratio {ratio:.1f} (target 3)"
        cells, peers = cells_in_long_sheets(own, 3), cells_in_long_sheets(other, 1)
        yield cells == peers > 0, f"cells read back from the long sheets: {cells:,}, and XlsxWriter's {peers:,}"
        yield None, f"size: {own.stat().st_size / 1e6:.1f} MB, and XlsxWriter's {other.stat().st_size / 1e6:.1f} MB"
        small, large = (peak_megabytes(partial(export, own, item)) for item in (fleet(POLES // 5), outcome))
        yield large <= 1.5 * small, f"peak memory: {large:.0f} MB, and {small:.0f} MB for a fifth of the poles (flat)"
