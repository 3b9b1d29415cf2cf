"""The inputs, templates and sketches of `pole-loading`."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.basics.errors import FieldError
from engine.inputs.model import fields_of
from engine.inputs.needs import with_needs
from engine.inputs.references import renaming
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


def refused(inputs):
    with pytest.raises(InvalidInputs) as caught:
        validate(StudyInputs, inputs)
    return [problem.path for problem in caught.value.problems]


@pytest.mark.parametrize(
    ("text", "pounds"),
    [
        ("3/8 extra high strength", 15400), ("3/8 Extra-high strength", 15400), ("3/8 EHS, steel", 15400),
        ('3/8" high strength steel', 10800), ("5/16 Siemens-Martin", 5350), ("5/16 S-M strand", 5350),
    ],
)  # fmt: skip
def test_a_strand_is_read_as_drawings_spell_it(text, pounds):
    (guy,) = validate(StudyInputs, changed("guys", "strand", text)).assembly.guys
    assert guy.strand.rated_strength == pytest.approx(pounds * 4.448222)


@pytest.mark.parametrize("text", ["3/8", '5/16"', "3/8 steel"])
def test_a_size_without_its_grade_is_not_taken_for_the_strongest(text):
    assert refused(changed("guys", "strand", text)) == [("guys", 0, "strand")]


def test_a_custom_case_with_only_a_district_is_not_run_in_still_air():
    assert refused(changed("load_cases", "rule", "custom")) == [("load_cases", 0, "district")]


def test_a_cable_without_a_name_is_called_one():
    cable = {"diameter": "1 in", "weight": "0.5 lbf/ft", "messenger": "1/4 EHS"}
    assert validate(StudyInputs, changed("wires", "conductor", cable)).wires[0].conductor.name == "Telecom cable"


BARE = {key: value for key, value in GUYED.items() if key not in POLE}
SIZES = {"material": "steel", "height": "11 m", "diameter_top": "200 mm", "diameter_base": "300 mm"}
HOLLOW = BARE | SIZES | {"wall": "10 mm", "modulus": "200 GPa", "unit_weight": "77 kN/m3"}
STEEL = HOLLOW | {"bending_strength": "400 MPa"}
WIND, ICE = {"rule": "NESC 250C", "gust": "90 mph"}, {"rule": "Rule 250D", "gust": "40 mph", "ice": "1 in"}


@pytest.mark.parametrize(
    ("pole", "row", "loads", "strengths"),
    [
        (GUYED, WIND, (1, 1, 1), (0.75, 0.9, 1)),
        (GUYED, ICE, (1, 1, 1), (0.75, 0.9, 1)),
        (STEEL, WIND, (1, 1, 1), (1, 0.9, 1)),
        (STEEL, ICE, (1, 1, 1), (1, 0.9, 1)),
        (GUYED, {"rule": "GO-95", "district": "Heavy", "grade": "a"}, (1, 1, 1), (1 / 4, 0.5, 0.5)),
        (GUYED, {"rule": "go95", "district": "light", "grade": "Grade B"}, (1, 1, 1), (1 / 3, 0.5, 0.5)),
        (STEEL, {"rule": "go95", "district": "light", "grade": "A"}, (1, 1, 1), (1 / 1.5, 0.5, 0.5)),
        (STEEL, {"rule": "go95", "district": "light", "grade": "B"}, (1, 1, 1), (1 / 1.25, 0.5, 0.5)),
        (STEEL | {"material": "Ductile iron"}, {"district": "warm islands"}, (1.5, 1.75, 1.1), (1, 0.9, 1)),
        (STEEL | {"material": "fiberglass"}, {"district": "heavy", "crossing": True}, (1.5, 2.2, 1.3), (1, 0.9, 1)),
    ],
)
def test_each_rule_has_its_factors(pole, row, loads, strengths):
    (case,) = validate(StudyInputs, pole | {"load_cases": [row]}).cases
    factors = case.on_pole.factors
    assert (factors.vertical, factors.wind, factors.tension) == loads
    assert (case.pole_strength, case.guy_strength, case.anchor_strength) == pytest.approx(strengths)


@pytest.mark.parametrize(
    ("key", "value"), [("wall", "151 mm"), ("wall", None), ("diameter_top", "301 mm"), ("diameter_base", "300 in")]
)
def test_an_impossible_tube_is_refused_at_its_field(key, value):
    assert refused(STEEL | {key: value}) == [(key,)]


def test_a_capacity_pole_breaks_at_its_capacity_and_needs_its_stiffness_for_guys():
    shaft = validate(StudyInputs, HOLLOW | {"capacity": "100 kN*m"}).shaft
    assert shaft.capacities(0.0) == pytest.approx(1e5)
    assert shaft.capacities(11.0) == pytest.approx(1e5 * ((200**4 - 180**4) / 200) / ((300**4 - 280**4) / 300))
    rated = BARE | SIZES | {"capacity": "100 kN*m"}
    assert refused(rated) == [("wall",)]
    assert refused(rated | {"material": "frp"}) == [("wall",), ("modulus",), ("unit_weight",)]


@pytest.mark.parametrize(
    ("table", "most"),
    {"spans": 20, "wires": 200, "anchors": 30, "guys": 30, "equipment": 200, "loads": 200, "load_cases": 50}.items(),
)  # fmt: skip
def test_a_table_takes_its_most_rows_and_no_more(table, most):
    def filled(count):
        rows = GUYED.get(table, [{"height": "5 m"}])
        added = [rows[0] | ({"name": f"Row {n}"} if "name" in rows[0] else {}) for n in range(count - len(rows))]
        return GUYED | {table: rows + added}

    assert len(getattr(validate(StudyInputs, filled(most)), table)) == most
    assert refused(filled(most + 1)) == [(table,)]


@pytest.mark.parametrize(("table", "place"), [("spans", 0), ("spans", 1), ("anchors", 0)])
def test_what_refers_to_a_span_or_an_anchor_follows_its_new_name(table, place):
    stored = changed("load_cases", "spans_removed", ["S"])
    followed = renaming(StudyInputs, stored, (table, place, "name"), "New").applied(fields_of(StudyInputs), stored)
    rows = [row | {"name": "New"} if at == place else row for at, row in enumerate(stored[table])]
    inputs = validate(StudyInputs, followed | {table: rows})
    assert [wire.span for wire in inputs.assembly.wires] == [0, 1]
    assert inputs.guys[0].anchor == inputs.anchors[0].name
    assert inputs.cases[0].removed == (1,)


@pytest.mark.parametrize(
    ("row", "feet", "is_illustrative"),
    [
        ({"item": "Transformer 50 kVA"}, 1.5, True),
        ({"item": "Transformer 50 kVA", "offset": "0 ft"}, 0, False),
        ({"item": "Transformer 50 kVA", "offset": "2 ft"}, 2, False),
        ({"item": "Crossarm"}, 0, False),
        ({}, 0, False),
    ],
)
def test_a_usual_item_hangs_on_the_side_unless_its_offset_is_typed(row, feet, is_illustrative):
    row = row | {"height": "28 ft", "wind_area": "5 ft2", "weight": "600 lbf"}
    inputs = validate(StudyInputs, GUYED | {"equipment": [row]})
    assert inputs.assembly.fittings[0].offset == pytest.approx(feet * 0.3048)
    assert bool(inputs.illustrative_items) == is_illustrative


def test_steel_takes_the_textbook_figures_that_are_left_empty():
    usual, own = (
        validate(StudyInputs, STEEL | {"modulus": modulus, "unit_weight": None}) for modulus in (None, "165 GPa")
    )
    assert (usual.shaft.stiffness.modulus, own.shaft.stiffness.modulus) == pytest.approx((199.948e9, 165e9), rel=1e-5)
    assert usual.shaft.stiffness.unit_weight == pytest.approx(76_973, rel=1e-4)


@pytest.mark.parametrize(
    ("given", "asked"),
    [
        ({"material": "Ductile iron"}, {"wall"}),
        ({"material": "concrete"}, {"modulus", "unit_weight"}),
        ({"material": "fiberglass", "strength_as": "capacity"}, {"wall", "modulus", "unit_weight"}),
        ({"material": "frp", "strength_as": "capacity", "second_order": False}, set()),
    ],
)
def test_a_poles_stiffness_is_asked_for_with_its_sizes(given, asked):
    stored = STARTING_INPUTS | {"strength_as": "tube"} | given
    with pytest.raises(InvalidInputs) as caught:
        validate(StudyInputs, stored)
    needed = {problem.path[0] for problem in with_needs(StudyInputs, stored, caught.value.problems)}
    assert needed - {"load_cases", "bending_strength", "capacity"} == {
        "height",
        "diameter_top",
        "diameter_base",
        *asked,
    }


def tangent(stored, **others):
    model = TEMPLATES[0].answers
    answers = {key: ANSWERS[key] for key in model.model_fields if key in ANSWERS}
    return TEMPLATES[0].build(validate(model, answers | others), stored).inputs


def test_a_template_rounds_what_it_assumes_in_the_units_of_its_answers():
    first, *_, neutral = tangent({}, span="60 m", tension="2500 N")["wires"]
    assert (first["height"], first["offset"], neutral["height"]) == ("10.06 m", "-1.07 m", "8.23 m")
    assert neutral["tension"].removesuffix(" N").isdigit()
    first = tangent({"setting_depth": "6.27 ft"})["wires"][0]
    assert (first["height"], first["offset"]) == ("32.75 ft", "-3.5 ft")


@pytest.mark.parametrize("rule", ["go95", "GO-95"])
def test_a_templates_grade_goes_to_a_case_of_go_95(rule):
    stored = {"load_cases": [{"rule": rule, "grade": "A"}]}
    assert tangent(stored, grade="B")["load_cases"] == [{"rule": "go95", "district": "heavy", "grade": "B"}]
    for study, key, answer in ((stored, "grade", "C"), (stored, "district", "medium"), ({}, "grade", "A")):
        with pytest.raises(FieldError) as caught:
            tangent(study, **{key: answer})
        assert caught.value.path == (key,)
