"""The reactions at the base of a self-supporting pole that carries wires round a line angle, by statics.

"Across" is along the bisector, positive toward the inside of the angle, and the wind blows along it. The last axis of
an array of wires runs over the attachments; the others are free, so many weathers and structures are solved at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Mask, Numbers
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.planar.cantilever import Cantilever
from engine.mechanics.weather.loads import WireLoad
from engine.mechanics.weather.nesc import Factors


@dataclass(frozen=True)
class Structure:
    """A shaft and its attachments, as arrays. It is in second order if the shaft has a stiffness."""

    shaft: Shaft
    force_coefficient: float  # The pole's Cf.
    heights: Array  # Of the attachments, as are the next two.
    offsets: Array  # Across, from the pole's axis.
    counts: Array  # Of wires.
    wind_span: Numbers
    weight_span: Numbers
    line_angle: Numbers  # Radians, with a last axis of 1.
    is_dead_end: bool | Mask  # Likewise.
    imbalance: float = 0.0  # The share of the tension that one side lacks, at a structure that is not a dead-end.
    # Equipment at each attachment: its weight, and the area that it shows the wind.
    fitting_weights: Numbers = 0.0
    fitting_areas: Numbers = 0.0
    cuts: Array = field(default_factory=lambda: np.zeros(1))  # The heights at which `bending` finds moments.

    @cached_property
    def flexible(self) -> Cantilever | None:
        shaft = self.shaft
        if shaft.stiffness is None:
            return None
        return Cantilever(shaft, shaft.stiffness, load_heights=np.minimum(self.heights, shaft.height), cuts=self.cuts)

    @property
    def pole_area(self) -> float:
        return self.force_coefficient * self.shaft.height * (self.shaft.diameter_top + self.shaft.diameter_base) / 2

    @property
    def pole_area_moment(self) -> Array:
        return self.force_coefficient * self.shaft.face_moment(self.cuts)


@dataclass(frozen=True)
class WeatherLoads:
    """What a weather does at each attachment and on the pole, unfactored."""

    load: WireLoad
    tension: Array  # Horizontal, N.
    pole_pressure: Numbers  # Pa.
    over_pole: Numbers = 1.0  # The pressure on equipment, over the pole's.


@dataclass(frozen=True)
class Bending:
    """Moments at each cut in N·m, by what causes them. Each is multiplied by `margin`.

    The margin is 1 - P/P_critical, or 1 in first order.
    """

    wind: Array
    standing: Array  # Of the wires' pull across the line, and of weights off the centre.
    along: Array  # Of the wires' pull along the line.
    margin: Array

    @property
    def resultant(self) -> Array:
        """With the wind blowing the way that the pole already leans."""
        across = np.abs(self.wind) + np.abs(self.standing)
        return np.hypot(across, self.along) if np.any(self.along) else across

    def mapped(self, change: Callable[[Array], Array]) -> Bending:
        return Bending(**{name: change(part) for name, part in vars(self).items()})


@dataclass(frozen=True)
class Forces:
    """Factored forces in N at each attachment, for one set of spans."""

    wind: Array
    pull: Array  # Of the wires, across the line.
    along: Array
    vertical: Array
    pole_pressure: Array  # Factored, in Pa. It has a last axis of 1, as do all that follow.
    spans_present: Array  # 2, or 1 at a dead-end with one side removed.


@dataclass(frozen=True)
class Reactions(Forces):
    """The forces in the governing wind direction and spans, and the moments at the base in N·m."""

    extra_across: Array  # Second order.
    extra_along: Array
    moment: Array  # The resultant of everything.

    def shear(self, structure: Structure) -> Array:
        across = np.sum(self.wind + self.pull, axis=-1) + self.pole_pressure[..., 0] * structure.pole_area
        return np.hypot(across, self.along.sum(axis=-1))

    def axial(self, structure: Structure, factors: Factors) -> Array:
        """The pole's own weight counts only in second order, where it is known."""
        own_weight = structure.flexible.weight if structure.flexible else 0.0
        return self.vertical.sum(axis=-1) + factors.vertical * own_weight


def base_moment(structure: Structure, loads: WeatherLoads, factors: Factors) -> Array:
    """The moment at the groundline in N·m, in the worse wind direction and with the worse set of spans.

    M = Σ [(LFw·wh·span·cos(θ/2) + LFt·2H·sin(θ/2))·z + LFv·wv·span·offset] + LFw·p·Cf·h²(2·D_top + D_base)/6, for
    wires at heights z round an angle θ, with load factors LF. A pull along the line adds as a vector.
    """
    cases = _forces(structure, loads, factors)
    moments = [_react(structure, forces, factors).moment for forces in cases]
    return np.max(np.broadcast_arrays(*moments), axis=0)[..., 0]


def reactions(structure: Structure, loads: WeatherLoads, factors: Factors) -> Reactions:
    """As `base_moment`, with every part of it."""
    cases = _forces(structure, loads, factors)
    worst, *others = (_react(structure, forces, factors) for forces in cases)
    for case in [worst, *others]:  # The first meets itself too, which gives every part its full shape.
        is_worse = case.moment > worst.moment
        worst = Reactions(**{name: np.where(is_worse, part, getattr(worst, name)) for name, part in vars(case).items()})
    return worst


def bending(structure: Structure, loads: WeatherLoads, factors: Factors) -> list[Bending]:
    """As `base_moment`, at every cut, for each set of spans that may be present."""
    found = []
    for forces in _forces(structure, loads, factors):
        moments, margin = _first_order(structure, forces), np.ones(1)
        if pole := structure.flexible:
            # A pole can buckle with no load across it, so the margin comes from a push of its own.
            none = np.zeros(len(structure.heights))
            push = pole.deflections(forces=none, couples=none, pressure=1.0)
            *_, margin = pole.sway(push, forces.vertical, factors.vertical)
            moments = [
                first * margin + (pole.sway(shape, forces.vertical, factors.vertical)[0] if shape.any() else 0.0)
                for first, shape in zip(moments, _shapes(structure, pole, forces), strict=True)
            ]
        found.append(Bending(wind=moments[0], standing=moments[1], along=moments[2], margin=margin))
    return found


def _forces(structure: Structure, loads: WeatherLoads, factors: Factors) -> Iterator[Forces]:
    """With both spans present and then, if there is a dead-end, with one removed there."""
    cosine, sine = np.cos(structure.line_angle / 2), np.sin(structure.line_angle / 2)
    pulls, pressure = structure.counts * loads.tension, np.atleast_1d(factors.wind * loads.pole_pressure)
    load, is_dead_end = loads.load, structure.is_dead_end
    for present in [np.asarray(2.0), *([np.where(is_dead_end, 1.0, 2.0)] if np.any(is_dead_end) else [])]:
        wind = structure.counts * load.transverse * (factors.wind * structure.wind_span * present / 2 * cosine)
        pull = pulls * (np.where(is_dead_end, factors.dead_end, factors.tension) * present * sine)
        unbalanced = np.where(is_dead_end, factors.dead_end * (2 - present), factors.longitudinal * structure.imbalance)
        along = pulls * (unbalanced * cosine)
        vertical = structure.counts * load.vertical * (factors.vertical * structure.weight_span * present / 2)
        if np.any(structure.fitting_areas) or np.any(structure.fitting_weights):
            wind = wind + pressure * (structure.fitting_areas * loads.over_pole)
            vertical = vertical + factors.vertical * structure.fitting_weights
        yield Forces(
            wind=wind, pull=pull, along=along, vertical=vertical, pole_pressure=pressure, spans_present=present
        )


def _first_order(structure: Structure, forces: Forces) -> list[Array]:
    """The moments of the wind, of the standing loads and of the pull along the line, at each cut."""
    arms = np.maximum(structure.heights[:, None] - structure.cuts, 0.0)
    offsets = structure.offsets[:, None] * (arms > 0)
    return [
        forces.wind @ arms + forces.pole_pressure * structure.pole_area_moment,
        forces.pull @ arms + forces.vertical @ offsets,
        forces.along @ arms,
    ]


def _shapes(structure: Structure, pole: Cantilever, forces: Forces) -> list[Array]:
    """The first-order deflections that go with `_first_order`."""
    none = np.zeros(len(structure.heights))
    return [
        pole.deflections(
            forces.wind, couples=none, pressure=forces.pole_pressure[..., 0] * structure.force_coefficient
        ),
        pole.deflections(forces.pull, couples=forces.vertical * structure.offsets, pressure=0.0),
        pole.deflections(forces.along, couples=none, pressure=0.0),
    ]


def _react(structure: Structure, forces: Forces, factors: Factors) -> Reactions:
    """The reactions to one set of forces, with the wind blowing the way that the pole already leans."""
    by_wind, standing, by_along = _first_order(structure, forces)
    extra_wind = extra_standing = extra_along = np.zeros(1)
    if pole := structure.flexible:
        extra_wind, extra_standing, extra_along = (
            pole.second_order(shape, forces.vertical, factors.vertical)[0][..., None]
            for shape in _shapes(structure, pole, forces)
        )
    direction = np.where(standing + extra_standing < 0, -1.0, 1.0)
    extra_across = extra_standing + np.abs(extra_wind) * np.where(np.isinf(extra_wind), 1.0, direction)
    moment = np.hypot(direction * by_wind + standing + extra_across, by_along + extra_along)
    signed = replace(forces, wind=direction * forces.wind, pole_pressure=direction * forces.pole_pressure)
    return Reactions(**vars(signed), extra_across=extra_across, extra_along=extra_along, moment=moment)
