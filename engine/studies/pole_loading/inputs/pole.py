"""The pole itself: its size, its strength and any decay that was measured."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from engine.basics.errors import FieldError, FieldErrors
from engine.basics.units import si
from engine.fields.base import Choice, among
from engine.fields.numbers import Quantity
from engine.forms import pole as shared
from engine.forms.pole import (
    POLE,
    PoleSize,
    RatedPole,
    Tube,
    WoodByClass,
    measured_share,
    moment_field,
    size_field,
    spellings,
)
from engine.forms.risk import FIBRE_STRENGTH, REMAINING_STRENGTH, SiteInputs, by_class, folded
from engine.forms.wood import HEIGHT_EFFECT
from engine.inputs.model import fields_of
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.poles.wood_catalogue import LOAD_BELOW_TIP
from engine.mechanics.weather.nesc import MATERIALS
from engine.reporting import measures

LONGEST_AT_FULL_STRENGTH, LOSS_WITH_HEIGHT = si(55.5, "ft"), 0.5  # Unchecked. 16.8 m is a 55 ft pole.
STEEPEST_TAPER = 0.25  # Of the diameter, for each unit of height. A real pole's is under a tenth of this.
STEEL = {"modulus": si(29_000, "ksi"), "unit_weight": si(490, "pcf")}  # The textbook figures.
_SOILS = {"good": "Good", "average": "Average", "poor": "Poor"}
_OTHER_MATERIALS = {
    **dict.fromkeys(("metal", "iron", "ductile iron", "ductile-iron", "ductile_iron"), "steel"),
    **dict.fromkeys(("fiberglass", "fibreglass", "composite"), "frp"),
    "prestressed concrete": "concrete",
}


def _is_of_wood(inputs: Mapping[str, Any]) -> bool:
    return by_class(inputs) or inputs.get("material") == "wood"


def _needs_stiffness(inputs: Mapping[str, Any]) -> bool:
    is_begun = inputs.get("modulus") is not None or inputs.get("unit_weight") is not None
    return inputs.get("strength_as") == "tube" or is_begun or bool(inputs.get("second_order") or inputs.get("guys"))


def _needs_wall(inputs: Mapping[str, Any]) -> bool:
    """Steel or FRP that was taken as solid would be several times too strong or too stiff."""
    return inputs.get("material") in ("steel", "frp") and _needs_stiffness(inputs)


def _needs_properties(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("material") not in (None, "", "steel") and _needs_stiffness(inputs)


def _of_material(field: Quantity, steels: str) -> Quantity:
    help_text = f"Left empty, steel's is {steels}. Enter it for ductile iron and any other material."
    return replace(field, help=help_text, needed=False, asked_when=_needs_properties, blank="Usual, if steel")


class PoleInputs(PoleSize):
    strength_as: Annotated[
        str,
        replace(
            shared.STRENGTH_AS,
            help="Steel, iron, concrete, FRP and wood that the catalogue lacks go by their sizes or their capacity.",
            options={
                "class": "Wood species and class",
                "tube": "A tube or solid round",
                "capacity": "A moment capacity",
            },
            more=False,
        ),
    ] = "class"
    setting_depth: Annotated[
        float | None,
        replace(
            shared.SETTING_DEPTH,
            help="How much of the pole is in the ground. Wood by class is otherwise set a tenth of its length plus "
            "2 ft (0.61 m). Any other pole needs it only for the soil.",
            at_most=50,
            when=None,
        ),
    ] = None
    material: Annotated[
        str | None,
        replace(
            shared.MATERIAL,
            help="Sets the code's factors.",
            options=MATERIALS | {"steel": "Steel or ductile iron"},
            synonyms=spellings(MATERIALS, _OTHER_MATERIALS),
        ),
    ] = None
    wall: Annotated[
        float | None,
        replace(
            shared.WALL,
            help="Of a round tube. Wood and concrete are solid without it.",
            needed=False,
            asked_when=_needs_wall,
            blank="Solid",
        ),
    ] = None
    modulus: Annotated[float | None, _of_material(shared.MODULUS, "29,000 ksi (200 GPa)")] = None
    unit_weight: Annotated[float | None, _of_material(shared.UNIT_WEIGHT, "490 lb/ft³ (77 kN/m³)")] = None
    bending_strength: Annotated[
        float | None,
        Quantity(
            "Bending strength",
            "The stress that the code's strength factor applies to: steel's yield, or wood's fibre strength.",
            measure=measures.STRESS,
            at_least=1e6,
            at_most=3e9,
            group=POLE,
            when=among("strength_as", "tube"),
            needed=True,
        ),
    ] = None
    capacity: Annotated[
        float | None,
        moment_field(
            "Capacity",
            "The nominal moment at the groundline, before the code's strength factor. Higher up, the pole is taken to "
            "break at the same stress.",
            group=POLE,
            when=among("strength_as", "capacity"),
            needed=True,
        ),
    ] = None
    top_circumference: Annotated[
        float | None,
        size_field(
            "Top circumference",
            "Measured at the tip.",
            at_least=0.15,
            at_most=3,
            group=POLE,
            when=by_class,
            blank="By class",
            more=True,
        ),
    ] = None
    fibre_strength: Annotated[float | None, folded(FIBRE_STRENGTH, group=POLE, when=by_class, blank="Species' own")] = (
        None
    )
    wood_modulus: Annotated[
        float | None,
        folded(
            shared.MODULUS,
            help="Of the wood, in bending.",
            at_most=5e10,
            when=by_class,
            needed=False,
            blank="Species' own",
        ),
    ] = None
    wood_unit_weight: Annotated[
        float, replace(fields_of(SiteInputs)["wood_unit_weight"], group=POLE, when=by_class)
    ] = shared.WOOD_UNIT_WEIGHT
    height_effect: Annotated[
        float | None,
        folded(
            HEIGHT_EFFECT,
            help=f"{HEIGHT_EFFECT.help} Left empty, it is 0 up to 55 ft (16.8 m) long, and 0.5 above (unchecked).",
            group=POLE,
            when=_is_of_wood,
            blank="By length",
        ),
    ] = None
    remaining_strength: Annotated[
        float | None, folded(REMAINING_STRENGTH, at_least=0.01, group=POLE, blank="Not measured")
    ] = None
    sound_circumference: Annotated[float | None, replace(shared.SOUND_CIRCUMFERENCE, group=POLE)] = None
    shell_thickness: Annotated[float | None, replace(shared.SHELL_THICKNESS, group=POLE)] = None
    soil: Annotated[
        str | None,
        Choice(
            "Soil",
            "Checks the foundation against overturning, by RUS Bulletin 1724E-200 (unchecked).",
            options=_SOILS,
            synonyms=spellings(_SOILS),
            group=POLE,
            blank="Not checked",
        ),
    ] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        implied = {"wood_unit_weight": "60 lbf/ft3"}
        if stored.get("species") is not None or stored.get("height") is None:
            return implied
        is_rated = stored.get("bending_strength") is None and stored.get("capacity") is not None
        return implied | {"strength_as": "capacity" if is_rated else "tube"}

    @property
    def taken_from_steel(self) -> dict[str, float]:
        """What was left empty, and is given steel's usual figure. Without a wall there is no stiffness to find."""
        is_steel = not self.is_wood and self.material == "steel" and self.wall is not None
        return {key: value for key, value in STEEL.items() if is_steel and getattr(self, key) is None}

    def _properties(self) -> tuple[float | None, float | None]:
        usual = self.taken_from_steel
        return usual.get("modulus", self.modulus), usual.get("unit_weight", self.unit_weight)

    @property
    def described(self) -> WoodByClass | Tube | RatedPole:
        """The pole in the one way that was chosen."""
        if self.strength_as == "tube" and self.bending_strength:
            return self.as_tube(self.bending_strength)
        if self.strength_as == "capacity" and self.capacity:
            return self.as_rated(self.capacity)
        pole = self.as_wood()
        if not self.top_circumference:
            return pole
        if self.top_circumference > pole.girth * (1 + 1e-9):
            raise FieldError("The top is wider than the groundline.", "top_circumference")
        # The girth at the groundline stays, and the taper runs from there to the measured top.
        tip, old_tip = self.top_circumference, float(pole.size.tip_circumference)
        butt = tip + (pole.size.butt_circumference - old_tip) * (pole.girth - tip) / (pole.girth - old_tip)
        return replace(pole, size=replace(pole.size, tip_circumference=tip, butt_circumference=butt))

    @property
    def measured_strength(self) -> float | None:
        """The share of its strength that an inspection found."""
        return measured_share(self.described, self.remaining_strength, self.sound_circumference, self.shell_thickness)

    @property
    def embedment(self) -> tuple[float, float] | None:
        """The whole length and the setting depth in m, where they are known."""
        pole = self.described
        if isinstance(pole, WoodByClass):
            return pole.size.length, pole.size.length - pole.height
        return (pole.height + self.setting_depth, self.setting_depth) if self.setting_depth else None

    @property
    def loss_with_height(self) -> float:
        """`height_effect`, or its default. A pole whose length is not known is taken as set at the standard depth."""
        pole, embedment = self.described, self.embedment
        if pole.material != "wood":
            return 0.0
        if self.height_effect is not None:
            return self.height_effect
        length = embedment[0] if embedment else (pole.height + LOAD_BELOW_TIP) / 0.9
        return LOSS_WITH_HEIGHT if length > LONGEST_AT_FULL_STRENGTH else 0.0

    @property
    def shaft(self) -> Shaft:
        """Measured decay weakens the whole pole, and leaves its stiffness."""
        sound = self.sound_shaft(self.described)
        return replace(sound, strength=sound.strength * (self.measured_strength or 1.0))

    def sound_shaft(self, pole: WoodByClass | Tube | RatedPole) -> Shaft:
        """Without decay. For a new pole of another class, pass `described.of_class(name)`."""
        if not isinstance(pole, WoodByClass):
            return pole.shaft(height_effect=self.loss_with_height)
        return pole.shaft(
            fibre_strength=self.fibre_strength,
            modulus=self.wood_modulus,
            unit_weight=self.wood_unit_weight,
            height_effect=self.loss_with_height,
        )

    def check_pole(self) -> None:
        pole = self.described
        measured_share(pole, self.remaining_strength, self.sound_circumference, self.shell_thickness)
        if isinstance(pole, WoodByClass):
            return
        if pole.diameter_base - pole.diameter_top > STEEPEST_TAPER * pole.height:
            raise FieldError(
                "No pole tapers so fast. Check the units of the diameters and the height.", "diameter_base"
            )
        if self.wall and self.wall > pole.diameter_base / 2 * (1 + 1e-9):
            raise FieldError("This is more than half of the base diameter.", "wall")
        if self.setting_depth and self.setting_depth > pole.height:
            raise FieldError("More than half of the pole would be in the ground.", "setting_depth")
        if self.soil and not self.setting_depth:
            raise FieldError("The soil can be checked only with the setting depth.", "setting_depth")
        values, message = dict(self), "Enter a value."
        if isinstance(pole, RatedPole) and (values.get("second_order") or values.get("guys")):
            message = "Enter a value. A pole needs its stiffness unless it has no guys and Second order is off."
        needs = ("wall",) * _needs_wall(values) + ("modulus", "unit_weight") * _needs_properties(values)
        if missing := [FieldError(message, key) for key in needs if values[key] is None]:
            raise FieldErrors(missing)
