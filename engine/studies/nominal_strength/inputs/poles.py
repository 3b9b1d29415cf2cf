"""The inputs that describe a pole of each material."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np

from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.fields.base import Choice
from engine.fields.numbers import Number, Quantity
from engine.forms.wood import CLASS_FIELD, HEIGHT_EFFECT, LENGTH_FIELD, SPECIES_FIELD
from engine.inputs.model import Inputs
from engine.mechanics.poles import tapered as poles
from engine.mechanics.poles.wood_catalogue import LOAD_BELOW_TIP, SPECIES, wood_size
from engine.reporting.measures import AREA, FORCE, LENGTH, MODULUS, SMALL_LENGTH, STRESS

# What can vary -> its label. Each is a field of the pole's model in `engine.mechanics.poles.tapered`.
VARIABLES = {
    "fibre_strength": "Fibre strength",
    "butt_circumference": "Butt circumference",
    "tip_circumference": "Tip circumference",
    "size": "Diameter",
    "wall": "Wall thickness",
    "yield_strength": "Yield strength",
    "concrete_strength": "Concrete strength",
    "strand_strength": "Strand strength",
    "strand_area": "Strand area",
    "prestress": "Prestress",
    "cover": "Cover",
    "bending_strength": "Bending strength",
    "modulus_along": "Modulus along",
    "modulus_around": "Modulus around",
}


def label_of(name: str) -> str:
    """Of a variable, from its key or from its label in any case. Any other name stays as it is."""
    return next((label for key, label in VARIABLES.items() if name.lower() in (key, label.lower())), name)


def _size(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=SMALL_LENGTH, at_least=0.0005, at_most=10, **options)


def _stress(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, **{"measure": STRESS, "at_least": 1e6, "at_most": 5e9, **options})


def _modulus(label: str, help_text: str) -> Quantity:
    return Quantity(label, help_text, measure=MODULUS, at_least=1e8, at_most=1e12)


_AXIAL = Quantity(
    "Axial load", "A fixed load down the pole, without P-delta.", measure=FORCE, at_least=0, at_most=1e8, more=True
)


class PoleInputs(Inputs):
    VARYING: ClassVar[tuple[str, ...]]

    def pole(self) -> poles.Pole:
        """With every variable at its nominal value."""
        raise NotImplementedError


class Wood(PoleInputs):
    VARYING = ("fibre_strength", "butt_circumference", "tip_circumference")

    species: Annotated[str, SPECIES_FIELD]
    length: Annotated[float, LENGTH_FIELD]
    pole_class: Annotated[str, CLASS_FIELD]
    fibre_strength: Annotated[
        float | None,
        _stress("Fibre strength", "The average breaking stress in bending, at the groundline.", blank="Species' own"),
    ] = None
    height_effect: Annotated[float, replace(HEIGHT_EFFECT, more=True)] = 0.5

    def check(self) -> None:
        try:
            self.pole()
        except FieldError as error:
            raise FieldError(str(error), "length" if error.path == ("length",) else "pole_class") from None

    def pole(self) -> poles.Pole:
        size = wood_size(self.species, self.length, self.pole_class)
        return poles.WoodPole(
            height=size.height,
            load_below_tip=LOAD_BELOW_TIP,
            fibre_strength=self.fibre_strength or si(SPECIES[self.species][0], "psi"),
            height_effect=self.height_effect,
            **vars(size),
        )


class Tube(PoleInputs):
    height: Annotated[float, Quantity("Height", "Above the ground.", measure=LENGTH, at_least=1, at_most=200)]
    load_below_tip: Annotated[
        float, Quantity("Load below the tip", "Where the load acts.", measure=LENGTH, at_least=0, more=True)
    ] = LOAD_BELOW_TIP
    diameter_top: Annotated[float, _size("Top diameter", "Outside, and across the flats of a polygon.")]
    diameter_base: Annotated[float, _size("Base diameter", "Outside, at the groundline.")]
    wall: Annotated[float, _size("Wall thickness", "The same all the way up.")]

    def check(self) -> None:
        if self.load_below_tip >= self.height:
            raise FieldError("The load is at or below the ground.", "load_below_tip")
        if self.diameter_top > self.diameter_base * (1 + 1e-9):
            raise FieldError("The top is wider than the base.", "diameter_top")
        if self.wall > self.diameter_top / 2:
            raise FieldError("The wall is thicker than the top's radius.", "wall")


class Steel(Tube):
    VARYING = ("yield_strength", "wall", "size")

    sides: Annotated[
        str,
        Choice(
            "Section",
            "Sets the local buckling formula of ASCE 48.",
            options={
                "12": "12 sides",
                "8": "8 sides (unchecked)",
                "16": "16 sides (unchecked)",
                "round": "Round (unchecked)",
            },
            synonyms={"12": "12", "8": "8", "16": "16"},
        ),
    ] = "12"
    yield_strength: Annotated[float, _stress("Yield strength", "The specified value.")]
    bend_radius: Annotated[
        float,
        Number(
            "Bend radius",
            "At the corners, in wall thicknesses.",
            at_least=0,
            at_most=4,
            suffix="walls",
            when=lambda inputs: inputs.get("sides") != "round",
            more=True,
        ),
    ] = 4
    axial_load: Annotated[float, _AXIAL] = 0
    torsion_arm: Annotated[
        float,
        Quantity(
            "Torsion arm",
            "How far the load acts from the pole's axis.",
            measure=LENGTH,
            at_least=0,
            at_most=50,
            more=True,
        ),
    ] = 0

    def check(self) -> None:
        super().check()
        if self.wall > self.diameter_top / 10:
            raise FieldError("The formulas are for thin tubes, with a wall up to a tenth of the diameter.", "wall")
        base = self.pole().section(self.height)
        if base.slenderness > base.slenderness_limit:
            raise FieldError(
                f"The base is too slender for the local buckling formula: {base.slenderness:,.0f} against a limit of "
                f"{base.slenderness_limit:,}. Thicken the wall, or narrow the base.",
                "wall",
            )
        if not self.pole().breaking_loads().min() > 0:
            raise FieldError("The axial load alone breaks the pole.", "axial_load")

    def pole(self) -> poles.SteelPole:
        return poles.SteelPole(**dict(self) | {"sides": 0 if self.sides == "round" else int(self.sides)})


class Concrete(Tube):
    VARYING = ("concrete_strength", "strand_strength", "strand_area", "prestress", "cover", "wall", "size")

    strands: Annotated[
        int, Number("Strands", "Evenly round a circle, one at the extreme fibre.", at_least=3, at_most=100, whole=True)
    ]
    strand_area: Annotated[float, Quantity("Strand area", "Of one strand.", measure=AREA, at_least=1e-6, at_most=0.002)]
    cover: Annotated[float, _size("Cover", "From the outside to the strands' centres.")]
    concrete_strength: Annotated[float, _stress("Concrete strength", "The specified f'c.", at_most=3e8)]
    strand_strength: Annotated[
        float, _stress("Strand strength", "The breaking stress, which is 1,862 MPa (270 ksi) for Grade 270.")
    ]
    prestress: Annotated[float, _stress("Prestress", "In the strands, after losses.", at_least=0)]
    axial_load: Annotated[float, _AXIAL] = 0

    def check(self) -> None:
        super().check()
        if self.cover >= self.wall:
            raise FieldError("The strands must lie inside the wall.", "cover")
        if self.prestress > 0.9 * self.strand_strength:
            raise FieldError("The prestress is past the strands' elastic range.", "prestress")
        area = np.pi * self.wall * (self.diameter_top - self.wall)
        if self.strands * self.strand_area * self.prestress + self.axial_load > 0.85 * self.concrete_strength * area:
            raise FieldError("The prestress and the axial load alone crush the top of the pole.", "strands")

    def pole(self) -> poles.Pole:
        return poles.ConcretePole(**dict(self))


class Frp(Tube):
    VARYING = ("bending_strength", "modulus_along", "modulus_around", "wall", "size")

    bending_strength: Annotated[float, _stress("Bending strength", "Of the laminate, along the pole.")]
    modulus_along: Annotated[float, _modulus("Modulus along", "E_L, along the pole.")]
    modulus_around: Annotated[float, _modulus("Modulus around", "E_T, round the pole.")]
    poisson: Annotated[
        float, Number("Poisson's ratio", "ν_LT, for stress along the pole.", at_least=0, below=1, more=True)
    ] = 0.3

    def check(self) -> None:
        super().check()
        if self.poisson**2 * self.modulus_around >= 0.99 * self.modulus_along:
            raise FieldError("No material has this ratio with these two moduli.", "poisson")

    def pole(self) -> poles.Pole:
        return poles.FrpPole(**dict(self))
