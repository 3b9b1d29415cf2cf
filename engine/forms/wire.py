"""The inputs that describe a wire and the weather on it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any

import numpy as np

from engine.basics.arrays import Numbers
from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.fields.base import Choice, Text, among
from engine.fields.numbers import Number, NumberList, Quantity
from engine.inputs.model import Inputs, Nested
from engine.inputs.named import CatalogueItem
from engine.mechanics.weather.loads import Weather
from engine.mechanics.wires.catalogue import NamedWire, estimate_in, wire_catalogue
from engine.mechanics.wires.stress_strain import FITTED_STRAIN, NOTHING, Component, Wire, curve_stress, linear_component
from engine.reporting import measures
from engine.reporting.formats import plain_number

_SIZES = {"diameter": "in", "weight": "lbf/ft", "area": "in2", "rated_strength": "lbf"}  # With data sheets' units.
_LINEAR, _POLYNOMIAL = among("model", "linear"), among("model", "polynomial")


def _curve(label: str) -> NumberList:
    help_text = "c0 to c4 of stress on the whole wire's area against strain in percent, as wire data sheets give them."
    return NumberList(label, help_text, item=Number(label, "", at_least=-1e9, at_most=1e9), most=5, keeps_order=True)


def _expansion(**options: Any) -> Quantity:
    return Quantity(
        "Thermal expansion", "Strain for each degree.", measure=measures.EXPANSION, at_least=0, at_most=1e-4, **options
    )


class Strands(Inputs):
    initial: Annotated[tuple[float, ...], _curve("Initial curve")]
    creep: Annotated[tuple[float, ...], _curve("Creep curve")]
    final_modulus: Annotated[
        float,
        Number(
            "Final modulus",
            "Stress on the whole area, in the curves' unit.",
            above=0,
            at_most=1e9,
            suffix="per 1% strain",
        ),
    ]
    expansion: Annotated[float, _expansion()]

    def check(self) -> None:
        # A modulus in psi or ksi, as data sheets also give it, is out by 100 or 10 and would quietly change the sags.
        steepest = curve_stress(self.component("Pa").initial, np.linspace(0, FITTED_STRAIN, 51))[1].max()
        if steepest > 0 and not 0.4 < self.final_modulus / steepest < 8:
            raise FieldError(
                f"This should be near the initial curve's steepest slope, {steepest:,.0f}. It is in the curves' unit "
                "for each percent of strain, so 6,400,000 psi is entered as 64,000.",
                "final_modulus",
            )

    def component(self, unit: str) -> Component:
        initial, creep = ((*curve, 0.0, 0.0, 0.0, 0.0)[:5] for curve in (self.initial, self.creep))
        given = Component(initial=initial, creep=creep, modulus=self.final_modulus, expansion=self.expansion)
        return given.scaled(si(1, unit))


class OwnWire(Inputs):
    name: Annotated[str, Text("Name", "Labels this wire in the results.")] = "Own wire"
    diameter: Annotated[
        float,
        Quantity("Diameter", "Over the outer strands.", measure=measures.SMALL_LENGTH, at_least=0.001, at_most=0.3),
    ]
    weight: Annotated[
        float, Quantity("Weight", "Of the bare wire.", measure=measures.LINE_LOAD, at_least=0.01, at_most=1000)
    ]
    area: Annotated[float, Quantity("Area", "Of all the strands.", measure=measures.AREA, at_least=1e-7)]
    rated_strength: Annotated[
        float,
        Quantity("Rated strength", "The rated breaking strength.", measure=measures.FORCE, at_least=100, at_most=1e8),
    ]
    model: Annotated[
        str,
        Choice(
            "Stress and strain",
            "A linear wire overstates the tension under heavy ice, by 7 to 19% for Drake.",
            options={"linear": "Linear", "polynomial": "Polynomial curves"},
        ),
    ] = "linear"
    modulus: Annotated[
        float | None,
        Quantity(
            "Modulus",
            "Of the whole wire.",
            measure=measures.MODULUS,
            at_least=1e9,
            at_most=1e12,
            when=_LINEAR,
            needed=True,
        ),
    ] = None
    expansion: Annotated[float | None, _expansion(when=_LINEAR, needed=True)] = None
    permanent_strain: Annotated[
        float,
        Number(
            "Permanent strain",
            "Creep and stretch in the final condition, such as 0.0006.",
            at_least=0,
            at_most=0.01,
            fraction=True,
            when=_LINEAR,
        ),
    ] = 0
    stress_unit: Annotated[
        str,
        Choice(
            "Unit of the curves",
            "The unit of stress of the numbers below.",
            options={"psi": "psi", "MPa": "MPa"},
            when=_POLYNOMIAL,
        ),
    ] = "psi"
    outer: Annotated[
        Strands | None, Nested("Outer strands", "Usually aluminium.", model=Strands, when=_POLYNOMIAL, needed=True)
    ] = None
    core: Annotated[
        Strands | None, Nested("Core", "Usually steel.", model=Strands, when=_POLYNOMIAL, blank="No core")
    ] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {"model": "polynomial"} if stored.get("outer") and stored.get("modulus") is None else {}

    def check(self) -> None:
        if self.area > 1.02 * np.pi / 4 * self.diameter**2:
            raise FieldError("The strands' area is more than a circle of this diameter holds.", "area")
        wire = self.named().wire
        for curves, key in ((wire, "initial"), (wire.on_creep_curves(), "creep")):
            strains = np.linspace(0, FITTED_STRAIN, 51)
            parts = [curve_stress(part.initial, strains) for part in (curves.outer, curves.core)]
            stresses, slopes = np.sum(parts, axis=0)
            if (slopes[stresses > 0] <= 0).any() or not 1e6 < stresses[-1] < 1e10:
                message = (
                    "The wire's stress must rise with strain up to 0.5%, to a size that a wire can have. Check the "
                    "terms and their unit."
                )
                raise FieldError(message, *(("outer", key) if self.model == "polynomial" else ("modulus",)))

    def named(self) -> NamedWire:
        sizes = {key: getattr(self, key) for key in _SIZES}
        if self.model == "linear":
            assert self.modulus is not None
            assert self.expansion is not None
            core = linear_component(modulus=self.modulus, expansion=self.expansion)
            wire = Wire(**sizes, outer=NOTHING, core=core, permanent_strain=self.permanent_strain)
            return NamedWire(self.name, wire, estimate=estimate_in(wire), is_linear=True)
        outer, core = (part.component(self.stress_unit) if part else NOTHING for part in (self.outer, self.core))
        wire = Wire(**sizes, outer=outer, core=core)
        return NamedWire(self.name, wire, estimate=estimate_in(wire))


def resolve_wire(choice: str | OwnWire) -> NamedWire:
    return wire_catalogue()[choice] if isinstance(choice, str) else choice.named()


def _as_own(name: str) -> dict[str, Any]:
    """A catalogue wire as the stored inputs of an `OwnWire`, for the user to edit."""
    named = wire_catalogue().get(name) or next(iter(wire_catalogue().values()))
    wire = named.wire

    def given(value: Numbers, unit: str) -> str:
        return f"{plain_number(float(value) / si(1, unit), 6)} {unit}"

    def strands(part: Component) -> dict[str, Any]:
        psi = part.scaled(1 / si(1, "psi"))
        curves = {key: [round(term, 1) for term in getattr(psi, key)] for key in ("initial", "creep")}
        return curves | {"final_modulus": round(float(psi.modulus), 1), "expansion": given(part.expansion, "1/degF")}

    own = {"name": f"{named.name}, {'estimated and ' if named.estimate else ''}edited"}
    own |= {key: given(getattr(wire, key), unit) for key, unit in _SIZES.items()}
    if named.is_linear:
        return own | {
            "modulus": given(100 * wire.core.modulus, "GPa"),
            "expansion": given(wire.core.expansion, "1/degC"),
        }
    return {**own, "model": "polynomial", "outer": strands(wire.outer), "core": strands(wire.core)}


def wire_field(label: str, help_text: str, **options: Any) -> CatalogueItem:
    @cache
    def catalogue() -> dict[str, str]:
        # A name ends in its family. A strand's name is its size, so its family is spelt out instead.
        strands = {"EHS": "steel strand", "AW": "aluminium-clad steel"}
        return {
            name: f"{name}, {named.size or strands.get(name.split()[-1], 'strand')}"
            for name, named in wire_catalogue().items()
        }

    return CatalogueItem(
        label,
        help_text,
        model=OwnWire,
        catalogue=catalogue,
        as_own=_as_own,
        own_label="My own wire…",
        shelf="wires",
        **options,
    )


def temperature_field(label: str, help_text: str) -> Quantity:
    return Quantity(label, help_text, measure=measures.TEMPERATURE, at_least=193.15, at_most=573.15, aliases=("temp",))


def span_field(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.LENGTH, **{"at_least": 1, "at_most": 5000, **options})


class WeatherCase(Inputs):
    name: Annotated[str, Text("Name", "Other inputs refer to the weather by this name.")]
    temperature: Annotated[float, temperature_field("Temperature", "Of the wire.")]
    ice: Annotated[
        float,
        Quantity(
            "Ice", "Radial thickness, at 57 lb/ft³ (913 kg/m³).", measure=measures.SMALL_LENGTH, at_least=0, at_most=0.3
        ),
    ] = 0
    wind_pressure: Annotated[
        float, Quantity("Wind", "Pressure on the wire.", measure=measures.PRESSURE, at_least=0, at_most=20_000)
    ] = 0
    constant: Annotated[
        float,
        Quantity(
            "K",
            "The NESC's constant, added to the resultant load.",
            measure=measures.LINE_LOAD,
            at_least=0,
            at_most=1000,
            aliases=("constant",),
        ),
    ] = 0

    def weather(self) -> Weather:
        return Weather(self.temperature, ice=self.ice, wind_pressure=self.wind_pressure, constant=self.constant)
