from dataclasses import replace

import pytest

from engine.basics.stepping import finish
from engine.project.examples import marked_example, new_study, notes_after_edit, worked_example
from engine.project.file import Project, read_project, write_project
from engine.project.marks import carried, example_notice, marked_at, marked_labels, marked_paths, without_marks
from engine.studies import KINDS, find_kind

TESTS = worked_example(find_kind("nominal-strength"))
LINE = worked_example(find_kind("equivalent-mri"))


def edited(entry, **changes):
    inputs = {**entry.inputs, **changes}
    return replace(entry, inputs=inputs, from_example=carried(entry.from_example, entry.inputs, inputs) or {})


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.key)
def test_an_example_is_marked_and_a_new_study_is_not(kind):
    assert example_notice(worked_example(kind), [])
    assert (example_notice(new_study(kind), []), new_study(kind).notes) == ("", "")


def test_rows_left_under_a_short_paste_are_counted():
    rows = TESTS.inputs["strengths"]
    pasted = edited(TESTS, strengths=[{"strength": f"{7001 + row} psi"} for row in range(12)] + rows[12:])
    assert f"(in {len(rows) - 12} of {len(rows)} rows)" in example_notice(pasted, [])


def test_renaming_a_site_leaves_its_weather_marked_wherever_it_moves():
    first, *others = LINE.inputs["sites"]
    renamed = edited(LINE, sites=[{**first, "name": "Mine"}, *others])
    moved = edited(renamed, sites=renamed.inputs["sites"][::-1])
    inside = {path[2] for path in marked_paths(moved) if path[:2] == ("sites", len(others))}
    assert "wind" in inside
    assert "name" not in inside


def test_a_copy_of_a_marked_row_is_marked():
    sites = LINE.inputs["sites"]
    copied = edited(LINE, sites=[*sites, {**sites[1], "name": "Copy"}])
    assert "wind" in {path[2] for path in marked_paths(copied) if path[:2] == ("sites", len(sites))}


def test_an_edited_value_stays_the_users_when_it_is_typed_back():
    assert ("span",) in marked_paths(LINE)
    assert ("span",) not in marked_paths(edited(edited(LINE, span="1 ft"), span=LINE.inputs["span"]))


def test_a_value_changed_in_the_file_by_hand_is_not_marked():
    assert ("span",) not in marked_paths(replace(LINE, inputs={**LINE.inputs, "span": "1 ft"}))


def test_accepting_one_input_leaves_the_others():
    accepted = replace(LINE, from_example=without_marks(LINE.from_example, ("sites",)))
    assert set(marked_labels(LINE)) - set(marked_labels(accepted)) == {"Sites"}


def test_a_value_that_the_choices_switch_off_is_not_named():
    assert not any(path[0] == "strengths" for path in marked_paths(edited(TESTS, method="proof-load")))


def test_a_linked_studys_example_values_are_named():
    fleet, *sources = marked_example("replacement-plan").studies
    notice = example_notice(replace(fleet, from_example={}), sources)
    assert all(f'In "{source.name}"' in notice for source in sources)


def test_marks_are_saved(tmp_path):
    finish(write_project(Project((LINE,)), tmp_path / "a.polewright"))
    assert marked_paths(read_project(tmp_path / "a.polewright").studies[0]) == marked_paths(LINE)


def test_an_examples_notes_go_with_its_data_and_the_users_stay():
    assert notes_after_edit(f"{TESTS.notes} Mill order 12.") == "Mill order 12."


def test_a_templates_assumptions_are_marked_cell_by_cell_and_named_by_column():
    guys = [{"anchor": "A", "height": "30 ft"}, {"anchor": "A", "height": "20 ft"}]
    entry = replace(new_study(find_kind("pole-loading")), inputs={"length": "40 ft", "guys": guys})
    entry = marked_at(entry, [("guys", 1, "height"), ("length",), ("guys", 5, "height"), ("wires", 0)])
    assert entry.from_example == {"guys": [None, {"height": "20 ft"}], "length": "40 ft"}
    assert marked_labels(entry) == ["Length", "Guys (Height, in 1 of 2 rows)"]
