"""Each of a fleet's shortcuts, row by row against the direct answer."""

from dataclasses import replace

import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.probability.risk import quadrature
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve import breaking
from engine.studies.fleet_risk.solve.checking import differences, solve_directly
from engine.studies.fleet_risk.solve.fleet import REMEMBERED
from engine.studies.fleet_risk.solve.new_poles import Newcomers
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import solve_fleet
from tests.generated_fleet import DECAY, FRAMINGS, GUYED_FRAMINGS, ICE, SITE, WIND
from tests.support import result_of, validated, warned

ROW = {"species": "SP", "length": "40 ft", "class": "4", "age": 30, "span": "300 ft", "framing": "Three phase"}
LIGHT = {"class": "3", "span": "150 ft", "framing": "Single phase"}
HARD = [
    LIGHT | {"age": 0},
    LIGHT | {"age": 15},
    LIGHT | {"age": 11, "class": "H2", "span": "70 ft"},
    LIGHT | {"age": 18, "remaining_strength": 0.95},
    LIGHT | {"age": 55, "inspected_age": 12.4},
    {"age": 45, "inspected_age": 37.5, "remaining_strength": 0.6},
    {"age": 14, "line_angle": 14, "class": "2"},
    {"age": 25, "inspected_age": 20, "dead_end": True, "class": "H4"},
]


def fleet_of(changes, **site):
    inventory = [{"pole_id": f"P{number}", **ROW, **change} for number, change in enumerate(changes)]
    return {"inventory": inventory, "framings": FRAMINGS, **site}


def model_of(stored):
    inputs = validated(find_kind("fleet-risk"), stored)
    return FleetModel(inputs, finish(prepare(inputs)))


def directly(model, pole, is_new=False):
    return finish(solve_directly(model, pole, is_new)).failing


def assert_rows_agree(model):
    for pole, quick in enumerate(finish(solve_fleet(model)).by_year.T):
        exact = directly(model, pole)
        assert quick == pytest.approx(exact, rel=0.05, abs=max(1e-10, 1e-7 * exact.sum())), pole
        assert (quick[0], quick.sum()) == pytest.approx((exact[0], exact.sum()), rel=0.02, abs=1e-10), pole


@pytest.mark.parametrize(
    "site",
    [
        {"wind": WIND, "decay": DECAY},
        SITE | {"second_order": True, "section": "weakest"},
        {"wind": WIND, "decay": {"shape": 1.2, "scale": 60}, "strength_cov": 0.12, "distribution": "weibull"},
    ],
)
def test_every_year_of_every_pole(site):
    assert_rows_agree(model_of(fleet_of(HARD, **site)))


def test_each_pole_may_have_survived_any_number_of_years():
    model = model_of(fleet_of([{"age": 40, "class": "5", "remaining_strength": 0.8}, {"age": 40}] * 2, **SITE))
    model.fleet.survived_years[:] = 40, 0, 2.5, 31
    assert_rows_agree(model)


def test_poles_far_past_a_life_with_little_scatter():
    changes = [{"age": 150}, {"age": 45, "inspected_age": 28}, {"age": 5}]
    assert_rows_agree(model_of(fleet_of(changes, wind=WIND, decay={"shape": 50, "scale": 30})))


def test_direct_quadrature_has_converged_in_every_year_of_a_very_light_pole(monkeypatch):
    model = model_of(fleet_of([HARD[2]], wind=WIND, decay=DECAY))
    usual = directly(model, 0)
    monkeypatch.setattr(quadrature, "WIDEST_PANEL", 0.005)
    assert usual == pytest.approx(directly(model, 0), rel=0.005)


def test_a_run_that_misses_in_a_year_between_is_not_converged(monkeypatch):
    def spoiled(*arguments):
        risks = yield from solve_fleet(*arguments)
        risks.by_year[12] *= 1.07
        return risks

    stored = fleet_of([HARD[1]], wind=WIND, decay=DECAY)
    assert result_of("fleet-risk", stored)["values"]["converged"]
    monkeypatch.setattr("engine.studies.fleet_risk.solve.fleet.solve_fleet", spoiled)
    REMEMBERED.clear()
    result = result_of("fleet-risk", stored)
    assert not result["values"]["converged"]
    assert warned(result, "in a single year")


@pytest.mark.parametrize(("gust", "load_cov"), [(150, 0), (180, 0), (150, 0.25)])
def test_every_year_after_a_storm_that_few_such_poles_would_stand(gust, load_cov):
    storms = {"survived_storms": [{"gust": f"{gust} mph", "direction": 270, "years_ago": 3}], "line_bearing": 0}
    assert_rows_agree(model_of(fleet_of(HARD[4:], wind=WIND, decay=DECAY, load_cov=load_cov, **storms)))


def test_the_year_after_the_last_of_such_poles_have_gone_does_not_spoil_a_run():
    """Inspections have taken some, so under 99% have broken, and what is left is a thousandth of the year before."""
    exact = np.array([0.06, 0.16, 0.40, 0.27, 1.6e-4, 4e-7])
    assert differences(exact * [1, 1, 1, 1, 0.84, 1], exact)[1] < 0.05
    assert differences(exact * [1, 1, 1, 0.84, 1, 1], exact)[1] == pytest.approx(0.16)


def _guyed(anchor, strand, **row):
    guys = [{"strand": strand, "below_top": "2 ft", "lead": "25 ft", "anchor_strength": f"{anchor} lbf"}]
    rows = [{"class": "H2", "age": 5, "framing": "Guyed", "guyed": True} | row]
    return fleet_of(rows, wind=WIND) | {"framings": [FRAMINGS[0] | {"name": "Guyed", "guys": guys}]}


@pytest.mark.parametrize(
    ("anchor", "strand", "part"), [(9000, "1/2 EHS", breaking.ANCHOR), (60_000, "5/16 EHS", breaking.GUY)]
)
def test_a_dead_end_names_a_guy_or_an_anchor_of_either_span(anchor, strand, part):
    stored = _guyed(anchor, strand, dead_end=True, line_angle=20)
    model = model_of(stored)
    loads, exposure = finish(model.exposed(np.array([0])))
    assert (loads.guys, len(loads.arounds[0].parts)) == (2, 4)
    assert finish(solve_fleet(model)).weakest_part[0] == part
    # The second span's guy and anchor are as likely as the first's.
    other = replace(exposure, likeliest=exposure.likeliest ^ 1)
    assert breaking.weakest_hardware(loads, other)[0] == part


def test_guyed_families_that_are_solved_together_and_their_new_poles():
    """They differ in their guys, in their count of directions, and in whether a plan would set their like."""
    guyed = {"guyed": True, "framing": "Single phase, guyed", "span": "250 ft"}
    rows = [guyed | {"line_angle": 12 + 3 * step, "span": f"{200 + 9 * step} ft"} for step in range(9)]
    rows += [guyed | {"line_angle": 35, "framing": "Three phase, guyed", "age": 8, "circumference": "40 in"}]
    rows += [guyed | {"dead_end": True, "age": 50}]
    site = {"wind_direction": "uniform", "load_cov": 0.25, "inspection": {"interval": 10}, "framings": GUYED_FRAMINGS}
    model = model_of(fleet_of(rows, **SITE | site))
    alike = Newcomers(model, is_planned=False)
    risks = finish(solve_fleet(model, alike))
    planned = finish(alike.planned().complete())
    for pole in (4, 9, 10):
        for lives, is_new in ((risks.place, False), (planned, True)):
            assert lives.failing[:, pole] == pytest.approx(directly(model, pole, is_new), rel=0.03), (pole, is_new)
    assert planned.failing[0, 9] > 1.2 * risks.successor.failing[0, 9]


def test_every_row_of_the_plan_and_of_oldest_first():
    """The spans and angles are close enough that new poles are interpolated, or might be taken as alike."""
    places = [{"span": f"{span} ft"} for span in (296, 297, 298, 300, 302)] + [{"line_angle": a} for a in (2.01, 2.19)]
    changes = [place | {"age": 60 - 3 * row, "inspected_age": 52 - 3 * row} for row, place in enumerate(places)]
    stored = fleet_of(changes, **SITE, years=12, budget=1, replacement_cost=1, upgrade=1)
    result, model = result_of("fleet-risk", stored), model_of(stored)
    old, new = ([directly(model, pole, is_new) for pole in range(7)] for is_new in (False, True))
    planned = {int(row["pole_id"][1:]): row for row in result["tables"]["plan"]}
    assert len(planned) == 7
    for pole, row in planned.items():
        assert (row["pf"], row["new_pf"]) == pytest.approx((old[pole][row["year"] - 1], new[pole][0]), rel=0.02)
    for key, waits in (("plan", [planned[pole]["year"] - 1 for pole in range(7)]), ("oldest", range(7))):
        expected = sum(
            np.r_[old[pole][:wait], (1 - old[pole][:wait].sum()) * new[pole][: 12 - wait]]
            for pole, wait in enumerate(waits)
        )
        assert [row[f"{key}_failures"] for row in result["tables"]["years"]] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("is_dead_end", [False, True])
def test_the_load_table_at_every_span_angle_and_storm(is_dead_end):
    places = zip(np.geomspace(110, 415, 12), [0, 0.3, 2, 9, 30, 75] * 2, strict=True)
    changes = [{"span": f"{span} ft", "line_angle": angle, "dead_end": is_dead_end} for span, angle in places]
    model = model_of(fleet_of(changes, **SITE, second_order=True, section="weakest"))
    for pole in range(12):
        for peril, around in zip(model.perils, finish(model.loading.loads(np.array([pole]))).arounds, strict=True):
            storms, tabulated = peril.storms, around.reserves[:, 0]
            exact = model.framed(pole).reserve(storms)
            matters = exact > 0.05  # Past this the pole would have to be twenty times its mean strength.
            assert tabulated[0][matters] == pytest.approx(exact[matters], rel=0.001)


def test_a_hazards_ceiling_is_warned_of_once_by_both_studies():
    site = SITE | {"wind": WIND | {"model": "gev", "shape": 0.2}, "ice": ICE, "years": 1}
    pole = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "span": "300 ft", "simulate": False}
    for result in (
        result_of("fleet-risk", fleet_of([{}], **site)),
        result_of("pole-risk", pole | site | {"wires": FRAMINGS[0]["wires"]}),
    ):
        assert [warning.split()[1] for warning in result["warnings"] if "has a ceiling" in warning] == ["wind", "ice"]


GUYED = FRAMINGS[0] | {"guys": [{"strand": "3/8 EHS", "below_top": "4 ft", "lead": "20 ft"}]}
BELIEVABLE = {"wind_direction": "uniform", "load_cov": 0.25, "survived_since": "installed", "second_order": True}


def rose(*shares):
    rows = [{"direction": 360 * place / len(shares), "share": share} for place, share in enumerate(shares)]
    return {"wind_direction": "rose", "wind_rose": rows, "line_bearing": 20}


@pytest.mark.parametrize(
    "site",
    [
        SITE | BELIEVABLE | {"section": "weakest", "inspection": {"interval": 10, "first": 5, "detection": 0.9}},
        SITE | BELIEVABLE | rose(0.05, 0.05, 0.05, 0.05, 0.1, 0.2, 0.35, 0.15),
        {"wind": WIND, "decay": DECAY, "section": "weakest"} | rose(1, 0, 0, 0, 0, 0, 0, 0),
        {"wind": WIND, "decay": DECAY, "survived_storms": [{"gust": "95 mph", "years_ago": 6}]},
        {"wind": WIND, "decay_law": "published"} | BELIEVABLE,
    ],
)
def test_every_year_of_every_pole_with_direction_and_history(site):
    assert_rows_agree(model_of(fleet_of(HARD, **site)))


def test_an_even_rose_is_a_wind_from_anywhere_for_a_guyed_pole():
    stored = fleet_of([{"age": 40, "line_angle": 20}], wind=WIND, decay=DECAY, **BELIEVABLE) | {"framings": [GUYED]}
    anywhere, by_rose = (result_of("fleet-risk", stored | change) for change in ({}, rose(0.25, 0.25, 0.25, 0.25)))
    assert by_rose["values"]["converged"]
    assert by_rose["values"]["failures"] == pytest.approx(anywhere["values"]["failures"], rel=0.005)
    assert by_rose["values"]["annual_failures"] == pytest.approx(anywhere["values"]["annual_failures"], rel=0.005)


def test_the_weakest_section_is_found_between_a_tables_shortest_and_longest_span():
    """In a mild climate a tenth of a percent in the load is two percent in pf."""
    changes = [{"span": f"{span} ft", "framing": "Single phase"} for span in np.linspace(110, 410, 9)]
    wind = {"model": "gumbel", "location": "55 mph", "scale": "6 mph"}
    model = model_of(fleet_of(changes, wind=wind, years=1, section="weakest", **BELIEVABLE))
    for pole in range(len(changes)):
        exposure = finish(model.exposed(np.array([pole])))[1]
        found = finish(quadrature.outlook(exposure, model.strength_of(pole), model.ageing_of(pole), 1))
        assert found.failing == pytest.approx(directly(model, pole), rel=0.005)
