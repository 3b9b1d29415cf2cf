"""Charts of the fits: survival, Weibull paper, hazard, the search for the shift, and goodness of fit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.probability.survival.regression import plotted
from engine.reporting.formats import Format
from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.service_life.fitting import GroupFit
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.results import AGE, EXPECTED, FINE, SHARE, YEARS

CURVE_POINTS = 60
MOST_MARKERS = 60
HAZARD = Format("significant", 3)
AGE_AXIS = Axis("Age", YEARS, lowest=0)
_AGE = Heading("age", "Age", AGE)
_PAPER_TICKS = tuple(-math.log1p(-percent / 100) for percent in (1e-4, 1e-3, 0.01, 0.1, 1, 3, 10, 30, 63.2, 99))


def _last_age(fits: Sequence[GroupFit]) -> float:
    """A little beyond the records, since the curves are guesses from there on."""
    return 1.25 * max(fit.group.lifetimes.oldest for fit in fits) or 1.0


def _marks(table: Table, y: str, colour: int, label: str = "") -> Series:
    """The records themselves. Markers that would run together give way to a thin line."""
    return Series(label, table, "age", y, style="points" if len(table) <= MOST_MARKERS else "dashed", colour=colour)


def _fitted(fit: GroupFit, function: str, ages: np.ndarray, heading: Heading, colour: int, label: str) -> Series:
    assert fit.life is not None
    columns = [(_AGE, ages), (heading, getattr(fit.life, function)(ages))]
    if fit.plausible:
        low, high = fit.plausible.bounds(lambda lives: getattr(lives, function)(ages))
        columns += [
            (Heading("low", "95% low", heading.format), low),
            (Heading("high", "95% high", heading.format), high),
        ]
    table = Table.of("curve", fit.group.name, columns)
    return Series(label, table, "age", heading.key, colour=colour, band=("low", "high") if fit.plausible else None)


def survival_chart(fits: Sequence[GroupFit], variant: str = "", first_colour: int = 0) -> Chart:
    ages, heading = np.linspace(0, _last_age(fits), CURVE_POINTS), Heading("survival", "Still sound", SHARE)
    series = []
    for colour, fit in enumerate(fits, first_colour):
        if fit.life:
            series.append(_fitted(fit, "survival", ages, heading, colour, fit.group.name))
        if fit.curve and len(fit.curve.ages):
            columns = [(_AGE, fit.curve.ages), (heading, np.exp(-fit.curve.cumulative_hazard()))]
            table = Table.of("points", f"{fit.group.name}, Kaplan-Meier", columns)
            series.append(_marks(table, "survival", colour, "" if fit.life else fit.group.name))
        elif not fit.life:
            table = Table.of(
                "points", fit.group.name, [(_AGE, np.array([0, fit.group.lifetimes.oldest])), (heading, np.ones(2))]
            )
            series.append(Series(fit.group.name, table, "age", "survival", style="dashed", colour=colour))
    note = "Weibull fits with 95% bands. Points and dashes are the Kaplan-Meier curves."
    return Chart("Survival", AGE_AXIS, Axis("Still sound", SHARE, highest=1), tuple(series), variant, note)


def hazard_chart(fits: Sequence[GroupFit]) -> Chart:
    heading = Heading("hazard", "Share failing in a year", Format("percent", 2))
    series = tuple(
        _fitted(fit, "hazard", np.linspace(0, _last_age([fit]), CURVE_POINTS)[1:], heading, colour, fit.group.name)
        for colour, fit in enumerate(fits)
        if fit.life
    )
    note = "The yearly failure rate among poles still sound, with 95% bands."
    return Chart("Hazard", AGE_AXIS, Axis(heading.label, heading.format, lowest=0), series, note=note)


def paper_chart(fits: Sequence[GroupFit]) -> Chart:
    across, up = Heading("age", "Age less time shift", YEARS), Heading("hazard", "Cumulative hazard −ln S", HAZARD)
    series = []
    for colour, fit in enumerate(fits):
        assert fit.curve is not None
        shift, hazards = fit.life.shift if fit.life else 0.0, fit.curve.cumulative_hazard()
        shown = plotted(fit.curve.ages, hazards) & (fit.curve.ages > shift)
        if not shown.any():
            continue
        ages = fit.curve.ages[shown]
        points = Table.of("points", f"{fit.group.name}, Kaplan-Meier", [(across, ages - shift), (up, hazards[shown])])
        series.append(_marks(points, "hazard", colour, "" if fit.life else fit.group.name))
        if fit.life:
            ends = (ages[[0, -1]] - shift) * [0.9, 1.1]
            line = Table.of("line", fit.group.name, [(across, ends), (up, fit.life.cumulative_hazard(ends + shift))])
            series.append(Series(fit.group.name, line, "age", "hazard", colour=colour))
    return Chart(
        "Weibull paper",
        Axis(across.label, YEARS, log=True),
        Axis(
            up.label,
            HAZARD,
            log=True,
            relabelled=("Failed", _PAPER_TICKS, lambda hazard: f"{-100 * math.expm1(-hazard):.3g}%"),
        ),
        tuple(series),
        note="A Weibull life is a straight line here. A bend or a step points to batches or mixed failure modes.",
    )


def shift_chart(fits: Sequence[GroupFit], inputs: StudyInputs) -> Chart:
    is_regression = inputs.fit == "regression"
    across = Heading("shift", "Time shift", YEARS)
    up = Heading("score", "COD" if is_regression else "Log-likelihood less its best", FINE)
    series = []
    for colour, fit in enumerate(fits):
        if not (fit.search and fit.search.scores):
            continue
        shifts, scores = np.array(sorted(fit.search.scores.items())).T
        if np.isnan(scores).all():
            continue
        peak = fit.search.scores.get(fit.search.best, np.nanmax(scores))
        # The plunge at the youngest failure would flatten the peak out of sight.
        near = scores > peak - (0.1 if is_regression else 25)
        scores = scores if is_regression else scores - peak
        table = Table.of("search", fit.group.name, [(across, shifts[near]), (up, scores[near])])
        series.append(Series(fit.group.name, table, "shift", "score", colour=colour))
        for row in np.flatnonzero(shifts[near] == fit.search.best).tolist():
            series.append(Series("", table, "shift", "score", range(row, row + 1), "points", colour))
    note = "A point marks the best shift. A flat top means that the records hardly fix it."
    return Chart("Time shift", Axis(across.label, YEARS), Axis(up.label, FINE), tuple(series), note=note)


def agreement_charts(fits: Sequence[GroupFit], table: Table, rows: dict[str, range]) -> Iterator[Chart]:
    for colour, fit in enumerate(fits):
        if own := rows.get(fit.group.name):
            series = (
                Series("Expected", table, "age_to", "expected", own, "marked", None),
                Series("Observed", table, "age_to", "observed", own, "points", colour),
            )
            yield Chart(
                "Goodness of fit",
                Axis("End of the age band", YEARS),
                Axis("Failures", EXPECTED, lowest=0),
                series,
                fit.group.name,
            )
