"""The general solver against statics, differences, small load steps and its own symmetries."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special
from scipy.integrate import cumulative_trapezoid

from engine.basics.stepping import finish
from engine.mechanics.structures.assembly import Assembly, Guy, Strand
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.general.equilibrium import Equilibrium
from engine.mechanics.structures.general.points import points_of
from tests.assemblies import CALM, HEAVY, POLES, STRAND, SWEEP, WOOD, line_pole, random_assembly, solved
from tests.closed_form_poles import EULER, HEIGHT, RIGIDITY, UNIT, factor_of, response_of, rod

WINDS = SWEEP[1::12]
AWKWARD = [3, 5, 12, 16, 19, 24, 34, 55]  # Seeds of guyed poles that stand in some wind.
LIGHT = {"weight": 0.0, "axial_stiffness": 60 * UNIT}
FIGURES = ("moments", "axials", "stresses", "shear", "torque", "tip_deflection")


def equilibrium_of(assembly):
    return Equilibrium(assembly, assembly.shaft.stiffness, points_of(assembly))


def assert_alike(first, second, names=FIGURES, within=1e-6):
    assert first.stands.any()
    assert (first.stands == second.stands).all()
    for name in names:
        one, other = getattr(first, name), getattr(second, name)
        np.testing.assert_allclose(one, other, rtol=0, atol=within * np.nanmax(np.abs(one)) + 1e-6, err_msg=name)


@pytest.mark.parametrize("share", [0.3, 0.9, 0.99])
def test_a_beam_column_is_amplified_as_the_closed_form_says(share):
    root, force = math.sqrt(share * EULER / RIGIDITY), 1e-5 * UNIT
    found = response_of(rod(east=force, down=share * EULER))
    assert found.moments[0, 0] == pytest.approx(force * math.tan(root * HEIGHT) / root, rel=1e-3)


@pytest.mark.parametrize("share", [1.01, 1.5, 5.0, 10.0, 30.0])
@pytest.mark.parametrize("is_second_order", [True, False])
def test_a_column_past_buckling_in_two_planes_at_once_shows_no_number(share, is_second_order):
    found = response_of(rod(down=share * EULER), is_second_order)
    assert not found.stands[0]
    assert all(np.isnan(getattr(found, name)).all() for name in FIGURES)
    assert factor_of(rod(down=share * EULER)) == pytest.approx(1 / share, abs=2e-3)


@pytest.mark.parametrize("push", [1e-2, 1e-3, 1e-4])
def test_a_buckled_column_leans_the_way_that_it_is_pushed(push):
    found = response_of(rod(east=push * UNIT, down=1.015 * EULER))
    assert found.deflections[0, -1, 0] > 0.2 * HEIGHT


@pytest.mark.parametrize("share", [1.002, 1.015, 1.03])
def test_a_buckled_column_never_stands_straight_or_against_its_push(share):
    found = response_of(rod(east=1e-6 * UNIT, down=share * EULER))
    assert not found.stands[0] or found.deflections[0, -1, 0] > 0.05 * HEIGHT


def test_a_nudged_column_fails_where_its_elastica_has_moved_a_third_of_its_height():
    modulus = optimize.brentq(lambda value: 2 * value / special.ellipk(value**2) - 1 / 3, 0.01, 0.7)
    assert factor_of(rod(east=1e-4 * UNIT, down=UNIT)) == pytest.approx(special.ellipk(modulus**2) ** 2, rel=3e-3)


def test_guys_in_one_plane_do_not_hold_the_other():
    assert factor_of(rod([(90, 1e4), (270, 1e4)], pretension=UNIT, down=UNIT)) == pytest.approx(EULER / UNIT, rel=3e-3)


@pytest.mark.parametrize("is_second_order", [True, False])
def test_a_weightless_pole_with_no_loads_stands_for_ever(is_second_order):
    for assembly in (rod(), rod([(0, 5.0)]), Assembly(shaft=rod().shaft)):
        found = response_of(assembly, is_second_order)
        assert found.stands.all()
        assert not found.stresses.any()
        assert factor_of(assembly) == math.inf


def test_a_pole_that_its_pretension_buckles_has_no_margin():
    pole = line_pole([0], [(way, 1.0, 0.0) for way in (0, 120, 240)])
    pole = replace(pole, guys=tuple(replace(guy, pretension=1e6) for guy in pole.guys))
    assert not response_of(pole).stands[0]
    assert factor_of(pole) == 0


def test_thirty_tight_guys_that_bend_the_pole_are_not_taken_to_buckle_it():
    pole, settled, _ = solved(random_assembly(144), winds=[0.0])
    assert finish(pole.settle(0.1 * settled.forces)).stands.all()
    assert finish(pole.stability_factor(settled)) > 0.1


def test_a_pole_of_unknown_stiffness_is_checked_by_statics():
    pole = replace(rod(east=30.0, north=40.0, down=7.0), shaft=replace(WOOD, stiffness=None))
    found = response_of(pole)
    assert (found.moments[0, 0], found.shear[0], found.axials[0, 0]) == pytest.approx((50 * HEIGHT, 50, 7))
    assert factor_of(pole) is None


@pytest.mark.parametrize("seed", AWKWARD)
def test_the_tangent_is_the_derivative_of_the_unbalanced_forces(seed):
    assembly = random_assembly(seed)
    (_, settled, _), pole = solved(assembly, winds=WINDS), equilibrium_of(assembly)
    row = settled.stands.argmax()
    amounts, works = settled.amounts[row], pole.works(settled.forces[[row]])
    step, count = 1e-6 * np.abs(amounts).max(), len(amounts)
    nudged = amounts + step * np.vstack([np.eye(count), -np.eye(count), np.zeros(count)])
    found = pole.linearised(pole.states(nudged), works.repeat(len(nudged), axis=0))
    differences = (found.unbalanced[count:-1] - found.unbalanced[:count]) / (2 * step)
    np.testing.assert_allclose(found.tangent[-1], differences, atol=1e-6 * np.abs(differences).max())


def test_the_bent_shape_is_the_one_that_its_moments_give():
    pole, _, found = solved(POLES["Tangent"], replace(HEAVY, factors=replace(HEAVY.factors, wind=5.0)), [-math.pi / 2])
    shaft, cuts = pole.assembly.shaft, pole.points.cuts
    angles = cumulative_trapezoid(found.moments[0] / (shaft.stiffness.modulus * shaft.inertia(cuts)), cuts, initial=0)
    expected = cumulative_trapezoid(np.sin(angles), cuts, initial=0)
    assert expected[-1] > 0.15 * shaft.height
    np.testing.assert_allclose(found.deflections[0, :, 0], expected, atol=1e-3 * expected[-1])


def test_a_bent_guyed_pole_is_in_equilibrium():
    """The load and the guy are at the top, whose height follows from the length of the bent axis."""
    guyed = replace(
        rod(east=0.5 * UNIT, north=2 * UNIT, down=0.3 * UNIT), anchors=line_pole([0], [(200, 7.0, 0)]).anchors
    )
    guyed = replace(guyed, guys=(Guy(anchor=0, height=HEIGHT, strand=Strand(**vars(STRAND) | LIGHT)),))
    pole, _, found = solved(guyed, CALM, [0.0])
    drifts, lengths = np.diff(found.deflections[0], axis=0), np.diff(pole.points.cuts)
    top = np.array([*found.deflections[0, -1], np.sqrt(lengths**2 - (drifts**2).sum(axis=1)).sum()])
    chord = 7.0 * np.array([math.sin(math.radians(200)), math.cos(math.radians(200)), 0]) - top
    stretch = np.linalg.norm(chord) / math.hypot(7.0, HEIGHT) - 1
    force = UNIT * np.array([0.5, 2, -0.3]) + found.guy_tensions[0, 0] * chord / np.linalg.norm(chord)
    assert found.tip_deflection[0] > 0.1 * HEIGHT
    assert found.guy_tensions[0, 0] == pytest.approx(LIGHT["axial_stiffness"] * stretch, rel=0.01)
    assert (found.shear[0], found.axials[0, 0]) == pytest.approx((np.hypot(*force[:2]), -force[2]), rel=3e-3)
    assert found.moments[0, 0] == pytest.approx(np.hypot(*np.cross(top, force)[:2]), rel=3e-3)


@pytest.mark.parametrize("seed", AWKWARD[:3])
def test_the_two_ways_of_moving_a_place_agree(seed):
    assembly = random_assembly(seed)
    shapes, places = equilibrium_of(assembly).shapes, points_of(assembly).loaded
    influence = np.hstack(shapes.influence(places))
    motions = np.random.default_rng(seed).normal(size=(2, influence.shape[1]))
    found = shapes.movements(places)(motions).transpose(1, 2, 0).reshape(2, -1)
    np.testing.assert_allclose(found, motions @ influence.T, atol=1e-12)


def rebuilt(assembly, bearing, side=1.0):
    def moved(parts):
        return tuple(replace(part, bearing=bearing(part.bearing)) for part in parts)

    wires = tuple(replace(wire, offset=side * wire.offset) for wire in assembly.wires)
    return replace(
        assembly, wires=wires, **{key: moved(getattr(assembly, key)) for key in ("spans", "anchors", "fittings")}
    )


@pytest.mark.parametrize("seed", AWKWARD)
def test_turning_mirroring_and_reordering_change_nothing(seed):
    assembly, names = random_assembly(seed), (*FIGURES, "guy_tensions", "anchor_loads")
    found = solved(assembly, winds=WINDS)[2]
    assert_alike(found, solved(rebuilt(assembly, lambda way: way + 1.1), winds=WINDS + 1.1)[2], names, 1e-4)
    assert_alike(found, solved(rebuilt(assembly, lambda way: -way, -1.0), winds=-WINDS)[2], names, 1e-4)
    backward = solved(replace(assembly, wires=assembly.wires[::-1], guys=assembly.guys[::-1]), winds=WINDS)[2]
    assert_alike(found, replace(backward, guy_tensions=backward.guy_tensions[:, ::-1]), names, 1e-4)


@pytest.mark.parametrize("is_second_order", [True, False])
def test_an_added_slack_guy_changes_nothing(is_second_order):
    plain = line_pole([0], tension=1200.0)
    slack = Guy(anchor=0, height=plain.wires[-1].height, strand=replace(STRAND, diameter=0.0, weight=0.0))
    guyed = replace(plain, anchors=line_pole([0], [(0, 6.0, 1.0)]).anchors, guys=(slack,))
    found = solved(guyed, HEAVY, WINDS, is_second_order)[2]
    assert not found.guy_tensions.any()
    assert_alike(solved(plain, HEAVY, WINDS, is_second_order)[2], found, within=3e-4)


def test_first_order_scales_with_the_loads():
    pole, settled, found = solved(POLES["Guyed corner"], is_second_order=False)
    half = pole.response(finish(pole.settle(settled.forces / 2)), is_second_order=False)
    for name in (*FIGURES, "guy_tensions"):
        np.testing.assert_allclose(2 * getattr(half, name), getattr(found, name), rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize("seed", [7, 9, 15, 42, 66, 71])
def test_first_order_finds_which_of_many_guys_are_taut(seed):
    assembly = random_assembly(seed)
    pole = equilibrium_of(assembly)
    states, is_found = pole.first_order(pole.works(LoadedPole(assembly).loads(HEAVY, SWEEP).forces))
    amounts, elastic = np.split(states, [pole.shapes.count], axis=1)
    assert is_found.all()
    assert (elastic < 0).any()
    np.testing.assert_allclose(pole.pulls(pole.motions(amounts, False), False).elastic, elastic, rtol=1e-6, atol=0.01)


@pytest.mark.parametrize("seed", [3, 4, 5, 6, 16, 21, 24, 46, 48])
def test_the_stability_factor_is_where_many_small_steps_fail(seed):
    assembly = random_assembly(seed)
    (loaded, settled, _), pole = solved(assembly, winds=WINDS), equilibrium_of(assembly)
    factor, works = finish(loaded.stability_factor(settled)), pole.works(settled.forces)
    assert (factor > 1) == settled.stands.all()
    states, margin = pole.first_order(0 * works)[0], 0.004 * factor + 0.001
    for multiple in (*np.linspace(0, factor - 5 * margin, 40), *(factor + margin * np.array([-3, -2, -1, 1]))):
        states, stands = pole.solve(multiple * works, states, is_patient=np.ones(len(works), bool))
        assert stands.all() == (multiple < factor)


@pytest.mark.parametrize("name", ["Tangent", "Guyed dead-end", "Guyed corner"])
@pytest.mark.parametrize("share", [0.994, 1.006])
def test_a_pole_stands_just_under_its_limit_and_not_just_over(name, share):
    pole, settled, _ = solved(POLES[name], winds=WINDS)
    near = finish(pole.settle(share * finish(pole.stability_factor(settled)) * settled.forces))
    assert near.stands.all() == (share < 1) == (finish(pole.stability_factor(near)) > 1)


def test_the_strut_is_hand_statics():
    assembly = line_pole([0, 90], [(180, 7.0, 0.6), (270, 5.0, 0.9), (0, 5.0, 0.9)])
    loads = rod(north=4000.0, east=3000.0, height=9.0).loads
    pole = LoadedPole(replace(assembly, wires=(), loads=loads))
    expected = []
    for force, lead, height in ((4000, 7.0, 9.8), (3000, 5.0, 9.5)):
        # Moments about the base, with the guy's pull slid down its line to the anchor.
        reach = lead + WOOD.diameter_base / 2
        expected.append(force * 9.0 / (reach * height / math.hypot(height, reach - WOOD.diameter(height) / 2)))
    assert pole.strut_tensions(pole.loads(CALM, np.zeros(1)).forces)[0] == pytest.approx([*expected, 0], rel=2e-4)
