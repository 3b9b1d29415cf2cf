"""The inputs that describe a guy's strand, and a telecom cable that hangs from one."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.basics.units import System, si
from engine.fields.base import Choice, Text, among
from engine.forms.wire import OwnWire, wire_field
from engine.inputs.model import Inputs, fields_of
from engine.inputs.named import CatalogueItem
from engine.mechanics.structures.assembly import Strand
from engine.mechanics.wires.catalogue import LINEAR_ESTIMATE, LINEAR_FAMILIES, NamedWire
from engine.mechanics.wires.strands import GRADES, NamedStrand, on_messenger, strand_catalogue
from engine.mechanics.wires.stress_strain import NOTHING, Wire, linear_component
from engine.reporting.formats import plain_number

TELECOM_CABLE = "Telecom cable…"
_WIRE = fields_of(OwnWire)
_STEEL_MODULUS, _STEEL_EXPANSION = LINEAR_FAMILIES["EHS"]
_STRONGEST_STEEL = 3e9  # Pa. No strand comes near it, so a higher stress is a slip in a unit.
_IS_CABLE, _IS_WIRE = among("model", "cable"), among("model", "linear", "polynomial")


class OwnStrand(Inputs):
    name: Annotated[str, Text("Name", "Labels this strand in the results.")] = "Own strand"
    diameter: Annotated[float, _WIRE["diameter"]]
    weight: Annotated[float, _WIRE["weight"]]
    area: Annotated[float, _WIRE["area"]]
    rated_strength: Annotated[float, _WIRE["rated_strength"]]
    modulus: Annotated[
        float,
        replace(_WIRE["modulus"], help="Of the whole strand. The default is steel's (unchecked).", when=None),
    ] = _STEEL_MODULUS
    expansion: Annotated[
        float, replace(_WIRE["expansion"], help="It matters only in a messenger.", when=None, more=True)
    ] = _STEEL_EXPANSION

    def check(self) -> None:
        if self.area > 1.02 * math.pi / 4 * self.diameter**2:
            raise FieldError("The strands' area is more than a circle of this diameter holds.", "area")
        if self.rated_strength > _STRONGEST_STEEL * self.area:
            raise FieldError("No strand of this area is so strong. Check the units of both.", "rated_strength")

    def named(self) -> NamedStrand:
        sizes = {key: getattr(self, key) for key in ("diameter", "weight", "area", "rated_strength")}
        core = linear_component(modulus=self.modulus, expansion=self.expansion)
        return NamedStrand(name=self.name, wire=Wire(**sizes, outer=NOTHING, core=core, permanent_strain=0.0))


def resolve_strand(choice: str | OwnStrand) -> NamedStrand:
    return strand_catalogue()[choice] if isinstance(choice, str) else choice.named()


def as_guy_strand(named: NamedStrand) -> Strand:
    wire = named.wire
    return Strand(
        diameter=float(wire.diameter),
        weight=float(wire.weight),
        axial_stiffness=named.modulus * float(wire.area),
        rated_strength=float(wire.rated_strength),
    )


def _as_own(name: str) -> dict[str, Any]:
    """A catalogue strand as the stored inputs of an `OwnStrand`. With none to start from, its sizes are asked for."""
    if (named := strand_catalogue().get(name)) is None:
        return {"name": "Own strand"}
    wire = named.wire
    values = {
        "diameter": (wire.diameter, "in"),
        "weight": (wire.weight, "lbf/ft"),
        "area": (wire.area, "in2"),
        "rated_strength": (wire.rated_strength, "lbf"),
        "modulus": (named.modulus, "GPa"),
        "expansion": (wire.core.expansion, "1/degC"),
    }
    texts = {key: f"{plain_number(float(value) / si(1, unit), 6)} {unit}" for key, (value, unit) in values.items()}
    return {"name": f"{name}, edited", **texts}


@cache
def _strand_names() -> dict[str, str]:
    # EHS is left short: spelt out, it would also answer to "high strength".
    grades = GRADES | {"EHS": "steel"}
    return {name: f"{name}, {grades[named.grade]}" for name, named in strand_catalogue().items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class _Strands(CatalogueItem):
    """A size alone names no strand: its grades differ more than twofold in strength."""

    def search(self, text: str, is_whole: bool = False) -> list[str]:
        text = re.sub(r"(?i)extra[- ]?high([- ]strength)?", "EHS", text[:200])
        text = re.sub(r"(?i)\bS[-.]M\b", "SM", text)
        if is_whole:
            text = re.sub(r"(?i)\b(steel|strand|galvani[sz]ed)\b", "", text)
        return super().search(text, is_whole)

    def named_by(self, text: str) -> str | None:
        found = [text] if text in self.catalogue() else self.search(text, is_whole=True)
        return found[0] if len(found) == 1 else None


def strand_field(label: str, help_text: str, **options: Any) -> CatalogueItem:
    return _Strands(
        label,
        f"{help_text} The strengths of EHS and of 3/8 Siemens-Martin are unchecked: change one as My own strand.",
        model=OwnStrand,
        catalogue=_strand_names,
        as_own=_as_own,
        own_label="My own strand…",
        shelf="strands",
        **options,
    )


class OwnWireOrCable(OwnWire):
    """A cable has no strength of its own to give, so it leaves out what a wire must have."""

    area: Annotated[float | None, replace(_WIRE["area"], when=_IS_WIRE, needed=True)] = None  # type: ignore[assignment]
    rated_strength: Annotated[float | None, replace(_WIRE["rated_strength"], when=_IS_WIRE, needed=True)] = None  # type: ignore[assignment]
    model: Annotated[
        str,
        Choice(
            _WIRE["model"].label,
            f"{_WIRE['model'].help} A cable leaves the tension to its messenger.",
            options={"linear": "Linear", "polynomial": "Polynomial curves", "cable": "None: a cable"},
        ),
    ] = "linear"
    messenger: Annotated[
        str | OwnStrand | None,
        strand_field(
            "Messenger",
            "The strand that the cable hangs from. Its diameter and weight are added, and it takes the tension.",
            when=_IS_CABLE,
            blank="None",
        ),
    ] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        is_bare = all(stored.get(key) is None for key in ("area", "rated_strength", "modulus", "outer"))
        is_cable = is_bare or stored.get("messenger")
        return {"name": "Telecom cable", "model": "cable"} if is_cable else super().implied(stored)

    @property
    def can_stretch(self) -> bool:
        """Whether enough is known to find its tension in another weather."""
        return self.model != "cable" or self.messenger is not None

    def check(self) -> None:
        if self.model != "cable":
            super().check()

    def named(self) -> NamedWire:
        if self.model != "cable":
            return super().named()
        if self.messenger is None:
            sizes = {"diameter": self.diameter, "weight": self.weight, "area": math.pi / 4 * self.diameter**2}
            return NamedWire(self.name, Wire(**sizes, rated_strength=math.inf, outer=NOTHING, core=NOTHING))
        strand = resolve_strand(self.messenger)
        wire = on_messenger(strand.wire, self.diameter, self.weight)
        return NamedWire(self.name, wire, estimate=LINEAR_ESTIMATE if strand.grade else "", is_linear=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class _WireOrCable(CatalogueItem):
    """Its list has one entry that is no wire, and that opens the few fields of a cable."""

    def read(self, stored: Any) -> Any:
        if (found := None if stored is None else super().read(stored)) in (None, TELECOM_CABLE):
            raise FieldError("Enter a value." if found is None else "Give the cable's diameter, weight and messenger.")
        return found

    def from_text(self, text: str, system: System) -> Any:
        stored = super().from_text(text, system)
        return {"name": "Telecom cable", "model": "cable"} if stored == TELECOM_CABLE else stored


def wire_or_cable_field(label: str, help_text: str, **options: Any) -> CatalogueItem:
    wires = wire_field(label, help_text)
    return _WireOrCable(
        label,
        help_text,
        model=OwnWireOrCable,
        catalogue=cache(lambda: {TELECOM_CABLE: TELECOM_CABLE, **wires.catalogue()}),
        as_own=wires.as_own,
        own_label=wires.own_label,
        shelf=wires.shelf,
        **options,
    )
