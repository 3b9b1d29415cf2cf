"""What a pole, its guys and its anchors carry, by statics on the bent shape. SI units."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.equilibrium import Equilibrium
from engine.mechanics.structures.general.points import Places, Points


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    """The first axis of each array runs over the sets of loads. Every number of a set that does not stand is NaN."""

    stands: Mask
    moments: Array  # (set, cut), bending.
    axials: Array  # (set, cut), positive in compression.
    stresses: Array  # (set, cut): |N|/A + M/S.
    deflections: Array  # (set, cut, 2), east and north. NaN for a pole whose stiffness is not known.
    shear: Array  # At the groundline, as is the torque.
    torque: Array
    guy_tensions: Array  # (set, guy).
    anchor_loads: Array  # (set, anchor): the vector sum of its guys.
    # (set, point, 2): each force's moment at the groundline, as the way it tips the pole, east and north. The points
    # are `Points.loaded`, then the guys' pulls.
    tipping: Array

    @property
    def tip_deflection(self) -> Array:
        return np.hypot(self.deflections[:, -1, 0], self.deflections[:, -1, 1])


class Statics:
    def __init__(self, assembly: Assembly, points: Points, pole: Equilibrium | None) -> None:
        self._points, self._pole, cuts = points, pole, points.cuts
        levels = np.concatenate([points.loaded.levels, points.guy_ends.levels])
        self._is_carried = np.where(points.is_above, levels[:, None] > cuts, levels[:, None] >= cuts).astype(float)
        # A place a metre up the tangent from each cut gives the way that the cut faces.
        axis = np.zeros((len(cuts), 3))
        arms = np.vstack([points.loaded.arms, points.guy_ends.arms, axis, axis + np.array([0.0, 0.0, 1.0])])
        places = Places(levels=np.concatenate([levels, cuts, cuts]), arms=arms)
        self._positions = places.positions.T[:, None]
        self._movements = pole.shapes.movements(places) if pole else None
        self._area, self._section_modulus = assembly.shaft.area(cuts), assembly.shaft.section_modulus(cuts)
        self._is_held = np.equal.outer([guy.anchor for guy in assembly.guys], np.arange(len(assembly.anchors)))

    def unbent(self, forces: Array, elastic: Array) -> tuple[Array, Array]:
        """The stresses, and the guys' tensions beside the anchors' loads, as `response` gives them in first order.

        No movement is needed for those, which saves most of the work.
        """
        chords, tensions = self._points.chords, np.maximum(elastic, 0.0)
        pulled = tensions[..., None] * (chords / np.linalg.norm(chords, axis=-1, keepdims=True))
        acting = np.concatenate([forces, pulled], axis=1).reshape(len(forces), -1)
        east, north, axials = (acting @ self._unbent).reshape(len(forces), 3, -1).transpose(1, 0, 2)
        stresses = np.abs(axials) / self._area + np.sqrt(east * east + north * north) / self._section_modulus
        return stresses, np.hstack([tensions, self._anchor_loads(pulled)])

    @cached_property
    def _unbent(self) -> Array:
        """From the forces, point by point, to each cut's moments about east and about north, and its vertical force."""
        count, cuts = self._is_carried.shape
        east, north, up = (self._positions[:, 0, :count, None] - self._positions[:, :, count:-cuts]) * self._is_carried
        none = np.zeros_like(east)
        by_force = np.array([[none, up, none], [-up, none, none], [north, -east, self._is_carried]])
        return by_force.transpose(2, 0, 1, 3).reshape(3 * count, 3 * cuts)

    def _anchor_loads(self, pulled: Array) -> Array:
        return np.asarray(np.linalg.norm(pulled.transpose(0, 2, 1) @ self._is_held.astype(float), axis=1))

    def response(
        self, forces: Array, amounts: Array, stands: Mask, is_finite: bool, elastic: Array | None = None
    ) -> Response:
        """In first order the forces stay where they were on the unloaded pole.

        `elastic` is as in `Pulls`. Newton's method finds it more closely than the shape would give it.
        """
        sets, (count, cuts) = len(forces), self._is_carried.shape
        moved = np.full((3, sets, count + 2 * cuts), np.nan)
        tensions, pulled = np.zeros((sets, 0)), np.zeros((sets, 0, 3))
        if self._pole and self._movements:
            motions = self._pole.motions(np.where(stands[:, None], amounts, 0.0), is_finite)
            pulls, moved = self._pole.pulls(motions, is_finite), self._movements(motions)
            pulls = pulls if elastic is None else replace(pulls, elastic=elastic)
            tensions, pulled = pulls.tensions, pulls.tensions[..., None] * pulls.directions
        # From here on the first axis is east, north and up.
        positions = self._positions + moved if is_finite else self._positions
        centres, acting = (
            positions[..., count:-cuts],
            np.concatenate([forces, pulled], axis=1).transpose(2, 0, 1).copy(),
        )
        tangents, about_base = positions[..., -cuts:] - centres, _cross(positions[..., :count], acting)
        carried = acting @ self._is_carried
        couples = about_base @ self._is_carried - _cross(centres, carried)
        torques, axials = (couples * tangents).sum(axis=0), -(carried * tangents).sum(axis=0)
        moments = np.sqrt(((couples - torques * tangents) ** 2).sum(axis=0))
        found = Response(
            stands=stands,
            moments=moments,
            axials=axials,
            stresses=np.abs(axials) / self._area + moments / self._section_modulus,
            deflections=moved[:2, :, count:-cuts].transpose(1, 2, 0),
            shear=np.hypot(carried[0, :, 0], carried[1, :, 0]),
            torque=np.abs(torques[:, 0]),
            guy_tensions=tensions,
            anchor_loads=self._anchor_loads(pulled),
            tipping=np.stack([about_base[1], -about_base[0]], axis=-1),
        )
        return found if stands.all() else _without_fallen(found)


def _cross(first: Array, second: Array) -> Array:
    """Over the first axis."""
    return np.stack(
        [first[one] * second[other] - first[other] * second[one] for one, other in ((1, 2), (2, 0), (0, 1))]
    )


def _without_fallen(found: Response) -> Response:
    numbers = {name: part for name, part in vars(found).items() if name != "stands"}
    return replace(found, **{name: np.where(found.stands, part.T, np.nan).T for name, part in numbers.items()})
