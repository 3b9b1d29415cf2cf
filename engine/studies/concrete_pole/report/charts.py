"""The charts of `concrete-pole`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from engine.basics.arrays import Array
from engine.forms.costs import money
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import SHOWN_LENGTH
from engine.reporting.report import Axis, Chart, Heading, Series, Style, Table
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.rows import STATES
from engine.studies.concrete_pole.solve.results import Design, Profile

INDEX = Format("decimals", 2)
BETA, HEIGHT = Heading("beta", "Reliability index β", INDEX), Heading("height", "Height above the ground", SHOWN_LENGTH)
HIGHEST_DRAWN = 12.0
MOST_OPTIONS_DRAWN = 10


def cost_format(inputs: StudyInputs) -> Format:
    return money(inputs.currency, 4)


def value_heading(inputs: StudyInputs) -> Heading:
    field = inputs.swept_field()
    label = "Span" if inputs.sweep_input == "span" else field.label
    return Heading("value", label, COUNT if field.whole else Format("significant", 4, field.format.measure))


def _drawn(betas: Array) -> tuple[Heading, Array]:
    return BETA, np.where(np.abs(betas) <= HIGHEST_DRAWN, betas, np.nan)


def _curve(height: float, profile: Profile, label: str, colour: int) -> Series:
    heights, betas = height - profile.stations, profile.betas
    if profile.is_whole_pole:
        heights, betas = np.array([0, height]), np.repeat(betas, 2)
    table = Table.of("profile", label, [_drawn(betas), (HEIGHT, heights)])
    style: Style = "dashed" if profile.is_whole_pole else "marked"
    return Series(label, table, x="beta", y="height", style=style, colour=colour)


def _upright(title: str, series: list[Series], inputs: StudyInputs, variant: str = "") -> Chart:
    drawn = [curve for curve in series if np.isfinite(curve.numbers("beta")).any()]
    if inputs.target_beta is not None:
        line = [(BETA, np.full(2, float(inputs.target_beta))), (HEIGHT, np.array([0, inputs.height]))]
        drawn.append(Series("Target", Table.of("target", "Target", line), x="beta", y="height", colour=None))
    note = f"Further right is safer. A dashed line is for the whole pole. β above {HIGHEST_DRAWN:g} is not drawn."
    across, up = Axis(BETA.label, INDEX), Axis(HEIGHT.label, SHOWN_LENGTH, lowest=0)
    return Chart(title, x=across, y=up, series=tuple(drawn), variant=variant, note=note)


@lru_cache(maxsize=1)  # Every step of a search shows the same chart.
def profile_chart(inputs: StudyInputs, profiles: tuple[Profile, ...]) -> Chart:
    series = [_curve(inputs.height, own, STATES[own.name], colour=list(STATES).index(own.name)) for own in profiles]
    return _upright("β along the pole", series, inputs)


def _as_entered(value: float) -> str:
    unit = getattr(value, "unit", None)
    return f"{unit.from_si(value):.6g} {unit.label}" if unit else f"{value:.6g}"


def sweep_charts(inputs: StudyInputs, options: tuple[Design, ...]) -> Iterator[Chart]:
    heading, values = value_heading(inputs), np.array([option.value for option in inputs.options], dtype=float)
    across, order, series = Axis(heading.label, heading.format), np.argsort(values), []
    for number, name in enumerate(inputs.limit_states):
        betas = np.array([options[place].profiles[number].beta for place in order])
        table = Table.of("sweep", STATES[name], [(heading, values[order]), _drawn(betas)])
        series.append(Series(STATES[name], table, x="value", y="beta", style="marked", colour=list(STATES).index(name)))
    if inputs.target_beta is not None:
        line = [(heading, values[order[[0, -1]]]), (BETA, np.full(2, float(inputs.target_beta)))]
        series.append(Series("Target", Table.of("target", "Target", line), x="value", y="beta", colour=None))
    yield Chart("Sweep", x=across, y=Axis("Lowest β", INDEX), series=tuple(series), note="Higher is safer.")
    shown = np.unique(np.linspace(0, len(options) - 1, MOST_OPTIONS_DRAWN).round().astype(int)).tolist()
    labelled = [(options[place], _as_entered(inputs.options[place].value)) for place in shown]
    for number, name in enumerate(inputs.limit_states):
        curves = [
            _curve(option.inputs.height, option.profiles[number], label, colour=colour)
            for colour, (option, label) in enumerate(labelled)
        ]
        yield _upright("Family of curves", curves, inputs, variant=STATES[name])
    if costs := [option.costs for option in options if option.costs]:
        series, style = [], cost_format(inputs)
        for colour, kind in enumerate(("expected", "initial")):
            if kind == "expected" and not inputs.losses:
                continue
            key, label = f"{kind}_cost", f"{kind.title()} cost"
            amounts = np.array([getattr(own, kind) for own in costs])
            table = Table.of(key, label, [(heading, values[order]), (Heading(key, label, style), amounts[order])])
            series.append(Series(label, table, x="value", y=key, style="marked", colour=colour))
        yield Chart("Cost", x=across, y=Axis("Cost", style), series=tuple(series))
