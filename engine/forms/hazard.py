"""The inputs that describe a site's wind or ice."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any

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
    "gumbel": "Gumbel",
    "points": "Values at several MRIs",
    "pareto": "Generalised Pareto",
    "gev": "Generalised extreme value",
    "csa": "Canadian 50-year value (CSA)",
}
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
    options={"asce74-2010": "ASCE 74, 2010", "asce74-2020": "ASCE 74, 2020 (unchecked)"},
    group="Wind",
)
TOPOGRAPHIC_FACTOR = Number(
    "Topographic factor", "Kzt, on pressure. 1 is level ground.", at_least=0.1, at_most=10, group="Wind"
)
ADJUST_CONCURRENT_WIND = Flag(
    "Kz and G with ice", "On the concurrent wind. Yes follows Canadian practice. No is usual in the US.", group="Wind"
)
CONCURRENT_WIND = Quantity(
    "Concurrent wind", "The gust that blows while the ice is on the wires.", measure=SPEED, at_least=0, at_most=100
)


def mri_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, above=1, at_most=1e7, suffix="years", **options)


def _location(kind: dict[str, Any]) -> Quantity:
    return Quantity(
        "Location", "The distribution's location.", at_least=-kind["at_most"], when=_FITTED, needed=True, **kind
    )


def _scale(kind: dict[str, Any]) -> Quantity:
    return Quantity("Scale", "The distribution's scale.", above=0, when=_FITTED, needed=True, **kind)


def _points(model: type[Inputs]) -> Rows:
    help_text = "Readings from a hazard map or tool."
    return Rows(
        "Points", help_text, model=model, fewest=2, most=100, unique="mri", when=among("model", "points"), needed=True
    )


def _value_50(help_text: str, kind: dict[str, Any]) -> Quantity:
    return Quantity("50-year value", help_text, above=0, when=among("model", "csa"), needed=True, **kind)


_MRI = mri_field("MRI", "The mean recurrence interval.", aliases=("return period",))


class WindPoint(Inputs):
    mri: Annotated[float, _MRI]
    value: Annotated[
        float, Quantity("Gust", "The 3 s gust at 33 ft in open country.", above=0, aliases=("speed", "wind"), **_WIND)
    ]


class IcePoint(Inputs):
    mri: Annotated[float, _MRI]
    value: Annotated[float, Quantity("Ice", "Radial thickness at 33 ft.", at_least=0, aliases=("thickness",), **_ICE)]


class HazardInputs(Inputs):
    """Wind and ice each restate the fields that have a unit."""

    model: Annotated[str, Choice("Model", "How the hazard is given.", options=MODELS)]
    location: float | None = None
    scale: float | None = None
    shape: Annotated[
        float | None,
        Number(
            "Shape k",
            "Above 0 the values have an upper bound. scipy's Pareto shape is -k.",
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
            "The number of peaks over the years of record.",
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
            "Join the points, where one Gumbel line would miss a bend, as on hurricane coasts.",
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

    def hazard(self) -> hazards.Hazard:
        """The curve of the chosen model, in m/s or m against the MRI in years."""
        given = vars(self)  # Validation has made sure of each field that the model needs.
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

    def data_range(self) -> tuple[float, float]:
        """The MRIs that the data behind the hazard speaks for."""
        if self.model == "points":
            mris = [point.mri for point in self.points or ()]
            return min(mris), max(mris)
        if self.model == "csa":
            return 1.0, CSA_LONGEST_MRI
        return 1.0, RECORD_LENGTHS_TRUSTED * self.record_years if self.record_years else USUAL_LONGEST_MRI


class WindHazard(HazardInputs):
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

    def suggested_concurrent_wind(self) -> int:
        """In mph: the one of 30, 40, ... 80 that lies within 0.4 to 0.5 of the 100-year gust, or comes nearest."""
        middle = 0.45 * float(self.hazard().value(100)) / si(1, "mph")
        return min(range(30, 81, 10), key=lambda speed: abs(speed - middle))


class IceHazard(HazardInputs):
    location: Annotated[float | None, _location(_ICE)] = None
    scale: Annotated[float | None, _scale(_ICE)] = None
    points: Annotated[tuple[IcePoint, ...] | None, _points(IcePoint)] = None
    value_50: Annotated[
        float | None, _value_50("Radial thickness, including any spatial factor that you apply.", _ICE)
    ] = None

    def _canadian(self, value_50: float) -> hazards.Hazard:
        return hazards.canadian(value_50, hazards.CSA_ICE)
