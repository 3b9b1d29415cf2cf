import pytest

from engine.basics.stepping import finish
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.screening import screen
from engine.tables.stored import embed, load_table
from tests.generated_fleet import FRAMINGS, WIND
from tests.support import error_of, outcome_of, result_of, validated, warned

ASSUME = {"species": "SP", "length": "40 ft", "class": 4, "age": 30, "span": "200 ft"}
BASE = {"framings": FRAMINGS, "wind": WIND, "years": 1, "as_of": 2026, "assume": ASSUME | {"framing": "Three phase"}}
RULES = [
    {"column": "owner", "equals": "city  works", "framing": "single phase"},
    {"column": "PHASES", "equals": 3, "framing": "Three phase"},
    {"column": "PHASES", "equals": "2", "framing": "Three phase"},
    {"column": "Structure type", "equals": "Tangent", "framing": "Single phase"},
]
HEADINGS = 'ID,Phases,OWNER,Structure type,"a, ""b"""\n'
EXPORT = HEADINGS + "A,3.0,Us,,x\nB,3,CITY WORKS,,\nC,03,Us,Tangent,\nD,1,,tangent,\nE,1,,,\n"


def listed(*rows):
    return [{"pole_id": f"P{number}", **row} for number, row in enumerate(rows, 1)]


def screened(inventory, **changes):
    return finish(screen(validated(find_kind("fleet-risk"), BASE | changes | {"inventory": inventory})))


def test_an_assumed_pole_is_the_same_as_one_that_is_given_and_says_what_was_assumed():
    whole = ASSUME | {"class": "4", "framing": "Three phase"}
    result = result_of("fleet-risk", BASE | {"inventory": listed(whole, {}, {"size": "45-2 DF", "installed": 2000})})
    given, assumed, partly = sorted(result["tables"]["poles"], key=lambda row: row["pole_id"])
    assert assumed["annual_pf"] == given["annual_pf"]
    assert (given["assumed"], assumed["assumed"]) == (None, "species, length, class, age, span, framing")
    assert [partly[key] for key in ("assumed", "species", "class", "age")] == ["span, framing", "Douglas-fir", "2", 26]
    assert result["values"]["assumed"] == 2
    assert warned(result, "2 of 3 poles: species for 1, length for 1, class for 1, age for 1, span for 2")


@pytest.mark.parametrize(
    "cell",
    [
        {"species": "Balsa"},
        {"species": "Cedar"},
        {"length": "tall"},
        {"length": "0 ft"},
        {"class": "12"},
        {"age": "old"},
        {"installed": "long ago"},
        {"span": "0 ft"},
        {"framing": "Four phase"},
        {"material": "Steel"},
        {"guyed": "yes"},
        {"description": "45 ft pole"},
        {"description": "Douglas fir behind the barn"},
        {"description": "Leaning, class 2"},
    ],
)
def test_a_wrong_cell_is_not_assumed_away(cell):
    assert screened(listed({"description": "30 ft from the road"}, cell)).positions.tolist() == [0]


def test_the_rarer_columns_can_be_assumed():
    more = {"remaining_strength": 0.8, "group": "Coast", "material": "Steel", "line_angle": 2, "consequence": 9}
    rows = listed({"species": "SP"}, {"material": "Wood", "remaining_strength": 0.5, "line_angle": 0}, {})
    fleet = screened(rows, assume=BASE["assume"] | more)
    assert (fleet.remaining.tolist(), fleet.line_angle.tolist()) == ([0.8, 0.5], [2, 0])
    assert list(fleet.column("group", slice(None))) == ["Coast"] * 2
    assert "steel" in fleet.reasons[2]


def test_poles_that_are_all_alike_or_that_tie_are_not_passed_off_as_ranked():
    alike = outcome_of("fleet-risk", BASE | {"inventory": listed({}, {}), "framings": FRAMINGS[:1], "assume": ASSUME})
    assert "cannot be ranked" in alike.report.summary
    result = result_of("fleet-risk", BASE | {"inventory": listed({}, {}, {}, {}, {"class": "1"})})
    assert warned(result, "The first 4 poles tie")


@pytest.mark.parametrize("form", ["file", "embedded", "rows"])
def test_the_first_rule_wins_in_every_form_of_the_table(form, tmp_path):
    (tmp_path / "a.csv").write_text(EXPORT)
    table = {"file": str(tmp_path / "a.csv")}
    dataset = finish(load_table(table, INVENTORY, None))
    table = {"file": table, "embedded": finish(embed(dataset)), "rows": dataset.as_rows()}[form]
    fleet = screened(table, assume=ASSUME, framing_rules=RULES)
    assert [FRAMINGS[fleet.builds[build].framing]["name"][0] for build in fleet.build] == list("TSTS")
    assert "matches no rule" in fleet.reasons[4]
    assert (fleet.idle_rules, "framing" in fleet.assumed) == ((2,), False)
    assert fleet.inventory.own_columns['a, "b"'][0] == "x"


def test_a_rows_own_framing_comes_before_a_rule_and_a_code_is_translated():
    rules = [RULES[1], {"column": "Framing", "equals": "A1", "framing": "Single phase"}]
    fleet = screened(listed({"PHASES": 3.0, "framing": "Single phase"}, {"framing": "a1"}), framing_rules=rules)
    assert [FRAMINGS[fleet.builds[build].framing]["name"] for build in fleet.build] == ["Single phase"] * 2


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"framing_rules": RULES[1:2]}, 'framing_rules, row 1, column: The inventory has no column "PHASES"'),
        ({"framing_rules": [RULES[1] | {"framing": "Tree"}]}, 'row 1, framing: "Tree" is not one of the framings'),
        ({"assume": ASSUME | {"framing": "Tree"}}, 'assume, framing: "Tree" is not one'),
        ({"assume": ASSUME}, "Choose a Framing under Assumed values"),
        ({"assume": {"age": 3}}, "Enter a Span under Assumed values"),
        ({"assume": ASSUME | {"installed": 1990}}, "assume, installed: Assume this or Age"),
        ({"inventory": listed({"spam": "9 ft"})}, "Did you mean span"),
    ],
)
def test_a_mistake_is_named(changes, named):
    assert named in error_of("fleet-risk", BASE | {"inventory": listed({})} | changes)
