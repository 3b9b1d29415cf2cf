"""The inputs, templates and sketches of `pole-loading`."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.inputs.model import fields_of
from engine.inputs.validation import InvalidInputs, validate
from engine.studies.pole_loading.inputs import STARTING_INPUTS, TEMPLATES, StudyInputs, sketches

ANSWERS = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "district": "heavy", "span": "200 ft"}
ANSWERS |= {"conductor": "Raven ACSR", "neutral": "Sparrow ACSR", "tension": "600 lbf", "bearing": 30, "angle": 20}
ANSWERS |= {"lead": "20 ft", "strand": "3/8 HS", "strength": "20000 lbf", "tap_bearing": 100}
ANCHORS = {"Tangent": [], "Angle": [290], "Dead-end": [210], "Corner": [210, 10], "Tap": [280]}


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda template: template.name)
def test_a_template_builds_a_valid_structure_with_its_anchors_against_the_pull(template):
    answers = validate(template.answers, {key: ANSWERS[key] for key in template.answers.model_fields if key in ANSWERS})
    inputs = validate(StudyInputs, STARTING_INPUTS | template.build(answers, STARTING_INPUTS).inputs)
    assert [anchor.bearing for anchor in inputs.anchors] == ANCHORS[template.name]
    assert len(inputs.assembly.wires) == 4 * len(inputs.spans)
    assert inputs.wires[0].height == pytest.approx(33 * 0.3048)
    ends = [shape.points[1] for shape in sketches(inputs)[0].shapes if shape.style == "wire"]
    assert ends[0] == pytest.approx((0.5, 0.75**0.5))


WIRE = {
    "span": "N",
    "runs_to": "S",
    "conductor": "Raven ACSR",
    "height": "33 ft",
    "offset": "3 ft",
    "tension": "600 lbf",
}
POLE = {key: ANSWERS[key] for key in ("species", "length", "pole_class")}
GUYED = POLE | {
    "spans": [{"name": "N", "bearing": 0, "length": "200 ft"}, {"name": "S", "bearing": 180, "length": "200 ft"}],
    "wires": [WIRE],
    "anchors": [{"name": "A", "bearing": 90, "lead": "20 ft", "strength": "20000 lbf"}],
    "guys": [{"anchor": "A", "height": "32 ft", "strand": "3/8 EHS"}],
    "equipment": [{"item": "Riser", "height": "10 ft", "weight": "50 N"}],
    "load_cases": [{"district": "heavy"}],
}


def changed(table, key, value):
    return GUYED | {table: [GUYED[table][0] | {key: value}, *GUYED[table][1:]]}


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [
        ("guys", "anchor", "B"), ("guys", "height", "35 ft"), ("guys", "name", "pole"), ("guys", "name", "a"),
        ("guys", "pretension", "16000 lbf"), ("anchors", "lead", "0 ft"), ("spans", "bearing", 400),
        ("wires", "tension", "5000 lbf"), ("wires", "tension", "5 lbf"), ("wires", "runs_to", "N"),
        ("wires", "height", "50 ft"), ("load_cases", "spans_removed", ["E"]), ("load_cases", "grade", "A"),
        ("load_cases", "gust", "90 mph"),
    ],
)  # fmt: skip
def test_bad_input_is_named_at_its_row_and_field(table, key, value):
    with pytest.raises(InvalidInputs) as caught:
        validate(StudyInputs, changed(table, key, value))
    assert [problem.path for problem in caught.value.problems] == [(table, 0, key)]


def test_grade_c_on_wood_loads_the_guys_as_metal():
    (case,) = validate(StudyInputs, GUYED).cases
    factors = [(on.factors.vertical, on.factors.wind, on.factors.tension) for on in (case.on_pole, case.on_guys)]
    assert factors == [(1.9, 1.75, 1.3), (1.5, 1.75, 1.1)]
    assert (case.name, case.pole_strength, case.guy_strength, case.anchor_strength) == ("250B", 0.85, 0.9, 1)


def test_a_cable_adds_its_messenger_and_keeps_its_side_of_the_line():
    cable = {"diameter": "1 in", "weight": "0.5 lbf/ft", "messenger": "1/4 EHS"}
    inputs = validate(StudyInputs, changed("wires", "conductor", cable))
    ahead, back = inputs.assembly.wires
    assert (ahead.wire.diameter, ahead.wire.weight) == pytest.approx((1.24 * 0.0254, 0.621 * 14.5939))
    assert (ahead.offset, back.offset) == pytest.approx((0.9144, -0.9144))
    assert (inputs.assembly.fittings[0].weight, inputs.illustrative_items) == (50, ("Riser",))


def test_wood_that_the_catalogue_lacks_is_a_solid_tube():
    tube = {"material": "wood", "height": "18 m", "diameter_top": "0.2 m", "diameter_base": "0.4 m"}
    tube |= {"modulus": "12 GPa", "unit_weight": "8 kN/m3", "bending_strength": "50 MPa", "remaining_strength": 0.5}
    shaft = validate(StudyInputs, tube | {"load_cases": GUYED["load_cases"]}).assembly.shaft
    assert (shaft.capacities(0.0), shaft.height_effect) == pytest.approx((25e6 * 3.14159265 * 0.4**3 / 32, 0.5))


CELLS = [(table, key) for table in GUYED if table not in POLE for key in fields_of(StudyInputs)[table].parts()]
ODD = [None, "", " ", 0, -1, True, [], {}, ["N"], [1], "N", "1 ft", "1 lbf", "go95", "250D", {"model": "cable"}]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(CELLS), st.sampled_from(ODD) | st.text(max_size=5))
def test_no_stored_value_gives_a_traceback(cell, value):
    try:
        inputs = validate(StudyInputs, changed(*cell, value))
    except InvalidInputs as error:
        paths = [problem.path for problem in error.problems]
        assert all(len(path) >= 3 for path in paths)
    else:
        assert (len(sketches(inputs)), len(inputs.cases)) == (2, 1)
