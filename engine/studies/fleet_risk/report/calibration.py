"""Words the calibration of `fleet-risk`. In each function, `found` is None for a study with no record of breaks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from engine.basics.errors import listed
from engine.reporting.formats import COUNT, DATE, Format, Prose, Wording
from engine.reporting.measures import WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.report import Axis, Chart, Heading, Series, Table, Value
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.report.naming import EXPECTED
from engine.studies.fleet_risk.solve.calibration import Calibration

FACTOR = Format("decimals", 2)
MOST_ON_PLAIN_AXES = 30  # Breaks.


def _years(count: int) -> str:
    return f"{count} years" if count > 1 else "1 year"


def _named(years: Iterable[object]) -> str:
    return listed(map(str, years)).replace(";", ",")


def _change(factor: float) -> str:
    return f"{abs(factor - 1):.0%} {'weaker' if factor < 1 else 'stronger'}"


def _held(found: Calibration) -> list[bool]:
    return [guess.low <= row.breaks <= guess.high for row, guess in zip(found.years, found.predictions, strict=True)]


def sentence(inputs: StudyInputs, found: Calibration | None) -> str:
    if found is None:
        if inputs.model_factor != 1:
            return f"Not calibrated here: strengths are times the model factor entered, {inputs.model_factor:g}."
        return "Not calibrated to a record of breaks."
    record = f"{_years(len(found.years))} of breaks"
    if not found.is_settled:
        return f"The calibration to {record} failed: see the warnings."
    effect = "as strong as modelled" if abs(found.factor - 1) < 0.005 else f"{_change(found.factor)} than modelled"
    is_one_sided = (found.low < 1) == (found.high < 1)
    nearest, farthest = sorted((found.low, found.high), key=lambda factor: abs(factor - 1))
    ends = (
        f"{abs(nearest - 1):.0%} to {_change(farthest)}"
        if is_one_sided
        else f"{_change(found.low)} to {_change(found.high)}"
    )
    conflicts = found.conflicts
    fits_badly = conflicts.is_far or conflicts.misses_often or conflicts.surprises or conflicts.steady
    doubt = ", which fit the model badly" * bool(fits_badly)
    others = f" Other breaks, {inputs.background:,g} a year, are extra." * bool(inputs.background)
    return f"Calibrated to {record}{doubt}: poles act {effect} (90% range {ends}).{others}"


def values(inputs: StudyInputs, found: Calibration | None) -> Iterator[Value]:
    factor = found.factor if found else inputs.model_factor
    yield Value("model_factor", "Model factor", factor, FACTOR, caption="on every strength", headline=False)
    low, high, failures = (found.low, found.high, found.failures) if found else (None, None, None)
    yield Value("model_factor_low", "Model factor, low", low, FACTOR, caption="of its 90% range", headline=False)
    yield Value("model_factor_high", "Model factor, high", high, FACTOR, caption="of its 90% range", headline=False)
    caption = "over the factor's range" + ", with other breaks" * bool(inputs.background)
    yield Value("calibrated_failures", "Mean breaks a year", failures, EXPECTED, caption=caption, headline=False)


def table(found: Calibration | None) -> Table:
    """Without a record the table is empty."""
    years, guesses, held = (found.years, found.predictions, _held(found)) if found else ((), (), [])
    columns = [
        (Heading("year", "Year", DATE), [row.number for row in years]),
        (Heading("gust", "Gust", WHOLE_SPEED), [row.gust for row in years]),
        (Heading("breaks", "Breaks seen", COUNT), [row.breaks for row in years]),
        (Heading("predicted", "Predicted", COUNT), [guess.median for guess in guesses]),
        (Heading("low", "90% range, low", COUNT), [guess.low for guess in guesses]),
        (Heading("high", "90% range, high", COUNT), [guess.high for guess in guesses]),
        (Heading("held", "In range"), held),
        (Heading("predicted_mean", "Predicted mean", EXPECTED), [guess.mean for guess in guesses]),
        (Heading("uncalibrated", "Uncalibrated", COUNT), [guess.uncalibrated for guess in guesses]),
    ]
    is_financial = not all(row.year.isdigit() for row in years)
    note = (
        f"Each year is predicted from its gust and the other years alone. {sum(held)} of {len(held)} are in range, and "
        "about 9 in 10 should be. Predicted and Uncalibrated are medians; the mean is higher, as the gust may have "
        "been stronger."
    ) + " A financial year goes by the first year in its name." * is_financial
    return Table.of("back_test", "Back-test", columns, note=note if found else "")


def charts(found: Calibration | None) -> Iterator[Chart]:
    """Counts that run into the hundreds need log axes, on which each is drawn as one more so that 0 has a place."""
    if found is None:
        return
    rows = sorted(zip(_held(found), found.years, found.predictions, strict=True), key=lambda row: not row[0])
    counts = np.array([(row.breaks, guess.median, guess.uncalibrated, guess.low, guess.high) for _, row, guess in rows])
    top = max(int(counts.max()), 5)
    shift, more = (1, " + 1") if top > MOST_ON_PLAIN_AXES else (0, "")
    seen, predicted, plain, low, high = (counts + shift).T.astype(float)
    across, up = Heading("seen", f"Breaks seen{more}", COUNT), Heading("predicted", f"Breaks predicted{more}", COUNT)
    names = (Heading("year", "Year"), [row.year for _, row, _ in rows])
    uncalibrated = (Heading("uncalibrated", f"Uncalibrated{more}", COUNT), plain)
    points = Table.of("back_test_points", "Back-test points", [names, (across, seen), (up, predicted), uncalibrated])
    ends = np.column_stack([low, high]).ravel()
    ranges = Table.of("back_test_ranges", "Back-test ranges", [(across, np.repeat(seen, 2)), (up, ends)])
    line = np.array([shift, max(counts[:, :3].max(), 5) + shift], float)
    equal = Table.of("back_test_line", "Predicted equals seen", [(across, line), (up, line)])
    held = sum(_held(found))
    groups = (("Predicted", range(held), 0), ("Predicted, and missed", range(held, len(rows)), 5))
    series = (
        Series("Predicted equals seen", equal, "seen", "predicted", style="dashed", colour=None),
        *(
            Series("90% range" * (not place), ranges, "seen", "predicted", range(2 * place, 2 * place + 2), colour=8)
            for place in range(len(rows))
        ),
        Series("Uncalibrated", points, "seen", "uncalibrated", style="points", colour=1, size=0.8, names="year"),
        *(
            Series(label, points, "seen", "predicted", own, style="points", colour=colour, size=1.3, names="year")
            for label, own, colour in groups
            if own
        ),
    )
    x, y = (_axis(label, top, is_log=bool(shift)) for label in ("Breaks seen", "Breaks predicted"))
    note = "A point for each year, predicted from the other years. About 9 in 10 ranges should cross the dashed line."
    yield Chart("Back-test", x=x, y=y, series=series, note=note)


def _axis(label: str, top: int, is_log: bool) -> Axis:
    if not is_log:
        return Axis(label, COUNT)
    decades = range(math.ceil(math.log10(top)) + 1)
    ticks = [1, *(1 + step * 10**decade for decade in decades for step in ((1, 3) if top < 5000 else (1,)))]
    return Axis(f"{label} + 1", COUNT, log=True, relabelled=(label, tuple(ticks), lambda tick: COUNT.text(tick - 1)))


def warnings(inputs: StudyInputs, found: Calibration | None) -> Iterator[Prose]:
    if found is None:
        return
    conflicts, factor = found.conflicts, FACTOR.text(found.factor)
    check = "Check that the record is of the same poles as the inventory, and the gusts' unit."
    if not found.is_settled:
        yield f"No model factor from 0.1 to 10 fits the record of breaks, so do not use these results. {check}"
    elif conflicts.is_far:
        yield (
            f"The record of breaks needs a model factor of {factor}, which is far from 1. {check} If both are right, "
            "raise Doubt in the model, which holds the factor back."
        )
    if conflicts.steady:
        yield (
            "The record's quieter years have more breaks than its stormy years can explain: usually "
            f"{conflicts.steady:,g} a year. If those are from trees, vehicles or fire, enter them under Other "
            "breaks. As it is, the breaks in a great storm are overstated."
        )
    missed = [row.year for row, is_held in zip(found.years, _held(found), strict=True) if not is_held]
    if conflicts.misses_often or conflicts.surprises:
        start = (
            f"The back-test misses {len(missed)} of {_years(len(found.years))}: {_named(missed)}."
            if conflicts.misses_often
            else f"The back-test is far out for {_named(found.years[place].year for place in conflicts.surprises)}."
        )
        ice = " An ice storm's breaks need Ice in the model." * (inputs.ice is None)
        yield (
            f"{start} The model factor is less sure than its range says. Check those counts and gusts, and Other "
            f"breaks, or raise Doubt in the gusts.{ice}"
        )
    if gusts := conflicts.gusts:
        yield Wording.of(
            lambda system: (
                f"The record's usual gust is {WHOLE_SPEED.amount(gusts[0], system)}, but the wind hazard's is "
                f"{WHOLE_SPEED.amount(gusts[1], system)}. Both must be the year's strongest 3 s gust, or the "
                "calibration will mislead. Check the unit, and that the record's are not mean speeds."
            )
        )
    if found.set_aside:
        yield (
            f"The record of breaks is set against the {found.poles:,.0f} poles that were computed. If it also counts "
            f"breaks among the rows set aside ({found.set_aside:,}), the poles seem weaker than they are."
        )
    recorded = {row.number for row in found.years}
    skipped = sorted(set(range(min(recorded), max(recorded))) - recorded)
    if skipped:
        yield (
            f"The record of breaks skips {_named(skipped)}. If those were quiet years, enter them, even with 0 breaks: "
            "a record of bad years alone makes the poles seem weaker than they are."
        )


def method(inputs: StudyInputs, found: Calibration | None) -> Iterator[Prose]:
    if found is None:
        yield (
            "To calibrate these probabilities to your own losses, enter a Record of breaks, under More: each year's "
            "count and, if known, its strongest gust."
        )
        return
    ice = " Each year's ice follows its hazard, and its breaks add to the wind's." * bool(inputs.ice)
    yield (
        f"Calibration multiplies every strength by one factor θ, with the prior ln θ ~ N(0, {inputs.prior_spread:g}²). "
        f"A year's breaks are Poisson, about {inputs.background:g} other breaks plus those that the fleet expects in "
        "that year's strongest gust, averaged over direction. That gust is lognormal about the recorded one, with a "
        f"log spread of {inputs.gust_error:g}, or follows the wind hazard if none was recorded.{ice}"
    )
    sample = f" A weighted sample of {found.sampled:,} rows stands for the fleet in this." if found.sampled else ""
    yield (
        f"Today's {found.poles:,.0f} poles, at today's ages, stand for the fleet of each recorded year, and all meet "
        f"the same gust.{sample} If the fleet was smaller or younger then, the risk is understated. The record must "
        "be of the same poles, and count breaks by wind and ice; any others belong under Other breaks."
    )
    if found.uncredited:
        yield "The calibration gives no credit for storms survived since the record began. The years ahead have it."
    yield (
        f"Every other result uses the median θ, which leaves strengths at {WHOLE_PERCENT.text(found.factor)} of the "
        "model's, for new poles too, and leaves out other breaks. Mean breaks a year includes them, and is averaged "
        "over θ. One factor cannot tell weak poles from high loads or fast decay, and does not test the ranking."
    )
