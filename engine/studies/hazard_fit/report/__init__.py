"""Words, tabulates and charts the results of `hazard-fit`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.basics.errors import listed
from engine.basics.stepping import Stage
from engine.basics.units import System
from engine.forms.hazard import RECORD_LENGTHS_TRUSTED
from engine.models.hazard.report import ceiling_warning
from engine.reporting.formats import COUNT, Format, Prose, Wording, plain_number, prefixed
from engine.reporting.measures import LENGTH, SHOWN_ICE, SHOWN_SPEED, SMALL_LENGTH, SPEED
from engine.reporting.progress import Progress
from engine.reporting.report import Axis, Chart, Heading, Offer, Report, Series, Supply, Table, Value
from engine.reporting.wording import names_by_sentence
from engine.studies.hazard_fit.inputs import FEWEST_VALUES, StudyInputs
from engine.studies.hazard_fit.report.record import (
    STATION,
    are_too_many,
    doubt_about,
    record_charts,
    record_method,
    record_tables,
    record_warnings,
)
from engine.studies.hazard_fit.solve import FEWEST_DIFFERENT, RESAMPLES, Fitted, Reduced, Results, Unfitted

SHORT_RECORD = 20
MOST_POINTS = 300
MOST_STATIONS_CHARTED = 30
# In m/s and m: past any gust or ice that a line has met. A band that ends above these limits nothing.
BEYOND_BELIEF = {"wind": 120.0, "ice": 0.3}
CHART_HEADROOM = 2  # Times the highest fitted or recorded value.
CEILING_EFFECT = "the rarest values can be too low, and a pole's risk that rests on this fit thousands of times too low"
MRI = Heading("mri", "MRI", Format(digits=4, suffix="years"))
SHOWN_HEIGHT = Format("decimals", 0, LENGTH)


def _style(inputs: StudyInputs) -> Format:
    return SHOWN_SPEED if inputs.quantity == "wind" else SHOWN_ICE


def _headings(inputs: StudyInputs) -> list[Heading]:
    labels = {"value": "Gust" if inputs.quantity == "wind" else "Ice", "low": "95% low", "high": "95% high"}
    return [MRI, *(Heading(key, label, _style(inputs)) for key, label in labels.items())]


def _chart(fit: Fitted, inputs: StudyInputs) -> Chart:
    headings, columns = _headings(inputs), np.array([fit.mris, fit.levels, *fit.band])
    curve = Table.of("curve", fit.name, list(zip(headings, columns[:, len(inputs.mris) :], strict=True)))
    # Every one of the largest values, and fewer of the many small ones.
    kept = np.unique(len(fit.values) - np.rint(np.geomspace(1, len(fit.values), MOST_POINTS)).astype(int))
    observed = Table.of("record", "Record", [(MRI, fit.plotting_mris[kept]), (headings[1], fit.values[kept])])
    series = (
        Series("Fit, with its 95% band", curve, x="mri", y="value", band=("low", "high")),
        Series("Record", observed, x="mri", y="value", style="points", colour=1),
    )
    # A wide band would flatten the curve and the record.
    top = CHART_HEADROOM * max(float(np.nanmax(fit.levels)), float(fit.values[-1]))
    is_cut = bool((fit.band[1] > top).any())
    across = Axis("MRI", MRI.format, log=True)
    up = Axis(headings[1].label, _style(inputs), highest=top if is_cut else None)
    note = "The band runs off the top of the chart." * is_cut
    return Chart("Values by MRI", x=across, y=up, series=series, variant=fit.name, note=note)


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    chart = _chart(stage.so_far, inputs) if isinstance(stage.so_far, Fitted) else None
    return Progress(stage.fraction, stage.message, chart)


def report(inputs: StudyInputs, results: Results) -> Report:
    fits = results.stations
    fitted = [fit for fit in fits if isinstance(fit, Fitted)]
    rows: list[dict[str, Any]] = [
        {"station": fit.name, "mri": mri, "value": level, "low": low, "high": high}
        | {"beyond_data": "no" if _is_within(mri, fit) else "yes"}
        for fit in fitted
        for mri, level, low, high in zip(fit.mris[: len(inputs.mris)], fit.levels, *fit.band, strict=False)
    ]
    within = [row for row in rows if row["beyond_data"] == "no" and not np.isnan(row["value"])]
    nearest_100 = sorted(within, key=lambda row: abs(np.log(row["mri"] / 100)))[:3] if len(fitted) == 1 else []
    if doubt := doubt_about(inputs, results):
        nearest_100 = []
    headings = [*_headings(inputs), Heading("beyond_data", "Far beyond the data")] if fitted else [MRI]
    note = (
        "The true value lies between the low and the high 95 times in 100. An MRI of over "
        f"{RECORD_LENGTHS_TRUSTED} times the record's length is far beyond the data."
    )
    return Report(
        summary=prefixed(doubt, _summary(inputs, fitted)),
        values=tuple(_headline(row, _style(inputs)) for row in sorted(nearest_100, key=lambda row: row["mri"])),
        tables=(
            Table.from_rows("return_levels", "Values by MRI", [STATION, *headings], rows, note=note),
            _parameter_table(inputs, fits),
            *record_tables(inputs, results),
        ),
        charts=(
            *(_chart(fit, inputs) for fit in fitted[:MOST_STATIONS_CHARTED]),
            *record_charts(inputs, results.records[:MOST_STATIONS_CHARTED]),
        ),
        warnings=(*record_warnings(inputs, results), *_warnings(inputs, fits)),
        method=(
            SHOWN_HEIGHT.wording(
                10.0,
                f"The record is multiplied by {inputs.conversion_factor:g}, then taken as 3 s gusts or radial ice at "
                "{} in open country. Convert any other kind of reading with Multiply by.",
            ),
            *record_method(inputs, results),
            "Parameters are fitted by L-moments (Hosking and Wallis). With y = −ln(−ln(1 − 1/MRI)), a Gumbel value is "
            "location + scale·y and a GEV value is location + (scale/k)(1 − exp(−k·y)). A generalised Pareto value "
            "at r peaks a year is location + (scale/k)(1 − (r·MRI)^−k). A shape k above 0 gives an upper bound.",
            f"Each band holds the middle 95% of {RESAMPLES:,} curves that could have given this record: for each "
            "simulated run of luck, the curve that turns it into the record's own L-moments (a fiducial interval). "
            "The rate of peaks varies as a Poisson count allows. The bands assume the distribution, independent values "
            "and a steady climate. The record is plotted at Gringorten's positions.",
        ),
        converged=len(fitted) == len(fits),
        seed=inputs.seed,
        supplies=tuple(
            Supply(fit.name, _as_stored(fit, inputs) if isinstance(fit, Fitted) else {}, _by_year(record, inputs))
            for fit, record in zip(fits, results.records, strict=True)
        ),
        # A linked study repeats these warnings, but a copy at a site would lose them.
        offers=tuple(
            _offer(fit, inputs, len(fitted) > 1)
            for fit, record in zip(fits, results.records, strict=True)
            if isinstance(fit, Fitted) and not are_too_many(inputs, record)
        ),
    )


def _headline(row: dict[str, Any], style: Format) -> Value:
    caption = Wording.of(
        lambda system: f"95% range: {style.text(row['low'], system)} to {style.text(row['high'], system)}"
    )
    return Value("", f"{row['mri']:g}-year value", row["value"], format=style, caption=caption)


def _is_within(mri: float, fit: Fitted) -> bool:
    return mri <= RECORD_LENGTHS_TRUSTED * fit.years


def _summary(inputs: StudyInputs, fitted: list[Fitted]) -> Wording | str:
    if not fitted:
        return "No curve could be fitted. The warnings say why."
    usable = [fit for fit in fitted if _is_within(100, fit) and fit.years <= 100 * len(fit.values)]
    if not usable:
        longest = RECORD_LENGTHS_TRUSTED * max(fit.years for fit in fitted)
        reach = f" It speaks for MRIs up to about {longest:,.0f} years; beyond that, use a map." * (longest < 100)
        return f"The record supports no 100-year value.{reach}"
    what, style = "gust" if inputs.quantity == "wind" else "radial ice", _style(inputs)
    mildest, worst = (pick(usable, key=lambda fit: fit.level_100) for pick in (min, max))
    meaning = "Each year has a 1 in 100 chance of worse, which is 39% over 50 years."
    if left := len(fitted) - len(usable):
        meaning += f" Too little record for a 100-year value: {left:,} of {len(fitted):,} stations."

    def write(system: System) -> str:
        low, high = (style.amount(fit.level_100, system) for fit in (mildest, worst))
        if len(usable) == 1:
            return f"{mildest.name} has a 100-year {what} of {low}, from {mildest.years:g} years of record. {meaning}"
        return f"The 100-year {what} runs from {low} at {mildest.name} to {high} at {worst.name}. {meaning}"

    return Wording.of(write)


def _parameter_table(inputs: StudyInputs, fits: tuple[Fitted | Unfitted, ...]) -> Table:
    rows = [
        {"station": fit.name, "count": len(fit.values), "years": fit.years}
        | (vars(fit.hazard) if isinstance(fit, Fitted) else {})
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


def _stored_amount(value: float, inputs: StudyInputs) -> str:
    """In the record's own unit."""
    unit = inputs.record.units.get("value") or (SPEED if inputs.quantity == "wind" else SMALL_LENGTH).unit("us")
    return f"{plain_number(unit.from_si(value), 7)} {unit.symbol}"


def _by_year(record: Reduced, inputs: StudyInputs) -> dict[str, Any]:
    """Each year's highest, and the rose of those with the count of years behind it, where the record has them."""
    readings, strongest, found = record.readings, record.strongest, dict[str, Any]()
    if readings.dates is not None:
        values = inputs.conversion_factor * readings.values[strongest]
        found["annual_maxima"] = {
            int(date): _stored_amount(value, inputs)
            for date, value in zip(readings.dates[strongest], values, strict=True)
        }
    if record.yearly_rose is not None:
        found["rose"] = tuple(record.yearly_rose.tolist())
        found["rose_years"] = int(np.count_nonzero(~np.isnan(readings.directions[strongest])))
    return found


def _as_stored(fit: Fitted, inputs: StudyInputs) -> dict[str, Any]:
    """The fit as the wind or the ice of another study."""
    hazard: dict[str, Any] = {"model": inputs.distribution, "record_years": fit.years}
    hazard |= {key: _stored_amount(getattr(fit.hazard, key), inputs) for key in ("location", "scale")}
    if inputs.distribution != "gumbel":
        hazard |= {key: float(f"{value:.7g}") for key, value in vars(fit.hazard).items() if key in ("shape", "rate")}
    return {inputs.quantity: hazard}


def _offer(fit: Fitted, inputs: StudyInputs, is_one_of_many: bool) -> Offer:
    label = f"Use {fit.name if is_one_of_many else 'this'} as a site's {inputs.quantity}"
    return Offer(label, kind="equivalent-mri", table="sites", row_name=fit.name, values=_as_stored(fit, inputs))


def _warnings(inputs: StudyInputs, fits: tuple[Fitted | Unfitted, ...]) -> Iterator[Prose]:
    if ceilings := [(fit.name, fit.ceiling) for fit in fits if isinstance(fit, Fitted) and fit.ceiling is not None]:
        yield ceiling_warning(inputs.quantity, ceilings if len(fits) > 1 else [("", ceilings[0][1])], CEILING_EFFECT)
    sentences = names_by_sentence((fit.name, _about(fit, inputs)) for fit in fits)
    for sentence, names in sentences.items():
        yield sentence.format(listed(names))
    if len(fits) > MOST_STATIONS_CHARTED:
        yield f"Only the first {MOST_STATIONS_CHARTED} stations are charted."


def _about(fit: Fitted | Unfitted, inputs: StudyInputs) -> Iterator[str]:
    if isinstance(fit, Unfitted):
        reasons = {
            "few": f"a fit needs at least {FEWEST_VALUES} values" + " above the threshold" * bool(inputs.storm_peaks()),
            "alike": f"a fit needs at least {FEWEST_DIFFERENT} different values",
            "skewed": "a few values lie too far from the rest for this kind of curve",
        }
        yield f"{{}}: no fit, since {reasons[fit.reason]}."
        return
    if fit.chance_of_largest < 0.01:
        yield (
            "{}: the largest value is beyond what the fit allows or expects. Check it: it may be an error, or another "
            "kind of storm."
        )
    if len(fit.values) < SHORT_RECORD:
        yield f"{{}}: under {SHORT_RECORD} values, so the fit is rough. Compare it with a map."
    if (fit.band[1, : len(inputs.mris)] > BEYOND_BELIEF[inputs.quantity]).any():
        yield (
            "{}: the top of the 95% band passes any real storm at the longer MRIs, so this record sets no useful limit "
            "there. Use a longer record, or a hazard map."
        )
    if inputs.distribution != "pareto" and np.mean(fit.values == 0) > 0.1:
        yield "{}: many years have none, so yearly values fit badly. Under Fit to, choose Each storm's peak."
