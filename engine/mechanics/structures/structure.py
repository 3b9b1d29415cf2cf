"""The reactions at the base of a self-supporting pole that carries wires round a line angle.

Transverse is along the bisector, positive toward the inside of the angle. The last axis of an array of wires runs over
the attachments; the others are free, so many weathers and structures are solved at once.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.structures.cantilever import Cantilever
from engine.mechanics.weather.loads import WireLoad
from engine.mechanics.weather.nesc import Factors


@dataclass(frozen=True)
class Structure:
    height: float
    diameter_top: float
    diameter_base: float
    force_coefficient: float
    heights: Array  # Of the attachments, as are the next two.
    offsets: Array
    counts: Array
    wind_span: Any
    weight_span: Any
    line_angle: Any  # Radians, with a last axis of 1.
    is_dead_end: Any  # Likewise.
    imbalance: float = 0.0  # The share of the tension that one side lacks, at a structure that is not a dead-end.
    flexible: Cantilever | None = None  # For second order.
    # Equipment at each attachment: its weight, and its area in the pole's wind pressure.
    fitting_weights: Any = 0.0
    fitting_areas: Any = 0.0
    cuts: Array = field(default_factory=lambda: np.zeros(1))  # The heights at which `bending` finds moments.

    @property
    def pole_area(self) -> float:
        return self.force_coefficient * self.height * (self.diameter_top + self.diameter_base) / 2

    @property
    def pole_area_moment(self) -> Array:
        """Cf·h²(2·D_top + D_base)/6, of the pole above each cut."""
        diameters = self.diameter_base + (self.diameter_top - self.diameter_base) * self.cuts / self.height
        return self.force_coefficient * (self.height - self.cuts) ** 2 * (2 * self.diameter_top + diameters) / 6


@dataclass(frozen=True)
class Bending:
    """Moments at each cut in N·m, by what causes them. Each is multiplied by `margin`.

    The margin is 1 - P/P_critical, or 1 in first order.
    """

    wind: Any
    standing: Any  # Of the wires' pull across the line, and of weights off the centre.
    along: Any
    margin: Any

    @property
    def resultant(self) -> Any:
        """With the wind blowing the way that the pole already leans."""
        across = np.abs(self.wind) + np.abs(self.standing)
        return np.hypot(across, self.along) if np.any(self.along) else across


@dataclass(frozen=True)
class Reactions:
    """Factored forces in N for the governing wind direction and spans, and the base moment in N·m."""

    wind: Any  # At each attachment, as are the next three.
    pull: Any
    along: Any
    vertical: Any
    pole_pressure: Any  # With a last axis of 1, as are the rest.
    spans_present: Any
    extra_across: Any  # Second order.
    extra_along: Any
    moment: Any

    def shear(self, structure: Structure) -> Any:
        across = np.sum(self.wind + self.pull, axis=-1) + self.pole_pressure[..., 0] * structure.pole_area
        return np.hypot(across, self.along.sum(axis=-1))

    def axial(self, structure: Structure, factors: Factors) -> Any:
        return self.vertical.sum(axis=-1) + (
            factors.vertical * structure.flexible.weight if structure.flexible else 0.0
        )


def base_moment(structure: Structure, load: WireLoad, tension: Any, pole_pressure: Any, factors: Factors) -> Any:
    """M = Σ [(LFw·wh·span·cos(θ/2) + LFt·2H·sin(θ/2))·z + LFv·wv·span·offset] + LFw·p·Cf·h²(2·D_top + D_base)/6."""
    cases = _cases(structure, load, tension, pole_pressure, factors)
    return np.max(np.broadcast_arrays(*(case.moment for case in cases)), axis=0)[..., 0]


def reactions(structure: Structure, load: WireLoad, tension: Any, pole_pressure: Any, factors: Factors) -> Reactions:
    """As `base_moment`, with every part of it."""
    worst, *others = _cases(structure, load, tension, pole_pressure, factors)
    for case in [worst, *others]:
        is_worse = case.moment > worst.moment
        worst = Reactions(
            *(np.where(is_worse, getattr(case, part.name), getattr(worst, part.name)) for part in fields(case))
        )
    return worst


def bending(structure: Structure, load: WireLoad, tension: Any, pole_pressure: Any, factors: Factors) -> list[Bending]:
    """As `base_moment`, at every cut, for each set of spans that may be present."""
    found = []
    for present in _spans_present(structure):
        forces = _forces(structure, load, tension, factors.wind * pole_pressure, factors, present)
        moments, margin = _first_order(structure, forces), np.ones(1)
        if pole := structure.flexible:
            # A pole can buckle with no load across it, so the margin comes from a push of its own.
            none = np.zeros(len(structure.heights))
            margin = pole.sway(pole.deflections(none, none, 1.0), forces.vertical, factors.vertical)[2]
            moments = [
                first * margin + (pole.sway(shape, forces.vertical, factors.vertical)[0] if shape.any() else 0.0)
                for first, shape in zip(moments, _shapes(structure, pole, forces), strict=True)
            ]
        found.append(Bending(moments[0], moments[1], moments[2], margin))
    return found


@dataclass(frozen=True)
class _Forces:
    wind: Any
    pull: Any
    along: Any
    vertical: Any
    pressure: Any


def _spans_present(structure: Structure) -> list[Any]:
    """Both spans and, at a dead-end, one removed."""
    return [np.asarray(2.0), *([np.where(structure.is_dead_end, 1.0, 2.0)] if np.any(structure.is_dead_end) else [])]


def _cases(structure: Structure, load: WireLoad, tension: Any, pole_pressure: Any, factors: Factors) -> list[Reactions]:
    pressure = factors.wind * pole_pressure
    return [
        _case(structure, _forces(structure, load, tension, pressure, factors, present), factors, present)
        for present in _spans_present(structure)
    ]


def _forces(
    structure: Structure, load: WireLoad, tension: Any, pressure: Any, factors: Factors, present: Any
) -> _Forces:
    cosine, sine = np.cos(structure.line_angle / 2), np.sin(structure.line_angle / 2)
    pulls = structure.counts * tension
    wind = structure.counts * load.transverse * (factors.wind * structure.wind_span * present / 2 * cosine)
    pull = pulls * (np.where(structure.is_dead_end, factors.dead_end, factors.tension) * present * sine)
    unbalanced = np.where(
        structure.is_dead_end, factors.dead_end * (2 - present), factors.longitudinal * structure.imbalance
    )
    vertical = structure.counts * load.vertical * (factors.vertical * structure.weight_span * present / 2)
    if np.any(structure.fitting_areas) or np.any(structure.fitting_weights):
        wind = wind + pressure * structure.fitting_areas
        vertical = vertical + factors.vertical * structure.fitting_weights
    return _Forces(wind, pull, pulls * (unbalanced * cosine), vertical, pressure)


def _first_order(structure: Structure, forces: _Forces) -> list[Any]:
    """The moments of the wind, of the standing loads and of the pull along the line, at each cut."""
    arms = np.maximum(structure.heights[:, None] - structure.cuts, 0.0)
    offsets = structure.offsets[:, None] * (arms > 0)
    return [
        forces.wind @ arms + forces.pressure * structure.pole_area_moment,
        forces.pull @ arms + forces.vertical @ offsets,
        forces.along @ arms,
    ]


def _shapes(structure: Structure, pole: Cantilever, forces: _Forces) -> list[Array]:
    """The first-order deflections that go with `_first_order`."""
    none = np.zeros(len(structure.heights))
    return [
        pole.deflections(forces.wind, none, (forces.pressure * structure.force_coefficient)[..., 0]),
        pole.deflections(forces.pull, forces.vertical * structure.offsets, 0.0),
        pole.deflections(forces.along, none, 0.0),
    ]


def _case(structure: Structure, forces: _Forces, factors: Factors, present: Any) -> Reactions:
    by_wind, standing, by_along = _first_order(structure, forces)
    extra_wind = extra_standing = extra_along = np.zeros(1)
    if pole := structure.flexible:
        extra_wind, extra_standing, extra_along = (
            pole.second_order(shape, forces.vertical, factors.vertical)[0][..., None]
            for shape in _shapes(structure, pole, forces)
        )
    # The worse wind blows the way the pole already leans.
    direction = np.where(standing + extra_standing < 0, -1.0, 1.0)
    extra_across = extra_standing + np.abs(extra_wind) * np.where(np.isinf(extra_wind), 1.0, direction)
    moment = np.hypot(direction * by_wind + standing + extra_across, by_along + extra_along)
    signed = (direction * forces.wind, forces.pull, forces.along, forces.vertical, direction * forces.pressure)
    return Reactions(*signed, present, extra_across, extra_along, moment)
