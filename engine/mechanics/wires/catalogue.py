"""The conductor catalogue, and the stress-strain curves that go with it.

Only Drake ACSR has published curves here. Every other wire's are estimated, and say so.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from engine.basics.catalogues import catalogue_rows
from engine.basics.units import si
from engine.mechanics.wires.stress_strain import NOTHING, Component, Wire, linear_component

DRAKE = "Drake ACSR"
DRAKE_ALUMINIUM_SHARE = 0.86
# Family -> modulus in Pa and expansion in 1/K (unchecked).
LINEAR_FAMILIES = {"AAC": (58.9e9, 23e-6), "AAAC": (58.9e9, 23e-6), "EHS": (172e9, 11.5e-6), "AW": (160e9, 13e-6)}
ESTIMATES = {
    "ACSR": "Drake ACSR's curves, scaled by the shares of aluminium and steel",
    "ACSS": "Drake ACSR's core, with annealed aluminium that yields near 8 ksi (unchecked)",
}
LINEAR_ESTIMATE = "a straight line of typical modulus (unchecked), with no creep or permanent stretch"


@dataclass(frozen=True)
class NamedWire:
    name: str
    wire: Wire
    size: str = ""
    estimate: str = ""  # How its curves were estimated, if they were.
    is_linear: bool = False


def _drake() -> tuple[Component, Component]:
    """From OTLS Models (public domain), in psi on the total area of 0.7264 in²."""
    outer = Component(
        (-1213, 44308.1, -14004.4, -37618, 30676), (-544.8, 21426.8, -18842.2, 5495, 0), 64000, si(12.8e-6, "1/degF")
    )
    core = Component(
        (-69.3, 38629, 3998.1, -45713, 27892), (47.1, 36211.3, 12201.4, -72392, 46338), 37000, si(6.4e-6, "1/degF")
    )
    return outer.scaled(si(1, "psi")), core.scaled(si(1, "psi"))


def _annealed(hard: Component) -> Component:
    """8 ksi × (1 - (1 - x/0.5)⁴), which levels off at 0.5%. Its creep curve is half that, about as Drake's is."""
    initial = tuple(term * si(8, "ksi") * DRAKE_ALUMINIUM_SHARE for term in (0, 8, -24, 32, -16))
    return Component(initial, tuple(term / 2 for term in initial), hard.modulus, hard.expansion)


def _entry(row: dict[str, str]) -> NamedWire:
    aluminium, steel, family = float(row["aluminium_in2"]), float(row["steel_in2"]), row["family"]
    sizes = (
        si(float(row["diameter_in"]), "in"),
        si(float(row["weight_lbf_per_ft"]), "lbf/ft"),
        si(aluminium + steel, "in2"),
        si(float(row["rated_strength_lbf"]), "lbf"),
    )
    if family in LINEAR_FAMILIES:
        wire = Wire(*sizes, NOTHING, linear_component(*LINEAR_FAMILIES[family]), permanent_strain=0.0)
        return NamedWire(row["name"], wire, row["size"], LINEAR_ESTIMATE, is_linear=True)
    outer, core = _drake()
    if row["name"] == DRAKE:
        return NamedWire(DRAKE, Wire(*sizes, outer, core), row["size"])
    share = aluminium / (aluminium + steel)
    outer = (_annealed(outer) if family == "ACSS" else outer).scaled(share / DRAKE_ALUMINIUM_SHARE)
    wire = Wire(*sizes, outer, core.scaled((1 - share) / (1 - DRAKE_ALUMINIUM_SHARE)))
    return NamedWire(row["name"], wire, row["size"], ESTIMATES[family])


@cache
def wire_catalogue() -> dict[str, NamedWire]:
    return {row["name"]: _entry(row) for row in catalogue_rows("conductors")}
