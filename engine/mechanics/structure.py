"""The reactions at the base of a self-supporting pole that carries wires round a line angle.

Transverse is along the bisector, positive toward the inside of the angle. The last axis of an array of wires runs over
the attachments; the others are free, so many weathers and structures are solved at once.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from engine.mechanics.cantilever import Cantilever
from engine.mechanics.nesc import Factors
from engine.mechanics.weather import WireLoad
from engine.roots import Array


@dataclass(frozen=True)
class Structure:
    height: float
    diameter_top: float
    diameter_base: float
    force_coefficient: float
    heights: Array  # Of the attachments, as are the next two.
    offsets: Array
    counts: Array
    wind_span: float
    weight_span: float
    line_angle: Any  # Radians, with a last axis of 1.
    is_dead_end: Any  # Likewise.
    imbalance: float = 0.0  # The share of the tension that one side lacks, at a structure that is not a dead-end.
    flexible: Cantilever | None = None  # For second order.

    @property
    def pole_area(self) -> float:
        return self.force_coefficient * self.height * (self.diameter_top + self.diameter_base) / 2

    @property
    def pole_area_moment(self) -> float:
        """Cf·h²(2·D_top + D_base)/6."""
        return self.force_coefficient * self.height**2 * (2 * self.diameter_top + self.diameter_base) / 6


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


def _cases(structure: Structure, load: WireLoad, tension: Any, pole_pressure: Any, factors: Factors) -> list[Reactions]:
    """Both spans present and, at a dead-end, one removed."""
    spans = [np.asarray(2.0), *([np.where(structure.is_dead_end, 1.0, 2.0)] if np.any(structure.is_dead_end) else [])]
    return [_case(structure, load, tension, factors.wind * pole_pressure, factors, present) for present in spans]


def _case(
    structure: Structure, load: WireLoad, tension: Any, pressure: Any, factors: Factors, present: Any
) -> Reactions:
    cosine, sine = np.cos(structure.line_angle / 2), np.sin(structure.line_angle / 2)
    pulls = structure.counts * tension
    wind = structure.counts * load.transverse * (factors.wind * structure.wind_span * present / 2 * cosine)
    pull = pulls * (np.where(structure.is_dead_end, factors.dead_end, factors.tension) * present * sine)
    unbalanced = np.where(
        structure.is_dead_end, factors.dead_end * (2 - present), factors.longitudinal * structure.imbalance
    )
    along = pulls * (unbalanced * cosine)
    vertical = structure.counts * load.vertical * (factors.vertical * structure.weight_span * present / 2)
    heights, offsets = structure.heights[:, None], structure.offsets[:, None]
    by_wind = wind @ heights + pressure * structure.pole_area_moment
    standing, by_along = pull @ heights + vertical @ offsets, along @ heights
    extra_wind = extra_standing = extra_along = np.zeros(1)
    if pole := structure.flexible:
        none = np.zeros(len(heights))
        shapes = (
            pole.deflections(wind, none, (pressure * structure.force_coefficient)[..., 0]),
            pole.deflections(pull, vertical * structure.offsets, 0.0),
            pole.deflections(along, none, 0.0),
        )
        extra_wind, extra_standing, extra_along = (
            pole.second_order(shape, vertical, factors.vertical)[0][..., None] for shape in shapes
        )
    # The worse wind blows the way the pole already leans.
    direction = np.where(standing + extra_standing < 0, -1.0, 1.0)
    extra_across = extra_standing + np.abs(extra_wind) * np.where(np.isinf(extra_wind), 1.0, direction)
    moment = np.hypot(direction * by_wind + standing + extra_across, by_along + extra_along)
    return Reactions(
        direction * wind, pull, along, vertical, direction * pressure, present, extra_across, extra_along, moment
    )
