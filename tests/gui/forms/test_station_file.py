from datetime import date

import pytest

from tests.gui.driving import WAIT, editor, run, state
from tests.station_files import daily_gusts


def test_a_download_takes_one_question_and_a_reading_is_struck_out_from_its_table(
    start, in_dialog, user, qtbot, tmp_path
):
    gusts = daily_gusts() | {date(2003, 4, 5): 70}
    lines = [f"US1,{day},0,270,{gust * 10:.0f}\n" for day, gust in gusts.items()]
    (path := tmp_path / "daily.csv").write_text("".join(["STATION,DATE,PRCP,WDF5,WSF5\n", *lines]))

    def take_the_suggestion(dialog):
        (combo,) = dialog.questions.values()
        assert combo.itemText(0) == "0.1 m/s"
        combo.setCurrentIndex(0)
        combo.activated.emit(0)

    window, user.paths = start("hazard-fit"), [path]
    in_dialog(take_the_suggestion)
    editor(window, "record").import_file()
    qtbot.waitUntil(lambda: not window.page().form.problems, timeout=WAIT)
    window.activateWindow()  # The dialog took the keyboard.
    qtbot.waitUntil(window.isActiveWindow)
    view = run(window, qtbot)
    shown = editor(window, "record").records
    assert shown.text(0, 0) == f"{round(next(iter(gusts.values())), 1) / 0.44704:.6g}"  # In mph.
    tables = view.tables
    tables.chips.choose("Each year's highest")
    assert (tables.model.table.columns["value"][2], tables.amend_button.isEnabled()) == (70, False)
    tables.grid.setCurrentIndex(tables.model.index(2, 0))
    tables.amend_button.click()
    assert window.entry().inputs["struck_out"] == [{"date": "2003-04-05"}]
    qtbot.waitUntil(lambda: state(window).job is None and not view.steps_left, timeout=WAIT)
    next_highest = sorted(gust for day, gust in gusts.items() if day.year == 2003)[-2]
    assert tables.model.table.columns["value"][2] == pytest.approx(next_highest)
