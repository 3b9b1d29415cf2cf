"""`pole-risk` of a structure that comes from a `pole-loading` study."""

import math

import pytest
from scipy import integrate, stats

from engine.basics.stepping import finish
from engine.inputs.listing import Line, list_inputs
from engine.project.batch import Surroundings, attempt_study, outcome_as_json
from engine.project.file import StudyEntry
from engine.studies import find_kind
from tests.generated_fleet import DECAY, ICE
from tests.support import result_of, warned

WOOD = {"species": "Southern pine", "length": "45 ft", "pole_class": "4"}
HEIGHTS = (37.5, 33.5, 29.5)
WIRE = {"conductor": "Merlin ACSR", "tension": "1400 lbf", "tension_is": "loaded"}
CODE = {"load_cases": [{"rule": "250B", "district": "light", "grade": "C"}]}
WIND = {"model": "gumbel", "location": "30 m/s", "scale": "5 m/s"}
RISK = {"structure_from": "Corner", "wind": WIND, "years": 1, "simulate": False}


def line(ahead, back):
    spans = [{"name": name, "bearing": way, "length": "300 ft"} for name, way in (("Ahead", ahead), ("Back", back))]
    wires = [WIRE | {"span": "Ahead", "runs_to": "Back", "height": f"{height} ft"} for height in HEIGHTS]
    return {"spans": spans, "wires": wires, **CODE}


def guyed(anchor="20000 lbf", strand="3/8 EHS"):
    anchors = [{"name": "West", "bearing": 270, "lead": "20 ft", "strength": anchor}]
    return (
        WOOD | line(10, 170) | {"anchors": anchors, "guys": [{"anchor": "West", "height": "33 ft", "strand": strand}]}
    )


TANGENT = WOOD | line(0, 180) | {"second_order": False, "wood_unit_weight": "0 lbf/ft3"}


def outcome(structure, **changes):
    studies = [StudyEntry("pole-loading", "Corner", structure), StudyEntry("pole-risk", "Risk", RISK | changes)]
    return finish(attempt_study(studies[1], Surroundings(None, studies)))


def run(structure, **changes):
    result = outcome_as_json(outcome(structure, **changes))
    assert "error" not in result, result["error"]
    return result


def values(structure, **changes):
    return run(structure, **changes)["values"]


def test_a_tangent_has_the_risk_of_the_same_pole_entered_here_whichever_way_it_runs():
    wires = [{"conductor": "Merlin ACSR", "below_top": f"{38.5 - height} ft"} for height in HEIGHTS]
    own = RISK | WOOD | {"structure_from": None, "span": "300 ft", "wires": wires}
    expected = result_of("pole-risk", own | {"section": "weakest", "height_effect": 0})["values"]
    for ahead in (0, 75):
        found = values(TANGENT | line(ahead, ahead + 180))
        assert found["annual_pf"] == pytest.approx(expected["annual_pf"], rel=0.03)
        assert found["failure_wind"] == pytest.approx(expected["failure_wind"], rel=0.003)
        assert found["worst_direction"] == ahead + 90
        assert found["lightest_class"] == expected["lightest_class"]


def test_at_the_gust_that_breaks_a_part_pole_loading_finds_it_at_its_strength():
    rows = run(guyed())["tables"]["parts"]
    assert {row["part"] for row in rows} == {"Pole", "Guy 1", "West", "Buckling"}
    for row in (row for row in rows if row["kind"] != "buckling"):
        case = {"rule": "250C", "gust": f"{row['failure_wind']} m/s", "wind_from": row["direction"]}
        case |= {"wind_factor": 1, "strength_factor": 1, "guy_strength_factor": 1, "anchor_strength_factor": 1}
        used = result_of("pole-loading", guyed() | {"load_cases": [case]})["tables"]["components"]
        assert next(own["utilisation"] for own in used if own["component"] == row["part"]) == pytest.approx(1, rel=0.01)


def test_a_weak_anchor_is_named_and_has_the_chance_of_a_direct_integral():
    found = outcome(guyed("7000 lbf"))
    result = outcome_as_json(found)
    anchor = result["tables"]["parts"][0]
    assert (anchor["part"], result["values"]["weakest_part"]) == ("West", "West")
    assert 'likeliest to go is anchor "West". Strengthen that now' in found.report.summary

    def pull(gust):
        case = {"rule": "250C", "gust": f"{gust} m/s", "wind_from": 270, "wind_factor": 1}
        used = result_of("pole-loading", guyed("7000 lbf") | {"load_cases": [case]})["tables"]["components"]
        return next(own["load"] for own in used if own["component"] == "West") / (7000 * 4.4482216)

    gusts, spread = range(10, 91, 4), math.sqrt(math.log(1.09))
    broken = stats.lognorm(spread, scale=math.exp(-(spread**2) / 2)).cdf([pull(gust) for gust in gusts])
    expected = integrate.trapezoid(broken * stats.gumbel_r(30, 5).pdf(gusts), gusts)
    assert anchor["annual_pf"] == pytest.approx(expected, rel=0.02)


HISTORY = {"age": 40, "decay": DECAY, "survived_since": "installed", "inspection": {"interval": 3, "detection": 0.8}}
ROSE = [{"direction": way, "share": share} for way, share in ((0, 0.1), (90, 0.2), (180, 0.1), (270, 0.6))]


@pytest.mark.parametrize(
    ("structure", "changes"),
    [
        (guyed("9000 lbf", "1/4 EHS"), {"wind_direction": "uniform", "load_cov": 0.25, "model_factor": 0.9}),
        (guyed("9000 lbf") | {"pole_class": "5"}, HISTORY | {"ice": ICE, "concurrent_wind": "45 mph"}),
        (
            guyed("7000 lbf"),
            {"wind_direction": "rose", "wind_rose": ROSE, "load_cov": 0.25, "age": 5}
            | {"survived_storms": [{"gust": "45 m/s", "direction": 260}]},
        ),
    ],
    ids=["scatter", "history", "storm"],
)
def test_whole_lives_of_a_guyed_pole_agree(structure, changes):
    found = values(structure, **changes, years=8, simulate=True, target_cov=0.012, target_beta=6)
    assert found["simulated_pf"] == pytest.approx(found["cumulative_pf"], rel=0.04)
    assert found["converged"]


def test_measured_decay_counts_once_wherever_it_is_entered():
    weaker, measured = values(TANGENT | {"fibre_strength": "5600 psi"}), {"remaining_strength": 0.7}
    for found in (values(TANGENT | measured), values(TANGENT, **measured), values(TANGENT | measured, **measured)):
        assert found["annual_pf"] == pytest.approx(weaker["annual_pf"], rel=0.005)
        assert found["present_failure_wind"] == pytest.approx(weaker["failure_wind"], rel=0.002)
    assert warned(run(TANGENT, **measured), "The code check takes the pole at 100%")
    assert (
        "remaining_strength: The linked study has its own" in outcome(TANGENT | measured, remaining_strength=0.5).error
    )


@pytest.mark.parametrize("anchor", ["20000 lbf", "3000 lbf"])
def test_the_code_check_is_the_linked_studys_own(anchor):
    expected, found = result_of("pole-loading", guyed(anchor))["values"], outcome(guyed(anchor), district="heavy")
    result = outcome_as_json(found)
    assert result["values"]["utilisation"] == expected["utilisation"]
    assert result["values"]["nesc"] == ("passes" if expected["passes"] else "fails")
    assert found.report.verdict.passes == expected["passes"] == (anchor == "20000 lbf")
    assert warned(result, "were not used: district")


def test_a_capacity_is_taken_as_the_mean_and_says_so():
    sizes = {"material": "steel", "height": "38.5 ft", "diameter_top": "7 in", "diameter_base": "12 in"}
    rated = sizes | line(0, 180) | {"capacity": "100 kN*m", "second_order": False}
    result = run(rated)
    assert result["values"]["capacity"] == pytest.approx(1e5)
    assert [row["part"] for row in result["tables"]["parts"]] == ["Pole"]
    assert warned(result, "is taken as its mean")
    assert "for wood alone" in outcome(rated, decay_law="published").error


def test_a_dead_end_takes_the_worst_of_each_span_removed():
    light = TANGENT | {"wires": [wire | {"tension": "500 lbf"} for wire in TANGENT["wires"]]}
    one_sided = light | {"wires": [wire | {"runs_to": None} for wire in light["wires"]]}
    found = values(light, dead_end=True)["failure_wind"]
    assert found == pytest.approx(min(values(each)["failure_wind"] for each in (light, one_sided)))
    assert values(light, dead_end=True)["annual_pf"] > values(light)["annual_pf"]


def test_a_new_study_needs_only_its_age_and_wind_and_lists_and_draws_the_structure():
    found = outcome(guyed(), **dict(find_kind("pole-risk").starting_inputs) | {"age": 0, "wind": WIND})
    items = list(list_inputs(found.inputs))
    assert [item.value for item in items if isinstance(item, Line) and item.label == "Species"] == ["Southern pine"]
    assert {"Guys", "Anchors"} <= {item.title for item in items if not isinstance(item, Line)}
    captions = [caption.text for sketch in find_kind("pole-risk").sketches(found.inputs) for caption in sketch.captions]
    assert any("Guy 1" in str(text) for text in captions)


def test_a_pole_that_buckles_before_it_breaks_has_the_chance_of_that_gust():
    soft = guyed("90000 lbf", "1/2 EHS") | {"wood_modulus": "500 ksi", "fibre_strength": "36000 psi", "pole_class": "6"}
    found = outcome(soft, target_beta=6)
    result = outcome_as_json(found)
    buckling = result["tables"]["parts"][0]
    assert "likeliest to fail by buckling" in found.report.summary
    assert buckling["annual_pf"] == pytest.approx(stats.gumbel_r(30, 5).sf(buckling["failure_wind"]), rel=1e-3)
    assert result["values"]["annual_pf"] == pytest.approx(buckling["annual_pf"], rel=0.05)
