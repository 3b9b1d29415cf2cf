"""What the life and risk studies say first, and how a new one starts."""

import re

import numpy as np
import pytest
from scipy import stats

from engine.inputs.validation import InvalidInputs
from engine.project.batch import run_studies
from engine.project.examples import load_example, new_study, worked_example
from engine.reporting.formats import worded
from engine.studies import find_kind
from engine.studies.pole_risk.inputs.sketch import sketches
from tests.engine.studies.pole_histories import Truth, rows
from tests.generated_fleet import DECAY, FRAMINGS, THREE_PHASE, WIND
from tests.support import outcome_of, result_of, validated

AGES = np.arange(10, 61, 5)
POLE = {"species": "Southern pine", "length": "40 ft", "pole_class": "2", "span": "200 ft", "wires": THREE_PHASE}
POLE |= {"wind": WIND, "district": "heavy", "simulate": False, "years": 10}


def started(kind, **inputs):
    return new_study(find_kind(kind)).inputs | inputs


def counts(scale=55, ages=AGES, interval=5, **inputs):
    life = stats.weibull_min(3, scale=scale)
    failed = np.round(500 * (1 - life.sf(ages) / life.sf(ages - interval)))
    records = rows(age=ages, inspected=[500] * len(ages), failed=failed)
    return started("service-life", records=records, inspection_interval=interval, currency="$", **inputs)


def headlines(report):
    return {value.label: value for value in report.values if value.headline}


def test_counts_and_one_cost_give_the_life_and_a_budget_that_a_simulation_confirms():
    inputs = counts(planned_cost=4000)
    report = outcome_of("service-life", inputs).report
    life, poles, budget, _ = headlines(report).values()
    assert life.value == pytest.approx(stats.weibull_min(3, scale=55).mean(), rel=0.01)
    standing = np.repeat(AGES, [row["inspected"] - int(row["failed"]) for row in inputs["records"]]).astype(float)
    generator = np.random.default_rng(1)
    totals = [np.sum(Truth(3, 55).future(generator, standing, 10, np.inf, 10)) for _ in range(200)]
    assert poles.value == pytest.approx(np.mean(totals), rel=0.01)
    low, high = (float(end.replace(",", "")) for end in re.findall(r"[\d,]+", poles.caption)[1:])
    assert low < np.quantile(totals, 0.025) < np.quantile(totals, 0.975) < high < 1.15 * poles.value
    assert (budget.label, budget.value) == ("Budget, 10 years", pytest.approx(4000 * poles.value))
    assert (f"costs ${round(budget.value, -4):,.0f}." in report.summary, report.warnings) == (True, ())


def test_no_cost_is_invented():
    report, tables = outcome_of("service-life", counts()).report, result_of("service-life", counts())["tables"]
    assert (headlines(report)["Budget, 10 years"].value, "$" in report.summary) == (None, False)
    found = {row[key] for table in tables.values() for row in table for key in row if re.search("cost|budget", key)}
    assert found == {None}
    assert not {"Budget", "Cost"} & {chart.title for chart in report.charts}


def test_a_file_without_costs_keeps_its_ratio_in_the_tables_but_not_in_the_answer():
    inputs = {key: value for key, value in counts().items() if not key.endswith("_cost")}
    report, year = outcome_of("service-life", inputs).report, result_of("service-life", inputs)["tables"]["forecast"][0]
    assert year["budget"] == pytest.approx(5 * year["failures"])
    assert (headlines(report)["Budget, 10 years"].value, "early" in report.summary) == (None, False)
    assert "your own costs" in report.warnings[0]


def test_figures_far_beyond_the_records_are_no_headlines():
    report = outcome_of("service-life", counts(scale=120)).report
    assert "Mean life" not in headlines(report)
    assert headlines(report)["Sound at age 60"].value == pytest.approx(np.exp(-(0.5**3)), abs=0.01)
    young = outcome_of("service-life", counts(scale=30, ages=np.arange(2, 9, 2), interval=2, planned_cost=1)).report
    assert (list(headlines(young)), "very roughly" in young.summary) == (["Sound at age 8"], True)


@pytest.fixture(scope="module")
def examples():
    names = ("manitoba-service-life", "pole-risk", "replacement-plan")
    outcomes = [outcome for name in names for outcome in run_studies(load_example(name), None)]
    return {each.name: each.report for each in outcomes if each.kind in ("service-life", "pole-risk", "fleet-risk")}


def test_wide_bounds_are_no_evidence_of_random_failure(examples):
    tables = {table.key: table.columns for table in examples["Four populations"].tables}
    (doubted,) = np.flatnonzero(np.array(tables["bounds"]["shape_low"]) < 1)
    assert tables["fits"]["pattern"][doubted] == "wear-out"
    findings = zip(tables["checks"]["group"], tables["checks"]["finding"], strict=True)
    assert [group for group, finding in findings if "pattern" in finding] == [tables["fits"]["group"][doubted]]


def test_the_examples_have_few_warnings_and_at_most_four_headlines(examples):
    own = {name: sum(not worded(each, "us").startswith("In ") for each in it.warnings) for name, it in examples.items()}
    assert {name: count for name, count in own.items() if count} == {
        "Four populations": 2,
        "Jack pine, by likelihood": 1,
    }
    assert all(3 <= len(headlines(report)) <= 4 for report in examples.values())


def test_no_us_unit_is_left_in_si_text(examples):
    for report in examples.values():
        texts = [report.summary, *report.method, *(value.caption for value in report.values), *report.warnings]
        texts += [each.note for each in (*report.tables, *report.charts)]
        own = [text for text in (worded(text, "si") for text in texts) if not text.startswith(("The notes", 'In "'))]
        assert [text for text in own if re.search(r"\b(ft|lbf?|psf|psi|mph)\b|°F", text)] == []


@pytest.mark.parametrize(
    ("changes", "passes", "words", "advice"),
    [
        ({}, True, "Passes NESC Grade C, at", "It meets the target for 10 years"),
        ({"age": 40}, True, "if still sound", "unless it decays"),
        ({"target_beta": 5.5}, False, "but misses the risk target", "Replace it now to meet the target"),
        ({"pole_class": "6", "span": "400 ft"}, False, "Fails NESC Grade C even when new", "now to meet the NESC"),
        ({"remaining_strength": 0.1}, False, "Fails NESC Grade C as measured", "now to meet the NESC"),
        ({"remaining_strength": 0.9, "age": 40, "inspected_age": 25}, True, "when last measured", "meets the target"),
        ({"remaining_strength": 0.1, "age": 40, "inspected_age": 25}, False, "when last measured", "Replace it now"),
        ({"remaining_strength": 0}, False, "no strength to spare", "now to meet the NESC"),
        ({"district": None, "target_beta": 5.5}, False, "not checked", "worse than the target"),
        ({"decay": DECAY, "age": 30, "years": 60}, True, "Passes", "Replace it in year"),
    ],
)
def test_the_verdict_and_the_advice(changes, passes, words, advice):
    report = outcome_of("pole-risk", POLE | changes).report
    assert (report.verdict.passes, words in report.verdict.text, advice in report.summary) == (passes, True, True)


def test_wood_passes_down_to_two_thirds_of_the_required_strength_and_never_unchecked():
    used = result_of("pole-risk", POLE)["values"]["utilisation"]
    found = [result_of("pole-risk", POLE | {"remaining_strength": used * share})["values"] for share in (0.67, 0.66)]
    assert [values["nesc"] for values in found] == ["passes", "fails"]
    assert outcome_of("pole-risk", POLE | {"district": None}).report.verdict is None


def test_an_old_measurement_is_no_pass_where_the_strength_today_would_fail():
    inputs = POLE | {"species": "Jack pine", "length": "45 ft", "pole_class": "3", "span": "300 ft", "grade": "B"}
    inputs |= {"wind": {"model": "gumbel", "location": "35 mph", "scale": "3.5 mph"}, "target_beta": 3}
    inputs |= {"age": 40, "inspected_age": 25, "remaining_strength": 0.7}
    inputs |= {"decay": {"shape": 3.1, "scale": 48, "time_shift": 6}}
    report, values = outcome_of("pole-risk", inputs).report, result_of("pole-risk", inputs)["values"]
    used = values["utilisation"] * (2 / 3) / values["present_strength"]
    assert (report.verdict.passes, values["nesc"]) == (False, "probably fails")
    assert report.verdict.text.startswith(f"Probably fails NESC Grade B today, at about {used:.0%} of the limit")
    shown = headlines(report)
    assert (shown["NESC limit used"].value, shown["Replace"].value) == (pytest.approx(used), "Inspect now")
    assert "Inspect it now" in report.summary


def test_the_sketchs_captions_stand_clear_of_the_wires_and_equipment():
    kind = find_kind("pole-risk")
    elevation, _ = sketches(validated(kind, worked_example(kind).inputs))
    drawn = [across for shape in elevation.shapes if shape.style != "ground" for across, _ in shape.points]
    left, right = ([each.at[0] for each in elevation.captions if each.side == side] for side in ("left", "right"))
    assert max(left) <= min(drawn) < max(drawn) <= min(right)


def test_the_odds_are_those_of_the_first_year():
    inputs = POLE | {"pole_class": "5", "span": "300 ft"}
    odds = float(f"{1 / result_of('pole-risk', inputs)['values']['annual_pf']:.2g}")
    assert odds < 740
    assert (
        f"1 in {odds:,.0f} a year, worse than the target of 1 in 740" in outcome_of("pole-risk", inputs).report.summary
    )


def test_a_new_pole_study_asks_for_its_age_and_wind_and_a_link_answers_for_the_wind():
    kind, pole = find_kind("pole-risk"), {key: value for key, value in POLE.items() if key != "wind"}
    with pytest.raises(InvalidInputs) as raised:
        validated(kind, started(kind.key, **pole))
    assert {problem.path for problem in raised.value.problems} == {("age",), ("wind", "value")}
    linked = validated(kind, started(kind.key, **pole, age=5, wind_from="Gusts"))
    assert (linked.wind, linked.decay, linked.ice) == (None, None, None)


@pytest.mark.parametrize(("consequence", "side"), [(None, "more"), (10, "more"), (1e6, "less")])
def test_a_fleet_sets_its_plans_whole_cost_beside_doing_nothing(consequence, side):
    pole = {"species": "SP", "length": "40 ft", "class": "4", "age": 40, "span": "300 ft", "framing": "Three phase"}
    poles = [pole | {"pole_id": "A"}, pole | {"pole_id": "B", "remaining_strength": 0.7}]
    inputs = {"inventory": poles, "framings": FRAMINGS, "wind": WIND, "decay": DECAY, "years": 1, "currency": "$"}
    inputs |= {"budget": 3000, "replacement_cost": 3000, "failure_cost": consequence}
    report, found = outcome_of("fleet-risk", inputs).report, result_of("fleet-risk", inputs)["values"]
    cost, first, avoided, _ = headlines(report).values()
    each = 3000 + (consequence or 0)
    assert (first.value, cost.value) == ("B", pytest.approx(3000 + each * found["plan_failures"]))
    assert float(re.sub(r"[^\d.]", "", cost.caption)) == pytest.approx(each * found["failures"], rel=0.005)
    assert avoided.value == pytest.approx(found["failures"] - found["plan_failures"])
    assert report.summary.startswith(f"Over a year the plan costs {cost.format.text(cost.value)} ")
    assert "It replaces 1, starting with pole B." in report.summary
    assert f"{side} than doing nothing" in report.summary
    assert ("$3,000 planned, the rest to replace poles expected to break" in report.summary) == (consequence is None)


@pytest.mark.parametrize(("gust", "is_warned"), [("95 mph", False), ("140 mph", True)])
def test_one_map_value_on_a_hurricane_coast_is_doubted(gust, is_warned):
    wind = {"model": "mapped", "value": gust, "mri": 100}
    report = outcome_of("pole-risk", POLE | {"wind": wind, "simulate": False}).report
    assert any("hurricane coast" in worded(warning, "us") for warning in report.warnings) == is_warned
