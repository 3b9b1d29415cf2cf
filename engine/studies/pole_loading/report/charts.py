"""The charts of `pole-loading`. A case in which the pole does not stand has none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array
from engine.reporting.measures import PERCENT, SHOWN_LENGTH
from engine.reporting.report import Axis, Chart, Heading, Series, Style, Table
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.report import words
from engine.studies.pole_loading.report.tables import WIND, share_rows
from engine.studies.pole_loading.solve.results import POLE, CaseResult, Results, Standing

MOST_CASES, MOST_PARTS, MOST_BARS = 3, 8, 10
LONGEST_LABEL = 28
UTILISATION = Heading("utilisation", "Utilisation", PERCENT)
HEIGHT = Heading("height", "Height above the ground", SHOWN_LENGTH)
UPWARD = Axis(HEIGHT.label, HEIGHT.format, lowest=0)


def charts(inputs: StudyInputs, results: Results) -> Iterator[Chart]:
    """Of the worst few cases, and always of the one that uses the pole most."""
    pairs = zip(results.load_cases, results.cases, strict=True)
    standing = [(given.name, case, case.standing) for given, case in pairs if case.standing]
    standing.sort(key=lambda item: -item[1].utilisation)
    for_pole = max(standing, key=lambda item: item[2].uses[0].utilisation, default=None)
    shown = [item for place, item in enumerate(standing) if place < MOST_CASES or item is for_pole]
    for draw in (_utilisation, _stress, _bent_shape, _shares):
        for name, case, found in shown:
            if chart := draw(inputs, case, found):
                yield replace(chart, variant=name) if len(results.load_cases) > 1 else chart


def _curve(
    label: str, x: tuple[Heading, Array], y: tuple[Heading, Array], colour: int | None, style: Style = "line"
) -> Series:
    table = Table.of("curve", label, [x, y])
    return Series(label, table, x=x[0].key, y=y[0].key, colour=colour, style=style)


def _bars(title: str, heading: Heading, bars: Sequence[tuple[str, float]], note: str) -> Chart:
    """The first is at the top."""
    place, count = Heading("place", "Place"), len(bars)
    series = tuple(
        _curve(name, (heading, np.array([0.0, value])), (place, np.full(2, count - row)), colour=row, style="bar")
        for row, (name, value) in enumerate(bars)
    )
    names = [name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…" for name, _ in bars]
    scale = ("", range(1, count + 1), lambda tick: names[count - round(tick)] if tick in range(1, count + 1) else "")
    upward = Axis("In the order of the legend", lowest=0.4, highest=count + 0.6, relabelled=scale)
    return Chart(title, x=Axis(heading.label, heading.format), y=upward, series=series, note=note)


def _utilisation(inputs: StudyInputs, case: CaseResult, found: Standing) -> Chart:
    names = words.part_names(inputs)
    uses = sorted(found.uses, key=lambda use: (use.part != POLE, -use.utilisation))[:MOST_PARTS]
    note = f" Only the pole and the {MOST_PARTS - 1} most used parts are drawn." * (len(found.uses) > MOST_PARTS)
    if len(case.winds) == 1:
        bars = [(names[use.part], use.utilisation) for use in uses]
        chart = _bars("Utilisation of each part", UTILISATION, bars, f"With {words.wind_words(case, 0)}.{note}")
        ends = Heading("place", "Place"), np.array([0.4, len(bars) + 0.6])
        return replace(chart, series=(*chart.series, _curve("Limit", (UTILISATION, np.ones(2)), ends, None, "dashed")))
    bearings = WIND, np.append(np.degrees(case.winds), 360.0)
    series = [
        _curve(names[use.part], bearings, (UTILISATION, np.append(use.by_wind, use.by_wind[0])), colour)
        for colour, use in enumerate(uses)
    ]
    series.append(_curve("Limit", (WIND, np.array([0.0, 360.0])), (UTILISATION, np.ones(2)), None, "dashed"))
    compass = ("Wind from (° clockwise from north)", range(0, 361, 45), lambda tick: f"{tick:g}")
    return Chart(
        "Round the compass",
        x=Axis(WIND.label, WIND.format, lowest=0, highest=360, relabelled=compass),
        y=Axis(UTILISATION.label, PERCENT, lowest=0),
        series=tuple(series),
        note=f"A part fails where it is above the limit.{note}",
    )


def _stress(inputs: StudyInputs, case: CaseResult, found: Standing) -> Chart:
    label, profile = "Moment" if words.is_rated(inputs) else "Stress", found.profile
    heading, heights = Heading("load", label, words.load_format(inputs, POLE)), (HEIGHT, profile.heights)
    series = (
        _curve(label, (heading, profile.loads), heights, 0),
        _curve("Allowed", (heading, profile.allowed), heights, None, "dashed"),
    )
    note = f"Factored, with {words.wind_words(case, found.uses[0].wind)}."
    return Chart(f"{label} up the pole", x=Axis(label, heading.format, lowest=0), y=UPWARD, series=series, note=note)


def _bent_shape(inputs: StudyInputs, case: CaseResult, found: Standing) -> Chart | None:
    if np.isnan(found.tip_deflection):
        return None
    heading, profile = Heading("deflection", "Deflection", SHOWN_LENGTH), found.profile
    series = tuple(
        _curve(label, (heading, profile.deflections[:, way]), (HEIGHT, profile.heights), way)
        for way, label in enumerate(("Toward the east", "Toward the north"))
    )
    note = f"Under the factored loads, with {words.wind_words(case, found.uses[0].wind)}. Not to scale."
    return Chart("Bent shape", x=Axis(heading.label, heading.format), y=UPWARD, series=series, note=note)


def _shares(inputs: StudyInputs, case: CaseResult, found: Standing) -> Chart:
    bars = sorted(
        ((name, moment) for name, _, moment in share_rows(inputs, found.shares)), key=lambda bar: -abs(bar[1])
    )
    rest = bars[MOST_BARS - 1 :] if len(bars) > MOST_BARS else []
    bars = sorted(bars[: len(bars) - len(rest)], key=lambda bar: -bar[1])
    bars += [(f"{len(rest)} others", sum(moment for _, moment in rest))] * bool(rest)
    note = f"At the groundline, with {words.wind_words(case, found.shares.wind)}. What holds the pole back is negative."
    return _bars("Moment shares", Heading("moment", "Moment", words.FINE_MOMENT), bars, note)
