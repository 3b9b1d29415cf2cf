import json

import numpy as np
import openpyxl
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from engine.basics.stepping import finish
from engine.exports import table_sheets
from engine.exports.workbook import write_workbook
from engine.project.file import TitleBlock
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.tables.stored import embed, load_table
from tests.generated_fleet import DECAY, FRAMINGS, SITE, WIND, inventory
from tests.support import error_of, outcome_of, result_of, warned

ROW = {
    "species": "Southern pine",
    "length": "40 ft",
    "class": "4",
    "age": 30,
    "span": "300 ft",
    "framing": "Three phase",
}
BASE = {"framings": FRAMINGS, "wind": WIND}


def rows(*changes):
    return [{"pole_id": f"P{number}", **ROW, **change} for number, change in enumerate(changes, 1)]


def run(poles, folder=None, **changes):
    return result_of("fleet-risk", {**BASE, "inventory": poles, **changes}, folder)


def by_id(result, table="poles"):
    return {row["pole_id"]: row for row in result["tables"][table]}


def ranking(report):
    return next(table for table in report.tables if table.key == "poles")


def opened(report, row):
    return result_of("pole-risk", json.loads(json.dumps(ranking(report).opener.study(row)[1])) | {"simulate": False})


@settings(max_examples=10, phases=[Phase.explicit, Phase.generate])  # Shrinking would take minutes.
@example([(90.0, 0, 0), (90.0, 0, 0), (190.0, 20, 0)], None, True, "weakest", "lognormal", False)
# Standing load all but breaks the last two, and their weakest section moves as the wind rises.
@example([(90.0, 0, 0), (300.0, 20, 0), (420.0, 20, 0)], None, True, "weakest", "lognormal", False)
@given(
    st.lists(
        st.tuples(st.floats(90, 420), st.sampled_from([0, 0, 3, 9, 20]), st.integers(0, 80)), min_size=3, max_size=3
    ),
    st.sampled_from([None, 0.45, 0.9]),
    st.booleans(),
    st.sampled_from(["groundline", "weakest"]),
    st.sampled_from(["lognormal", "weibull", "normal"]),
    st.booleans(),
)
def test_each_row_agrees_with_its_own_pole_risk_study(poles, remaining, second_order, section, distribution, dead_end):
    listed = rows(
        *(
            {"span": f"{span} ft", "line_angle": angle, "age": age, "framing": FRAMINGS[3]["name"]}
            for span, angle, age in poles
        )
    )
    listed[0] |= {"remaining_strength": remaining, "inspected_age": poles[0][2] * 0.8}
    listed[1] |= {"dead_end": dead_end, "class": "H4" if dead_end else "4"}
    model = {"second_order": second_order, "section": section, "distribution": distribution, "years": 12}
    report = outcome_of("fleet-risk", {**BASE, **SITE, **model, "inventory": listed}).report
    columns = ranking(report).columns
    for row in range(3):
        found = opened(report, row)["values"]
        for key, tolerance in (("annual_pf", 0.02), ("cumulative_pf", 0.02), ("failure_wind", 0.002)):
            assert columns[key][row] == pytest.approx(found[key], rel=tolerance), key
        assert columns["capacity"][row] <= found["capacity"] * (1 + 1e-9)


def test_a_coarse_answer_is_caught_by_the_direct_check(monkeypatch):
    monkeypatch.setattr("engine.probability.risk.table.STANDARD_RANGE", (0.5, 3.0))
    result = run(rows({}))
    assert not result["values"]["converged"]
    assert warned(result, "differs from the exact one")


def test_risk_rises_with_the_span_across_the_bands_of_the_tables():
    spans = np.geomspace(20, 900, 150)
    found = by_id(run(rows(*({"span": f"{span} ft"} for span in spans)), **SITE, second_order=True))
    assert (np.diff([found[f"P{number}"]["cumulative_pf"] for number in range(1, 151)]) > 0).all()


def test_the_ranking_weighs_consequences_and_the_totals_add_up():
    poles = rows({"age": 60}, {"age": 20, "consequence": 1e6}, {"age": 20, "remaining_strength": 0.8})
    result = run(poles, decay=DECAY, failure_cost=100)
    assert list(by_id(result)) == ["P2", "P1", "P3"]
    assert list(by_id(run(poles, decay=DECAY, failure_cost=1e6, rank_by="cumulative"))) == ["P3", "P1", "P2"]
    total = sum(row["cumulative_pf"] for row in result["tables"]["poles"])
    assert sum(row["nothing_failures"] for row in result["tables"]["years"]) == pytest.approx(total, rel=1e-5)
    assert "failure_cost" in error_of("fleet-risk", {**BASE, "inventory": poles})


def test_a_plan_keeps_to_its_budget_and_beats_oldest_first():
    result = run(inventory(300), **SITE, budget=10_500, replacement_cost=2000, years=15)
    found, plan = result["values"], result["tables"]["plan"]
    assert found["plan_failures"] < 0.8 * found["oldest_failures"] < 0.8 * found["failures"]
    assert set(np.bincount([row["year"] for row in plan])[1:]) == {5}
    assert len({row["pole_id"] for row in plan}) == len(plan)


def test_the_failures_under_a_plan_are_those_of_the_old_poles_then_the_new():
    old = {"age": 50, "remaining_strength": 0.6}
    inputs = {**BASE, **SITE, "inventory": rows(old, old), "budget": 1, "replacement_cost": 1, "upgrade": 1}
    result, report = result_of("fleet-risk", inputs), outcome_of("fleet-risk", inputs).report
    first_year = opened(report, 0)["values"]["annual_pf"]
    new = [run(rows({"age": 0, "class": "3"}), **SITE, years=years)["values"]["failures"] for years in (30, 29)]
    expected = new[0] + first_year + (1 - first_year) * new[1]
    assert result["values"]["plan_failures"] == pytest.approx(expected, rel=0.01)
    assert [row["new_class"] for row in result["tables"]["plan"]] == ["3", "3"]


def test_a_plan_does_not_replace_a_pole_that_is_as_good_as_new():
    result = run(rows({}, {"span": "301 ft"}, {"remaining_strength": 0.8}), budget=10, replacement_cost=1)
    assert list(by_id(result, "plan")) == ["P3"]


def test_a_storm_breaks_poles_as_their_fragility_says():
    inputs = {**BASE, **SITE, "inventory": rows({"age": 45, "line_angle": 3})}
    curves = opened(outcome_of("fleet-risk", inputs).report, 0)["tables"]
    gust, ice = curves["wind_fragility"][28], curves["ice_fragility"][28]
    storms = ({"storm_gust": f"{gust['gust']} m/s"}, {"storm_gust": "40 mph", "storm_ice": f"{ice['ice']} m"})
    found = [result_of("fleet-risk", inputs | storm)["values"]["storm_failures"] for storm in storms]
    assert found == pytest.approx([gust["today"], ice["today"]], rel=0.01)


def test_decay_and_strength_go_by_group_then_by_species():
    quick = DECAY | {"scale": 30}
    poles = rows({"group": "WET"}, {"species": "DF"}, {"group": "dry"})
    groups = [{"group": "Wet", **quick}, {"group": "Douglas fir", **DECAY}]
    strengths = [{"species": "Douglas-fir", "fibre_strength": "6000 psi", "cov": 0.15}]
    result = run(poles, decay_by_group=groups, species_strengths=strengths)
    found = by_id(result)
    assert found["P1"]["cumulative_pf"] == pytest.approx(run(rows({}), decay=quick)["values"]["failures"], rel=1e-5)
    assert found["P2"]["capacity"] == pytest.approx(0.75 * found["P1"]["capacity"])
    assert "no decay" in by_id(result, "set_aside")["P3"]["reason"]
    assert warned(run(poles, decay_by_group=groups, decay=DECAY), "general decay")


BAD = [
    ({"class": "8"}, "Class"),
    ({"species": "Sothern pine"}, "Did you mean Southern pine"),
    ({"length": "42 ft"}, "Length"),
    ({"class": "45/4"}, "Length"),
    ({"class": "1945-04-01"}, "is a date"),
    ({"age": -3}, "Age"),
    ({"age": None}, "Age"),
    ({"age": "old"}, "Age"),
    ({"span": None}, "Span"),
    ({"span": "0 ft"}, "Span"),
    ({"framing": "H-frame"}, "Framing"),
    ({"guyed": "yes"}, "Guyed poles"),
    ({"guyed": 2}, "Guyed"),
    ({"remaining_strength": 170}, "Remaining strength"),
    ({"inspected_age": 31}, "Age when inspected"),
    ({"line_angle": 5, "span": "9000 ft"}, "Span"),
]


@pytest.mark.parametrize("form", ["listed", "file", "embedded", "edited"])
def test_each_bad_row_is_set_aside_with_its_reason_and_the_rest_run(form, tmp_path):
    poles = rows({}, *(change for change, _ in BAD), {})
    if form != "listed":
        keys = list(dict.fromkeys(key for pole in poles for key in pole))
        lines = [keys, *(["" if pole.get(key) is None else str(pole[key]) for key in keys] for pole in poles)]
        (tmp_path / "poles.csv").write_text("\n".join(map(",".join, lines)))
        poles = {"file": "poles.csv"}
        dataset = finish(load_table(poles, INVENTORY, tmp_path))
        poles = {"file": poles, "embedded": finish(embed(dataset)), "edited": dataset.as_rows()}[form]
    result = run(poles, tmp_path)
    assert list(by_id(result)) == ["P1", f"P{len(BAD) + 2}"]
    for number, (row, (_, words)) in enumerate(zip(result["tables"]["set_aside"], BAD, strict=True), 2):
        assert (row["pole_id"], row["row"]) == (f"P{number}", number + (form in ("file", "embedded")))
        assert words in row["reason"]
    assert result["values"]["set_aside"] == len(BAD)
    assert warned(result, "P2; P3")


def test_a_utilitys_spreadsheet_reads_as_the_listed_rows_do(tmp_path):
    (tmp_path / "poles.csv").write_text(
        "Pole No;Wood;Height/Class;Year Installed;Span (m);Framing;Remaining strength (%);Last inspection;Lat;Lon\n"
        "007;SYP;40/4;1996;91,44;three phase;80;2021;45,1;-93,2\n"
        "008;SP;40-4;1996;91.44;Three phase;;;45,2;-93,3\n"
        "009;SP;40-4;1996;91,44;Three phase;;;0;0\n"
    )
    result = run({"file": "poles.csv"}, tmp_path, as_of=2026, decay=DECAY)
    listed = by_id(run(rows({"remaining_strength": 0.8, "inspected_age": 25}, {}), decay=DECAY))
    found = by_id(result)
    assert [found[name]["annual_pf"] for name in ("007", "009")] == pytest.approx(
        [row["annual_pf"] for row in listed.values()], rel=1e-4
    )
    assert "decimal mark" in by_id(result, "set_aside")["008"]["reason"]


def test_framings_come_from_a_flat_file(tmp_path):
    (tmp_path / "framings.csv").write_text(
        "Framing,Conductor,Below top (ft),Offset (ft),Item,Wind area (ft2),Weight (lb)\n"
        "Mine,Raven ACSR,0,0,,,\nMine,Raven ACSR,5,0.5,,,\nMine,,8,1.4,Transformer,5,450\n"
    )
    found = run(rows({"framing": "Mine"}), tmp_path, framings={"file": "framings.csv"})["values"]["failures"]
    assert found == pytest.approx(run(rows({"framing": FRAMINGS[2]["name"]}))["values"]["failures"], rel=1e-5)


def test_a_long_map_keeps_the_worst_pole():
    report = outcome_of("fleet-risk", {**BASE, "inventory": inventory(4000), "years": 1}).report
    (chart,) = (chart for chart in report.charts if chart.title == "Map")
    shown = chart.series[0].table.columns["pole_id"]
    assert ranking(report).columns["pole_id"][0] == shown[-1]
    assert len(shown) == sum(len(series.rows) for series in chart.series) < 2500


def test_a_long_ranking_continues_on_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(table_sheets, "ROWS_PER_SHEET", 4)
    outcome = outcome_of("fleet-risk", {**BASE, "inventory": rows(*[{}] * 9, {"pole_id": "=1+1"}), "years": 2})
    finish(write_workbook(tmp_path / "fleet.xlsx", TitleBlock(), [outcome], "us"))
    sheets = [sheet for sheet in openpyxl.load_workbook(tmp_path / "fleet.xlsx") if sheet.title.startswith("Ranked")]
    cells = [row for sheet in sheets for row in sheet.iter_rows(min_row=4, max_col=2)]
    assert (len(sheets), [rank.value for rank, _ in cells]) == (3, list(range(1, 11)))
    assert (cells[-1][1].value, cells[-1][1].data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"inventory": rows({"class": "8"})}, "No row can be computed. row 1, Class"),
        ({"inventory": rows({"age": None})}, "column of ages"),
        ({"budget": 5}, "replacement_cost"),
        ({"budget": 5, "replacement_cost": 6}, "budget"),
        ({"storm_ice": "1 in"}, "storm_gust"),
        ({"framings": [FRAMINGS[0], FRAMINGS[0] | {"name": "THREE PHASE"}]}, "framings, row 2, name"),
    ],
)
def test_bad_input_names_its_field(changes, named):
    assert named in error_of("fleet-risk", {**BASE, "inventory": rows({}), **changes})


@pytest.mark.parametrize("heading", ["% Remaining Strength", "Percent remaining strength", "pct_remaining"])
def test_the_worst_pole_stays_in_the_ranking(heading, tmp_path):
    lines = [f"ID,Species,Size,Age,Span (ft),Framing,Lat,Lon,{heading}"]
    lines += [
        f"{name},SP,40/4,30,300,Three phase,{place},{left}"
        for name, place, left in (("A", "45,-93", 80), ("B", "-93,45", 0), ("C", "45 10 N,-93", 50))
    ]
    (tmp_path / "poles.csv").write_text("\n".join(lines))
    found = by_id(run({"file": "poles.csv"}, tmp_path))
    assert [(name, row["remaining_strength"]) for name, row in found.items()] == [("B", 0), ("C", 0.5), ("A", 0.8)]
    assert found["B"]["annual_pf"] == pytest.approx(1)


def test_doubtful_rows_run_with_a_warning():
    taut = [{"name": "Three phase", "wires": [FRAMINGS[0]["wires"][0] | {"tension": "13000 lbf"}]}]
    result = run(rows({"line_angle": 1}, {"guyed": "no", "age": 126}), **SITE, framings=taut)
    assert all(warned(result, words) for words in ("no guy: P1.", "unknown date: P2.", "of its rated strength"))


def test_a_plan_says_where_a_new_pole_of_the_same_class_is_too_weak():
    plan = {"inventory": rows({"class": "6", "span": "400 ft"}, {}), "budget": 1, "replacement_cost": 1, "years": 2}
    assert warned(result_of("fleet-risk", BASE | plan), "leaves a high risk: P1.")
    assert not warned(result_of("fleet-risk", BASE | plan | {"upgrade": 3}), "nothing for them")
