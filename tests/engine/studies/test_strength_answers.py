"""What the Pole Strength studies say: their verdicts, warnings and units."""

import re

import numpy as np
import pytest
from scipy import stats

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.inputs.listing import list_inputs
from engine.inputs.model import fields_of
from engine.project.batch import Surroundings, run_study
from engine.project.examples import load_example, new_study, worked_example
from engine.reporting.formats import worded
from engine.studies import find_kind
from tests.support import WOOD, error_of, outcome_of, result_of, warned

KIND = "nominal-strength"
LOADS = [4820, 5110, 4573, 5390, 4950, 5230, 4700, 5060, 4880, 5470, 5150, 4990]
TESTS = new_study(find_kind(KIND)).inputs | {"strengths": [{"strength": load} for load in LOADS]}
LIMIT = np.mean(LOADS) - stats.nct.ppf(0.75, 11, stats.norm.isf(0.05) * 12**0.5) / 12**0.5 * np.std(LOADS, ddof=1)
EXAMPLES = [
    study for name in ("pole-strength", "concrete-pole", "grade-c-reliability") for study in load_example(name).studies
]
STUDIES = {study.name: study.inputs for study in EXAMPLES}


def report_of(kind, inputs):
    outcome = outcome_of(kind, inputs)
    assert outcome.report, outcome.error
    return outcome.report


def test_twelve_plain_numbers_and_their_unit_give_a_strength_to_design_with():
    report = report_of(KIND, TESTS | {"strength_unit": "lbf"})
    assert report.values[0].value == pytest.approx(si(LIMIT, "lbf"))
    assert report.summary.us.startswith(f"Design with a nominal strength of {LIMIT:,.0f} lbf")
    assert (report.warnings, report.verdict) == ((), None)
    assert warned(result_of(KIND, TESTS), "no unit")


@pytest.mark.parametrize("symbol", fields_of(find_kind(KIND).inputs)["strength_unit"].options)
def test_the_stated_unit_is_the_same_as_typing_it_beside_each_number(symbol):
    typed = {"strengths": [{"strength": f"{load} {symbol}"} for load in LOADS], "design_value": f"4600 {symbol}"}
    stated = TESTS | {"strength_unit": symbol, "design_value": 4600}
    assert result_of(KIND, stated)["values"] == pytest.approx(result_of(KIND, typed)["values"])
    assert result_of(KIND, typed | {"strength_unit": "kN"})["values"] == result_of(KIND, typed)["values"]


def test_the_stated_unit_applies_to_listed_tests_alone():
    summary = {"entry": "summary", "count": 9, "mean": 100, "cov": 0.1, "design_value": 80}
    assert result_of(KIND, summary | {"strength_unit": "kN"})["values"] == result_of(KIND, summary)["values"]
    assert "Choose their Unit" in error_of(KIND, TESTS | {"design_value": "4 kN"})


@pytest.mark.parametrize(
    ("share", "words"), [(0.9, "10.0% below"), (1.0001, "less than 0.1% above"), (1.25, "25.0% above")]
)
def test_a_design_value_passes_up_to_the_nominal_strength(share, words):
    verdict = report_of(KIND, TESTS | {"strength_unit": "kN", "design_value": float(share * LIMIT)}).verdict
    assert verdict.passes == verdict.text.si.startswith("Passes") == (share < 1)
    assert words in verdict.text.si


def test_groups_ignore_capitals_and_spaces_and_each_must_pass():
    names = ["A", "a", "A ", "b", " B", "B"]
    rows = [{"group": name, "strength": value} for name, value in zip(names, [99, 100, 101, 49, 50, 51], strict=True)]
    inputs = {"strengths": rows, "design_value": 70}
    assert [(row["group"], row["count"]) for row in result_of(KIND, inputs)["tables"]["samples"]] == [
        ("A", 3),
        ("b", 3),
    ]
    verdict = report_of(KIND, inputs).verdict
    assert (verdict.passes, verdict.text.si[:12]) == (False, "Fails for b:")


def test_a_share_far_beyond_the_tests_is_no_headline():
    for design, is_headline in ((4600, True), (2000, False)):
        assert report_of(KIND, TESTS | {"design_value": design}).values[-1].headline == is_headline


@pytest.mark.parametrize(("tested", "passes"), [(58, False), (59, True)])
def test_proof_loads_pass_once_they_show_the_limit(tested, passes):
    # 0.95⁵⁹ is the first power under 0.05.
    assert report_of(KIND, {"method": "proof-load", "tested": tested, "confidence": 0.95}).verdict.passes == passes


def test_a_rough_simulation_gives_no_verdict():
    rough = STUDIES["Wood, simulated"] | {"trials": 2, "trial_size": 50, "design_value": "100 lbf"}
    assert report_of(KIND, rough).verdict is None
    assert report_of(KIND, rough | {"trials": 100, "trial_size": 500}).verdict.passes


def test_the_examples_tests_are_named_once_whether_marked_or_not():
    entry = worked_example(find_kind(KIND))
    marked, unmarked = finish(run_study(entry, Surroundings())), outcome_of(KIND, entry.inputs)
    assert "Strengths" in marked.example_notice
    assert unmarked.report.warnings[1:] == marked.report.warnings
    assert "generated values" in unmarked.report.warnings[0]


def test_correlations_show_labels_and_take_either_labels_or_keys():
    inputs = STUDIES["Wood, simulated"] | {"trials": 10}
    first = fields_of(find_kind(KIND).inputs)["correlations"].parts()["first"]
    assert first.to_text("butt_circumference", "si") == first.names(inputs)[1] == "Butt circumference"
    outcome = outcome_of(KIND, inputs)
    (table,) = (item for item in list_inputs(outcome.inputs, only=["correlations"]))
    assert table.columns["Second"] == ("Tip circumference",)
    pair = {"first": "Butt circumference", "second": "Tip circumference", "coefficient": 0.6}
    assert result_of(KIND, inputs | {"correlations": [pair]}) == result_of(KIND, inputs)


POLE = STUDIES["9 m pole"] | {"stations": ["9 m"], "wind_speed": "28 m/s"}  # It meets IS 785.


def test_a_concrete_pole_passes_only_a_target_that_it_reaches():
    beta = result_of("concrete-pole", POLE)["values"]["beta"]
    assert report_of("concrete-pole", POLE).verdict is None
    met, missed = (report_of("concrete-pole", POLE | {"target_beta": beta + step}).verdict for step in (-0.1, 0.1))
    assert (met.passes, met.text[:6], missed.passes, missed.text[:5]) == (True, "Passes", False, "Fails")
    assert "1 in 740 a year (β = 3)" in report_of("concrete-pole", POLE | {"target_beta": 3}).verdict.text


def test_a_broken_rule_fails_a_concrete_pole_and_the_published_model_passes_none():
    verdict = report_of(
        "concrete-pole", POLE | {"wind_speed": "50 m/s", "limit_states": ["stability"], "target_beta": 1}
    ).verdict
    assert (verdict.passes, "IS 785" in verdict.text) == (False, True)
    assert report_of("concrete-pole", STUDIES["The thesis's tables"] | {"target_beta": 0}).verdict is None


def test_a_concrete_poles_costs_have_their_sign():
    report = report_of("concrete-pole", STUDIES["Cheapest depth"] | {"stations": ["9 m"], "currency": "€"})
    costs = [heading for table in report.tables for heading in table.headings if heading.key.endswith(("cost", "loss"))]
    assert {heading.format.currency for heading in costs} == {"€"}
    assert "(€" in report.summary.si


def test_a_safer_design_does_not_hide_a_weaker_one():
    designs = [WOOD, WOOD | {"name": "Light", "load_factor": 1.6}, WOOD | {"name": "Heavy", "load_factor": 3}]
    summary = report_of("code-reliability", {"designs": designs}).summary
    assert re.search(r"Wood. fails is 1 in 1,400 a year .*Light. is \S+ times more .*Heavy. is \S+ times less", summary)


@pytest.mark.parametrize("kind", ["code-reliability", "factor-calibration"])
def test_a_new_study_of_the_codes_design_runs_without_warnings(kind):
    assert report_of(kind, new_study(find_kind(kind)).inputs).warnings == ()


def prose_of(report):
    yield from (report.summary, *report.warnings, *report.method, report.verdict.text if report.verdict else "")
    yield from (part for value in report.values for part in (value.label, value.caption))
    yield from (part for chart in report.charts for part in (chart.note, chart.x.label, chart.y.label))
    for table in report.tables:
        yield from (table.note, *(heading.label for heading in table.headings))
        yield from (cell for column in table.columns.values() for cell in column if isinstance(cell, str))


WOOD_TESTS = [{"length": "40 ft", "pole_class": 4, "moment": f"{moment} kN*m"} for moment in (95, 104, 112)]


@pytest.mark.parametrize(
    ("kind", "inputs"),
    [
        *(pytest.param(study.kind, study.inputs, id=study.name) for study in EXAMPLES),
        (KIND, {"species": "Southern pine", "wood_tests": WOOD_TESTS}),
    ],
)
def test_each_system_keeps_to_its_own_units(kind, inputs):
    quick = {key: few for key, few in (("trials", 4), ("max_samples", 100_000)) if key in inputs}
    report = report_of(kind, inputs | quick)
    assert sum(value.headline for value in report.values) <= 4
    customary = r"(?<!, over )(?<!Here )\bft\b|\b(lbf?|kip|psf|mph)\b|°F|\d [pk]si"  # Concrete has a strength, ft.
    for system, foreign in (("si", customary), ("us", r"\d (mm?|k?N|[kM]?Pa)\b")):
        assert not [text for prose in prose_of(report) if re.search(foreign, text := worded(prose, system))]


def test_a_new_concrete_pole_asks_for_its_own_materials():
    sizes = {key: value for key, value in POLE.items() if key != "tendon_area"}
    error = error_of("concrete-pole", new_study(find_kind("concrete-pole")).inputs | sizes)
    assert [line.partition(":")[0] for line in error.splitlines()] == [
        "concrete_strength",
        "tendon_strength",
        "tendon_area",
        "tendons_solid",
        "tendons_below",
    ]
