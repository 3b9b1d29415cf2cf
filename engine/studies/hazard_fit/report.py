"""Words, tabulates and charts the results of `hazard-fit`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import listed
from engine.forms.hazard import RECORD_LENGTHS_TRUSTED
from engine.probability.hazards import AnnualMaximum, Peaks
from engine.reporting.formats import COUNT, Format, Wording, plain_number
from engine.reporting.measures import SHOWN_ICE, SHOWN_SPEED
from engine.reporting.report import Axis, Chart, Heading, Offer, Report, Series, Supply, Table, Value
from engine.reporting.wording import names_by_sentence
from engine.studies.hazard_fit.inputs import StudyInputs

SHORT_RECORD = 20
MOST_POINTS = 300
MOST_STATIONS_CHARTED = 30
MRI = Heading("mri", "MRI", Format(digits=4, suffix="years"))
STATION = Heading("station", "Station")


@dataclass(frozen=True)
class StationFit:
    name: str
    values: Array  # Sorted, and converted.
    years: float
    hazard: AnnualMaximum | Peaks | None = None
    reason: str = ""
    low: Array | None = None  # At `mris`.
    high: Array | None = None

    def mris(self, inputs: StudyInputs) -> Array:
        """Those asked for, then a run for the chart. Below one event in the interval, a Pareto curve means nothing."""
        shortest = max(1.02, self.years / len(self.values))
        return np.r_[inputs.mris, np.geomspace(shortest, max(inputs.mris[-1], 2 * self.years, 2 * shortest), 40)]

    def plotting_mris(self, is_peaks: bool) -> Array:
        """Gringorten's positions."""
        chances = (np.arange(len(self.values), 0, -1) - 0.44) / (len(self.values) + 0.12)
        return self.years / len(self.values) / chances if is_peaks else 1 / chances


def _style(inputs: StudyInputs) -> Format:
    return SHOWN_SPEED if inputs.quantity == "wind" else SHOWN_ICE


def _levels(fit: StationFit, inputs: StudyInputs, part: slice) -> list[tuple[Heading, Any]]:
    assert fit.hazard is not None
    mris, style = fit.mris(inputs), _style(inputs)
    # An interval that expects under one peak above the threshold has no value on the curve.
    usable = np.where(mris * len(fit.values) / fit.years >= 1 - 1e-9, 1.0, np.nan)
    columns = {"value": fit.hazard.value(mris), "low": fit.low, "high": fit.high}
    labels = {"value": "Gust" if inputs.quantity == "wind" else "Ice", "low": "95% low", "high": "95% high"}
    return [(MRI, mris[part])] + [
        (Heading(key, labels[key], style), (usable * (np.nan if values is None else values))[part])
        for key, values in columns.items()
    ]


def return_level_chart(fit: StationFit, inputs: StudyInputs) -> Chart:
    curve = Table.of("curve", fit.name, _levels(fit, inputs, slice(len(inputs.mris), None)))
    # Every one of the largest values, and fewer of the many small ones.
    kept = np.unique(len(fit.values) - np.rint(np.geomspace(1, len(fit.values), MOST_POINTS)).astype(int))
    observed = [(MRI, fit.plotting_mris(inputs.distribution == "pareto")[kept]), (curve.headings[1], fit.values[kept])]
    series = (
        Series("Fit, with its 95% band", curve, "mri", "value", band=("low", "high")),
        Series("Record", Table.of("record", "Record", observed), "mri", "value", style="points", colour=1),
    )
    return Chart(
        "Return levels",
        Axis("MRI", MRI.format, log=True),
        Axis(curve.headings[1].label, _style(inputs)),
        series,
        fit.name,
    )


def build_report(inputs: StudyInputs, fits: list[StationFit]) -> Report:
    fitted, style = [fit for fit in fits if fit.hazard], _style(inputs)
    rows: list[dict[str, Any]] = [
        {"station": fit.name} | {heading.key: values[row] for heading, values in columns}
        for fit in fitted
        for columns in [_levels(fit, inputs, slice(len(inputs.mris)))]
        for row in range(len(inputs.mris))
    ]
    headings = [heading for heading, _ in _levels(fitted[0], inputs, slice(0))] if fitted else [MRI]
    return Report(
        summary=_summary(inputs, fitted),
        values=tuple(
            _headline(row, style)
            for row in sorted(
                sorted(rows[: len(inputs.mris)], key=lambda row: abs(np.log(row["mri"] / 100)))[:3],
                key=lambda row: row["mri"],
            )
        )
        if len(fitted) == 1
        else (),
        tables=(
            Table.from_rows("return_levels", "Return levels", [STATION, *headings], rows),
            _parameter_table(inputs, fits),
        ),
        charts=tuple(return_level_chart(fit, inputs) for fit in fitted[:MOST_STATIONS_CHARTED]),
        warnings=tuple(_warnings(inputs, fits)),
        method=(
            "Parameters are fitted by L-moments (Hosking and Wallis). With y = −ln(−ln(1 − 1/MRI)), a Gumbel value is "
            "location + scale·y and a GEV value is location + (scale/k)(1 − exp(−k·y)). A generalised Pareto value "
            "at r peaks a year is location + (scale/k)(1 − (r·MRI)^−k). A shape k above 0 gives an upper bound.",
            "Bands are percentiles of 2,000 records drawn from the fit and fitted again, with a Poisson number of "
            "peaks for the rate. They assume the distribution, independent values and a steady climate. The record is "
            "plotted at Gringorten's positions.",
        ),
        converged=len(fitted) == len(fits),
        seed=inputs.seed,
        supplies=tuple(Supply(fit.name, _as_stored(fit, inputs) if fit.hazard else {}) for fit in fits),
        offers=tuple(_offer(fit, inputs, len(fitted) > 1) for fit in fitted),
    )


def _headline(row: dict[str, Any], style: Format) -> Value:
    caption = Wording.of(lambda system: f"95%: {style.text(row['low'], system)} to {style.text(row['high'], system)}")
    return Value("", f"{row['mri']:g}-year value", row["value"], style, caption)


def _summary(inputs: StudyInputs, fitted: list[StationFit]) -> Wording | str:
    levels = sorted(
        (float(fit.hazard.value(100)), fit.name) for fit in fitted if fit.hazard and fit.years <= 100 * len(fit.values)
    )
    if not levels:
        return "The record supports no 100-year value. The warnings say why."
    what, style = "gust" if inputs.quantity == "wind" else "radial ice", _style(inputs)
    if len(levels) == 1:
        return Wording.of(
            lambda system: f"{levels[0][1]} has a 100-year {what} of {style.amount(levels[0][0], system)}."
        )
    return Wording.of(
        lambda system: (
            f"The 100-year {what} runs from {style.amount(levels[0][0], system)} at {levels[0][1]} to "
            f"{style.amount(levels[-1][0], system)} at {levels[-1][1]}."
        )
    )


def _parameter_table(inputs: StudyInputs, fits: list[StationFit]) -> Table:
    rows = [
        {"station": fit.name, "count": len(fit.values), "years": fit.years} | (vars(fit.hazard) if fit.hazard else {})
        for fit in fits
    ]
    fine = Format("significant", 4, _style(inputs).measure)
    headings = (
        STATION,
        Heading("location", "Location", fine),
        Heading("scale", "Scale", fine),
        Heading("shape", "Shape k", Format("decimals", 3)),
        Heading("rate", "Events a year", Format("decimals", 3)),
        Heading("count", "Values", COUNT),
        Heading("years", "Years"),
    )
    return Table.from_rows("parameters", "Parameters", headings, rows)


def _as_stored(fit: StationFit, inputs: StudyInputs) -> dict[str, Any]:
    """The fit as the wind or the ice of another study."""
    measure = _style(inputs).measure
    assert fit.hazard is not None
    assert measure is not None
    unit = inputs.record.units.get("value") or measure.unit("us")
    hazard: dict[str, Any] = {"model": inputs.distribution, "record_years": fit.years}
    hazard |= {
        key: f"{plain_number(unit.from_si(getattr(fit.hazard, key)), 7)} {unit.symbol}" for key in ("location", "scale")
    }
    if inputs.distribution != "gumbel":
        hazard |= {key: float(f"{value:.7g}") for key, value in vars(fit.hazard).items() if key in ("shape", "rate")}
    return {inputs.quantity: hazard}


def _offer(fit: StationFit, inputs: StudyInputs, is_one_of_many: bool) -> Offer:
    label = f"Use {fit.name if is_one_of_many else 'this'} as a site's {inputs.quantity}"
    return Offer(label, "equivalent-mri", "sites", fit.name, _as_stored(fit, inputs))


def _warnings(inputs: StudyInputs, fits: list[StationFit]) -> Iterator[str]:
    sentences = names_by_sentence((fit.name, _about(fit, inputs)) for fit in fits)
    for sentence, names in sentences.items():
        yield sentence.format(listed(names))
    if inputs.quantity == "wind" and inputs.conversion_factor == 1:
        yield (
            "The speeds are taken as they stand. A site needs 3 s gusts at 33 ft in open country, so convert any "
            "others."
        )
    if len(fits) > MOST_STATIONS_CHARTED:
        yield f"Only the first {MOST_STATIONS_CHARTED} stations are charted."


def _about(fit: StationFit, inputs: StudyInputs) -> Iterator[str]:
    if fit.hazard is None:
        yield f"{{}}: no fit, since {fit.reason}."
        return
    # The chance that a record of this length would hold a value so large.
    if fit.years / fit.hazard.mri(fit.values[-1]) < 0.01:
        yield (
            "{}: the largest value is beyond what the fit allows or expects. It may be another kind of storm, or an "
            "error."
        )
    if len(fit.values) < SHORT_RECORD:
        yield f"{{}}: under {SHORT_RECORD} values, so the fit is rough and the bands are too narrow."
    if inputs.distribution != "pareto" and np.mean(fit.values == 0) > 0.1:
        yield "{}: many years have none, which annual maxima fit badly. Fit the storm peaks with a Pareto distribution."
    if inputs.mris[-1] > RECORD_LENGTHS_TRUSTED * fit.years:
        yield f"{{}}: MRIs over {RECORD_LENGTHS_TRUSTED} times the length of the record lie far beyond the data."
