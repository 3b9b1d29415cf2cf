"""The one description of a pole in the forms: wood by its class, a tube, or a moment capacity.

Each of the three has `shaft(...)`, which gives the `Shaft` of mechanics. Decay is applied to that by the study.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.fields.base import Choice
from engine.fields.numbers import Quantity
from engine.forms.risk import by_class
from engine.forms.wood import CLASS_FIELD, LENGTH_FIELD, SPECIES_FIELD
from engine.inputs.model import Inputs
from engine.mechanics.poles.sections import decayed_share
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.poles.wood_catalogue import SPECIES, WoodSize, classes_of, wood_size
from engine.mechanics.weather.nesc import MATERIALS
from engine.reporting import measures

POLE = "Pole"
FURTHEST_FROM_CLASS = 1.6  # A girth further off than this is more likely a diameter, or in another unit.
WOOD_UNIT_WEIGHT = si(60, "pcf")


@dataclass(frozen=True)
class WoodByClass:
    material: ClassVar[str] = "wood"
    species: str
    length: float  # m, as are the height above the ground and the girth at the groundline.
    height: float
    girth: float
    pole_class: str  # Its own, or if that is not known the nearest in girth.
    scale: float  # Its girth over the least of that class.
    size: WoodSize

    def of_class(self, pole_class: str) -> WoodByClass:
        """A new pole with the least dimensions of a class, set as deep as this one."""
        size = wood_size(self.species, self.length, pole_class)
        return replace(self, girth=float(size.circumference(self.height)), pole_class=pole_class, scale=1.0, size=size)

    def shaft(
        self,
        *,
        fibre_strength: float | None = None,
        modulus: float | None = None,
        unit_weight: float = WOOD_UNIT_WEIGHT,
        height_effect: float = 0.0,
    ) -> Shaft:
        """In SI units. Without a `fibre_strength` or a `modulus`, the species' own is taken."""
        usual_strength, usual_modulus = SPECIES[self.species]
        return Shaft(
            height=self.height,
            diameter_top=float(self.size.tip_circumference) / math.pi,
            diameter_base=self.girth / math.pi,
            strength=fibre_strength or si(usual_strength, "psi"),
            height_effect=height_effect,
            stiffness=Stiffness(modulus=modulus or si(usual_modulus * 1e6, "psi"), unit_weight=unit_weight),
        )


@dataclass(frozen=True)
class _Measured:
    material: str
    height: float  # m, as are the diameters.
    diameter_top: float
    diameter_base: float
    stiffness: tuple[float, float, float] | None  # The wall (infinite if solid), modulus and unit weight.

    def _shaft(self, strength: float, height_effect: float) -> Shaft:
        given = self.stiffness
        return Shaft(
            height=self.height,
            diameter_top=self.diameter_top,
            diameter_base=self.diameter_base,
            strength=strength,
            height_effect=height_effect,
            stiffness=Stiffness(wall=given[0], modulus=given[1], unit_weight=given[2]) if given else None,
        )


@dataclass(frozen=True)
class Tube(_Measured):
    bending_strength: float  # Pa.

    def shaft(self, *, height_effect: float = 0.0) -> Shaft:
        return self._shaft(self.bending_strength, height_effect)


@dataclass(frozen=True)
class RatedPole(_Measured):
    capacity: float  # N·m. NaN in a form whose linked study has yet to fill it in.

    def shaft(self, *, height_effect: float = 0.0) -> Shaft:
        """It breaks at the capacity at the groundline, and at the same stress higher up."""
        return self._shaft(math.nan, height_effect).rated(self.capacity)


def spellings(options: Mapping[str, str], others: Mapping[str, str] | None = None) -> dict[str, str]:
    """A choice's synonyms: its keys, its labels and some `others`, in the usual capitals."""
    names = {key: key for key in options} | {label: key for key, label in options.items()} | dict(others or {})
    ways = (str, str.lower, str.upper, str.capitalize, str.title)
    return {way(name): key for name, key in names.items() for way in ways if way(name) not in options}


def size_field(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, **{"measure": measures.SMALL_LENGTH, "at_least": 0.02, "at_most": 10, **options})


def moment_field(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.MOMENT, at_least=100, at_most=1e9, **options)


def is_measured(inputs: Any) -> bool:
    return not by_class(inputs)


def _measured(label: str, help_text: str, **options: Any) -> Quantity:
    return size_field(label, help_text, group=POLE, when=is_measured, needed=True, **options)


STRENGTH_AS = Choice(
    "Described by",
    "A pole of any material can be given by the moment that breaks it at the groundline.",
    options={"class": "Wood species and class", "capacity": "A moment capacity"},
    group=POLE,
    more=True,
)
SETTING_DEPTH = Quantity(
    "Setting depth",
    "How much of the pole is in the ground. The standard is a tenth of its length plus 2 ft (0.61 m).",
    measure=measures.LENGTH,
    at_least=0.5,
    group=POLE,
    when=by_class,
    blank="Standard",
    more=True,
)
MATERIAL = Choice("Material", "Sets the NESC's factors.", options=MATERIALS, group=POLE, when=is_measured, needed=True)
HEIGHT = _measured("Height", "Above the ground.", measure=measures.LENGTH, at_least=1, at_most=200)
DIAMETER_TOP = _measured("Top diameter", "The width that the wind sees at the top.")
DIAMETER_BASE = _measured("Base diameter", "The width at the groundline.")
WALL = _measured("Wall", "Of a round tube. Half the base diameter makes it solid.", at_least=0.001)
MODULUS = _measured("Modulus", "29,000 ksi (200 GPa) for steel.", measure=measures.MODULUS, at_least=1e9, at_most=1e12)
UNIT_WEIGHT = _measured(
    "Unit weight", "490 lb/ft³ (77 kN/m³) for steel.", measure=measures.UNIT_WEIGHT, at_least=0, at_most=2e5
)
SOUND_CIRCUMFERENCE = size_field(
    "Sound girth",
    "The groundline circumference that is left once shell rot is chipped away. It gives the remaining strength.",
    when=by_class,
    blank="No shell rot",
    more=True,
)
SHELL_THICKNESS = size_field(
    "Shell thickness",
    "The thickness of sound wood round a hollow heart. It gives the remaining strength.",
    at_least=0.002,
    when=by_class,
    blank="Not hollow",
    more=True,
)


class PoleSize(Inputs):
    """A study adds the strength and the measured decay, each where its own form has a place for them."""

    strength_as: Annotated[str, STRENGTH_AS] = "class"
    species: Annotated[
        str | None, replace(SPECIES_FIELD, group=POLE, when=by_class, needed=True, group_shelf="poles")
    ] = None
    length: Annotated[float | None, replace(LENGTH_FIELD, group=POLE, when=by_class, needed=True)] = None
    pole_class: Annotated[str | None, replace(CLASS_FIELD, group=POLE, when=by_class, blank="Not known")] = None
    circumference: Annotated[
        float | None,
        size_field(
            "Circumference",
            "Measured at the groundline, before any rot. The class's taper is scaled to it.",
            at_least=0.25,
            at_most=3,
            group=POLE,
            when=by_class,
            blank="Class minimum",
            more=True,
        ),
    ] = None
    setting_depth: Annotated[float | None, SETTING_DEPTH] = None
    material: Annotated[str | None, MATERIAL] = None
    height: Annotated[float | None, HEIGHT] = None
    diameter_top: Annotated[float | None, DIAMETER_TOP] = None
    diameter_base: Annotated[float | None, DIAMETER_BASE] = None
    wall: Annotated[float | None, WALL] = None
    modulus: Annotated[float | None, MODULUS] = None
    unit_weight: Annotated[float | None, UNIT_WEIGHT] = None

    @property
    def is_wood(self) -> bool:
        """By species and class, that is."""
        return self.strength_as == "class"

    def as_wood(self) -> WoodByClass:
        """The least dimensions of its class, scaled to any measured girth. Raises `FieldError` if there are none."""
        species, length = self.species, self.length
        if not (species and length):
            raise AssertionError("Validation asks for each field that the chosen way needs.")
        if self.pole_class is None and self.circumference is None:
            raise FieldError("Choose a class, or enter the measured circumference under More.", "pole_class")
        try:
            names = [self.pole_class] if self.pole_class else classes_of(species, length)
            sizes = {name: wood_size(species, length, name) for name in names}
        except FieldError as error:
            raise FieldError(str(error), "length" if error.path == ("length",) else "pole_class") from None
        first = sizes[names[0]]
        if self.setting_depth and self.setting_depth > first.length / 2:
            raise FieldError("More than half of the pole would be in the ground.", "setting_depth")
        height = first.length - self.setting_depth if self.setting_depth else first.height
        girths = {name: float(size.circumference(height)) for name, size in sizes.items()}
        girth = self.circumference or girths[names[0]]
        nearest = min(names, key=lambda name: abs(girths[name] - girth))
        least, scale = sizes[nearest], girth / girths[nearest]
        if not 1 / FURTHEST_FROM_CLASS < scale < FURTHEST_FROM_CLASS:
            raise FieldError(f"This is far from the girth of class {nearest}. Check its unit.", "circumference")
        tip, butt = scale * least.tip_circumference, scale * least.butt_circumference
        size = replace(least, tip_circumference=tip, butt_circumference=butt)
        return WoodByClass(species, length, height=height, girth=girth, pole_class=nearest, scale=scale, size=size)

    def as_tube(self, bending_strength: float) -> Tube:
        return Tube(**self._measurements(), bending_strength=bending_strength)

    def as_rated(self, capacity: float) -> RatedPole:
        return RatedPole(**self._measurements(), capacity=capacity)

    def _properties(self) -> tuple[float | None, float | None]:
        """The modulus and the unit weight."""
        return self.modulus, self.unit_weight

    def _measurements(self) -> dict[str, Any]:
        if not (self.material and self.height and self.diameter_top and self.diameter_base):
            raise AssertionError("Validation asks for each field that the chosen way needs.")
        if self.diameter_top > self.diameter_base * (1 + 1e-9):
            raise FieldError("The top is wider than the base.", "diameter_top")
        modulus, weight = self._properties()
        stiffness = (self.wall or math.inf, modulus, weight) if modulus and weight is not None else None
        sizes = {key: getattr(self, key) for key in ("material", "height", "diameter_top", "diameter_base")}
        return sizes | {"stiffness": stiffness}


def measured_share(
    pole: WoodByClass | Tube | RatedPole, remaining: float | None, sound_girth: float | None, shell: float | None
) -> float | None:
    """The share of its strength that an inspection found: as entered, or from the rot. Raises `FieldError`."""
    if not (isinstance(pole, WoodByClass) and (sound_girth or shell)):
        return remaining
    if remaining is not None:
        raise FieldError("Enter this, or the sound girth and shell that give it, and not both.", "remaining_strength")
    if sound_girth and sound_girth > pole.girth * (1 + 1e-9):
        message = "This is more than the pole's circumference at the groundline. Enter that as measured."
        raise FieldError(message, "sound_circumference")
    return decayed_share(pole.girth, sound_girth or pole.girth, shell or math.inf)
