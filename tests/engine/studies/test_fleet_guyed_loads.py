"""A fleet's interpolated guyed poles, against each solved on its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from engine.basics.stepping import finish
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.general.variants import Variants
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Site, perils_of
from engine.probability.risk.exposure import Exposure
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve import guyed
from engine.studies.fleet_risk.solve.guyed import GuyedLoads
from engine.studies.fleet_risk.solve.guyed.grid import Grid
from engine.studies.fleet_risk.solve.loading import scenario_of
from engine.studies.fleet_risk.solve.structures import assemblies_for
from tests.generated_fleet import GUYED_FRAMINGS, SITE
from tests.support import validated

TERRAIN = Terrain("C", "asce74-2010")


SHAFTS = [f"{species},40,{grade}" for grade in (4, 3, 5) for species in ("Southern pine", "Western red cedar")]


def fleet_of(
    count, angles, framing="Single phase, guyed", spans=(110, 400), girths=None, dead_end="no", shafts=1, **changes
):
    draw = np.random.default_rng(count)
    columns = {"span (ft)": draw.uniform(*spans, count), "line_angle": draw.uniform(*angles, count)}
    if girths:
        columns["circumference (in)"] = draw.uniform(*girths, count)
    rows = [
        f'P{number},{SHAFTS[number % shafts]},20,"{framing}",yes,{dead_end},'
        + ",".join(f"{cell:.1f}" for cell in cells)
        for number, cells in enumerate(zip(*columns.values(), strict=True))
    ]
    header = ",".join(["pole_id,species,length (ft),class,age,framing,guyed,dead_end", *columns])
    table = {"source": "a test", "csv": "\n".join([header, *rows, ""])}
    stored = SITE | {"framings": GUYED_FRAMINGS, "inventory": table, "second_order": True}
    stored |= {"wind_direction": "uniform"} | changes
    inputs = validated(find_kind("fleet-risk"), stored)
    fleet = finish(prepare(inputs))
    assert len(fleet) == count
    return inputs, fleet, perils_of(inputs, 80)


def tabled(loads, pole, is_new=False):
    return [around.unfolded() for around in finish(loads.around(np.array([pole]), is_new))]


def yearly_pf(arounds, perils, factor=1.0):
    """Of the first structure, with its pole at 0.8 of its strength, scatter in the load, and wind from any side."""
    total = 0.0
    for around, peril in zip(arounds, perils, strict=True):
        uses = np.concatenate([1.25 / around.reserves[:1], around.parts[:, 0]]).astype(float) / factor
        spreads = np.hypot([0.2, *around.part_covs], 0.25)[:, None, None]
        fails = 1 - ndtr(-np.log(uses + 1e-9) / spreads).prod(axis=0)
        falls = 1 / peril.hazard.mri(np.minimum(around.limits[0], 1e3))
        passed = np.maximum(1 / peril.hazard.mri(peril.levels), falls[:, None])
        total += np.mean(falls - np.trapezoid(fails, passed))
    return total


@pytest.mark.parametrize(
    "options",
    [
        {"count": 120, "angles": (5, 60)},
        {"count": 60, "angles": (10, 25), "framing": "Three phase, guyed", "second_order": False},
        {"count": 30, "angles": (0, 0), "dead_end": "yes"},
        {"count": 40, "angles": (8, 14), "dead_end": "yes", "spans": (200, 240)},
        {"count": 90, "angles": (20, 30), "spans": (200, 260), "girths": (31, 38)},
        {"count": 3, "angles": (5, 60), "framing": "Three phase, guyed"},
    ],
    ids=["angles", "first order", "dead-ends", "dead-ends at angles", "measured", "few"],
)
def test_each_pole_fails_as_often_as_it_does_solved_alone(options):
    inputs, fleet, perils = fleet_of(**options)
    loads = GuyedLoads(inputs, fleet, perils)
    for pole in range(3):
        found = tabled(loads, pole)
        expected = [
            finish(loads.exact(pole, [peril], directions=own.reserves.shape[1]))[0]
            for peril, own in zip(perils, found, strict=True)
        ]
        assert yearly_pf(found, perils) == pytest.approx(yearly_pf(expected, perils), rel=0.012)
        for around, exact in zip(found, expected, strict=True):
            assert np.isfinite(around.reserves).all()
            assert around.part_covs == exact.part_covs
            np.testing.assert_allclose(around.parts[..., :20], exact.parts[..., :20], rtol=0.02, atol=0.01)
        for demand in Exposure.of(Site(inputs, perils).climate, found, np.zeros(1)).demands:
            assert (np.diff(demand.reserves) <= 0).all()
            assert (np.diff(demand.hardware) <= 0).all()


@pytest.mark.parametrize("dead_end", ["no", "yes"])
def test_shafts_that_share_a_grid_fail_as_often_as_they_do_solved_alone(dead_end):
    angles = (0, 9) if dead_end == "yes" else (10, 50)
    inputs, fleet, perils = fleet_of(600, angles, dead_end=dead_end, shafts=6, storm_gust="95 mph")
    storm = scenario_of(inputs, perils[0])
    loads = GuyedLoads(inputs, fleet, [*perils, storm])
    for pole in (0, 1, 3, 4):
        *found, in_storm = tabled(loads, pole)
        *expected, exactly = finish(loads.exact(pole, [*perils, storm], directions=in_storm.reserves.shape[1]))
        assert yearly_pf(found, perils) == pytest.approx(yearly_pf(expected, perils), rel=0.012)
        np.testing.assert_allclose(1 / in_storm.reserves, 1 / exactly.reserves, atol=0.01)
        np.testing.assert_allclose(in_storm.parts, exactly.parts, atol=0.01)
    (kin,) = loads._kin.values()
    assert np.mean([pattern.wanted for pattern in kin.patterns]) < 0.8


RECORD = [{"year": 2000 + year, "breaks": year % 2} for year in range(6)]


@pytest.mark.parametrize(
    ("changes", "factors"),
    [({"model_factor": 2.5}, [2.5]), ({"model_factor": 0.4}, [0.4]), ({"break_record": RECORD}, [0.4, 1, 2.5])],
    ids=["strong", "weak", "calibrated"],
)
def test_tables_hold_for_the_model_factors_that_a_study_can_take(changes, factors):
    inputs, fleet, perils = fleet_of(2, (45, 60), spans=(350, 400), framing="Three phase, guyed", **changes)
    loads = GuyedLoads(inputs, fleet, perils)
    found, expected = tabled(loads, 0), finish(loads.exact(0, perils))
    for factor in factors:
        assert yearly_pf(found, perils, factor) == pytest.approx(yearly_pf(expected, perils, factor), rel=0.012)


def test_a_pole_far_stronger_than_its_class_is_followed_to_its_own_strength():
    inputs, fleet, perils = fleet_of(1, (3, 3), spans=(400, 400), framing="Three phase, guyed")
    storm = [replace(perils[0], levels=np.array([0.0, 85.0]))]
    loads = GuyedLoads(inputs, replace(fleet, strength_scale=np.array([3.0])), storm)
    (found,), (expected,) = tabled(loads, 0), finish(loads.exact(0, storm))
    stands = np.isinf(expected.limits)
    assert expected.reserves[stands].min() < 0.4
    np.testing.assert_allclose(found.reserves[stands], expected.reserves[stands], rtol=0.01)
    assert np.isinf(found.limits[stands]).all()


def test_square_wind_finds_the_worst_side_between_the_directions_of_a_table():
    inputs, fleet, perils = fleet_of(40, (20, 30), spans=(250, 300), wind_direction="square")
    loads = GuyedLoads(inputs, fleet, perils[:1])
    for pole in range(4):
        (found,), (exact,) = tabled(loads, pole), finish(loads.exact(pole, perils[:1]))
        assert found.reserves.shape[1] < exact.reserves.shape[1]
        quick, expected = (yearly_pf([around.worst()], perils[:1]) for around in (found, exact))
        assert quick == pytest.approx(expected, rel=0.03)


def test_a_replacement_of_a_heavier_class_has_its_own_loads():
    inputs, fleet, perils = fleet_of(2, (20, 30), upgrade=1)
    loads = GuyedLoads(inputs, fleet, perils)
    old, new = (yearly_pf(tabled(loads, 1, is_new), perils) for is_new in (False, True))
    assert new < 0.7 * old
    assert new == pytest.approx(yearly_pf(finish(loads.exact(1, perils, is_new=True)), perils), rel=0.012)


def test_tables_that_are_dropped_come_back_the_same(monkeypatch):
    monkeypatch.setattr(guyed, "BYTES_KEPT", 0)
    loads = GuyedLoads(*fleet_of(2, (20, 30), upgrade=1))
    first, _, again = (finish(loads.around(np.arange(2), is_new))[0] for is_new in (False, True, False))
    assert len(loads._tables) == 1
    np.testing.assert_array_equal(first.reserves, again.reserves)


def test_the_nodes_do_not_grow_with_the_poles_and_like_poles_are_solved_once():
    places = np.random.default_rng(1).uniform([1, 34, 5], [1, 122, 60], (50_000, 3))
    assert len(Grid.over(places).nodes) == len(Grid.over(places[:2000]).nodes) <= 50
    few = Grid.over(places[:4].repeat(100, axis=0))
    assert len(few.nodes) == 4
    np.testing.assert_array_equal(few.weights(places[:4]) @ few.nodes, places[:4])


@pytest.mark.parametrize("which", [0, 1], ids=["wind", "ice"])
def test_variants_load_the_pole_as_their_own_assemblies_do(which):
    inputs, fleet, perils = fleet_of(1, (30, 30), framing="Three phase, guyed", dead_end="yes")
    assemblies = [item for span in (40.0, 110.0) for item in assemblies_for(inputs, fleet.builds[0], span, 30.0, True)]
    variants, winds = Variants(assemblies, TERRAIN), np.arange(5.0)
    storm = perils[which].storm(np.linspace(0, (30.0, 0.01)[which], 5)[:, None])
    finish(variants.string(storm))
    for place, assembly in enumerate(assemblies):
        own = LoadedPole(assembly)
        expected = own.response(finish(own.settle(own.loads(storm, winds, TERRAIN).forces)))
        found = variants.pole.response(finish(variants.pole.settle(variants.forces(np.full(5, place), storm, winds))))
        assert expected.stands.all()
        np.testing.assert_allclose(found.moments, expected.moments, atol=1e-3 * expected.moments.max())
        np.testing.assert_allclose(found.guy_tensions, expected.guy_tensions, atol=1e-3 * expected.guy_tensions.max())


def test_a_double_dead_end_is_solved_for_half_the_winds_with_its_guys_exchanged():
    inputs, fleet, perils = fleet_of(1, (20, 20), dead_end="yes")
    assemblies = assemblies_for(inputs, fleet.builds[0], fleet.span[0], 20.0, True)
    wind = finish(GuyedLoads(inputs, fleet, perils).exact(0, perils[:1], directions=24))[0]
    level, each = int(np.searchsorted(perils[0].levels, 35.0)), []
    for pole in map(LoadedPole, assemblies):
        for gust in np.linspace(0, perils[0].levels[level], 12):
            forces = pole.loads(perils[0].storm(gust), np.radians(np.arange(0.0, 360, 15)), TERRAIN).forces
            each.append(pole.response(finish(pole.settle(forces))).guy_tensions.T)
    expected = np.max(each, axis=0) / assemblies[0].guys[0].strand.rated_strength
    np.testing.assert_allclose(wind.parts[:2, 0, :, level], expected, rtol=3e-3)
