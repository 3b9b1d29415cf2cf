"""The inputs that describe a site's wind or ice."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, ClassVar

from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.fields.base import Choice, Flag, among
from engine.fields.numbers import Number, Quantity
from engine.inputs.model import Inputs, Rows
from engine.probability import hazards
from engine.reporting.measures import SMALL_LENGTH, SPEED

GUST_OVER_TEN_MINUTE_MEAN = 1.43
CSA_LONGEST_MRI = 500
USUAL_LONGEST_MRI = 3000  # Where the US wind maps stop.
RECORD_LENGTHS_TRUSTED = 5
MODELS = {
    "mapped": "One value from a US map",
    "points": "Values at several MRIs",
    "csa": "Canadian 50-year value (CSA)",
    "gumbel": "Gumbel",
    "pareto": "Generalised Pareto",
    "gev": "Generalised extreme value",
}
_MAPPED = among("model", "mapped")
_FITTED = among("model", "gumbel", "pareto", "gev")
_WIND: dict[str, Any] = {"measure": SPEED, "at_most": 200}
_ICE: dict[str, Any] = {"measure": SMALL_LENGTH, "at_most": 1}
EXPOSURE = Choice(
    "Exposure",
    "The roughness of the ground upwind.",
    options={"B": "B, suburbs and woods", "C": "C, open country", "D": "D, flat land or water"},
    group="Wind",
)
GUST_METHOD = Choice(
    "Gust response",
    "How the gust response factor G is found.",
    more=True,
    options={"asce74-2010": "ASCE 74, 2010", "asce74-2020": "ASCE 74, 2020 (unchecked)"},
    group="Wind",
)
TOPOGRAPHIC_FACTOR = Number(
    "Topographic factor", "Kzt, on pressure. 1 is level ground.", at_least=0.1, at_most=10, group="Wind", more=True
)
ADJUST_CONCURRENT_WIND = Flag(
    "Kz and G with ice",
    "Whether the height and gust factors apply to the concurrent wind. Yes follows Canadian practice. "
    "No is usual in the US.",
    group="Wind",
    more=True,
)
CONCURRENT_WIND = Quantity(
    "Concurrent wind",
    "The gust that blows while the ice is on the wires. The NESC's ice map shows it.",
    measure=SPEED,
    at_least=0,
    at_most=100,
)


def mri_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, above=1, at_most=1e7, suffix="years", **options)


def _location(kind: dict[str, Any]) -> Quantity:
    return Quantity(
        "Location",
        "From a fit to a station's record: where the curve starts.",
        at_least=-kind["at_most"],
        when=_FITTED,
        needed=True,
        **kind,
    )


def _scale(kind: dict[str, Any]) -> Quantity:
    return Quantity("Scale", "From the same fit: how fast the curve rises.", above=0, when=_FITTED, needed=True, **kind)


def _points(model: type[Inputs]) -> Rows:
    help_text = "Readings from a hazard map or tool."
    return Rows(
        "Points", help_text, model=model, fewest=2, most=100, unique="mri", when=among("model", "points"), needed=True
    )


def _value_50(help_text: str, kind: dict[str, Any]) -> Quantity:
    return Quantity("50-year value", help_text, above=0, when=among("model", "csa"), needed=True, **kind)


def _map_mri(help_text: str) -> Number:
    return Number("MRI of that map", help_text, at_least=10, at_most=USUAL_LONGEST_MRI, suffix="years", when=_MAPPED)


_MRI = mri_field("MRI", "The mean recurrence interval: 50 is a 1 in 50 chance a year.", aliases=("return period",))
_MAP_GUST = Quantity(
    "Gust on the map",
    "The 3 s gust from the NESC's Rule 250C map, or ASCE 7's. On a hurricane coast, give values at several MRIs.",
    at_least=10,
    when=_MAPPED,
    needed=True,
    **_WIND,
)
_MAP_ICE = Quantity(
    "Ice on the map",
    "The radial thickness from the NESC's Rule 250D map, or ASCE 7's.",
    measure=SMALL_LENGTH,
    above=0,
    at_most=0.3,
    when=_MAPPED,
    needed=True,
)


class WindPoint(Inputs):
    mri: Annotated[float, _MRI]
    value: Annotated[
        float, Quantity("Gust", "The 3 s gust, as maps give it.", above=0, aliases=("speed", "wind"), **_WIND)
    ]


class IcePoint(Inputs):
    mri: Annotated[float, _MRI]
    value: Annotated[
        float, Quantity("Ice", "Radial thickness, as maps give it.", at_least=0, aliases=("thickness",), **_ICE)
    ]


class HazardInputs(Inputs):
    """Wind and ice each restate the fields that have a unit."""

    MAPPED_RANGE: ClassVar[tuple[float, float]]  # The MRIs that the scaling of one mapped value speaks for.
    _gust_100: float | None = None

    model: Annotated[
        str,
        Choice(
            "Given as",
            "One value from a map is enough. The last three are curves fitted to a record.",
            options=MODELS,
            more=True,
        ),
    ] = "mapped"
    value: float | None = None
    mri: float = 50
    location: float | None = None
    scale: float | None = None
    shape: Annotated[
        float | None,
        Number(
            "Shape k",
            "From the same fit. Above 0 the curve has a ceiling. Some programs give it the opposite sign.",
            at_least=-2,
            at_most=5,
            when=among("model", "pareto", "gev"),
            needed=True,
        ),
    ] = None
    rate: Annotated[
        float,
        Number(
            "Events a year",
            "The number of storms fitted, divided by the years of record.",
            above=0,
            at_most=1000,
            when=among("model", "pareto"),
        ),
    ] = 1
    record_years: Annotated[
        float | None,
        Number(
            "Length of record",
            "Used to flag an MRI far beyond the data.",
            above=0,
            at_most=1e5,
            suffix="years",
            when=_FITTED,
            blank="Not known",
        ),
    ] = None
    points: tuple[Any, ...] | None = None
    interpolate: Annotated[
        bool,
        Flag(
            "Interpolate",
            "Yes joins the points, which suits hurricane coasts. No draws one smooth line through them.",
            when=among("model", "points"),
        ),
    ] = False
    value_50: float | None = None

    def check(self) -> None:
        if self.model == "points":
            ordered = sorted(enumerate(self.points or ()), key=lambda item: item[1].mri)
            if not any(point.value for _, point in ordered):
                raise FieldError("Every value is 0. For a site with no ice, remove the hazard.", "points")
            for (_, earlier), (position, later) in pairwise(ordered):
                if later.value <= earlier.value and earlier.value > 0:
                    raise FieldError("The values must rise with the MRI.", "points", position, "value")

    def rising_points(self) -> list[tuple[float, float]]:
        """Each MRI and value. Of several zeros only the last says where the ice begins."""
        ordered = sorted((point.mri, point.value) for point in self.points or ())
        return ordered[max(0, sum(value == 0 for _, value in ordered) - 1) :]

    def _canadian(self, value_50: float) -> hazards.Hazard:
        raise NotImplementedError

    def _mapped(self, value: float) -> hazards.Hazard:
        raise NotImplementedError

    def hazard(self) -> hazards.Hazard:
        """The curve of the chosen model, in m/s or m against the MRI in years."""
        given = vars(self)  # Validation has made sure of each field that the model needs.
        if self.model == "mapped":
            return self._mapped(given["value"])
        if self.model == "csa":
            return self._canadian(given["value_50"])
        if self.model == "points":
            mris, values = zip(*self.rising_points(), strict=True)
            return hazards.Interpolated(mris, values) if self.interpolate else hazards.gumbel_through(mris, values)
        location, scale, shape = given["location"], given["scale"], 0.0 if self.model == "gumbel" else given["shape"]
        if self.model == "pareto":
            return hazards.Peaks(location=location, scale=scale, shape=shape, rate=self.rate)
        return hazards.AnnualMaximum(location=location, scale=scale, shape=shape)

    @property
    def ceiling(self) -> float | None:
        """In m/s or m: the value that the curve never passes, location + scale/k, or None if it rises without end."""
        given = vars(self)
        is_bounded = self.model in ("gev", "pareto") and given["shape"] > 0
        return given["location"] + given["scale"] / given["shape"] if is_bounded else None

    @property
    def mapped_gust_100(self) -> float | None:
        """In m/s: the 100-year gust, if the hazard is one value from a wind map."""
        return self._gust_100

    def data_range(self) -> tuple[float, float]:
        """The MRIs that the data behind the hazard speaks for."""
        if self.model == "points":
            mris = [point.mri for point in self.points or ()]
            return min(mris), max(mris)
        if self.model == "mapped":
            return self.MAPPED_RANGE
        if self.model == "csa":
            return 1.0, CSA_LONGEST_MRI
        return 1.0, RECORD_LENGTHS_TRUSTED * self.record_years if self.record_years else USUAL_LONGEST_MRI


class WindHazard(HazardInputs):
    MAPPED_RANGE = (10, USUAL_LONGEST_MRI)

    value: Annotated[float | None, _MAP_GUST] = None
    mri: Annotated[
        float,
        _map_mri(
            "See the map's title. The 2023 NESC has 100 years (50 on its Grade C map, unchecked). For the 2017 NESC, "
            "whose map is of 50 to 90 years, enter 50."
        ),
    ] = 100
    location: Annotated[float | None, _location(_WIND)] = None
    scale: Annotated[float | None, _scale(_WIND)] = None
    points: Annotated[tuple[WindPoint, ...] | None, _points(WindPoint)] = None
    value_50: Annotated[float | None, _value_50("From CSA C22.3 No. 60826.", _WIND)] = None
    averaging: Annotated[
        str,
        Choice(
            "That speed is a",
            f"CSA tabulates 10-minute means, which are multiplied by {GUST_OVER_TEN_MINUTE_MEAN} to give a gust.",
            options={"gust": "3 s gust", "ten-minute": "10-minute mean"},
            when=among("model", "csa"),
        ),
    ] = "gust"

    def _canadian(self, value_50: float) -> hazards.Hazard:
        factor = GUST_OVER_TEN_MINUTE_MEAN if self.averaging == "ten-minute" else 1.0
        return hazards.canadian(value_50 * factor, hazards.CSA_WIND)

    def _mapped(self, value: float) -> hazards.Hazard:
        return hazards.mapped_wind(value, self.mri)

    def model_post_init(self, context: Any, /) -> None:
        if self.model == "mapped" and self.value:
            self._gust_100 = float(self._mapped(self.value).value(100))

    def suggested_concurrent_wind(self) -> int:
        """In mph: the one of 30, 40, ... 80 that lies within 0.4 to 0.5 of the 100-year gust, or comes nearest."""
        middle = 0.45 * float(self.hazard().value(100)) / si(1, "mph")
        return min(range(30, 81, 10), key=lambda speed: abs(speed - middle))


class IceHazard(HazardInputs):
    MAPPED_RANGE = (hazards.US_ICE.mris[0], hazards.US_ICE.mris[-1])

    value: Annotated[float | None, _MAP_ICE] = None
    mri: Annotated[float, _map_mri("See the map's title. The 2017 and 2023 NESC both have 50 years.")] = 50
    location: Annotated[float | None, _location(_ICE)] = None
    scale: Annotated[float | None, _scale(_ICE)] = None
    points: Annotated[tuple[IcePoint, ...] | None, _points(IcePoint)] = None
    value_50: Annotated[
        float | None, _value_50("Radial thickness, including any spatial factor that you apply.", _ICE)
    ] = None

    def _canadian(self, value_50: float) -> hazards.Hazard:
        return hazards.canadian(value_50, hazards.CSA_ICE)

    def _mapped(self, value: float) -> hazards.Hazard:
        return hazards.mapped_ice(value, self.mri)


class IceIfAny(IceHazard):
    """For a form that shows the ice from the start, where an empty or zero reading means that there is none."""

    value: Annotated[float | None, replace(_MAP_ICE, above=None, at_least=0, needed=False, blank="Wind only")] = None

    @property
    def is_present(self) -> bool:
        return self.model != "mapped" or bool(self.value)
