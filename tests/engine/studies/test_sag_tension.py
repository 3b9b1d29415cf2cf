import math

import pytest
from scipy.constants import foot, psi

from engine.forms.wire import OwnWire, wire_field
from engine.inputs.model import fields_of
from engine.inputs.validation import InvalidInputs, validate
from engine.mechanics.wires.catalogue import wire_catalogue
from engine.project.examples import worked_example
from engine.studies import find_kind
from engine.studies.sag_tension.inputs import StudyInputs
from tests.support import error_of, outcome_of, result_of, warned

KIND = "sag-tension"
EXAMPLE = worked_example(find_kind(KIND)).inputs
OWN = fields_of(StudyInputs)["conductor"].as_own


def sags(**changes):
    return {(row["weather"], row["condition"]): row for row in result_of(KIND, EXAMPLE | changes)["tables"]["sags"]}


def test_one_limit_governs_and_none_is_passed():
    limits = result_of(KIND, EXAMPLE)["tables"]["limits"]
    assert [(row["governs"], row["tension"] == pytest.approx(row["allowed"])) for row in limits] == [
        ("no", False),
        ("no", False),
        ("yes", True),
    ]
    assert all(row["tension"] <= row["allowed"] * (1 + 1e-9) for row in limits)


@pytest.mark.parametrize("name", ["Drake ACSR", "Drake ACSS", "1/2 EHS"])
def test_a_catalogue_wire_entered_as_ones_own_gives_the_same(name):
    assert sags(conductor=OWN(name))["Hot", "final"]["sag"] == pytest.approx(
        sags(conductor=name)["Hot", "final"]["sag"], rel=1e-4
    )
    method = outcome_of(KIND, EXAMPLE | {"conductor": name}).report.method
    assert any("curves are estimated" in str(note) for note in method) == (name != "Drake ACSR")


def test_a_section_uses_its_ruling_span_and_each_sags_as_its_square():
    result = result_of(
        KIND, EXAMPLE | {"span": None, "spans": ["100 m", "300 m", "200 m"], "stringing_temperatures": ["60 degF"]}
    )
    rows = result["tables"]["stringing"]
    assert result["values"]["span"] == pytest.approx(60_000**0.5)
    assert [row["sag"] / rows[0]["sag"] for row in rows] == pytest.approx([1, 4, 9], rel=0.002)
    assert warned(result, "longest span")


def test_blowout_clearance_and_an_incline():
    row = sags()["Blowout", "final"]
    assert row["blowout"] == pytest.approx(row["sag"] * math.sin(math.atan(6 * 1.108 / 12 / 1.094)))
    assert row["clearance"] == pytest.approx(55 * foot - row["vertical_sag"])
    assert warned(result_of(KIND, EXAMPLE | {"required_clearance": "40 ft"}), "below the required clearance")
    up, down = (sags(rise=rise)["Ice", "initial"] for rise in ("100 ft", "-100 ft"))
    assert (up["sag"], up["support_tension"]) == pytest.approx((down["sag"], down["support_tension"]))
    assert up["support_tension"] - up["average_tension"] > up["load"] * 50 * foot


@pytest.mark.parametrize(("ice", "words"), [("2.6 in", "passes 80%"), ("3.5 in", "past its rated strength")])
def test_an_overloaded_wire_is_reported(ice, words):
    assert warned(
        result_of(
            KIND, EXAMPLE | {"weathers": [*EXAMPLE["weathers"], {"name": "Storm", "temperature": "0 F", "ice": ice}]}
        ),
        words,
    )


def limit(**values):
    return {"limits": [{"weather": "Cold", "condition": "final", **values}]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"conductor": "Draek ACSR"}, "Did you mean Drake ACSR"),
        ({"conductor": OWN("1/2 EHS") | {"modulus": None}}, "conductor, modulus: Enter a value"),
        ({"conductor": OWN("Drake ACSR") | {"stress_unit": "MPa"}}, "conductor, outer, initial: The wire's stress"),
        ({"span": 700}, 'span: "700" needs its unit'),
        ({"span": "700 psf"}, "unit of pressure"),
        ({"span": None}, "span: Enter a span"),
        (limit(fraction=0.01), "limits, row 1, fraction: No length of wire"),
        (limit(tension="40 kip"), "limits, row 1, tension: This is 127%"),
        (limit(fraction=25), "type 0.25"),
        (limit(), "Give a fraction or a tension"),
        (limit(fraction=0.2, weather="Clod"), "limits, row 1, weather"),
        ({"stretch_weather": "Storm"}, "stretch_weather"),
        ({"required_clearance": "60 ft"}, "attachment_height"),
    ],
)
def test_bad_input_names_its_field(changes, words):
    assert words in error_of(KIND, EXAMPLE | changes)


def test_clearance_is_that_of_the_longest_span():
    result = result_of(KIND, EXAMPLE | {"span": "700 ft", "spans": ["500 ft", "1100 ft"]})
    for row in result["tables"]["sags"]:
        assert 55 * 0.3048 - row["clearance"] == pytest.approx(row["vertical_sag"] * (11 / 7) ** 2, rel=3e-3)


def test_a_copy_of_a_catalogue_wire_is_accepted_but_not_with_its_modulus_in_another_unit():
    copy = wire_field("", "").as_own
    for name, named in wire_catalogue().items():
        assert validate(OwnWire, copy(name)).diameter == pytest.approx(named.wire.diameter, 1e-5)
    drake = copy("Drake ACSR")
    for modulus in (6400, 6.4e6):
        with pytest.raises(InvalidInputs, match="outer, final_modulus"):
            validate(OwnWire, drake | {"outer": drake["outer"] | {"final_modulus": modulus}})


def curves_of(conductor):
    report = outcome_of(KIND, EXAMPLE | {"conductor": conductor}).report
    (curves,) = next(table for table in report.tables if table.key == "wires").columns["curves"]
    for words in ("curves are estimated", "10 to 24% too little"):
        assert any(words in str(note) for note in report.method) == (curves == "estimated")
    return curves


def test_where_curves_come_from_does_not_follow_the_name():
    assert [curves_of(name) for name in ("Drake ACSR", "Hawk ACSR")] == ["published", "estimated"]
    assert curves_of(OWN("Drake ACSR") | {"name": "Hawk ACSR"}) == "as entered"
    assert curves_of(OWN("Hawk ACSR") | {"name": "Drake ACSR", "weight": "0.7 lbf/ft"}) == "estimated"
    assert curves_of(OWN("1/2 EHS") | {"name": "1/2 EHS", "modulus": "180 GPa"}) == "as entered"


def test_a_copy_is_estimated_until_its_last_estimated_curve_is_replaced():
    for name, named in wire_catalogue().items():
        assert validate(OwnWire, OWN(name)).named().estimate == named.estimate, name
    wire = OWN("Raven ACSR")
    for part, expected in (("outer", "estimated"), ("core", "as entered")):
        wire[part] |= {key: [1.05 * term for term in wire[part][key]] for key in ("initial", "creep")}
        assert curves_of(wire) == expected


def test_aluminium_clad_steel_has_the_makers_modulus():
    assert 100 * wire_catalogue()["7No8 AW"].wire.core.modulus == pytest.approx(23.5e6 * psi, rel=1e-3)


@pytest.mark.parametrize(
    ("spare", "passes", "is_doubted"), [(-0.1, False, False), (0.3, True, True), (0.33, True, False)]
)
def test_the_clearance_has_a_verdict_and_estimated_curves_warn_only_where_they_could_turn_it(spare, passes, is_doubted):
    """A sag that is 24% too little is short of the truth by 31.6% of itself."""
    sag = max(row["vertical_sag"] for row in sags(conductor="Hawk ACSR").values()) / foot
    inputs = EXAMPLE | {"conductor": "Hawk ACSR", "required_clearance": f"{55 - sag * (1 + spare)} ft"}
    report = outcome_of(KIND, inputs).report
    assert report.verdict.passes is passes
    assert f"{abs(spare) * sag:.2f} ft" in report.verdict.text.us
    assert any("estimated" in str(warning) for warning in report.warnings) == is_doubted


def test_there_is_no_verdict_without_a_clearance_unless_the_wire_breaks():
    assert outcome_of(KIND, EXAMPLE | {"required_clearance": None}).report.verdict is None
    storm = {"name": "Storm", "temperature": "0 F", "ice": "3.5 in"}
    inputs = EXAMPLE | {"weathers": [*EXAMPLE["weathers"], storm], "attachment_height": "200 ft"}
    verdict = outcome_of(KIND, inputs).report.verdict
    assert (verdict.passes, "would break" in verdict.text) == (False, True)
