"""The inputs that describe one pole, what it carries and its condition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

from engine.basics.errors import FieldError
from engine.fields.base import Choice, among
from engine.fields.numbers import Quantity
from engine.forms import risk as shared
from engine.forms.framing import EQUIPMENT, WIRES, Equipment, HungWire
from engine.forms.risk import STRENGTH, Decay, both, by_class, folded
from engine.forms.wire import span_field
from engine.forms.wood import CLASS_FIELD, LENGTH_FIELD, SPECIES_FIELD
from engine.inputs.links import choose_supply, unlinked
from engine.inputs.model import Inputs
from engine.inputs.storing import stored_quantity
from engine.mechanics.poles.sections import decayed_share
from engine.mechanics.poles.wood_catalogue import WoodSize, classes_of, wood_size
from engine.mechanics.weather.nesc import MATERIALS
from engine.reporting import measures
from engine.reporting.report import Supply

_POLE, _LINE, _CONDITION = "Pole", "Line", "Age and condition"
_RATED, _TYPED = among("strength_as", "capacity"), unlinked("strength_from")
FURTHEST_FROM_CLASS = 1.6  # A girth further off than this is more likely a diameter, or in another unit.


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


@dataclass(frozen=True)
class RatedPole:
    material: str
    height: float  # m, as are the diameters.
    diameter_top: float
    diameter_base: float
    capacity: float  # N·m. NaN in a form whose linked study has yet to fill it in.
    stiffness: tuple[float, float, float] | None  # The wall, modulus and unit weight, which P-delta needs.


def _size(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, **{"measure": measures.SMALL_LENGTH, "at_least": 0.02, "at_most": 10, **options})


def _rated(label: str, help_text: str, **options: Any) -> Quantity:
    return _size(label, help_text, **{"group": _POLE, "when": _RATED, "needed": True, **options})


def _stiffness(label: str, help_text: str, **options: Any) -> Quantity:
    return _rated(f"{label} (P-delta)", help_text, when=both(_RATED, among("second_order", True)), **options)


def _moment(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.MOMENT, at_least=100, at_most=1e9, group=STRENGTH, **options)


def _take_strength(inputs: PoleInputs, supplies: Sequence[Supply]) -> dict[str, Any]:
    found = choose_supply(supplies, inputs.strength_group, "strength_group").values
    key, measure = ("fibre_strength", measures.STRESS) if inputs.is_wood else ("capacity", measures.MOMENT)
    if key not in found:
        advice = (
            'A wood pole by class needs stresses. For a moment or a simulated pole, choose "A moment capacity" above.'
            if inputs.is_wood
            else "A moment capacity needs strengths that are moments, or a simulated pole."
        )
        raise FieldError(f"That study's strength is of another kind. {advice}")
    if inputs.is_wood and found.get("species") not in (None, inputs.species):
        raise FieldError(f"That study tested {found['species']}, and this pole is {inputs.species}.")
    mean = {"fibre_strength": None, "capacity": None, key: stored_quantity(found[key], measure)}
    return mean | {"strength_cov": found["cov"]}


def _take_decay(inputs: PoleInputs, supplies: Sequence[Supply]) -> dict[str, Any]:
    return {"decay": dict(choose_supply(supplies, inputs.decay_group, "decay_group").values)}


class PoleInputs(Inputs):
    strength_as: Annotated[
        str,
        Choice(
            "Described by",
            "A pole of any material can be given by the moment that breaks it at the groundline.",
            options={"class": "Wood species and class", "capacity": "A moment capacity"},
            group=_POLE,
            more=True,
        ),
    ] = "class"
    species: Annotated[str | None, replace(SPECIES_FIELD, group=_POLE, when=by_class, needed=True)] = None
    length: Annotated[float | None, replace(LENGTH_FIELD, group=_POLE, when=by_class, needed=True)] = None
    pole_class: Annotated[str | None, replace(CLASS_FIELD, group=_POLE, when=by_class, blank="Not known")] = None
    circumference: Annotated[
        float | None,
        _size(
            "Circumference",
            "Measured at the groundline, before any rot. The class's taper is scaled to it.",
            at_least=0.25,
            at_most=3,
            group=_POLE,
            when=by_class,
            blank="Class minimum",
            more=True,
        ),
    ] = None
    setting_depth: Annotated[
        float | None,
        Quantity(
            "Setting depth",
            "How much of the pole is in the ground. The standard is a tenth of its length plus 2 ft (0.61 m).",
            measure=measures.LENGTH,
            at_least=0.5,
            group=_POLE,
            when=by_class,
            blank="Standard",
            more=True,
        ),
    ] = None
    material: Annotated[
        str | None,
        Choice("Material", "Sets the NESC's factors.", options=MATERIALS, group=_POLE, when=_RATED, needed=True),
    ] = None
    height: Annotated[
        float | None, _rated("Height", "Above the ground.", measure=measures.LENGTH, at_least=1, at_most=200)
    ] = None
    diameter_top: Annotated[float | None, _rated("Top diameter", "The width that the wind sees at the top.")] = None
    diameter_base: Annotated[float | None, _rated("Base diameter", "The width at the groundline.")] = None
    wall: Annotated[
        float | None, _stiffness("Wall", "Of a round tube. Half the base diameter makes it solid.", at_least=0.001)
    ] = None
    modulus: Annotated[
        float | None,
        _stiffness("Modulus", "29,000 ksi (200 GPa) for steel.", measure=measures.MODULUS, at_least=1e9, at_most=1e12),
    ] = None
    unit_weight: Annotated[
        float | None,
        _stiffness(
            "Unit weight", "490 lb/ft³ (77 kN/m³) for steel.", measure=measures.UNIT_WEIGHT, at_least=0, at_most=2e5
        ),
    ] = None
    span: Annotated[float, span_field("Span", "The mean of the spans on its two sides.", group=_LINE)]
    line_angle: Annotated[float, replace(shared.LINE_ANGLE, group=_LINE)] = 0
    dead_end: Annotated[bool, folded(shared.DEAD_END, group=_LINE)] = False
    wires: Annotated[tuple[HungWire, ...], WIRES]
    equipment: Annotated[tuple[Equipment, ...], EQUIPMENT] = ()
    age: Annotated[float, shared.age_field("Age", "Today. Enter 0 for a new pole.", group=_CONDITION)] = 0
    inspected_age: Annotated[
        float | None,
        shared.age_field(
            "Age when inspected", "When it was last found sound, and measured.", group=_CONDITION, blank="Today"
        ),
    ] = None
    survived_years: Annotated[
        float | None,
        shared.age_field(
            "Years survived",
            "How long it has stood with today's wires. A pole that has come through storms is unlikely to be among the "
            "weakest.",
            group=_CONDITION,
            blank="Since inspected",
            more=True,
        ),
    ] = None
    remaining_strength: Annotated[
        float | None, replace(shared.REMAINING_STRENGTH, group=_CONDITION, blank="Not measured")
    ] = None
    sound_circumference: Annotated[
        float | None,
        _size(
            "Sound girth",
            "The groundline circumference that is left once shell rot is chipped away. It gives the remaining "
            "strength.",
            group=_CONDITION,
            when=by_class,
            blank="No shell rot",
            more=True,
        ),
    ] = None
    shell_thickness: Annotated[
        float | None,
        _size(
            "Shell thickness",
            "The thickness of sound wood round a hollow heart. It gives the remaining strength.",
            at_least=0.002,
            group=_CONDITION,
            when=by_class,
            blank="Not hollow",
            more=True,
        ),
    ] = None
    strength_from: Annotated[
        str | None, shared.strength_link(_take_strength, "fibre_strength", "capacity", "strength_cov")
    ] = None
    strength_group: Annotated[str | None, shared.part_field("Group", "strength_from", STRENGTH)] = None
    fibre_strength: Annotated[
        float | None, folded(shared.FIBRE_STRENGTH, group=STRENGTH, when=both(by_class, _TYPED), blank="Species' own")
    ] = None
    capacity: Annotated[
        float | None,
        _moment(
            "Mean capacity",
            "The mean moment that breaks it at the groundline.",
            when=both(_RATED, _TYPED),
            needed=True,
        ),
    ] = None
    nominal_capacity: Annotated[
        float | None,
        _moment(
            "Nominal capacity",
            "For the NESC's checks alone. Left empty, it is the mean for wood, and the 5th percentile for other "
            "materials.",
            when=_RATED,
            blank="By material",
            more=True,
        ),
    ] = None
    strength_cov: Annotated[float, replace(shared.STRENGTH_COV, group=STRENGTH, when=_TYPED)] = 0.2
    distribution: Annotated[str, shared.DISTRIBUTION] = "lognormal"
    decay_from: Annotated[str | None, replace(shared.decay_link(_take_decay, "decay"), group=_CONDITION)] = None
    decay_group: Annotated[str | None, shared.part_field("Group", "decay_from", _CONDITION)] = None
    decay: Annotated[Decay | None, replace(shared.DECAY_FIELD, group=_CONDITION)] = None
    rejected_at: Annotated[float, replace(shared.REJECTED_AT, group=_CONDITION)] = 2 / 3

    @property
    def is_wood(self) -> bool:
        return self.strength_as == "class"

    @property
    def described(self) -> WoodByClass | RatedPole:
        """The pole in the one way that was chosen."""
        if self.is_wood and self.species and self.length:
            return self._by_class(self.species, self.length)
        if not (self.material and self.height and self.diameter_top and self.diameter_base):
            raise AssertionError("Validation asks for each field that the chosen way needs.")
        wall, modulus, weight = self.wall, self.modulus, self.unit_weight
        return RatedPole(
            material=self.material,
            height=self.height,
            diameter_top=self.diameter_top,
            diameter_base=self.diameter_base,
            capacity=self.capacity or math.nan,
            stiffness=(wall, modulus, weight) if wall and modulus and weight is not None else None,
        )

    def _by_class(self, species: str, length: float) -> WoodByClass:
        """The least dimensions of its class, scaled to any measured girth. Raises `FieldError` if there are none."""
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

    @property
    def measured_strength(self) -> float | None:
        """The share of its strength that the inspection found: as entered, or from the rot."""
        pole = self.described
        if isinstance(pole, WoodByClass) and (self.sound_circumference or self.shell_thickness):
            return decayed_share(pole.girth, self.sound_circumference or pole.girth, self.shell_thickness or math.inf)
        return self.remaining_strength
