"""The studies' charts overlaid, in one colour for each study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.basics.units import System
from engine.project.comparison.matching import line_up
from engine.project.comparison.rows import unit_of
from engine.reporting.formats import worded
from engine.reporting.report import Axis, Chart, Series
from engine.reporting.wording import names_by_sentence

MOST_WITH_BANDS = 3  # Studies.
MOST_WITH_DETAIL = 4  # Studies. With more, a chart has one curve for each, and no records behind it.
MOST_OF_THE_FIRST, MOST_OF_THE_REST = 24, 6  # Versions of one title. The first chart is the one that shows the answer.
FEW_POINTS = 3

Curve = list[Series]  # A named series, then the unnamed marks in its colour.


@dataclass(frozen=True)
class Drawing:
    """One study's version of a chart."""

    name: str
    colour: int
    chart: Chart


def overlay(
    names: Sequence[str], charts: Sequence[Sequence[Chart]], system: System
) -> tuple[tuple[Chart, ...], list[str]]:
    """The overlaid charts, and the titles of those that have no counterpart."""
    families: dict[object, list[list[Drawing]]] = {}
    for place, (name, own) in enumerate(zip(names, charts, strict=True)):
        # A map's colours are its content, so they cannot stand for studies.
        for chart in (chart for chart in own if chart.aspect is None):
            key = (chart.title, _quantity(chart.x), _quantity(chart.y))
            families.setdefault(key, [[] for _ in names])[place].append(Drawing(name, place, chart))
    titles: dict[str, list[tuple[Chart, bool]]] = {chart.title: [] for own in charts for chart in own}
    for family in families.values():
        for positions in line_up([[drawing.chart.variant for drawing in own] for own in family]):
            drawings = [own[place] for own, place in zip(family, positions, strict=True) if place is not None]
            if len(drawings) > 1:
                titles[drawings[0].chart.title] += _versions(drawings, system)
    kept: list[Chart] = []
    for versions in titles.values():
        kept += _thinned(versions, MOST_OF_THE_REST if kept else MOST_OF_THE_FIRST)
    return tuple(kept), [title for title, versions in titles.items() if not versions]


def _quantity(axis: Axis) -> tuple[object, ...]:
    return axis.label, unit_of(axis.format), axis.relabelled and axis.relabelled[0]


def _thinned(versions: list[tuple[Chart, bool]], most: int) -> list[Chart]:
    """Those in which the studies differ come first."""
    charts = [chart for chart, _ in sorted(versions, key=lambda version: version[1])]
    if len(charts) <= most:
        return charts
    rest = f"This is one of {most} versions, out of {len(charts)}. Each study's own charts have the rest."
    return [replace(chart, note=f"{chart.note} {rest}".strip()) for chart in charts[:most]]


def _points(series: Series) -> NDArray[np.float64]:
    return np.array([series.numbers(series.x), series.numbers(series.y)])


def _coincide(several: Sequence[Series]) -> bool:
    first, *others = map(_points, several)
    return all(own.shape == first.shape and np.allclose(own, first, 1e-9, 0, equal_nan=True) for own in others)


def _is_straight(series: Series) -> bool:
    points = _points(series)
    if series.style not in ("line", "dashed") or points.shape[1] < 2 or not np.isfinite(points).all():
        return False
    across, up = points - points[:, :1]
    return bool(np.allclose(across * up[-1], up * across[-1], rtol=1e-9, atol=0))


def _parts(chart: Chart) -> tuple[list[Curve], list[Series]]:
    """Its curves, and its reference lines: the straight ones that are grey, or are its only dashed line."""
    named = [series for series in chart.series if series.label]
    dashed = [series for series in named if series.style == "dashed" and series.colour is not None]
    references = [series for series in named if (series.colour is None or dashed == [series]) and _is_straight(series)]
    if len(references) == len(chart.series):
        references = []
    curves = [[series] for series in named if series not in references]
    owner: Curve | None = None
    for series in chart.series:
        if series.label:
            owner = next((curve for curve in curves if curve[0] is series), None)
            continue
        # Colours come round again in a crowded chart, so the curve just before has the first claim.
        own = next((curve for curve in (owner, *curves) if curve and curve[0].colour == series.colour), None)
        if own is None:
            curves.append([series])
        else:
            own.append(series)
    # Grey points are the records that several fits were made to, so they go behind each.
    records = [curve for curve in curves if curve[0].colour is None and curve[0].style == "points"]
    if len(records) == 1 and len(curves) > 2:
        curves = [[*curve, replace(records[0][0], label="")] for curve in curves if curve is not records[0]]
    return curves, references


def _references(drawings: Sequence[Drawing], lines: Sequence[list[Series]]) -> Iterator[Series]:
    """Once and in grey where every study has the same line, and otherwise in each study's colour."""
    for label in dict.fromkeys(series.label for own in lines for series in own):
        found = [
            (drawing, line) for drawing, own in zip(drawings, lines, strict=True) for line in own if line.label == label
        ]
        several = [line for _, line in found]
        is_level = np.ptp(np.hstack([_points(line) for line in several]), axis=1).min() == 0
        if len(found) == len(drawings) and (is_level or _coincide(several)):
            yield replace(max(several, key=lambda line: np.ptp(_points(line), axis=1).max()), colour=None)
        else:
            for drawing, line in found:
                yield replace(line, label=f"{drawing.name}: {label}", colour=drawing.colour, style="dashed")


def _versions(drawings: Sequence[Drawing], system: System) -> Iterator[tuple[Chart, bool]]:
    """Each with whether its studies' curves coincide. Curves that colour told apart get a version each."""
    parts = [_parts(drawing.chart) for drawing in drawings]
    references = list(_references(drawings, [lines for _, lines in parts]))
    sets = [
        {study: parts[study][0][place] for study, place in enumerate(positions) if place is not None}
        for positions in line_up([[curve[0].label for curve in curves] for curves, _ in parts])
    ]
    together = len(drawings) <= MOST_WITH_DETAIL and _fit_one_chart(sets, references)
    for chosen in [sets] if together else [[own] for own in sets if len(own) > 1]:
        is_same = all(len(own) == len(drawings) and _coincide([curve[0] for curve in own.values()]) for own in chosen)
        chart = _draw(drawings, chosen, is_one_of_several=len(chosen) < len(sets), system=system)
        note = f"The curves are the same, so one hides the rest. {chart.note}".strip() if is_same else chart.note
        yield replace(chart, series=(*chart.series, *references), note=note), is_same


def _fit_one_chart(sets: Sequence[Mapping[int, Curve]], references: Sequence[Series]) -> bool:
    """Two curves of one colour can be told apart as solid and dashed, or as a line and points."""
    curves = [curve for own in sets for curve in own.values()]
    return (
        len(sets) == 2
        and all(len(curve) == 1 and curve[0].label and curve[0].style != "dashed" for curve in curves)
        and not all(any(curve[0].style == "points" for curve in own.values()) for own in sets)
        and all(line.colour is None for line in references)
    )


def _draw(
    drawings: Sequence[Drawing], sets: Sequence[Mapping[int, Curve]], is_one_of_several: bool, system: System
) -> Chart:
    charts = [drawing.chart for drawing in drawings]
    variants = list(dict.fromkeys(chart.variant for chart in charts))
    labels = list(dict.fromkeys(curve[0].label for own in sets for curve in own.values()))
    lines = [own for own in sets if any(curve[0].style != "points" for curve in own.values())]
    has_bands = len(lines) <= 1 and len(drawings) <= MOST_WITH_BANDS
    series: list[Series] = []
    left_out: set[str] = set()
    for study, drawing in enumerate(drawings):
        for own in (own for own in sets if study in own):
            main, *marks = own[study]
            details = (drawing.chart.variant * (len(variants) > 1), main.label * (len(labels) > 1))
            label = ": ".join(filter(None, (drawing.name, ", ".join(filter(None, details)))))
            style = "dashed" if len(lines) > 1 and own is lines[1] else main.style
            kept = [mark for mark in marks if len(drawings) <= MOST_WITH_DETAIL or _points(mark).shape[1] <= FEW_POINTS]
            left_out |= {"points"} if len(kept) < len(marks) else set()
            for part in (replace(main, label=label, style=style), *kept):
                left_out |= {"bands"} if part.band and not has_bands else set()
                series.append(replace(part, colour=drawing.colour, band=part.band if has_bands else None))
    variant = [" or ".join(filter(None, variants[:3])) + " and others" * (len(variants) > 3)]
    if is_one_of_several:
        variant.insert(0, " or ".join(filter(None, labels[:2])) + " and others" * (len(labels) > 2))
    notes = [
        note if len(names) == len(drawings) else f"{', '.join(names)}: {note}"
        for note, names in names_by_sentence((own.name, [worded(own.chart.note, system)]) for own in drawings).items()
        if note
    ]
    if left_out:
        notes.append(f"The {' and '.join(sorted(left_out))} are left out here: see each study's own chart.")
    return Chart(
        charts[0].title,
        x=_covering([chart.x for chart in charts]),
        y=_covering([chart.y for chart in charts]),
        series=tuple(series),
        variant=", ".join(filter(None, variant)),
        note=" ".join(notes),
    )


def _covering(axes: Sequence[Axis]) -> Axis:
    """An axis that cuts off nothing that any study shows."""
    lows = [axis.lowest for axis in axes if axis.lowest is not None]
    highs = [axis.highest for axis in axes if axis.highest is not None]
    relabelled = axes[0].relabelled
    if relabelled:
        relabelled = max((axis.relabelled for axis in axes if axis.relabelled), key=lambda scale: len(scale[1]))
    return replace(
        axes[0],
        log=all(axis.log for axis in axes),
        lowest=min(lows) if len(lows) == len(axes) else None,
        highest=max(highs) if len(highs) == len(axes) else None,
        relabelled=relabelled,
    )
