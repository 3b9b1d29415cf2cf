import copy
import math

import pytest

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.inputs.validation import validate
from engine.project.batch import each_outcome, outcome_as_json
from engine.project.file import Project, project_text
from engine.project.spida import read_catalogue
from engine.studies.pole_loading.inputs import StudyInputs
from tests import spida_jobs as jobs
from tests.spida_jobs import busy, case, designs, feet, imported, job, of, pounds, result, tangent

FOOT, POUND, INCH = si(1, "ft"), si(1, "lbf"), si(1, "in")


@pytest.fixture
def study(tmp_path):
    return lambda document: imported(tmp_path, document).studies[0]


@pytest.fixture
def inputs(study):
    return lambda document: validate(StudyInputs, study(document).inputs)


@pytest.fixture
def ran(study):
    return lambda document: outcome_as_json(next(each_outcome(Project((study(document),)), None)))


def test_a_tangent_pole_has_the_moment_that_is_found_by_hand(ran):
    top, base = 21 / math.pi / 12, 33.5 / math.pi / 12
    on_pole, on_wire = 9 * 34**2 * (base + 2 * top) / 6, 9 * 0.4 / 12 * 130 * 33
    found = ran(job())
    assert found["tables"]["reactions"][0]["moment"] == pytest.approx(1.75 * (on_pole + on_wire) * POUND * FOOT, 0.002)
    assert found["tables"]["components"][0]["allowed"] == pytest.approx(si(0.85 * 8000, "psi"))


def test_guys_take_their_own_factors_as_the_nesc_rule_gives_them(study):
    entry = study(job(busy()))
    by_rule = copy.deepcopy(entry.inputs) | {"load_cases": [{"name": "Light C", "rule": "250B", "district": "light"}]}
    both = Project((entry, type(entry)(entry.kind, "By rule", by_rule)))
    ours, rules = (outcome_as_json(outcome)["tables"]["components"] for outcome in each_outcome(both, None))
    assert [row["component"] for row in ours] == ["Pole", "G", "S", "Anchor#1", "Far end of S"]
    assert [row["utilisation"] for row in ours] == pytest.approx([row["utilisation"] for row in rules], rel=1e-5)


@pytest.mark.parametrize(("is_averaged", "wanted"), [(False, [500, 900]), (True, [700, 700])])
@pytest.mark.parametrize("is_joined", [True, False])
def test_tension_is_at_the_least_distance_that_covers_the_span(study, inputs, is_averaged, wanted, is_joined):
    structure = tangent()
    structure["wireEndPoints"][0]["distance"], structure["wireEndPoints"][1]["distance"] = feet(100), feet(230)
    for wire in structure["wires"] * (not is_joined):
        del wire["connectedWire"]
    document = job(structure, case(analyzeWithAverageSpan=is_averaged))
    assert [wire.tension / POUND for wire in inputs(document).assembly.wires] == pytest.approx(wanted)
    assert ("mean of the spans" in study(document).notes) == is_averaged


def test_adjustments_overrides_aliases_and_dynamic_tension(inputs):
    structure = tangent()
    structure["wires"][0] |= {"tensionAdjustment": 0.5}
    structure["wires"][1] = {"id": "B", "attachmentHeight": feet(35), "clientItemAlias": "Seven"}
    document = job(structure)
    document["clientData"]["wires"][0]["calculation"] = "DYNAMIC"
    first, second = inputs(document).wires
    assert (first.tension / POUND, first.tension_is) == (pytest.approx(300), "loaded")
    assert (second.tension / POUND, second.temperature) == pytest.approx((100, 288.15))
    assert (second.conductor.diameter, second.height) == pytest.approx((0.37 * INCH, 35 * FOOT))
    structure["wires"][0] = jobs.wire("A", adjustedTension=pounds(80))
    assert inputs(document).wires[0].tension == pytest.approx(80 * POUND)
    assert not inputs(document).cautions


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"tensionOverride": "INITIAL"}, "tension override of A"),
        ({"tensionOverride": {"name": "Final at 60 F"}}, "tension override of A"),
        ({"measuredHeightAboveGround": {"heightAboveGround": feet(25)}}, "tension of A from a measured sag or height"),
        ({"measuredSag": {"sag": feet(1)}}, "tension of A from a measured sag or height"),
    ],
)
def test_a_setting_for_tension_that_is_not_followed_leaves_the_tables_and_warns(inputs, setting, words):
    structure = tangent()
    structure["wires"][0] |= setting
    found = inputs(job(structure))
    assert found.wires[0].tension == pytest.approx(600 * POUND)
    assert words in found.cautions[0].text


def test_a_measured_sag_gives_the_everyday_tension(inputs):
    document = job(structure := tangent())
    document["clientData"]["wires"][1]["calculation"] = "DYNAMIC"
    measured = {"sag": feet(0.75), "distanceFromPole": feet(30), "temperature": of(30, "CELSIUS")}
    structure["wires"][0]["measuredSag"] = measured
    row = inputs(document).wires[0]
    # A quarter of the way along, the sag is three quarters of that at midspan.
    assert (row.tension / POUND, row.temperature) == pytest.approx((0.2 * 120**2 / (8 * 1), 303.15))


def test_a_second_version_of_a_strand_stops_neither_a_guy_nor_a_messenger(inputs, study):
    document = job(busy())
    wires = document["clientData"]["wires"]
    wires.insert(0, wires[2] | {"tensionGroups": [{"name": "Slack", "groups": []}]})
    found = inputs(document)
    assert (found.guys[0].strand.rated_strength, found.wires[-1].tension) == pytest.approx(
        (15000 * POUND, 2000 * POUND)
    )
    wires[0]["strength"] = pounds(9000)
    assert "no single entry for G (3/8 EHS)" in study(document).notes


def test_long_wood_keeps_the_files_strength_all_the_way_up(inputs):
    document = job(structure := tangent())
    assert inputs(document).height_effect is None
    document["clientData"]["poles"][1]["height"] = structure["pole"]["clientItem"]["height"] = feet(65)
    structure["pole"] |= {"agl": feet(56.5), "glc": of(40.5, "INCH")}
    found = inputs(document)
    assert (found.loss_with_height, found.shaft.strength) == pytest.approx((0, si(8000, "psi")))
    assert "weaker near its top" in found.cautions[0].text


@pytest.mark.parametrize(("pressure", "wanted"), [(8, ("go95", None)), (12, ("custom", pytest.approx(si(12, "psf"))))])
def test_go_95_keeps_the_weather_that_was_applied(inputs, pressure, wanted):
    details = case(type="GO95 02-2014", constructionGrade="A")
    details["valuesApplied"] |= {"windPressure": of(pressure, "POUND_FORCE_PER_SQUARE_FOOT")}
    details["valuesApplied"] |= {"poleStrengthFactors": {"WOOD": 0.25}}
    row = inputs(job(details=details)).load_cases[0]
    assert (row.rule, row.wind_pressure, row.strength_factor) == (*wanted, 0.25)


def test_curves_are_on_the_whole_area_against_strain_in_percent(inputs):
    document = job()
    curve = [of(term, "PASCAL") for term in (0, 4e8, -1e8, 0, 0)]
    entry = document["clientData"]["wires"][1]
    entry |= {"calculation": "NONLINEAR_STRESS_STRAIN", "conductorProperties": "CORE_AND_OUTER"}
    entry |= {"stressStrainPolynomials": {"outer": curve, "core": curve}}
    for part, rate in (("outer", 2e-5), ("core", 1e-5)):
        entry |= {f"{part}Modulus": of(5e10, "PASCAL"), f"{part}ExpansionCoefficient": of(rate, "PER_CELSIUS")}
    outer = inputs(document).assembly.wires[0].wire.outer
    assert (*outer.initial[1:3], outer.modulus) == pytest.approx((4e8, -1e8, 5e8))
    entry["calculation"] = "DYNAMIC"
    linear = inputs(document).wires[0].conductor
    assert (linear.modulus, linear.expansion) == pytest.approx((1e11, 1.5e-5))


@pytest.mark.parametrize("is_inline", [False, True])
def test_a_bundle_has_its_own_diameter_its_parts_weight_and_its_messengers_tension(inputs, is_inline):
    document = job(structure := busy())
    if is_inline:
        structure["wires"][2]["clientItem"] = document["clientData"].pop("bundles")[0]
    row = inputs(document).wires[-1]
    found = (row.conductor.diameter / INCH, row.conductor.weight * FOOT / POUND, row.tension / POUND)
    assert found == pytest.approx((1.1, 0.4, 2000))


def test_every_part_of_a_busy_pole_is_where_the_file_puts_it(inputs):
    found = inputs(job(busy()))
    assert [wire.offset / FOOT for wire in found.assembly.wires] == pytest.approx([3, -3, 0])
    assert found.spans[2].rise == pytest.approx(-3 * FOOT)
    far = found.anchors[1]
    assert (far.bearing, far.lead / FOOT, far.height / FOOT) == pytest.approx((90, 100, 17))
    rows = [(row.height / FOOT, row.wind_area / FOOT**2, row.weight / POUND) for row in found.equipment]
    wanted = [(26, 4, 400), (12.5, 10, 50), (32.5, 1.6 * 0.125, 40), (32.5, 1 / 16, 2)]
    assert rows == [pytest.approx(row) for row in wanted]
    assert found.equipment[0].offset == pytest.approx(FOOT + (33.5 - 12.5 * 26 / 34) * INCH / math.tau, abs=1e-4)
    assert (found.loads[0].north / POUND, found.loads[0].east / POUND) == pytest.approx((10, -20), abs=1e-3)


def test_a_span_rises_by_its_inclination_and_by_where_its_wires_end(inputs):
    structure = tangent()
    structure["wireEndPoints"][0]["inclination"] = of(45, "DEGREE_ANGLE")
    structure["wires"][0]["wireEndPointPlacement"] = {"unit": "FOOT", "vector": [0, 0, 13]}
    assert inputs(job(structure)).spans[0].rise == pytest.approx(100 * FOOT)


def test_a_span_guy_that_holds_the_next_pole_pulls_this_one(inputs):
    structure = busy()
    structure["spanGuys"][0] |= {"type": "LOAD", "height": feet(35), "loads": [{"load": pounds(500)}]}
    found = inputs(job(structure))
    assert (len(found.guys), found.loads[0].east, found.loads[0].down) == pytest.approx((1, 500 * POUND, 0), abs=0.01)


def test_an_iron_pole_is_a_tube_with_metals_factors_and_a_cut_top_is_wider(inputs):
    structure = tangent()
    structure["pole"]["clientItem"]["species"] = "Ductile Iron"
    found = inputs(job(structure))
    assert (found.material, found.load_cases[0].tension_factor) == ("steel", 1.1)
    assert (found.wall, found.capacity) == pytest.approx((INCH / 4, 90000 * POUND * FOOT))
    structure = tangent()
    structure["pole"] |= {"cutTop": feet(2), "agl": feet(32), "stressRatio": 0.8}
    shaft = inputs(job(structure)).shaft
    wanted = (32 * FOOT, (21 / math.pi + 2 * 0.117) * INCH, si(6400, "psi"))
    assert (shaft.height, shaft.diameter_top, shaft.strength) == pytest.approx(wanted)


def test_a_girth_is_kept_only_where_it_is_not_the_classs_own(study, inputs):
    structure = tangent()
    assert set(study(job(structure)).inputs).isdisjoint({"circumference", "top_circumference", "setting_depth"})
    structure["pole"]["glc"] = of(80, "CENTIMETRE")
    shaft = inputs(job(structure)).shaft
    assert (shaft.diameter_base, shaft.diameter_top) == pytest.approx((0.8 / math.pi, 21 * INCH / math.pi))
    assert "clear both circumferences" in study(job(structure)).notes


@pytest.mark.parametrize(
    ("details", "wanted"),
    [
        (
            {"type": "NESC Extreme Wind 2012", "windSpeed": "MPH_90"},
            {"rule": "250C", "gust": pytest.approx(si(90, "mph"))},
        ),
        (
            {"type": "NESC Extreme Ice 2012", "windSpeed": "MPH_30", "ice": "INCH_075"},
            {"rule": "250D", "ice": pytest.approx(0.75 * INCH)},
        ),
        ({"type": "GO95 02-2014", "constructionGrade": "A", "valuesApplied": {}}, {"rule": "go95", "grade": "A"}),
        ({"valuesApplied": None, "constructionGrade": "C_WITH_CROSSINGS"}, {"rule": "250B", "crossing": True}),
        ({"analyzeWithoutLinearConstant": True}, {"rule": "custom", "constant": None}),
    ],
)
def test_kinds_of_load_case(inputs, details, wanted):
    row = inputs(job(details=case(**details))).load_cases[0]
    assert {key: getattr(row, key) for key in wanted} == wanted


def test_a_safety_factor_is_a_strength_factor_and_a_percentage(inputs):
    found = inputs(
        job(details=case(type="GO95 02-2014"), results=[result(actual=5, allowable=2, unit="SAFETY_FACTOR")])
    )
    assert (found.load_cases[0].strength_factor, found.reference[0].percent) == (0.5, 40)


def test_the_order_is_as_it_ran(inputs):
    assert not inputs(job()).second_order
    assert inputs(job(details=case(displacementBasedLoadChangesLevel="PARTIAL"))).second_order


def test_designs_with_no_analysis_take_the_jobs_cases_or_ask(tmp_path):
    document = job()
    designs(document).insert(0, {"label": "Measured", "structure": tangent()})
    designs(document).extend([{"label": " ", "structure": tangent()}, {"label": "Empty"}])
    found = imported(tmp_path, document)
    assert [study.name for study in found.studies] == ["P1 / Measured", "P1 / Measured (2)", "P1 / Design 3"]
    assert [study.inputs["load_cases"][0]["name"] for study in found.studies] == ["Light C"] * 3
    assert ["reference" in study.inputs for study in found.studies] == [False, True, False]
    assert found.notes == ("Left out, having no structure: P1 / Empty.",)
    del designs(document)[1]["analysis"]
    found = imported(tmp_path, document)
    assert len(found.unready) == 3
    assert "District: Enter a value" in found.studies[0].notes


@pytest.mark.parametrize(
    "table", ["poles", "wires", "bundleComponents", "anchors", "equipments", "crossArms", "insulators"]
)
def test_what_the_catalogue_lacks_is_asked_for(tmp_path, table):
    document = job(busy())
    document["clientData"][table] = []
    found = imported(tmp_path, document)
    assert found.unready == ("P1 / Measured",)
    assert "no single entry for" in found.studies[0].notes
    assert found.studies[0].inputs["load_cases"][0]["rule"] == "custom"


def test_a_size_that_two_wires_share_is_asked_for_and_two_versions_are_warned_of(study):
    document = job(structure := tangent())
    document["clientData"]["wires"].append(document["clientData"]["wires"][1] | {"diameter": of(0.5, "INCH")})
    assert study(document).inputs["wires"][0]["conductor"]["diameter"] == "0.0127 m"
    assert "several versions of 1/0" in study(document).inputs["cautions"][0]["text"]
    structure["wires"][0]["clientItem"] = {"size": "1/0"}
    assert "conductor" not in study(document).inputs["wires"][0]


def test_wires_that_share_an_id_each_keep_a_span(inputs):
    structure = tangent()
    structure["wires"][1]["id"], structure["wireEndPoints"][1]["wires"] = "A", ["A"]
    structure["wireEndPoints"][1]["id"] = "WEP#1"
    found = inputs(job(structure))
    assert [wire.span for wire in found.assembly.wires] == [0, 1]
    assert "uses an id twice" in found.cautions[0].text


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"pole": tangent()["pole"] | {"leanAngle": 5}}, "leans 5°"),
        ({"damages": [{"id": "Damage#1"}]}, "records damage: Damage#1"),
        ({"pushBraces": [{"id": "Brace#1"}]}, "Push braces"),
        ({"sidewalkBraces": [{"id": "Strut#1"}]}, "sidewalk guy"),
        ({"wireMountedEquipments": [{"id": "Ball#1"}]}, "Ball#1"),
        ({"solarPanels": [{}]}, "solar panels"),
        ({"assemblies": [{"clientItem": "A1"}]}, "not yet framed"),
    ],
)
def test_no_pass_hides_what_was_left_out(study, ran, extra, words):
    document = job(tangent() | extra)
    found = ran(document)
    assert found["values"]["passes"]
    assert words in found["warnings"][0]
    assert words in study(document).notes


def test_the_files_percentage_stands_beside_ours(ran):
    ours = ran(job())["values"]["pole_utilisation"]
    near = ran(job(results=[result(actual=105 * ours), result(actual=90, kind="BUCKLING")]))
    assert near["values"]["reference_utilisation"] == pytest.approx(1.05 * ours, abs=1e-4)
    assert near["warnings"] == []
    far = ran(job(results=[result(actual=125 * ours), result("CrossArm#1", 130, passes=False)]))
    assert "not made here: CrossArm#1" in far["warnings"][0]
    assert "over 10% apart" in far["warnings"][1]
    assert "as imported" in far["warnings"][1]
    assert "so the file fails it" in ran(job(results=[result(actual=101)]))["warnings"][0]


def test_nothing_private_is_taken(tmp_path):
    assert "PRIVATE" not in "".join(project_text(Project(imported(tmp_path, job(busy())).studies)))


def test_a_catalogue_gives_what_the_forms_take(tmp_path):
    found = finish(read_catalogue(jobs.written(tmp_path, jobs.catalogue())))
    assert [item.name for item in found.wires] == ["1/0 7/0", "1/0 6/1", "Two fibres"]
    assert [item.name for item in found.equipment] == ["25 capacitor", "25 transformer"]
    assert "depend on its length" in found.notes[0]
    assert [item.name for item in found.poles] == ["45-4 Southern Pine", "40-4 Southern Pine", "40-4 Ductile Iron"]
    parts = {
        "anchors": [{"name": "A", "bearing": 0, "lead": "5 m", **found.anchors[0].inputs}],
        "guys": [{"anchor": "A", "height": "9 m", "strand": found.strands[0].inputs}],
        "load_cases": [{"rule": "custom"}],
    }
    heights = [validate(StudyInputs, pole.inputs | parts).shaft.height / FOOT for pole in found.poles]
    assert heights == pytest.approx([38.5, 34, 34])
