"""A fleet's plan as its owner reads it."""

import numpy as np
import pytest
from scipy import stats

from engine.basics.stepping import finish
from engine.project.examples import new_study
from engine.reporting.formats import worded
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve import intervals
from engine.studies.fleet_risk.solve.checking import solve_directly
from engine.studies.fleet_risk.solve.poles import FleetModel
from tests.generated_fleet import DECAY, FRAMINGS, WIND, inventory
from tests.support import error_of, outcome_of, result_of, validated, warned

ROW = {"species": "SP", "length": "40 ft", "class": "4", "age": 30, "span": "300 ft", "framing": "Three phase"}
BASE = {"framings": FRAMINGS, "wind": WIND, "decay": DECAY, "years": 20, "currency": "$"}
PLAN = {"budget": 6000, "replacement_cost": 3000, "failure_cost": 60_000, "spend": "worthwhile", "discount_rate": 0.04}
CYCLE = {"inspection": {"interval": 10, "first": 3, "detection": 0.9}, "inspection_cost": 40}
MIXED = ({"remaining_strength": 0.65}, {"age": 60, "span": "330 ft"}, {"age": 5, "class": "2"}, {"class": "5"})


def fleet(*changes, **inputs):
    return BASE | {"inventory": [{"pole_id": f"P{at}", **ROW, **row} for at, row in enumerate(changes, 1)]} | inputs


def run(inputs):
    return result_of("fleet-risk", inputs)


def report_of(inputs):
    return outcome_of("fleet-risk", inputs).report


def filled(row):
    return {key: value for key, value in row.items() if isinstance(value, int | float) and not isinstance(value, bool)}


def column(result, table, key):
    return [row[key] for row in result["tables"][table]]


def test_a_stored_plan_is_that_of_the_first_release():
    inputs = {"inventory": inventory(300), "framings": FRAMINGS, "wind": WIND, "decay": DECAY, "years": 15}
    result = run(inputs | {"budget": 10_500, "replacement_cost": 2000, "failure_cost": 9000})
    for policy in result["tables"]["policies"]:
        assert policy["spent"] == 2000 * policy["replaced"]
        assert policy["total_cost"] == pytest.approx(policy["spent"] + 11_000 * policy["failures"])
    assert column(result, "policies", "policy") == ["Do nothing", "By risk", "Oldest first"]
    assert column(result, "policies", "replaced") == [0, 75, 75]


def test_a_new_study_is_believable_and_spends_only_where_it_pays():
    started = new_study(find_kind("fleet-risk")).inputs
    assert (started["spend"], started["wind_direction"], started["load_cov"]) == ("worthwhile", "uniform", 0.25)
    report = report_of(started | fleet(*MIXED, budget=6000, replacement_cost=3000, failure_cost=1e6))
    assert any("4% a year" in (text := worded(note, "us")) and "illustrative" in text for note in report.method)


@pytest.mark.parametrize("more", [{}, CYCLE, {"budget": None, "total_budget": 7000}])
def test_the_answer_starts_with_the_cost_and_every_table_agrees_with_it(more):
    inputs = fleet(*MIXED, **PLAN | more)
    result, report = run(inputs), report_of(inputs)
    cost, idle = result["values"]["plan_cost"], result["values"]["nothing_cost"]
    assert report.summary.startswith(f"Over 20 years the plan costs ${float(f'{cost:.3g}'):,.0f} in all")
    assert f"(${float(f'{idle:.3g}'):,.0f})" in report.summary
    assert f"about ${float(f'{idle - cost:.2g}'):,.0f} less than" in report.summary
    assert 0 < sum(column(result, "plan", "saving")) == pytest.approx(idle - cost, rel=1e-5)
    assert column(result, "policies", "total_cost")[:2] == [idle, cost]
    for row in result["tables"]["policies"]:
        parts = (row[key] or 0 for key in ("planned_cost", "inspection_cost", "repair_cost", "consequences"))
        assert sum(parts) == pytest.approx(row["total_cost"])
    curve = {row["budget"]: (row["total_cost"], row["remark"]) for row in result["tables"]["budgets"]}
    assert (curve[0], curve[inputs["budget"] or 7000]) == ((idle, None), (cost, "Yours"))
    assert set(column(result, "plan", "cost")) == {3000}
    assert "P3" not in column(result, "plan", "pole_id")
    assert sum(value.headline for value in report.values) == 4


def test_doing_nothing_costs_the_discounted_breaks_inspections_and_their_poles():
    result = run(fleet(*MIXED, **PLAN, **CYCLE))
    breaks, rejected = (np.array(column(result, "years", key)) for key in ("nothing_failures", "replacements"))
    years = np.arange(1, 21)
    cost = 63_000 * breaks @ 1.04 ** (0.5 - years) + 3000 * rejected @ 1.04**-years + 160 * (1.04**-3 + 1.04**-13)
    assert result["values"]["nothing_cost"] == pytest.approx(cost)
    inputs = validated(find_kind("fleet-risk"), fleet(*MIXED, **CYCLE))
    model = FleetModel(inputs, finish(prepare(inputs)))
    alone = [finish(solve_directly(model, row)).lives.removed.sum() for row in range(4)]
    assert result["values"]["replacements"] == pytest.approx(sum(alone), rel=0.02)


@pytest.mark.parametrize("spend", ["all", "worthwhile"])
def test_one_sum_is_spent_now(spend):
    result = run(fleet(*MIXED, **PLAN | {"budget": None, "total_budget": 8999, "spend": spend}))
    assert column(result, "plan", "year") == [1, 1]
    assert column(result, "policies", "replaced") == [0, 2, 2]


@pytest.mark.parametrize(
    ("failure_cost", "words"),
    [(None, "until you enter Consequence"), (0, "a Consequence of 0"), (100, "No replacement would save more")],
)
def test_a_plan_that_cannot_pay_replaces_none_and_says_why(failure_cost, words):
    inputs = fleet(*MIXED, **PLAN | {"failure_cost": failure_cost})
    assert run(inputs)["tables"]["plan"] == []
    assert words in report_of(inputs).summary


@pytest.mark.parametrize("key", ["budget", "total_budget"])
def test_a_budget_of_nothing_plans_nothing_and_needs_no_price(key):
    inputs = fleet(*MIXED, **{key: 0})
    assert run(inputs)["values"] == run(fleet(*MIXED))["values"]
    assert "With a budget of 0, nothing is planned." in report_of(inputs).summary


@pytest.mark.parametrize(("given", "other"), [("budget", "total_budget"), ("total_budget", "budget")])
def test_a_budget_of_nothing_leaves_the_other_as_it_is(given, other):
    inputs = fleet(*MIXED, **PLAN | {given: 3000, other: None})
    plan = run(inputs | {other: 0})["tables"]["plan"]
    assert (plan, len(plan) > 1) == (run(inputs)["tables"]["plan"], given == "budget")


def test_with_no_consequence_a_break_costs_its_pole_and_inspections_are_still_compared():
    result = run(fleet(*MIXED, **PLAN | CYCLE | {"failure_cost": 0, "discount_rate": 0}))["values"]
    assert result["nothing_cost"] == pytest.approx(3000 * (result["failures"] + result["replacements"]) + 2 * 160)
    assert result["cheapest_interval"] == 0


@pytest.mark.parametrize("zero", [{"failure_cost": 0}, {"assume": {"consequence": 0}}])
def test_poles_without_a_consequence_beside_others_can_be_given_zero(zero):
    inputs = fleet({"consequence": 9000}, {}, failure_cost=None)
    assert "Some poles have a consequence and some have none" in error_of("fleet-risk", inputs)
    risks = column(run(inputs | zero), "poles", "risk")
    assert risks[0] > risks[1] == 0


def test_the_limit_and_the_code_force_poles_that_do_not_pay():
    poles = {"remaining_strength": 0.5, "class": "5"}, {"age": 25, "class": "3"}, {"class": "H2", "age": 2}
    inputs = fleet(*poles, **PLAN | {"failure_cost": 10, "pf_limit": 0.002, "upgrade": 2})
    first, second = run(inputs)["tables"]["plan"]
    assert [(row["pole_id"], row["reason"]) for row in (first, second)] == [
        ("P1", "Past your limit"),
        ("P2", "Past your limit"),
    ]
    assert (first["year"], first["saving"] < 0, second["year"] > 1, 0.002 < second["pf"] < 0.003) == (
        1,
        True,
        True,
        True,
    )
    assert "more than doing nothing" in report_of(inputs).summary
    checked = run(inputs | {"pf_limit": None, "district": "heavy"})
    assert [(row["pole_id"], row["reason"]) for row in checked["tables"]["plan"]] == [("P1", "Fails the NESC")]
    assert (checked["values"]["nesc_failing"], column(checked, "poles", "fails_nesc")) == (1, [True, False, False])
    assert warned(run(fleet(*[poles[0]] * 3, **PLAN, pf_limit=0.002, upgrade=2)), "replace in time 1 of the poles")


@pytest.mark.parametrize("spend", ["all", "worthwhile"])
def test_a_counted_row_gives_the_report_of_so_many_rows(spend):
    counts, inputs = (5, 3, 20, 1), PLAN | CYCLE | {"spend": spend, "storm_gust": "95 mph"}
    poles = [row | {"group": "AB"[at % 2], "age": row.get("age", 30) + at} for at, row in enumerate(MIXED)]
    together = fleet(*(row | {"count": count} for row, count in zip(poles, counts, strict=True)), **inputs)
    apart = fleet(*(row for row, count in zip(poles, counts, strict=True) for _ in range(count)), **inputs)
    one, other = run(together), run(apart)
    assert filled(one["values"]) == pytest.approx(filled(other["values"]), rel=1e-4)
    for table in ("years", "groups", "policies", "budgets", "intervals"):
        for row, match in zip(one["tables"][table], other["tables"][table], strict=True):
            assert filled(row) == pytest.approx(filled(match), rel=1e-4), table
    assert max(column(one, "plan", "poles")) == 2
    shares = [
        next(chart for chart in report_of(each).charts if chart.title == "Ranking").series for each in (together, apart)
    ]
    for series, match in zip(*shares, strict=True):
        assert series.numbers(series.y) == pytest.approx(match.numbers(match.y), rel=1e-4)


def test_each_interval_is_what_a_study_with_that_cycle_gives():
    inputs = fleet(*MIXED, **PLAN, **CYCLE)
    result = run(inputs)
    rows = {row["interval"]: row for row in result["tables"]["intervals"]}
    assert list(rows) == [None, 4, 6, 8, 10, 12, 15, 20]
    for interval in (None, 6, 10):
        found = run(inputs | {"inspection": interval and CYCLE["inspection"] | {"interval": interval}})["values"]
        row = rows[interval]
        assert (row["failures"], row["replacements"], row["total_cost"]) == pytest.approx(
            (found["failures"], found["replacements"] or 0, found["nothing_cost"]), rel=0.005
        )
    breaks, rejected = (np.array(column(result, "years", key)) for key in ("nothing_failures", "replacements"))
    life, ages = stats.weibull_min(DECAY["shape"], DECAY["time_shift"], DECAY["scale"]).mean(), np.arange(19, -1, -1)
    poles_left = breaks @ (1 - (ages + 0.5) / life) + rejected @ (1 - ages / life)
    assert rows[10]["credit"] == pytest.approx((3000 * poles_left + 0.3 * 160) / 1.04**20, rel=0.005)
    assert all(row["net_cost"] == pytest.approx(row["total_cost"] - row["credit"]) for row in rows.values())
    best = min(rows.values(), key=lambda row: row["net_cost"])
    assert (result["values"]["cheapest_interval"], "cheapest" in best["remark"].lower()) == (best["interval"], True)


def test_the_credit_finds_inspections_worth_while_where_the_long_run_does():
    def pays(years, key):
        rows = run(inputs | {"years": years})["tables"]["intervals"]
        return min(row[key] for row in rows[1:]) < rows[0][key]

    inputs = fleet(*MIXED, **PLAN | {"budget": None}, inspection={"interval": 10}, inspection_cost=40)
    inputs["failure_cost"] = 6000
    assert (pays(30, "total_cost"), pays(30, "net_cost"), pays(100, "total_cost")) == (False, True, True)
    inputs["failure_cost"] = 3000
    assert (pays(30, "net_cost"), pays(100, "total_cost")) == (False, False)


def test_a_cycle_that_would_start_as_the_years_end_is_not_tried_and_the_shortest_is_named_so():
    report = report_of(fleet(*MIXED, **PLAN | {"failure_cost": 1e7}, inspection={"interval": 10}))
    table = next(table for table in report.tables if table.key == "intervals")
    assert table.columns["interval"] == (None, 4, 6, 8, 10, 12, 15)
    assert "every 4 years is the cheapest" in table.note
    assert "No shorter cycle was tried" in table.note


def test_intervals_without_prices_give_breaks_and_say_what_to_enter():
    report = report_of(fleet(*MIXED, inspection={"interval": 7}))
    table = next(table for table in report.tables if table.key == "intervals")
    assert table.note.startswith("Enter Consequence and Replacing a pole")
    assert (set(table.columns["total_cost"]), table.columns["remark"][3]) == ({None}, "Yours")
    assert [chart.variant for chart in report.charts if chart.title == "Inspections"] == ["Breaks"]


def test_a_sample_ranks_the_intervals_as_the_whole_fleet_does(monkeypatch, forget_fleets):
    inputs = BASE | PLAN | CYCLE | {"inventory": inventory(800), "budget": None}
    monkeypatch.setattr(intervals, "SAMPLE_ROWS", 300)
    sampled = run(inputs)
    assert "sample of 300 rows" in next(table for table in report_of(inputs).tables if table.key == "intervals").note
    forget_fleets()
    monkeypatch.setattr(intervals, "SAMPLE_ROWS", 800)
    whole = run(inputs)
    for key in ("total_cost", "net_cost", "failures", "replacements"):
        assert column(sampled, "intervals", key) == pytest.approx(column(whole, "intervals", key), rel=0.02)
    assert sampled["values"]["cheapest_interval"] == whole["values"]["cheapest_interval"]


def test_a_small_chance_is_not_shown_as_none_and_columns_that_say_nothing_are_hidden():
    def shown(*rows):
        table = report_of(fleet(*rows, years=5)).tables[0]
        return {heading.key: table.columns[heading.key][0] for heading in table.filled_headings()}

    plain = shown({"class": "1", "age": 5, "feeder": "A"}, {"class": "H1", "age": 5, "feeder": "A"})
    assert plain["cumulative"].startswith("1 in ")
    assert not plain.keys() & {"count", "feeder", "material", "guyed", "weakest_part"}
    mixed = shown({"count": 4, "feeder": "A"}, {"class": "H1", "feeder": "B"})
    assert (mixed["count"], mixed["feeder"]) == (4, "A")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"total_budget": 9000}, "total_budget: Enter a yearly budget or a one-off budget"),
        ({"budget": None, "total_budget": 2999}, "total_budget: This would not buy"),
        ({"budget": None, "total_budget": 9000, "replacement_cost": None}, "replacement_cost"),
        ({"pf_limit": 0}, "pf_limit"),
        ({"discount_rate": 4}, "discount_rate"),
    ],
)
def test_bad_terms_name_their_field(changes, named):
    assert named in error_of("fleet-risk", fleet({}, **PLAN | changes))


def test_a_plan_that_replaces_none_draws_one_curve_which_names_the_inspections():
    breaks = report_of(fleet(*MIXED, **PLAN | CYCLE | {"failure_cost": 100})).charts[0]
    assert [series.label for series in breaks.series] == ["Inspections alone"]


@pytest.mark.parametrize(
    ("row", "more", "words"),
    [
        ({"age": 15, "class": "2"}, {}, ""),
        ({"remaining_strength": 0.5}, {}, "drop out"),
        ({}, CYCLE, "rejected"),
    ],
)
def test_the_chart_says_why_its_curve_falls_where_it_does(row, more, words):
    yearly, total, *_ = report_of(fleet(row, **more)).charts
    falls = (np.diff(yearly.series[0].numbers("nothing_failures")) < 0).any()
    assert (falls, bool(yearly.hint), words in yearly.hint, total.hint) == (bool(words), bool(words), True, "")


def test_the_plan_says_what_its_last_year_and_a_full_budget_do_to_it():
    report = report_of(fleet(*[MIXED[0]] * 3, **PLAN | {"budget": 3000, "failure_cost": 1e6}))
    table = next(table for table in report.tables if table.key == "plan")
    assert list(table.columns["reason"]) == ["Pays for itself", "Pays; put off", "Pays; put off"]
    assert "Nothing after year 20 counts" in table.note
    assert "budget of its best year is full" in table.note
    assert any("sooner than is best" in worded(note, "us") for note in report.method)


def test_a_weak_new_pole_is_warned_of_without_denying_that_it_pays():
    result = run(fleet({"class": "6", "span": "420 ft", "remaining_strength": 0.6}, **PLAN | {"failure_cost": 1e6}))
    assert column(result, "plan", "saving")[0] > 0
    assert warned(result, "replacing them leaves a high risk: P1")
