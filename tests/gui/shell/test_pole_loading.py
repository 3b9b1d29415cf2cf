"""A live study with many tables: its templates, its runs, its form and its first page."""

from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtTest import QTest

from engine.basics.stepping import finish
from engine.exports.cells import cell_content
from engine.exports.workbook import write_workbook
from engine.inputs.validation import validate
from engine.project.file import Project, StudyEntry, TitleBlock
from engine.reporting.formats import Format, worded
from engine.reporting.measures import LENGTH
from engine.studies.pole_loading.inputs import TEMPLATES, StudyInputs, sketches
from gui.pdf.document import write_pdf
from gui.shell.live import PAUSE_MILLISECONDS
from gui.views.sketch import SketchPainter
from gui.widgets.theme import LIGHT
from tests.gui.driving import WAIT, editor, press, set_inputs, state
from tests.support import outcome_of

WIRE = {"span": "Back", "runs_to": "Ahead", "conductor": "336 Merlin", "tension": "1200 lbf"}
ANGLE = {
    "species": "Southern pine",
    "length": "45 ft",
    "pole_class": "2",
    "spans": [
        {"name": "Back", "bearing": 200, "length": "210 ft"},
        {"name": "Ahead", "bearing": 50, "length": "185 ft"},
    ],
    "wires": [WIRE | {"height": f"{height} ft"} for height in (38, 36, 34)],
    "anchors": [{"name": "Anchor 1", "bearing": 305, "lead": "25 ft", "strength": "20000 lbf"}],
    "guys": [{"anchor": "Anchor 1", "height": "36 ft", "strand": "3/8 EHS"}],
    "load_cases": [{"rule": "250B", "district": "heavy"}],
}


TANGENT = {"conductor": "336 Merlin", "tension": "1000 lbf", "span": "250 ft"}


def settled(window, qtbot):
    view, runs = window.page().results.view, window.services.runs
    qtbot.waitUntil(lambda: runs.is_current(window.entry()) and not state(window).job, timeout=WAIT)
    qtbot.waitUntil(lambda: not view.steps_left, timeout=WAIT)
    return view


def type_in_cell(window, table, row, key, text):
    grid = editor(window, table).grid
    grid.setFocus()
    grid.setCurrentIndex(grid.rows.index(row, grid.rows.keys.index(key)))
    for letter in text:
        QTest.keyClicks(window.focusWidget(), letter)


def verdict_of(inputs):
    return worded(outcome_of("pole-loading", inputs).report.verdict.text, "us")


@pytest.fixture
def window(new_window, qtbot, tmp_path):
    window = new_window()
    studies = tuple(StudyEntry("pole-loading", f"Pole {number}", ANGLE) for number in range(3))
    window.files.show(Project(studies), {}, tmp_path / "job.polewright", "job")
    settled(window, qtbot)
    return window


def test_looking_runs_one_study_and_modifies_nothing(window):
    runs, (first, *others) = window.services.runs, window.document.project.studies
    assert runs.is_current(first)
    assert [runs.state(entry.identity).outcome for entry in others] == [None, None]
    assert not window.isWindowModified()
    assert window.document.history.count() == 0


def test_the_utilisation_follows_the_typing_and_nothing_else_moves(window, qtbot, user):
    results = window.page().results
    view, bar = results.view, results._report_page.verticalScrollBar()
    view.charts.chips.choose(chart := view.charts.chips.names[1])
    qtbot.wait(20)
    bar.setValue(120)
    assert "PASS" in view.verdict.text()
    type_in_cell(window, "anchors", 0, "lead", "12")
    typing = window.focusWidget()
    assert not view.verdict.isEnabled()
    assert results.banner.isHidden()
    assert results.cancel_button.isHidden()
    settled(window, qtbot)
    shorter = ANGLE | {"anchors": [ANGLE["anchors"][0] | {"lead": "12 ft"}]}
    assert "FAIL" in verdict_of(shorter)
    assert verdict_of(shorter) in view.verdict.text()
    assert view.verdict.isEnabled()
    assert view.verdict.visibleRegion().boundingRect() == view.verdict.rect()
    assert (window.focusWidget(), typing.text()) == (typing, "12")
    assert (bar.value(), view.charts.chips.names[view.charts.chips.index()]) == (120, chart)
    assert (window.document.history.count(), user.told) == (1, [])


def test_an_overtaken_run_is_dropped(window, qtbot):
    set_inputs(window, pole_class="1")
    window.run_study()
    overtaken = state(window).job
    set_inputs(window, pole_class="5")
    assert overtaken is not None
    assert state(window).job is None
    assert verdict_of(ANGLE | {"pole_class": "5"}) in settled(window, qtbot).verdict.text()
    assert window.page().results.status.text() == ""


def test_a_bad_cell_shows_at_its_field_and_withdraws_the_verdict(window, qtbot):
    view, spans = window.page().results.view, editor(window, "spans")
    type_in_cell(window, "spans", 1, "bearing", "400")
    qtbot.wait(2 * PAUSE_MILLISECONDS)
    assert spans.model.is_wrong(spans.model.index(1, spans.model.keys.index("bearing")))
    assert "row 2, Bearing" in spans.problem.text()
    assert view.verdict.text() == "No verdict: correct Spans, row 2, Bearing."
    assert not window.page().results.pdf_button.isEnabled()
    press(window, Qt.Key.Key_Escape)
    assert verdict_of(ANGLE) in view.verdict.text()
    assert view.verdict.isEnabled()


def test_a_table_shows_the_columns_that_its_rows_use_and_spans_are_ticked(window, qtbot):
    cases = editor(window, "load_cases")
    assert editor(window, "equipment").height() < 32
    assert "district" in cases.model.keys
    assert "gust" not in cases.model.keys
    cases.add_row()
    window.document.set_input(window.entry().identity, ("load_cases", 1, "rule"), "250C")
    cases.more_columns.click()
    type_in_cell(window, "load_cases", 1, "gust", "95")
    press(window, Qt.Key.Key_Tab)
    cases.grid.setCurrentIndex(cases.model.index(0, cases.model.keys.index("spans_removed")))
    QTest.keyClick(cases.grid, Qt.Key.Key_Space)
    assert [tick.text() for tick in cases.grid.ticks.actions()] == ["Back", "Ahead"]
    cases.grid.ticks.actions()[1].trigger()
    cases.grid.ticks.close()
    first, second = window.entry().inputs["load_cases"]
    assert (first["spans_removed"], second["gust"]) == (["Ahead"], "95 mph")
    editor(window, "anchors").add_row()
    assert window.entry().inputs["anchors"][1] == ANGLE["anchors"][0] | {"name": "Anchor 2"}


def test_the_sketch_follows_the_typing_without_a_district_and_can_be_enlarged(window, qtbot):
    sketch, split = window.page().form.sketch, window.page().results.split
    before, height = sketch.sketches, sketch.height()
    set_inputs(window, load_cases=[{"rule": "250B"}])
    type_in_cell(window, "anchors", 0, "bearing", "125")
    assert window.page().form.needed
    assert len(sketch.sketches) == len(before) >= 2
    assert sketch.sketches != before
    split.enlarge.click()
    assert split.large.height() > 2 * height
    before = split.large.sketches
    set_inputs(window, length="50 ft")
    assert split.large.sketches == sketch.sketches != before
    assert window.page().results.view.verdict.isVisible()


def test_a_template_asks_before_it_replaces_rows_and_undoes_in_one_step(window, user):
    bar = window.page().form.templates
    assert bar.isHidden()
    assert bar.menu_button.isVisible()
    for answer in ("Cancel", "Replace"):
        assert window.entry().inputs == ANGLE
        next(action for action in bar.menu_button.menu().actions() if action.text() == "Tangent").trigger()
        for key, value in TANGENT.items():
            bar.dialog.form.editor(key).binding.store(value)
        user.answers = [answer]
        bar.dialog.accept()
        assert "Spans; Wires; Anchors; Guys" in user.told.pop()
    assert not window.entry().inputs.get("guys")
    assert window.document.history.count() == 1
    window.document.history.undo()
    assert (window.entry().inputs, window.entry().from_example) == (ANGLE, {})


def test_page_one_has_the_verdict_the_drawings_each_part_and_the_warnings(application, tmp_path):
    outcome = outcome_of("pole-loading", ANGLE | {"soil": "average"})
    warnings = tuple(f"Warning {number}: " + "a few more words " * 9 + "end." for number in range(3))
    outcome = replace(outcome, report=replace(outcome.report, warnings=warnings))
    finish(write_pdf(tmp_path / "a.pdf", TitleBlock("Elm Street", engineer="A. Signer"), [outcome], "us"))
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "a.pdf").pages]
    report = outcome.report
    parts = next(table for table in report.tables if table.key == "components").columns
    wanted = [f"{name} {share:.1%}" for name, share in zip(parts["component"], parts["utilisation"], strict=True)]
    assert len(wanted) == 4
    wanted += ["A. Signer", worded(report.verdict.text, "us"), worded(report.summary, "us"), "Plan", "Elevation"]
    assert [words for words in (*wanted, *warnings) if words not in pages[0]] == []
    assert "Stable" in " ".join(pages)
    assert "250B Yes" in " ".join(pages)
    assert len(pages) <= 6


def test_an_existing_pole_is_compared_with_a_proposed_one_part_by_part(window, qtbot):
    set_inputs(window, wires=[*ANGLE["wires"], WIRE | {"height": "24 ft"}])
    window.workspace().select_several([entry.identity for entry in window.document.project.studies[:2]])
    qtbot.waitUntil(lambda: window.comparison().outcome is not None, timeout=WAIT)
    answers = next(table for table in window.comparison().outcome.report.tables if table.key == "answers").columns
    row = answers["label"].index("Utilisation: Guy 1")
    for key, entry in zip(("study_0", "study_1"), window.document.project.studies, strict=False):
        parts = outcome_of("pole-loading", entry.inputs).report.tables[0].columns
        assert answers[key][row] == pytest.approx(parts["utilisation"][parts["component"].index("Guy 1")])
    assert answers["change_1"][row] < 0


def test_a_wire_that_ran_on_can_be_ended_from_the_list(window):
    grid = editor(window, "wires").grid
    cell = grid.rows.index(0, grid.rows.keys.index("runs_to"))
    for choice, stored in (("Ends here", None), ("Ahead", "Ahead")):
        grid.setCurrentIndex(cell)
        grid.edit(cell)
        combo = grid.indexWidget(cell)
        combo.setCurrentText(choice)
        combo.activated.emit(combo.currentIndex())
        assert window.entry().inputs["wires"][0].get("runs_to") == stored


def test_a_district_that_the_rule_ignores_is_grey(window):
    set_inputs(window, load_cases=[*ANGLE["load_cases"], {"rule": "250C", "district": "heavy", "gust": "90 mph"}])
    model = editor(window, "load_cases").model
    used, ignored = (model.index(row, model.keys.index("district")) for row in (0, 1))
    assert used.data(Qt.ItemDataRole.ForegroundRole) is None
    assert ignored.data(Qt.ItemDataRole.ForegroundRole) == QColor(window.services.preferences.theme.faint)


def test_the_chart_follows_the_governing_case_until_one_is_chosen(window, qtbot):
    def shown_at(gust):
        set_inputs(window, load_cases=[*ANGLE["load_cases"], {"rule": "250C", "gust": f"{gust} mph"}])
        return settled(window, qtbot).charts.card.plot.chart.variant

    assert [shown_at(20), shown_at(150)] == ["250B", "250C"]
    variants = window.page().results.view.charts.variants
    variants.activated.emit(variants.currentIndex())
    assert shown_at(20) == "250C"


def test_a_template_adds_no_nesc_case_to_a_go_95_study():
    answers = validate(TEMPLATES[0].answers, TANGENT | {"district": "light"})
    built = TEMPLATES[0].build(answers, ANGLE | {"load_cases": [{"rule": "go95", "grade": "A"}]})
    assert built.inputs["load_cases"] == [{"rule": "go95", "grade": "A", "district": "light"}]


def test_the_pdf_names_the_pole_and_rule_first_and_each_load_has_its_unit(application, tmp_path):
    outcome = outcome_of("pole-loading", ANGLE | {"soil": "average"})
    finish(write_pdf(tmp_path / "a.pdf", TitleBlock(), [outcome], "us"))
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "a.pdf").pages]
    assert "Southern pine, Length 45 ft, Class 2" in pages[0]
    assert "NESC 250B, District Heavy, Grade C" in pages[0]
    whole = " ".join(pages)
    assert "6,800 psi" in whole  # 0.85 of 8,000 psi.
    assert "20,000 lbf" in whole.partition("Results")[2]
    assert "Runs on to Conductor Height" in whole
    assert "Setting depth: Standard" in whole.partition("Left empty.")[2]
    assert whole.count("By rule") == 1


def test_a_workbook_cell_with_its_unit_is_still_a_number():
    style = Format("decimals", 1, LENGTH, shows_unit=True)
    assert style.text(3.048, "us") == style.amount(3.048, "us") == "10.0 ft"
    assert cell_content(3.048, style, "us") == (10, '#,##0.0" ft"')


def test_a_narrow_plan_keeps_its_labels_inside(application):
    boxes = []

    class Recorder(QPainter):
        def drawText(self, box, *_):
            boxes.append(box)

    spans = [{"name": "Back", "bearing": 270, "length": "210 ft"}, {"name": "Ahead", "bearing": 90, "length": "185 ft"}]
    plan = sketches(validate(StudyInputs, ANGLE | {"spans": spans}))[0]
    image = QImage(170, 200, QImage.Format.Format_RGB32)
    with Recorder(image) as painter:
        SketchPainter(painter, LIGHT, "us", is_snug=True).draw([plan], QRectF(image.rect()))
    assert len(boxes) >= 3
    assert all(box.left() >= 0 and box.right() <= 170 for box in boxes)


def test_the_workbook_names_the_pole_first_and_numbers_no_bars(tmp_path):
    finish(write_workbook(tmp_path / "a.xlsx", TitleBlock(), [outcome_of("pole-loading", ANGLE)], "us"))
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert any("Southern pine, Length 45 ft" in str(cell.value) for cell in book["Summary"]["A"])
    is_unnumbered = [chart.y_axis.number_format.formatCode == ";;;" for chart in book["Charts"]._charts]
    assert is_unnumbered == [False, False, False, True]
    compass = book["Charts"]._charts[0].x_axis
    assert (compass.scaling.min, compass.scaling.max, compass.majorUnit) == (0, 360, 45)


def test_an_unstable_poles_first_page_names_the_pole_and_the_rule(application, tmp_path):
    outcome = outcome_of("pole-loading", ANGLE | {"loads": [{"height": "38 ft", "down": "200 kip"}]})
    finish(write_pdf(tmp_path / "a.pdf", TitleBlock(), [outcome], "us"))
    finish(write_workbook(tmp_path / "a.xlsx", TitleBlock(), [outcome], "us"))
    page = " ".join(PdfReader(tmp_path / "a.pdf").pages[0].extract_text().split())
    wanted = ("the pole is unstable", "Southern pine, Length 45 ft, Class 2", "NESC 250B, District Heavy, Grade C")
    assert [words for words in wanted if words not in page] == []
    summary = openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"]
    assert any(wanted[1] in str(cell.value) for cell in summary["A"])


def test_the_owner_column_is_folded_until_a_wire_has_one(window):
    assert "owner" not in editor(window, "wires").model.keys
    set_inputs(window, wires=[*ANGLE["wires"], WIRE | {"height": "24 ft", "owner": "Proposed fibre"}])
    assert "owner" in editor(window, "wires").model.keys


def test_accepted_spellings_show_the_fields_of_what_they_stand_for(window):
    tube = {"strength_as": "tube", "height": "40 ft", "diameter_top": "8 in", "diameter_base": "14 in"}
    tube |= {"wall": "0.25 in", "bending_strength": "42000 psi", "material": "Ductile iron"}
    for rule in ("NESC 250B", "GO-95"):
        set_inputs(window, **tube, load_cases=[{"rule": rule, "district": "Heavy", "grade": "Grade B"}])
        model = editor(window, "load_cases").model
        cells = [model.index(0, model.keys.index(key)) for key in ("district", "grade")]
        assert [(cell.data(), cell.data(Qt.ItemDataRole.ForegroundRole)) for cell in cells] == [
            ("Heavy", None),
            ("B", None),
        ]
    form = window.page().form.form
    form.set_open(True)
    assert {"wall", "modulus"} <= dict(form.in_view()).keys()
    assert not {"species", "height_effect"} & dict(form.in_view()).keys()
    set_inputs(window, material="Wood")
    assert "height_effect" in dict(form.in_view())
