import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

from engine.basics.units import si
from engine.project.marks import marked_paths
from tests.gui.driving import CONTROL, WAIT, editor, press, set_inputs

TESTS = [4820, 5100, 4630]


def paste(window, text):
    QApplication.clipboard().setText(text)
    press(window, Qt.Key.Key_V, CONTROL)


def strengths(window, qtbot):
    tables = window.page().form.tables
    qtbot.waitUntil(lambda: tables.dataset("strengths") is not None, timeout=WAIT)
    return list(tables.dataset("strengths").columns["strength"])


@pytest.mark.parametrize("text", ["4820\n5100\n4630\n", "4820\t5100\t4630", "4820\r\n\r\n5100\r\n4630"])
@pytest.mark.parametrize("example", [False, True])
def test_bare_numbers_paste_at_once_and_leave_no_example_rows(start, user, qtbot, text, example):
    window = start("nominal-strength", example)
    paste(window, text)
    assert (strengths(window, qtbot), user.told) == (TESTS, [])
    assert not [path for path in marked_paths(window.entry()) if path[0] == "strengths"]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Broke at", ""),
        ("MOR (psi)", "psi"),
        ("Lab figure, psi", "psi"),
        ("2019 tests", ""),
        ("Yard 4\nMOR\n(psi)", "psi"),
    ],
)
def test_a_heading_never_becomes_data(start, in_dialog, qtbot, heading, unit):
    window = start("nominal-strength")
    in_dialog()
    paste(window, f"{heading}\n4820\n5100\n4630\n")
    assert strengths(window, qtbot) == pytest.approx([si(value, unit) if unit else value for value in TESTS])


def test_counts_find_their_columns_and_one_column_pastes_under_its_heading(start):
    window = start("service-life")
    set_inputs(window, layout="counts")
    paste(window, "25\t50\t1\n35\t40\t4\n")
    table = editor(window, "records")
    table.grid.setCurrentIndex(table.model.index(0, 0))
    paste(window, "20\t100\t1\n30\t90\t4\n")
    table.grid.setCurrentIndex(table.model.index(0, table.model.keys.index("failed")))
    paste(window, "Condemned this cycle\n2\n5\n")
    assert window.entry().inputs["records"] == [
        {"age": 20, "inspected": 100, "failed": 2},
        {"age": 30, "inspected": 90, "failed": 5},
    ]


@pytest.mark.parametrize(
    ("answer", "expected"), [("Replace the table", [7, 8]), ("Keep them", [7, 8, 4630]), ("Cancel", TESTS)]
)
def test_a_shorter_paste_asks_about_the_rows_that_would_remain(start, user, qtbot, answer, expected):
    window = start("nominal-strength")
    paste(window, "4820\n5100\n4630")
    user.answers = [answer]
    paste(window, "7\n8")
    assert ("leave 1 row of" in user.told[0], strengths(window, qtbot)) == (True, expected)


def test_a_file_dropped_on_the_form_is_imported(start, in_dialog, qtbot, tmp_path):
    window, data = start("nominal-strength"), QMimeData()
    (tmp_path / "a.csv").write_text("Strength\n4820\n5100\n4630\n")
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "a.csv"))])
    in_dialog()
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.page().form.dropEvent(QDropEvent(QPointF(5, 5), Qt.DropAction.CopyAction, data, *keys))
    assert strengths(window, qtbot) == TESTS


@pytest.mark.parametrize("heading", ["", "Direction\tShare (%)\n"])
@pytest.mark.parametrize("sign", ["", "%"])
def test_a_wind_rose_pastes_with_compass_points_and_percentages(start, in_dialog, heading, sign):
    window = start("pole-risk")
    set_inputs(window, wind_direction="rose")
    editor(window, "wind_rose").focus_on(("wind_rose",))
    if heading:
        in_dialog()
    paste(window, heading + f"N\t1{sign}\nE\t19{sign}\nS\t30{sign}\nW\t50{sign}\n")
    rose = window.entry().inputs["wind_rose"]
    shares = [row["share"] for row in rose]
    assert [row["direction"] for row in rose] == [0, 90, 180, 270]
    assert [share / sum(shares) for share in shares] == pytest.approx([0.01, 0.19, 0.3, 0.5])
