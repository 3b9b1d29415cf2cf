"""A wire's stress-strain model: outer strands and a core, whose stresses on the total area add.

This is the polynomial model of makers' data sheets. Each stress is a quartic in x, the strain in percent less the
thermal strain from 70 °F. A linear wire is a core alone, with straight curves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from engine.basics.arrays import Array, Indices, Numbers

REFERENCE_TEMPERATURE = 294.2611111111111  # K, which is 70 °F.
# The quartics are fitted from 0 to 0.5%. Outside, they turn over and give false roots.
FITTED_STRAIN = 0.5
Record = TypeVar("Record")
Sets = tuple[Array, Array]  # The permanent set of the outer strands and of the core, in percent.


@dataclass(frozen=True)
class Component:
    initial: tuple[Numbers, ...]  # c0 to c4 of stress in Pa against x, on first loading.
    creep: tuple[Numbers, ...]  # The same after years under load.
    modulus: Numbers  # Pa for each percent, on unloading.
    expansion: Numbers  # 1/K.

    def strain(self, total: Numbers, temperature: Numbers) -> Numbers:
        """x = 100(ε - α(T - 70 °F)), from the total strain ε as a fraction of the unstressed length."""
        return 100 * (total - self.expansion * (temperature - REFERENCE_TEMPERATURE))

    def scaled(self, factor: float) -> Component:
        initial, creep = (tuple(term * factor for term in curve) for curve in (self.initial, self.creep))
        return replace(self, initial=initial, creep=creep, modulus=self.modulus * factor)


NOTHING = Component(initial=(0.0,) * 5, creep=(0.0,) * 5, modulus=1.0, expansion=0.0)


def linear_component(modulus: float, expansion: float) -> Component:
    """Hooke's law with no creep. `modulus` is Young's, in Pa."""
    line = (0.0, modulus / 100, 0.0, 0.0, 0.0)
    return Component(initial=line, creep=line, modulus=modulus / 100, expansion=expansion)


def curve_stress(curve: Sequence[Numbers], strain: Numbers) -> tuple[Array, Array]:
    """Stress at strain x, and its slope. Past 0.5% it follows its tangent, and strands take no compression."""
    inside = np.minimum(np.maximum(strain, 0.0), FITTED_STRAIN)
    slope = ((4 * curve[4] * inside + 3 * curve[3]) * inside + 2 * curve[2]) * inside + curve[1]
    stress = (((curve[4] * inside + curve[3]) * inside + curve[2]) * inside + curve[1]) * inside + curve[0]
    stress = stress + slope * (strain - inside)
    return np.maximum(stress, 0.0), slope * (stress > 0)


@dataclass(frozen=True)
class Wire:
    """One wire, or many: `stacked` makes each number an array."""

    diameter: Numbers
    weight: Numbers  # N/m.
    area: Numbers
    rated_strength: Numbers
    outer: Component
    core: Component
    permanent_strain: Numbers = np.nan  # A linear wire's, as a fraction. NaN lets the curves decide.

    def on_creep_curves(self) -> Wire:
        return replace(
            self, outer=replace(self.outer, initial=self.outer.creep), core=replace(self.core, initial=self.core.creep)
        )

    def tension(self, total: Numbers, temperature: Numbers, sets: Sets | None = None) -> tuple[Numbers, Numbers]:
        """The average tension at a total strain (a fraction), and its slope against that strain, both in N.

        With `sets` the wire is in its final condition: each stress is the lesser of the initial curve and E(x - set).
        """
        tension: Numbers = 0.0
        stiffness: Numbers = 0.0
        for index, part in enumerate((self.outer, self.core)):
            strain = part.strain(total, temperature)
            stress, slope = curve_stress(part.initial, strain)
            if sets is not None:
                unloaded = np.maximum(part.modulus * (strain - sets[index]), 0.0)
                slope = np.where(unloaded < stress, part.modulus * (unloaded > 0), slope)
                stress = np.minimum(stress, unloaded)
            tension, stiffness = tension + stress, stiffness + slope
        return tension * self.area, 100 * stiffness * self.area

    def sets_after(self, total: Numbers, temperature: Numbers) -> Sets:
        """Each component's permanent set in percent, x - stress/E, once loaded to this strain."""
        sets = []
        for part in (self.outer, self.core):
            strain = part.strain(total, temperature)
            found = strain - curve_stress(part.initial, strain)[0] / part.modulus
            sets.append(np.where(np.isnan(self.permanent_strain), found, 100 * self.permanent_strain))
        return sets[0], sets[1]


def stacked(items: Sequence[Record], index: Indices | slice | tuple[slice | None, ...] = slice(None)) -> Record:
    """Wires or weathers as one whose numbers are arrays. `index` picks from them and sets the shape."""

    def join(parts: Sequence[Any]) -> Any:
        first = parts[0]
        if is_dataclass(first) and not isinstance(first, type):
            return replace(first, **{name: join([getattr(part, name) for part in parts]) for name in vars(first)})
        if isinstance(first, tuple):
            return tuple(join(terms) for terms in zip(*parts, strict=True))
        return np.array(parts, float)[index]

    return join(items)
