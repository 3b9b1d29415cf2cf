"""A structure's loads from every side, against solving each storm on its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.basics.stepping import finish
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.general.mirror import mirror_of
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril
from engine.models.risk.structure import load_around
from engine.probability.hazards import AnnualMaximum
from engine.probability.risk.demand import storm_levels
from engine.studies.pole_loading.inputs import StudyInputs
from tests.assemblies import POLES, TRANSFORMER, WOOD, line_pole, random_assembly
from tests.closed_form_poles import EULER, rod

MPH = 0.44704
TERRAIN = Terrain("C", "asce74-2010")
GUST, GLAZE = AnnualMaximum(62 * MPH, 9 * MPH), AnnualMaximum(0.005, 0.005)
WIND = Peril("wind", GUST, storm_levels(GUST, 400.0, 400), None)
ICE = Peril("ice", GLAZE, storm_levels(GLAZE, 1.0, 400), Storm(18.0, is_adjusted=False))
ANGLE = line_pole([0, 150], [(255, 6.0, 0.6)], tension=2500.0, temperature=288.7)
STRUCTURES = {
    "angle": ANGLE,
    "short lead": line_pole([0], [(180, 2.5, 0.6)], tension=2500.0, temperature=288.7),
    "slender": line_pole([0], [(180, 5.0, 0.6)], replace(WOOD, height=15.0), tension=2000.0, temperature=288.7),
    "corner": POLES["Guyed corner"],
    "tube": POLES["Steel dead-end, two guys"],
    "unguyed": POLES["Tangent with a transformer"],
    "awkward": random_assembly(12),
}


def around(assemblies, peril=WIND, directions=24, is_second_order=True):
    options = {"is_second_order": is_second_order, "guy_cov": 0.1, "anchor_cov": 0.3, "directions": directions}
    return finish(load_around(assemblies, TERRAIN, peril, **options))


def solved_uses(assembly, peril, levels, degrees, is_second_order=True):
    """(part, storm), the pole first. NaN where it falls."""
    pole = LoadedPole(assembly)
    forces = pole.loads(peril.storm(levels[:, None]), np.radians(degrees + 0 * levels), TERRAIN).forces
    found = pole.response(finish(pole.settle(forces)), is_second_order)
    on_pole = (found.stresses / assembly.shaft.strength_at(pole.points.cuts)).max(axis=1)
    guys = found.guy_tensions / [guy.strand.rated_strength for guy in assembly.guys]
    return np.vstack([on_pole, guys.T, (found.anchor_loads / [item.strength for item in assembly.anchors]).T])


def uses_of(found):
    return np.concatenate([1 / found.reserves, *([] if found.parts is None else found.parts)])


@pytest.mark.parametrize("is_second_order", [True, False])
@pytest.mark.parametrize("peril", [WIND, ICE], ids=["wind", "ice"])
@pytest.mark.parametrize("name", STRUCTURES)
def test_loads_are_the_worst_so_far_of_storms_solved_one_by_one(name, peril, is_second_order):
    assembly = STRUCTURES[name]
    found = around([assembly], peril, 72, is_second_order)
    uses = uses_of(found)
    assert np.isfinite(uses).all()
    assert (np.diff(uses) >= -1e-12).all()
    for direction in np.random.default_rng(len(name)).choice(72, 3, replace=False):
        is_standing = peril.levels < min(0.998 * found.limits[0, direction], peril.hazard.value(1e14))
        is_compared = is_standing & (uses[0, direction] < 2.5)
        levels = np.union1d(peril.levels[is_compared], np.linspace(0, peril.levels[2], 40))
        expected = np.maximum.accumulate(solved_uses(assembly, peril, levels, 5.0 * direction, is_second_order), axis=1)
        expected = expected[:, np.isin(levels, peril.levels[is_compared])]
        errors = np.abs(uses[:, direction, is_compared] - expected) / np.maximum(expected, 0.1)
        assert errors.max() < 4e-3
        assert np.quantile(errors, 0.95) < 1e-3


@pytest.mark.parametrize(("name", "peril"), [("angle", WIND), ("slender", ICE), ("unguyed", ICE)])
def test_it_stands_just_under_each_limit_and_falls_just_over(name, peril):
    found = around([STRUCTURES[name]], peril)
    is_close = [
        np.interp(limit, peril.levels, own) > 0.36
        for limit, own in zip(found.limits[0], found.reserves[0], strict=True)
    ]
    limits, degrees = found.limits[0, is_close], np.arange(0.0, 360, 15)[is_close]
    assert len(limits) > 2
    assert np.isfinite(solved_uses(STRUCTURES[name], peril, 0.997 * limits, degrees)).all()
    assert np.isnan(solved_uses(STRUCTURES[name], peril, 1.003 * limits, degrees)).all()


def test_a_column_that_buckles_in_still_air_has_a_limit_of_nothing():
    found = around([rod(down=1.5 * EULER)])
    assert (found.limits == 0).all()
    assert np.isfinite(found.reserves).all()


def test_a_pole_of_unknown_stiffness_has_no_limit_and_no_parts():
    assembly = line_pole([0, 180], shaft=replace(WOOD, stiffness=None))
    found = around([assembly], replace(WIND, levels=np.array([0.0, 45.0])))
    assert np.isinf(found.limits).all()
    assert (found.parts, found.part_covs) == (None, ())
    assert 1 / found.reserves[0, 6, 1] == pytest.approx(solved_uses(assembly, WIND, np.array([45.0]), 90.0)[0, 0])


def test_several_assemblies_give_the_worst_of_them():
    other = replace(ANGLE, wires=ANGLE.wires[:4])
    both, each = around([ANGLE, other]), [around([ANGLE]), around([other])]
    np.testing.assert_allclose(uses_of(both), np.maximum(*map(uses_of, each)))
    np.testing.assert_allclose(both.limits, np.minimum(each[0].limits, each[1].limits))


def test_winds_are_paired_only_where_they_load_it_alike():
    dead_end = POLES["Guyed dead-end"]
    paired = list(mirror_of([dead_end], 24).twins)
    assert len(set(paired)) == 13
    uses = solved_uses(dead_end, WIND, np.full(24, 40.0), np.arange(0.0, 360, 15))
    np.testing.assert_allclose(uses, uses[:, paired], rtol=1e-6)
    for lopsided in (replace(dead_end, fittings=(TRANSFORMER,)), replace(dead_end, wires=dead_end.wires[1:]), ANGLE):
        assert len(mirror_of([lopsided], 24).solved) == 24


def test_a_guyed_angle_fails_as_often_as_an_independent_calculation_says():
    hung = [("Merlin", 37.5, 1400), ("Merlin", 33.5, 1400), ("Merlin", 29.5, 1400), ("Raven", 25, 700)]
    stored = {
        "species": "Southern pine",
        "length": "45 ft",
        "pole_class": "4",
        "height_effect": 0,
        "load_cases": [{"rule": "250B", "district": "medium", "grade": "C"}],
        "spans": [{"name": name, "bearing": way, "length": "300 ft"} for name, way in (("A", 10), ("B", 170))],
        "wires": [
            {"span": span, "conductor": f"{name} ACSR", "height": f"{height} ft", "offset": "0 ft"}
            | {"tension": f"{tension} lbf", "tension_is": "loaded"}
            for span in "AB"
            for name, height, tension in hung
        ],
        "anchors": [{"name": "Anchor", "bearing": 270, "lead": "20 ft", "strength": "20000 lbf"}],
        "guys": [{"anchor": "Anchor", "height": "33 ft", "strand": "3/8 EHS"}],
    }
    found = around([StudyInputs.model_validate(stored).assembly], directions=72)
    spreads = np.sqrt(np.log1p(np.square([0.2, *found.part_covs])))[:, None, None]
    holds = stats.norm.sf(np.log(np.maximum(uses_of(found), 1e-9)) / spreads + spreads / 2).prod(axis=0)
    fails = 1 - holds * (WIND.levels < found.limits[0, :, None])
    density = stats.gumbel_r.pdf(WIND.levels, 62 * MPH, 9 * MPH)
    assert np.trapezoid(fails.mean(axis=0) * density, WIND.levels) == pytest.approx(2.175e-6, rel=0.02)
