import numpy as np
from pypdf import PdfReader
from PySide6.QtCore import Qt

from engine.basics.stepping import finish
from engine.project.examples import worked_example
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.report import Heading, Report, Table
from engine.studies import find_kind
from gui.pdf.document import write_pdf
from gui.pdf.grids import HEADER
from gui.shell.export import PDF
from tests.gui.driving import CONTROL, WAIT, press, wait_for_export
from tests.support import WOOD, outcome_of


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_the_report_has_every_part_and_users_text_stays_text(window, user, qtbot, tmp_path):
    name = "<b>A & B</b> \x07 😀"
    window.document.set_title_block(TitleBlock(project="Line 7", checker="<i>Checker</i>", revision="C"))
    window.document.edit_study(window.entry().identity, "test", name=name, notes="word " * 3000)
    user.paths = [tmp_path / "a.pdf"]
    press(window, Qt.Key.Key_P, CONTROL)
    wait_for_export(window, qtbot)
    pages, report = pages_of(tmp_path / "a.pdf"), window.services.runs.current_outcome(window.entry()).report
    text = " ".join(pages)
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    assert text.count("word") == 3000
    wanted = [
        "<b>A & B</b>",
        "<i>Checker</i>",
        "Line 7, revision C",
        "Design MRI 50 years",
        "6.97e-4",
        "Annual failure probability",
    ]
    wanted += [report.summary, report.method[0], *report.warnings, *(chart.title for chart in report.charts)]
    assert [words for words in wanted if words not in text] == []


def test_the_contents_give_each_studys_page_and_a_failed_study_says_why(application, tmp_path):
    outcomes = [outcome_of("code-reliability", {"designs": [WOOD]}), outcome_of("sag-tension", {})]
    finish(write_pdf(tmp_path / "a.pdf", TitleBlock(), outcomes, "si"))
    first, *others = pages_of(tmp_path / "a.pdf")
    assert f"Page {len(others) + 1} This study did not run" in first
    assert "conductor: Enter a value" in others[-1]
    assert round(float(PdfReader(tmp_path / "a.pdf").pages[0].mediabox.height)) == 842  # A4.


def test_a_wide_table_keeps_every_cell_and_a_long_one_says_what_it_leaves_out(application, tmp_path):
    numbers = 100_000 + np.arange(50 * 30).reshape(30, 50)
    wide = Table.of("", "Wide", [(Heading(str(place), f"Column {place}"), row) for place, row in enumerate(numbers)])
    long = Table.of("", "Long", [(Heading("n", "N"), np.arange(10**6))])
    inputs = outcome_of("code-reliability", {"designs": [WOOD]}).inputs
    outcome = Outcome("Tables", "code-reliability", inputs=inputs, report=Report("", (), (wide, long), (), (), ()))
    finish(write_pdf(tmp_path / "a.pdf", TitleBlock(), [outcome], "us"))
    text = " ".join(pages_of(tmp_path / "a.pdf"))
    assert set(map(str, numbers.ravel())) <= set(text.split())
    assert "Of 1,000,000 rows, these 40 are the first" in text


def test_cancelling_while_it_draws_leaves_the_old_file(window, qtbot, tmp_path):
    (path := tmp_path / "a.pdf").write_text("old")
    exporter, entries = window.exporter, [window.entry()] * 10
    exporter.start(entries, path, PDF)
    qtbot.waitUntil(
        lambda: exporter.job.progress is not None and "Drawing" in exporter.job.progress.message, timeout=WAIT
    )
    exporter.cancel()
    wait_for_export(window, qtbot)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_the_governing_case_is_printed_and_a_missing_font_is_owned_up_to(application, tmp_path):
    outcome = outcome_of("equivalent-mri", worked_example(find_kind("equivalent-mri")).inputs)
    for name, is_missing in (("β plain", False), ("\U0010fffd", True)):
        finish(write_pdf(tmp_path / "a.pdf", TitleBlock(line=name), [outcome], "us"))
        text = " ".join(pages_of(tmp_path / "a.pdf"))
        assert ("no font" in text) == is_missing
    assert "Miami Tangent Drake ACSS NESC Rule 250B Total" in text


def test_a_heading_as_narrow_as_its_longest_word_breaks_between_words(application):
    for text in ("Budget taken", "Line angle (degrees)", "Cost of consequences", "Expected breaks"):
        lines = HEADER.lines(text, max(map(HEADER.width_of, text.split())) + 0.5)
        assert " ".join(lines) == text
    assert len(HEADER.lines("Consequences", HEADER.width_of("Conseq"))) > 1
