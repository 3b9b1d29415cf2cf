"""The conductor catalogue, and the stress-strain curves that go with it.

Only Drake ACSR has published curves here. Every other wire's are Polewright's own estimates, and say so.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache

from engine.basics.catalogues import catalogue_rows
from engine.basics.units import si
from engine.mechanics.wires.stress_strain import NOTHING, Component, Wire, linear_component

DRAKE = "Drake ACSR"
DRAKE_ALUMINIUM_SHARE = 0.86  # Of its area.
# Family -> modulus in Pa and expansion in 1/K. AW's are makers' figures for 20.3% IACS wire; the rest are unchecked.
LINEAR_FAMILIES = {"AAC": (58.9e9, 23e-6), "AAAC": (58.9e9, 23e-6), "EHS": (172e9, 11.5e-6), "AW": (162e9, 13e-6)}
ESTIMATES = {
    "ACSR": "Drake ACSR's curves, scaled by the shares of aluminium and steel",
    "ACSS": "Drake ACSR's core, with annealed aluminium that yields early (unchecked)",
}
LINEAR_ESTIMATE = "a straight line of typical modulus (unchecked), with no creep or permanent stretch"
COPY_ROUNDING = si(0.06, "psi")  # A copy to edit has its terms to 0.1 psi.


@dataclass(frozen=True)
class NamedWire:
    name: str
    wire: Wire
    size: str = ""
    estimate: str = ""  # How its curves were estimated, if they were.
    is_linear: bool = False
    is_published: bool = False  # Its curves, that is. A wire that the user enters never is, whatever its name.


@cache
def _drake() -> tuple[Component, Component]:
    """From OTLS Models (public domain), in psi on the total area of 0.7264 in²."""
    outer = Component(
        initial=(-1213, 44308.1, -14004.4, -37618, 30676),
        creep=(-544.8, 21426.8, -18842.2, 5495, 0),
        modulus=64000,
        expansion=si(12.8e-6, "1/degF"),
    )
    core = Component(
        initial=(-69.3, 38629, 3998.1, -45713, 27892),
        creep=(47.1, 36211.3, 12201.4, -72392, 46338),
        modulus=37000,
        expansion=si(6.4e-6, "1/degF"),
    )
    return outer.scaled(si(1, "psi")), core.scaled(si(1, "psi"))


def _annealed(hard: Component) -> Component:
    """8 ksi × (1 - (1 - x/0.5)⁴), which levels off at 0.5%. Its creep curve is half that, about as Drake's is."""
    initial = tuple(term * si(8, "ksi") * DRAKE_ALUMINIUM_SHARE for term in (0, 8, -24, 32, -16))
    return replace(hard, initial=initial, creep=tuple(term / 2 for term in initial))


def _entry(row: dict[str, str]) -> NamedWire:
    aluminium, steel, family = float(row["aluminium_in2"]), float(row["steel_in2"]), row["family"]
    (outer, core), is_linear, estimate = _drake(), family in LINEAR_FAMILIES, ""
    if is_linear:
        modulus, expansion = LINEAR_FAMILIES[family]
        outer, core, estimate = NOTHING, linear_component(modulus=modulus, expansion=expansion), LINEAR_ESTIMATE
    elif row["name"] != DRAKE:
        share, estimate = aluminium / (aluminium + steel), ESTIMATES[family]
        outer = (_annealed(outer) if family == "ACSS" else outer).scaled(share / DRAKE_ALUMINIUM_SHARE)
        core = core.scaled((1 - share) / (1 - DRAKE_ALUMINIUM_SHARE))
    wire = Wire(
        diameter=si(float(row["diameter_in"]), "in"),
        weight=si(float(row["weight_lbf_per_ft"]), "lbf/ft"),
        area=si(aluminium + steel, "in2"),
        rated_strength=si(float(row["rated_strength_lbf"]), "lbf"),
        outer=outer,
        core=core,
        permanent_strain=0.0 if is_linear else math.nan,
    )
    return NamedWire(
        name=row["name"], wire=wire, size=row["size"], estimate=estimate, is_linear=is_linear, is_published=not estimate
    )


@cache
def wire_catalogue() -> dict[str, NamedWire]:
    return {row["name"]: _entry(row) for row in catalogue_rows("conductors")}


def estimate_in(wire: Wire) -> str:
    """How the curves of an entered wire were estimated, if it still has one that was copied from the catalogue."""
    catalogue = wire_catalogue().values()
    if wire.outer == NOTHING:
        return LINEAR_ESTIMATE if any(named.is_linear and _has_line_of(wire, named.wire) for named in catalogue) else ""
    # Whole copies first: an ACSS has the core of the ACSR of its stranding.
    shared = [(_curves_shared(wire, named.wire), named.estimate) for named in catalogue if not named.is_linear]
    count, estimate = max(shared, key=lambda item: (item[0], not item[1]))
    return estimate if count else ""


def _curves_shared(wire: Wire, other: Wire) -> int:
    return sum(
        all(abs(term - known) <= COPY_ROUNDING for term, known in zip(curve, known_curve, strict=True))
        for part, known_part in ((wire.outer, other.outer), (wire.core, other.core))
        for curve, known_curve in ((part.initial, known_part.initial), (part.creep, known_part.creep))
        if any(curve)
    )


def _has_line_of(wire: Wire, other: Wire) -> bool:
    """A data sheet may give the same typical modulus, so a copy must also keep a size and add no permanent strain."""
    sizes = ("diameter", "weight", "area", "rated_strength")
    return (
        not wire.permanent_strain
        and math.isclose(wire.core.modulus, other.core.modulus, rel_tol=1e-4)
        and any(math.isclose(getattr(wire, key), getattr(other, key), rel_tol=1e-4) for key in sizes)
    )
