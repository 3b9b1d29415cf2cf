"""A fleet's risk is used again only where nothing that it rests on has changed."""

from datetime import date

import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.plan import PLANNING_ONLY
from engine.studies.fleet_risk.solve import fleet, remembered, solve
from tests.generated_fleet import DECAY, FRAMINGS, WIND
from tests.support import result_of, validated

ROW = {"species": "SP", "length": "40 ft", "class": "4", "age": 30, "span": "300 ft", "framing": "Three phase"}
POLES = [ROW | {"pole_id": "A", "remaining_strength": 0.7}, ROW | {"pole_id": "B", "age": 55}]
BASE = {"inventory": POLES, "framings": FRAMINGS, "wind": WIND, "decay": DECAY, "years": 6}
PLAN = {"budget": 3000, "replacement_cost": 3000, "failure_cost": 90_000}
REPLANNED = [
    {"budget": 6000, "replacement_cost": 2000, "failure_cost": 1e6, "currency": "EUR", "rank_by": "cumulative"},
    {"spend": "worthwhile", "pf_limit": 0.001, "discount_rate": 0.05, "inspection_cost": 50},
    {"budget": None, "total_budget": 9000},
]


class Missed(Exception):
    pass


@pytest.fixture
def refuse(monkeypatch):
    """After this is called, solving any risk raises `Missed`."""

    def missed(*_):
        raise Missed

    return lambda: [monkeypatch.setattr(fleet, name, missed) for name in ("prepare", "FleetModel")]


def checked(stored):
    return validated(find_kind("fleet-risk"), stored)


def test_planning_again_solves_no_risk_and_gives_a_fresh_runs_answer(refuse, forget_fleets):
    record = [{"year": 2020, "breaks": 0, "gust": "70 mph"}]
    stored = BASE | PLAN | {"inspection": {"interval": 4}, "district": "heavy", "break_record": record}
    assert {key for changes in REPLANNED for key in changes} == set(PLANNING_ONLY)
    fresh = []
    for changes in REPLANNED:
        forget_fleets()
        fresh.append(result_of("fleet-risk", stored | changes))
    refuse()
    assert [result_of("fleet-risk", stored | changes) for changes in REPLANNED] == fresh


def test_a_first_budget_solves_only_the_new_poles(monkeypatch, forget_fleets):
    fresh = result_of("fleet-risk", BASE | PLAN)
    forget_fleets()
    unplanned = result_of("fleet-risk", BASE)
    monkeypatch.delattr(fleet, "solve_fleet")
    assert (result_of("fleet-risk", BASE | PLAN), result_of("fleet-risk", BASE)) == (fresh, unplanned)


def test_every_other_input_is_solved_afresh(refuse):
    inputs = checked(BASE)
    finish(solve(inputs))
    refuse()
    finish(solve(checked(BASE)))
    for key in StudyInputs.model_fields.keys() - set(PLANNING_ONLY):
        value = getattr(inputs, key)
        other = np.nextafter(value, 9) if isinstance(value, float) else "other"
        with pytest.raises(Missed):
            finish(solve(inputs.model_copy(update={key: other})))


def wired(**changes):
    first = FRAMINGS[0]
    return {"framings": [first | {"wires": [*first["wires"][:-1], first["wires"][-1] | changes]}, *FRAMINGS[1:]]}


CELLS = {"pole_id": "C", "age": 56, "span": "300.001 ft", "class": "5", "count": 2, "consequence": 5, "group": "Wet"}


@pytest.mark.parametrize(
    "changes",
    [
        *({"inventory": [POLES[0], POLES[1] | {key: value}]} for key, value in CELLS.items()),
        {"inventory": POLES[::-1]},
        {"inventory": POLES[:1]},
        {"wind": WIND | {"scale": "7.5001 mph"}},
        {"decay": DECAY | {"time_shift": 10}},
        wired(offset="0.6 ft"),
        wired(conductor="Raven ACSR"),
    ],
)
def test_a_change_deep_in_an_input_is_solved_afresh(changes, refuse):
    assert CELLS.keys() <= INVENTORY.columns.keys()
    finish(solve(checked(BASE | PLAN)))
    refuse()
    with pytest.raises(Missed):
        finish(solve(checked(BASE | PLAN | changes)))


def test_a_linked_file_that_changes_and_a_new_year_are_solved_afresh(tmp_path, monkeypatch):
    def failures(installed):
        text = f"ID,Species,Size,Year installed,Span (ft),Framing\nA,SP,40/4,{installed},300,Three phase\n"
        (tmp_path / "poles.csv").write_text(text)
        return result_of("fleet-risk", BASE | {"inventory": {"file": "poles.csv"}}, tmp_path)["values"]["failures"]

    year = date.today().year
    young, old = failures(year - 12), failures(year - 13)
    monkeypatch.setattr(StudyInputs, "this_year", year + 1.0)
    assert young < old < failures(year - 13)


def test_the_memory_is_bounded_and_drops_the_least_recently_used(monkeypatch):
    monkeypatch.setattr(remembered, "MOST_BYTES", 1000)
    monkeypatch.setattr(remembered, "MOST_BYTES_BESIDE", 500)
    memory, small = remembered.Memory(), np.zeros(10)
    for key in (b"a", b"b"):
        memory.keep(key, small)
    memory.recall(b"a")
    memory.keep(b"c", small)
    assert [memory.recall(key) is small for key in (b"a", b"b", b"c")] == [True, False, True]
    memory.keep(b"large", (np.zeros(50), {"part": np.zeros(50)}))
    assert memory.recall(b"large") is not None
    assert (memory.recall(b"new"), memory.recall(b"large")) == (None, None)
    memory.keep(b"vast", np.zeros(200))
    assert not memory._kept
