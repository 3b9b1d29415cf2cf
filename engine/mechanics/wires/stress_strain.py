"""A wire's stress-strain model: outer strands and a core, whose stresses on the total area add.

Strain x is in percent, less thermal strain from 70 °F. A linear wire is a core alone, with straight curves.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

REFERENCE_TEMPERATURE = 294.2611111111111  # K, which is 70 °F.
# The quartics are fitted from 0 to 0.5%. Outside, they turn over and give false roots.
FITTED_STRAIN = 0.5
Arrays = TypeVar("Arrays")


@dataclass(frozen=True)
class Component:
    initial: tuple[Any, ...]  # c0 to c4 of stress in Pa against x.
    creep: tuple[Any, ...]
    modulus: Any  # Pa for each percent, on unloading.
    expansion: Any  # 1/K.

    def strain(self, total: Any, temperature: Any) -> Any:
        return 100 * (total - self.expansion * (temperature - REFERENCE_TEMPERATURE))

    def scaled(self, factor: float) -> Component:
        initial, creep = (tuple(term * factor for term in curve) for curve in (self.initial, self.creep))
        return Component(initial, creep, self.modulus * factor, self.expansion)


NOTHING = Component((0.0,) * 5, (0.0,) * 5, 1.0, 0.0)


def linear_component(modulus: float, expansion: float) -> Component:
    line = (0.0, modulus / 100, 0.0, 0.0, 0.0)
    return Component(line, line, modulus / 100, expansion)


def curve_stress(curve: Sequence[Any], strain: Any) -> tuple[Any, Any]:
    """Stress and its slope. The quartic continues along its tangent, and strands take no compression."""
    inside = np.minimum(np.maximum(strain, 0.0), FITTED_STRAIN)
    slope = ((4 * curve[4] * inside + 3 * curve[3]) * inside + 2 * curve[2]) * inside + curve[1]
    stress = (((curve[4] * inside + curve[3]) * inside + curve[2]) * inside + curve[1]) * inside + curve[0]
    stress = stress + slope * (strain - inside)
    return np.maximum(stress, 0.0), slope * (stress > 0)


@dataclass(frozen=True)
class Wire:
    """One wire, or many: `stacked` makes each number an array."""

    diameter: Any
    weight: Any  # N/m.
    area: Any
    rated_strength: Any
    outer: Component
    core: Component
    permanent_strain: Any = np.nan  # A linear wire's, as a fraction. NaN lets the curves decide.

    def on_creep_curves(self) -> Wire:
        return replace(
            self, outer=replace(self.outer, initial=self.outer.creep), core=replace(self.core, initial=self.core.creep)
        )

    def tension(self, total: Any, temperature: Any, sets: tuple[Any, Any] | None = None) -> tuple[Any, Any]:
        """Average tension at a total strain, and its slope. With `sets`, the wire has been stretched for good."""
        tension = stiffness = 0.0
        for index, part in enumerate((self.outer, self.core)):
            strain = part.strain(total, temperature)
            stress, slope = curve_stress(part.initial, strain)
            if sets is not None:
                unloaded = np.maximum(part.modulus * (strain - sets[index]), 0.0)
                stress, slope = (
                    np.minimum(stress, unloaded),
                    np.where(unloaded < stress, part.modulus * (unloaded > 0), slope),
                )
            tension, stiffness = tension + stress, stiffness + slope
        return tension * self.area, 100 * stiffness * self.area

    def sets_after(self, total: Any, temperature: Any) -> tuple[Any, Any]:
        """Each component's permanent set in percent, x - stress/E, once loaded to this strain."""
        sets = []
        for part in (self.outer, self.core):
            strain = part.strain(total, temperature)
            found = strain - curve_stress(part.initial, strain)[0] / part.modulus
            sets.append(np.where(np.isnan(self.permanent_strain), found, 100 * self.permanent_strain))
        return sets[0], sets[1]


def _combine(items: Sequence[Any], join: Callable[[Sequence[Any]], Any]) -> Any:
    first = items[0]
    if is_dataclass(first) and not isinstance(first, type):
        return replace(
            first, **{part.name: _combine([getattr(item, part.name) for item in items], join) for part in fields(first)}
        )
    if isinstance(first, tuple):
        return tuple(_combine(parts, join) for parts in zip(*items, strict=True))
    return join(items)


def stacked(items: Sequence[Arrays], index: Any = slice(None)) -> Arrays:
    """Wires or weathers as one whose numbers are arrays. `index` picks from them and sets the shape."""
    return _combine(items, lambda numbers: np.array(numbers, float)[index])
