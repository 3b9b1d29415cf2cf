"""A load case: a code's rule or the owner's own weather, with the factors that go with it."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from engine.basics.errors import FieldError, FieldErrors, quoted
from engine.basics.units import System
from engine.fields.base import Choice, Flag, Text, among
from engine.fields.numbers import Number
from engine.forms.compass import bearing_field
from engine.forms.hazard import CONCURRENT_WIND
from engine.forms.pole import spellings
from engine.forms.risk import folded, gust_field, ice_field
from engine.forms.wire import WeatherCase
from engine.inputs.model import Inputs, fields_of
from engine.mechanics.weather import go95, nesc
from engine.mechanics.weather.loadings import Design, Storm
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT, Terrain, Weather
from engine.mechanics.weather.nesc import Factors
from engine.studies.pole_loading.inputs.rows import name_field

RULES = {"250B": "NESC 250B", "250C": "NESC 250C", "250D": "NESC 250D", "go95": "GO 95", "custom": "Custom"}
_WEATHER, _CUSTOM, _BY_DISTRICT = fields_of(WeatherCase), among("rule", "custom"), among("rule", "250B", "go95")
_DISTRICTS = {name: name.replace("-", " ").capitalize() for name in nesc.DISTRICT_NAMES}
_GRADES = {name: name for name in "ABC"}
DISTRICT = Choice(
    "District",
    "The loading district of Rule 250B. GO 95 has heavy and light.",
    options=_DISTRICTS,
    synonyms=spellings(_DISTRICTS),
)
GRADE = Choice(
    "Grade",
    "Of construction: B or C in the NESC, and A or B in GO 95.",
    options=_GRADES,
    synonyms=spellings(_GRADES, {f"Grade {name}": name for name in _GRADES}),
)


@dataclass(frozen=True, kw_only=True)
class LoadCase:
    name: str
    rule: str
    on_pole: Storm | Design  # Their factors are those on the loads alone. The two are equal where one solve serves.
    on_guys: Storm | Design
    terrain: Terrain
    pole_strength: float  # The factors on strength. GO 95's are 1 over its safety factors.
    guy_strength: float
    anchor_strength: float
    is_strut_checked: bool  # Whether the guys must also hold the whole load, with the pole as a strut.
    wind_from: float | None  # Radians. None sweeps the compass.
    removed: tuple[int, ...]  # Places of spans.
    unchecked: tuple[str, ...] = ()  # A sentence for each figure in use that is unchecked, or Polewright's own choice.


@dataclass(frozen=True, eq=False, kw_only=True)
class _Names(Text):
    """A list of names, typed with commas between them. A name that holds a comma goes in quotation marks."""

    def read(self, stored: Any) -> Any:
        names = self.from_text(stored, "si") or [] if isinstance(stored, str) else stored
        if not isinstance(names, list | tuple):
            raise FieldError(f"Must be a list of names, not {quoted(stored)}.")
        return tuple(Text.read(self, name) for name in names)

    def to_text(self, stored: Any, system: System) -> str:
        if not isinstance(stored, list | tuple):
            return super().to_text(stored, system)
        names = map(str, stored)
        return ", ".join('"' + name.replace('"', '""') + '"' if {",", '"'} & set(name) else name for name in names)

    def from_text(self, text: str, system: System) -> Any:
        try:
            names = [name.strip() for row in csv.reader(io.StringIO(text), skipinitialspace=True) for name in row]
        except csv.Error:
            names = [text]
        return [name for name in names if name] or None

    def listed(self, value: Any) -> Any:
        return self.to_text(value, "si")


def _factor(label: str, help_text: str, **options: Any) -> Number:
    help_text = f"{help_text} Left empty, it is the rule's own, and 1 in a custom case."
    return Number(label, help_text, blank="By rule", more=True, **options)


def _on_load(label: str, what: str) -> Number:
    return _factor(label, f"On {what}, for the pole and its guys alike.", at_least=0, at_most=10)


def _on_guys(label: str, what: str) -> Number:
    help_text = f"On {what}, for guys and anchors alone. Left empty, it is as for the pole, or the rule's own."
    return Number(label, help_text, blank="By rule", more=True, at_least=0, at_most=10)


def _first(*factors: float | None) -> float:
    return next(factor for factor in factors if factor is not None)


def _on_strength(label: str, whose: str) -> Number:
    help_text = f"On {whose} strength. For a safety factor of 4, enter 0.25."
    return _factor(label, help_text, at_least=0.05, at_most=1.5, fraction=True)


def _needs_gust(row: Mapping[str, Any]) -> bool:
    return row.get("rule") == "250C" or (row.get("rule") == "250D" and row.get("concurrent_wind") is None)


class CaseRow(Inputs):
    name: Annotated[str, name_field("Labels it in the results. Left empty, it is the rule's.")] = ""
    rule: Annotated[
        str,
        Choice(
            "Rule",
            "250B is the district's ice and wind, 250C extreme wind, and 250D extreme ice with wind. GO 95 is "
            "California's. Custom is your own weather and factors.",
            options=RULES,
            synonyms=spellings(RULES, {"GO-95": "go95"} | {f"Rule 250{part}": f"250{part}" for part in "BCD"}),
        ),
    ] = "250B"
    district: Annotated[str | None, replace(DISTRICT, when=_BY_DISTRICT, needed=True)] = None
    grade: Annotated[str, replace(GRADE, when=_BY_DISTRICT)] = "C"
    crossing: Annotated[
        bool, Flag("Crossing", "Grade C's wind factor is then 2.2, not 1.75.", when=among("rule", "250B"), more=True)
    ] = False
    gust: Annotated[
        float | None,
        gust_field(
            "Gust",
            "The 3 s gust from the NESC's map: the extreme wind for 250C, or the wind with the ice for 250D.",
            at_least=0,
            when=_needs_gust,
            needed=True,
            more=True,
        ),
    ] = None
    ice: Annotated[
        float | None,
        ice_field(
            "Ice",
            "Radial. For 250D it is from the NESC's map, and grows with the wire's height.",
            when=among("rule", "250D", "custom"),
            blank="None",
            more=True,
        ),
    ] = None
    wind_pressure: Annotated[
        float | None,
        folded(
            _WEATHER["wind_pressure"],
            help="Pressure on the wires, the pole and its equipment.",
            when=_CUSTOM,
            blank="None",
        ),
    ] = None
    temperature: Annotated[
        float | None,
        folded(_WEATHER["temperature"], help="Of the wires. Empty is 60 °F (16 °C).", when=_CUSTOM, blank="Standard"),
    ] = None
    constant: Annotated[float | None, folded(_WEATHER["constant"], when=_CUSTOM, blank="None")] = None
    wind_from: Annotated[
        float | None,
        bearing_field("Wind from", "Left empty, the worst direction is found.", blank="Every direction", more=True),
    ] = None
    spans_removed: Annotated[
        tuple[str, ...] | None,
        _Names(
            "Spans removed",
            "The spans whose wires are down in this case, with commas between their names.",
            refers_to="spans",
            is_list=True,
            blank="None",
            more=True,
        ),
    ] = None
    vertical_factor: Annotated[float | None, _on_load("Vertical factor", "weights")] = None
    wind_factor: Annotated[float | None, _on_load("Wind factor", "the wind")] = None
    tension_factor: Annotated[float | None, _on_load("Tension factor", "the wires' tension")] = None
    strength_factor: Annotated[float | None, _on_strength("Pole strength factor", "the pole's")] = None
    guy_strength_factor: Annotated[float | None, _on_strength("Guy strength factor", "each guy's")] = None
    anchor_strength_factor: Annotated[float | None, _on_strength("Anchor strength factor", "each anchor's")] = None
    guy_vertical_factor: Annotated[float | None, _on_guys("Guy vertical factor", "weights")] = None
    guy_wind_factor: Annotated[float | None, _on_guys("Guy wind factor", "the wind")] = None
    guy_tension_factor: Annotated[float | None, _on_guys("Guy tension factor", "the wires' tension")] = None
    concurrent_wind: Annotated[
        float | None,
        folded(
            CONCURRENT_WIND,
            help="For 250D, the same as Gust. Give one of the two.",
            when=lambda row: row.get("rule") == "250D" and row.get("gust") is None,
        ),
    ] = None

    def check(self) -> None:
        if self.gust is not None and self.concurrent_wind is not None and self.rule == "250D":
            raise FieldError("Enter this or the gust, and not both.", "concurrent_wind")
        if errors := list(self._faults()):
            raise FieldErrors(errors)

    def _faults(self) -> Iterator[FieldError]:
        # A table shows every column in every row, so a weather that the rule passes over would seem to be in use.
        values, fields = dict(self), fields_of(CaseRow)
        for key in ("gust", "ice", "wind_pressure", "temperature", "constant", "concurrent_wind"):
            if values[key] is not None and not fields[key].applies(values):
                rule = "A custom case" if self.rule == "custom" else RULES[self.rule]
                yield FieldError(f"{rule} does not use this. Clear it, or choose another rule.", key)
        if self.rule == "custom" and self.district and self.wind_pressure is None and self.ice is None:
            message = "A custom case takes no weather from a district. Enter its wind and ice, or choose NESC 250B."
            yield FieldError(message, "district")
        if self.rule == "250B" and self.grade == "A":
            yield FieldError("The NESC's grades are B and C.", "grade")
        if self.rule == "250C" and not self.gust:
            yield FieldError("Must be above 0.", "gust")
        if self.rule == "250D" and self.ice is None:
            yield FieldError("Enter a value.", "ice")
        if self.rule == "go95" and self.district not in go95.DISTRICTS:
            yield FieldError("GO 95's districts are heavy and light.", "district")
        if self.rule == "go95" and self.grade not in go95.GRADES:
            yield FieldError("For GO 95, choose grade A or B.", "grade")

    def case(
        self, *, material: str, terrain: Terrain, is_adjusted: bool, removed: tuple[int, ...], is_guyed: bool
    ) -> LoadCase:
        """`is_adjusted` is whether the wind with ice takes Kz and G."""
        pole, guy, anchor = self._strengths(material)
        return LoadCase(
            name=self.name,
            rule=self.rule,
            on_pole=self._loading(material, is_adjusted),
            on_guys=self._loading("steel", is_adjusted, is_for_guys=True),
            terrain=terrain,
            pole_strength=self.strength_factor or pole,
            guy_strength=self.guy_strength_factor or guy,
            anchor_strength=self.anchor_strength_factor or anchor,
            is_strut_checked=self.rule == "go95",
            wind_from=None if self.wind_from is None else math.radians(self.wind_from),
            removed=removed,
            unchecked=tuple(self._unchecked(material, is_guyed)),
        )

    def _loading(self, material: str, is_adjusted: bool, is_for_guys: bool = False) -> Storm | Design:
        usual = nesc.grade_factors(self.grade, material, self.crossing) if self.rule == "250B" else nesc.UNFACTORED
        factors = Factors(
            vertical=_first(self.guy_vertical_factor if is_for_guys else None, self.vertical_factor, usual.vertical),
            wind=_first(self.guy_wind_factor if is_for_guys else None, self.wind_factor, usual.wind),
            tension=_first(self.guy_tension_factor if is_for_guys else None, self.tension_factor, usual.tension),
        )
        gust = self.gust or self.concurrent_wind or 0.0
        if self.rule == "250C":
            return Storm(gust, factors=factors)
        if self.rule == "250D":
            return Storm(gust, ice=self.ice, is_adjusted=is_adjusted, factors=factors)
        if self.rule != "custom":
            code = go95 if self.rule == "go95" else nesc
            return Design(code.district_weather(self.district or ""), factors)
        weather = Weather(
            self.temperature or SIXTY_FAHRENHEIT,
            ice=self.ice or 0.0,
            wind_pressure=self.wind_pressure or 0.0,
            constant=self.constant or 0.0,
        )
        return Design(weather, factors)

    def _strengths(self, material: str) -> tuple[float, float, float]:
        """The rule's factors on the pole, a guy and an anchor."""
        if self.rule == "custom":
            return 1.0, 1.0, 1.0
        if self.rule == "go95":
            return 1 / go95.pole_safety(material, self.grade), 1 / go95.GUY_SAFETY, 1 / go95.ANCHOR_SAFETY
        factors = nesc.grade_factors(self.grade, material, self.crossing)
        pole = factors.strength if self.rule == "250B" else factors.extreme_strength
        return pole, nesc.GUY_STRENGTH, nesc.ANCHOR_STRENGTH

    def _unchecked(self, material: str, is_guyed: bool) -> Iterator[str]:
        is_usual = self.strength_factor is None
        if self.rule == "250B" and self.grade == "B" and material == "wood" and is_usual:
            yield "Grade B's strength factor of 0.65 on wood is unchecked."
        if self.rule == "250B" and self.grade == "C" and material == "frp" and self.tension_factor is None:
            yield "Grade C's tension factor of 1.3 on FRP is unchecked."
        if self.rule == "go95" and material not in go95.POLE_SAFETY and is_usual:
            yield "Polewright has no GO 95 safety factor for concrete or FRP, and takes wood's: 4 in grade A, 3 in B."
        if self.rule == "go95" and is_guyed and self.anchor_strength_factor is None:
            yield "Polewright has no GO 95 safety factor for anchors, and takes the guys' 2."
