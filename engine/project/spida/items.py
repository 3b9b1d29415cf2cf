"""A catalogue's entries as the stored inputs that the forms take."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.forms.strand import OwnWireOrCable
from engine.inputs.model import Inputs
from engine.inputs.validation import InvalidInputs, validate
from engine.mechanics.poles.wood_catalogue import LOAD_BELOW_TIP, SPECIES
from engine.project.spida.client import Client, item_name, only
from engine.project.spida.values import (
    Node,
    Stored,
    amount,
    child,
    children,
    copied,
    given,
    measures,
    members,
    number,
    stored,
    text,
)
from engine.studies.pole_loading.inputs.pole import PoleInputs

MATERIALS = {
    "WOOD": "wood",
    "METAL": "steel",
    "POLYMER": "frp",
    "REINFORCED_CONCRETE": "concrete",
    "PRESTRESSED_CONCRETE": "concrete",
}
SAME_GIRTH = 0.001  # As a share. It moves a stress by 0.3%.
_SPECIES = {re.sub(r"\W", "", name.lower()): name for name in SPECIES} | {"southernyellowpine": "Southern pine"}


def is_valid(model: type[Inputs], inputs: Stored) -> bool:
    try:
        validate(model, inputs)
    except InvalidInputs:
        return False
    return True


@dataclass(frozen=True)
class Hung:
    """A wire, or a bundle on its messenger."""

    name: str
    carrier: Node  # The entry that takes the tension.
    diameter: float | None  # m.
    weight: float | None  # N/m.


def hung(entry: Node, client: Client, choose: Callable[[list[Node]], Node | None] = only) -> Hung | str:
    """Or the name of a bundle's part that the catalogue lacks. `choose` picks among the entries that fit a part."""
    name = text(entry, "size")[:150] or "Wire"
    diameter, weight = amount(entry, "diameter", "m"), amount(entry, "weight", "N/m")
    if not (messenger := child(entry, "messenger")):
        return Hung(name, entry, diameter, weight)
    parts = []
    for table, part in [("wires", messenger), *(("bundleComponents", p) for p in children(entry, "bundleComponents"))]:
        if (found := part if "weight" in part else choose(client.matches(table, part))) is None:
            return item_name(part)
        parts.append(found)
    diameters, weights = ([amount(part, *how) for part in parts] for how in (("diameter", "m"), ("weight", "N/m")))
    return Hung(name, parts[0], diameter or _total(diameters), _total(weights))


def _total(values: list[float | None]) -> float | None:
    return None if None in values else sum(filter(None, values))


def _elastic(entry: Node) -> tuple[float | None, float | None]:
    """The modulus and expansion of the whole wire. A core's and the outer strands' are each on the whole area."""
    if text(entry, "conductorProperties") != "CORE_AND_OUTER" and entry.get("modulus") is not None:
        return amount(entry, "modulus", "Pa"), amount(entry, "expansionCoefficient", "1/K")
    moduli = [amount(entry, f"{part}Modulus", "Pa") or 0.0 for part in ("core", "outer")]
    expansions = [amount(entry, f"{part}ExpansionCoefficient", "1/K") for part in ("core", "outer")]
    stresses = _total([rate and rate * modulus for rate, modulus in zip(expansions, moduli, strict=True)])
    whole = sum(moduli)
    return (whole, stresses and stresses / whole) if whole > 0 else (None, None)


def _sizes(wire: Hung) -> Stored:
    return given(
        name=wire.name,
        diameter=stored(wire.diameter, "m"),
        weight=stored(wire.weight, "N/m"),
        area=copied(wire.carrier, "crossArea", "m2"),
        rated_strength=copied(wire.carrier, "strength", "N"),
    )


def strand_inputs(wire: Hung) -> Stored:
    modulus, expansion = _elastic(wire.carrier)
    return _sizes(wire) | given(modulus=stored(modulus, "Pa"), expansion=stored(expansion, "1/K"))


def _strands(entry: Node, part: str) -> Stored | None:
    """Stress on the whole area against strain in percent, as Polewright has it too."""

    def curve(key: str) -> list[float]:
        terms = members(child(entry, key), part)
        return [float(f"{(amount({key: term}, key, 'Pa') or 0.0) / 1e6:.7g}") for term in terms if type(term) is dict]

    initial, modulus = curve("stressStrainPolynomials"), amount(entry, f"{part}Modulus", "Pa")
    if not (any(initial) and modulus):
        return None
    creep = curve("creepPolynomials")
    return given(
        initial=initial,
        creep=creep if any(creep) else initial,
        final_modulus=float(f"{modulus / 1e8:.7g}"),
        expansion=copied(entry, f"{part}ExpansionCoefficient", "1/K"),
    )


def conductor_inputs(wire: Hung) -> Stored:
    """With its curves, where SPIDAcalc uses them and Polewright can."""
    if text(wire.carrier, "calculation") == "NONLINEAR_STRESS_STRAIN":
        curves = given(outer=_strands(wire.carrier, "outer"), core=_strands(wire.carrier, "core"))
        inputs = _sizes(wire) | {"model": "polynomial", "stress_unit": "MPa"} | curves
        if is_valid(OwnWireOrCable, inputs):
            return inputs
    return strand_inputs(wire) | {"model": "linear"}


def face_area(entry: Node) -> float | None:
    """In m², the greater of its two: Polewright's equipment is the same from every side."""
    areas = [area for key in ("lateralArea", "poleSideArea") if (area := amount(entry, key, "m2")) is not None]
    return max(areas, default=None)


@dataclass(frozen=True)
class PoleShape:
    """In m."""

    height: float | None
    top_girth: float | None
    girth: float | None
    cut: float

    def radius(self, height: float) -> float:
        if not (self.height and self.top_girth and self.girth):
            return (self.girth or 0.0) / math.tau
        return (self.girth + (self.top_girth - self.girth) * min(max(height / self.height, 0), 1)) / math.tau


def pole_shape(entry: Node, pole: Node) -> PoleShape:
    """As it stands, or else as the catalogue would set it. A `taper` is of the diameter, in inches for each foot."""
    length, top, taper = amount(entry, "height", "m"), amount(entry, "ptc", "m"), number(entry, "taper")
    height, girth, cut = amount(pole, "agl", "m"), amount(pole, "glc", "m"), amount(pole, "cutTop", "m") or 0.0
    if height is None and length:
        height = length - (amount(entry, "customSettingDepth", "m") or length / 10 + LOAD_BELOW_TIP) - cut
    if top is not None and taper is not None:
        growth = math.pi * taper * si(1, "in") / si(1, "ft")
        top += growth * cut
        girth = top + growth * height if girth is None and height else girth
    return PoleShape(height, top, girth, cut)


def _strength(entry: Node, unit: str, key: str) -> str | None:
    """Before schema 11, one key held either a stress or a moment."""
    return copied(entry, "allowable" if measures(entry, "allowable", unit) else key, unit)


def pole_by_class(entry: Node, shape: PoleShape) -> Stored | None:
    """None unless ANSI O5.1 lists it."""
    length = amount(entry, "height", "m")
    inputs = given(
        species=_SPECIES.get(re.sub(r"\W", "", text(entry, "species").lower())),
        length=stored(length, "m"),
        pole_class=re.sub(r"(?i)class|[\s-]", "", text(entry, "classOfPole")).upper(),
        setting_depth=stored(length - shape.height, "m") if length and shape.height else None,
        circumference=stored(shape.girth, "m"),
        top_circumference=stored(shape.top_girth, "m"),
        fibre_strength=_strength(entry, "Pa", "maximumAllowableStress"),
        wood_modulus=copied(entry, "modulus", "Pa"),
        wood_unit_weight=copied(entry, "density", "N/m3"),
    )
    if "species" not in inputs or shape.cut or not length:
        return None
    try:
        figures = _figures(inputs)
        # A figure that only repeats the standard would stay behind when the user tries another class or length.
        for keys in (("circumference", "top_circumference"), ("setting_depth",), ("fibre_strength",)):
            fewer = {key: value for key, value in inputs.items() if key not in keys}
            pairs = zip(figures, _figures(fewer), (1e-4, SAME_GIRTH, SAME_GIRTH, 1e-4), strict=True)
            if all(math.isclose(own, other, rel_tol=within) for own, other, within in pairs):
                inputs = fewer
    except (InvalidInputs, FieldError):
        return None
    # A length that is only near a standard one would move the top.
    return inputs if abs(figures[0] - (shape.height or figures[0])) < 0.002 else None


def _figures(inputs: Stored) -> tuple[float, ...]:
    shaft = validate(PoleInputs, inputs).shaft
    return shaft.height, shaft.diameter_top, shaft.diameter_base, shaft.strength


def weakens_with_height(inputs: Stored) -> bool:
    """Whether Polewright would take this pole to, unless told otherwise."""
    try:
        return validate(PoleInputs, inputs).loss_with_height > 0
    except (InvalidInputs, FieldError):
        return False


def pole_inputs(entry: Node, shape: PoleShape) -> Stored:
    """Wood by its class where that says the same, so that a heavier class can be tried. Otherwise by its sizes."""
    material, wall = MATERIALS.get(text(entry, "materialCategory")), max(amount(entry, "wallThickness", "m") or 0, 0)
    stress = _strength(entry, "Pa", "maximumAllowableStress")
    moment = _strength(entry, "N*m", "maximumGroundLineMoment")
    if material == "wood" and stress and not wall and (by_class := pole_by_class(entry, shape)):
        return by_class
    top, base = (girth and girth / math.pi for girth in (shape.top_girth, shape.girth))
    if base and (wall > base / 2 or (not wall and material in ("steel", "frp"))):
        wall = base / 2 * (1 - 1e-6)
    strength: dict[str, Any] = {"capacity": moment} if moment and not stress else {"bending_strength": stress}
    return given(
        strength_as="capacity" if "capacity" in strength else "tube",
        material=material,
        height=stored(shape.height, "m"),
        diameter_top=stored(top, "m"),
        diameter_base=stored(base, "m"),
        wall=stored(wall or None, "m"),
        modulus=copied(entry, "modulus", "Pa"),
        unit_weight=copied(entry, "density", "N/m3"),
        **strength,
    )
