"""Words, tabulates and charts the results of `sag-tension`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import Stage
from engine.basics.units import System, si
from engine.models.wire.report import SAG_UNDERESTIMATE, WIRE_NOTES, overload_warnings, wire_table, wire_warnings
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.measures import (
    BRIEF_LENGTH,
    PERCENT,
    SHOWN_FORCE,
    SHOWN_LENGTH,
    SHOWN_LINE_LOAD,
    SHOWN_SPAN,
    SHOWN_TEMPERATURE,
)
from engine.reporting.progress import Progress
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value, Verdict
from engine.studies.sag_tension.inputs import StudyInputs
from engine.studies.sag_tension.solve import STATIONS, Results

CONDITIONS = ("initial", "final")
DEEP_SAG = 0.15  # Of the span.
_ESTIMATE_NOTE = (
    f"Against another program's curves, the estimate for Raven ACSR gave 10 to {SAG_UNDERESTIMATE:.0%} too little sag "
    "when hot."
)
WEATHER, CONDITION = Heading("weather", "Weather"), Heading("condition", "Condition")
TEMPERATURE = Heading("temperature", "Temperature", SHOWN_TEMPERATURE)
SAG, TENSION = Heading("sag", "Sag", SHOWN_LENGTH), Heading("horizontal_tension", "Horizontal tension", SHOWN_FORCE)


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    return Progress(stage.fraction, stage.message)


def report(inputs: StudyInputs, results: Results) -> Report:
    limit, deepest = inputs.limits[results.governing], int(np.argmax(results.sags["vertical_sag"]))
    governs, kind = f"{limit.weather}, {limit.condition}", "span" if inputs.span else "ruling span"
    # With no clearance required, the wire must still clear the ground.
    lack = (inputs.required_clearance or 0.0) - results.sags["clearance"][deepest]
    stretch, sags = "creep" if results.by_creep else inputs.stretch_weather, _sag_table(inputs, results)

    def summary(system: System) -> str:
        temperature = SHOWN_TEMPERATURE.amount(inputs.weathers[deepest // 2].temperature, system)
        return (
            f"In a {SHOWN_SPAN.amount(results.span, system)} {kind}, {results.named.name} sags at most "
            f"{SHOWN_LENGTH.amount(results.sags['vertical_sag'][deepest], system)}, at {temperature} "
            f"({_label(inputs, deepest)}). It is strung to the limit for {governs}."
        )

    def length(system: System) -> str:
        return (
            "The wire is the shortest that meets every limit: "
            f"{Format('decimals', 3, SHOWN_LENGTH.measure).amount(results.unstressed, system)} unstressed at "
            f"{SHOWN_TEMPERATURE.amount(si(70, 'degF'), system)}."
        ) + ("" if results.named.is_linear else f" Its permanent set comes from {stretch}.")

    return Report(
        verdict=_verdict(inputs, results, lack),
        summary=Wording.of(summary),
        values=tuple(_values(inputs, results, governs)),
        tables=(_in_brief(sags), _limit_table(inputs, results), *_stringing_tables(results), sags),
        charts=(_profile_chart(inputs, results), *_temperature_charts(results)),
        warnings=tuple(_warnings(inputs, results, lack, deepest)),
        method=(
            *WIRE_NOTES,
            *wire_warnings([results.named]),
            *([_ESTIMATE_NOTE] if results.named.estimate else []),
            Wording.of(length),
            "Sag is measured from the chord in the plane of the load; vertical sag and blowout are its two parts. The "
            "ruling span is √(ΣS³/ΣS), and every span of a section takes its horizontal tension. Limits are met in the "
            "ruling span; a much longer span's support tension is a little higher. Supports are rigid.",
        ),
    )


def _verdict(inputs: StudyInputs, results: Results, lack: float) -> Verdict | None:
    """`lack` is how far the wire hangs too low, in m."""
    if (share := results.sags["rated_share"].max()) > 1 + 1e-9:
        return Verdict(False, f"Fails: the wire would break, at {share:.0%} of its rated strength")
    if inputs.required_clearance is None:
        return Verdict(False, "Fails: the wire reaches the ground") if lack > 0 else None

    def text(system: System) -> str:
        needed, gap = BRIEF_LENGTH.amount(inputs.required_clearance, system), SHOWN_LENGTH.amount(abs(lack), system)
        return (
            f"Fails the {needed} clearance by {gap}"
            if lack > 0
            else f"Meets the {needed} clearance, with {gap} to spare"
        )

    return Verdict(bool(lack <= 0), Wording.of(text))


def _label(inputs: StudyInputs, row: int) -> str:
    """Names a row of the table of sags."""
    return f"{inputs.weathers[row // 2].name}, {CONDITIONS[row % 2]}"


def _has_longer_span(results: Results) -> bool:
    return results.stringing_spans[-1] > 1.001 * results.span


def _values(inputs: StudyInputs, results: Results, governs: str) -> Iterator[Value]:
    sags = results.sags
    deepest, tightest, widest = (int(np.argmax(sags[key])) for key in ("vertical_sag", "support_tension", "blowout"))
    yield Value("", "Most sag", sags["vertical_sag"][deepest], format=SHOWN_LENGTH, caption=_label(inputs, deepest))
    caption = f"{sags['rated_share'][tightest]:.0%} of rated: {_label(inputs, tightest)}"
    yield Value("", "Most tension", sags["support_tension"][tightest], format=SHOWN_FORCE, caption=caption)
    yield Value("span", "Span", results.span, headline=False)
    yield Value("unstressed_length", "Unstressed length", results.unstressed, headline=False)
    yield Value("governing_limit", "Governing limit", governs, headline=False)
    if inputs.attachment_height:
        needed = SHOWN_LENGTH.wording(inputs.required_clearance, "{} required") if inputs.required_clearance else ""
        yield Value("", "Least clearance", sags["clearance"][deepest], format=SHOWN_LENGTH, caption=needed)
    elif sags["blowout"][widest] > 0:
        yield Value("", "Most blowout", sags["blowout"][widest], format=SHOWN_LENGTH, caption=_label(inputs, widest))


def _sag_table(inputs: StudyInputs, results: Results) -> Table:
    headings = (
        SAG,
        TENSION,
        Heading("average_tension", "Average tension", SHOWN_FORCE),
        Heading("support_tension", "Support tension", SHOWN_FORCE),
        Heading("rated_share", "Of rated", PERCENT),
        Heading("vertical_sag", "Vertical sag", SHOWN_LENGTH),
        Heading("blowout", "Blowout", SHOWN_LENGTH),
        Heading("swing", "Swing", Format("decimals", 1, suffix="degrees")),
        Heading("clearance", "Clearance", SHOWN_LENGTH),
        Heading("load", "Load", SHOWN_LINE_LOAD),
    )
    weathers = [case.name for case in inputs.weathers for _ in CONDITIONS]
    names = [(WEATHER, weathers), (CONDITION, CONDITIONS * len(inputs.weathers))]
    columns = [*names, *((item, results.sags[item.key]) for item in headings)]
    return Table.of("sags", "Sags in full", columns, appendix=True)


def _in_brief(sags: Table) -> Table:
    headings = {heading.key: heading for heading in sags.headings}
    keys = "weather condition vertical_sag clearance blowout horizontal_tension support_tension rated_share"
    columns = [(headings[key], sags.columns[key]) for key in keys.split()]
    note = "Initial is as strung. Final is after creep or a heavy load."
    return Table.of("brief", "Sags and tensions", columns, note=note, in_json=False)


def _limit_table(inputs: StudyInputs, results: Results) -> Table:
    limits = inputs.limits
    columns = [
        (WEATHER, [limit.weather for limit in limits]),
        (CONDITION, [limit.condition for limit in limits]),
        (Heading("allowed", "Allowed", SHOWN_FORCE), results.allowed),
        (Heading("tension", "Reached", SHOWN_FORCE), results.reached),
        (Heading("governs", "Governs"), ["yes" if row == results.governing else "no" for row in range(len(limits))]),
    ]
    return Table.of("limits", "Limits", columns, note=f"On {inputs.tension_basis} tension.")


def _stringing_tables(results: Results) -> Iterator[Table]:
    """A column of sags for each span of a section, as a crew reads it; the wire; and the same sags as one list."""
    spans, tensions, note = results.stringing_spans, results.bare_tensions[0], "Bare wire, initial condition."
    if len(spans) > 1:
        columns = [(TEMPERATURE, results.temperatures), (TENSION, tensions)]
        for index, sags in enumerate(results.stringing_sags):
            label = SHOWN_SPAN.wording(spans[index], "Sag in {}")
            columns.append((Heading(f"sag_{index * len(sags)}", label, SHOWN_LENGTH), sags))
        yield Table.of("stringing_grid", "Stringing table", columns, note=note, in_json=False)
    yield wire_table([results.named])
    columns = [
        (Heading("span", "Span", SHOWN_SPAN), np.repeat(spans, len(tensions))),
        (TEMPERATURE, np.tile(results.temperatures, len(spans))),
        (TENSION, np.tile(tensions, len(spans))),
        (SAG, results.stringing_sags.ravel()),
    ]
    yield Table.of("stringing", "Stringing list", columns, note=note, appendix=len(spans) > 1)


def _profile_chart(inputs: StudyInputs, results: Results) -> Chart:
    height, ground = inputs.attachment_height or 0.0, STATIONS * inputs.rise
    across = Heading("distance", "Distance along the span", SHOWN_LENGTH)
    up = Heading("height", "Height" if inputs.attachment_height else "Height over the near support", SHOWN_LENGTH)

    def curve(label: str, heights: Array, **options: Any) -> Series:
        table = Table.of("profile", label, [(across, STATIONS * results.span), (up, heights)])
        return Series(label, table, x="distance", y="height", **options)

    profiles = enumerate(results.profiles.items())
    series = [curve(_label(inputs, row), height + ground - drops, colour=colour) for colour, (row, drops) in profiles]
    if inputs.required_clearance and not _has_longer_span(results):
        series.append(curve("Required clearance", ground + inputs.required_clearance, style="dashed", colour=5))
    if inputs.attachment_height:
        series.append(curve("Ground", ground, colour=None))
    x, y = Axis(across.label, SHOWN_LENGTH), Axis(up.label, SHOWN_LENGTH)
    return Chart("Profile", x=x, y=y, series=tuple(series), note="The most and the least sag.")


def _temperature_charts(results: Results) -> Iterator[Chart]:
    tension = Heading("horizontal", "Horizontal tension", SHOWN_FORCE)
    for title, up, rows in (("Sag", SAG, results.bare_sags), ("Tension", tension, results.bare_tensions)):
        series = []
        for colour, condition in enumerate(CONDITIONS):
            table = Table.of("curve", condition, [(TEMPERATURE, results.temperatures), (up, rows[colour])])
            series.append(Series(condition.title(), table, x="temperature", y=up.key, style="marked", colour=colour))
        x, y = Axis("Temperature", SHOWN_TEMPERATURE), Axis(up.label, up.format)
        yield Chart(f"{title} against temperature", x=x, y=y, series=tuple(series), note="Bare wire.")


def _doubt(inputs: StudyInputs, results: Results, deepest: int) -> float:
    """In m: how much more the longest span might sag than estimated curves say. NaN if no clearance is checked."""
    sag = (inputs.attachment_height or np.nan) - results.sags["clearance"][deepest]
    return float(sag * SAG_UNDERESTIMATE / (1 - SAG_UNDERESTIMATE))


def _warnings(inputs: StudyInputs, results: Results, lack: float, deepest: int) -> Iterator[Prose]:
    """`lack` is how far the wire hangs too low in the row `deepest`, in m. It is NaN if that is not checked."""
    yield from overload_warnings(results.sags["rated_share"], lambda row: _label(inputs, row))
    if lack > 0:
        what, case = "the required clearance" if inputs.required_clearance else "the ground", _label(inputs, deepest)
        advice = "Raise the attachments by that much, or shorten the span."
        yield Wording.of(
            lambda system: f"The wire hangs {SHOWN_LENGTH.amount(lack, system)} below {what} in {case}. {advice}"
        )
    elif results.named.estimate and -lack < _doubt(inputs, results, deepest):
        yield (
            f"The wire's curves are estimated, and such an estimate has given 10 to {SAG_UNDERESTIMATE:.0%} too little "
            "sag. That could use up the clearance, so enter the maker's curves under My own wire."
        )
    if inputs.attachment_height and _has_longer_span(results):
        sentence = "Clearance is in the longest span, {}. Sags and the profile are the ruling span's."
        yield SHOWN_SPAN.wording(results.stringing_spans[-1], sentence)
    if (share := results.sags["sag"].max() / results.span) > DEEP_SAG:
        yield f"The sag reaches {share:.0%} of the span. Check the limits and the span."
    if not inputs.stretch_weather and not results.named.is_linear:
        yield "The final sags allow for creep alone, and a heavy load may leave more. Name one in Stretched by."
