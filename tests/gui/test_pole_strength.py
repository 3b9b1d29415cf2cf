"""The Pole Strength workspace."""

import openpyxl
import pytest
from PySide6.QtWidgets import QMenu

from tests.gui.driving import choose, editor, run, wait_for_export


def show(window, position):
    window.files.open_example("pole-strength")
    window.show_study(window.document.project.studies[position].identity)


@pytest.mark.parametrize("position", range(8))
def test_each_method_and_material_runs_and_exports(window, qtbot, user, tmp_path, position):
    show(window, position)
    report = run(window, qtbot).report
    user.paths = [tmp_path / "a.xlsx"]
    window.export_study()
    wait_for_export(window, qtbot)
    assert report.converged
    assert report.tables[0].title in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames


def test_the_form_shows_only_the_chosen_methods_fields(window):
    show(window, 0)
    choose(editor(window, "method"), "proof-load")
    assert editor(window, "tested").isVisible()
    assert not editor(window, "strengths").isVisible()


@pytest.mark.parametrize(("choice", "kind"), [(0, "code-reliability"), (1, "factor-calibration")])
def test_the_cov_and_limit_are_sent_to_a_study_that_then_runs(window, qtbot, choice, kind):
    show(window, 1)
    offers = run(window, qtbot).offers
    offers.list_choices()
    offers.choices.findChildren(QMenu)[choice].actions()[-1].trigger()
    inputs = window.entry().inputs
    sent = inputs["designs"][-1] if choice == 0 else {"strength_cov": inputs["strength_covs"][0]}
    assert (window.entry().kind, sent["strength_cov"]) == (kind, 0.093)
    assert run(window, qtbot).report.converged
