"""The charts of `concrete-pole`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import SHOWN_LENGTH
from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.checks import swept_field
from engine.studies.concrete_pole.inputs.rows import STATES
from engine.studies.concrete_pole.solve.results import Design, Profile

INDEX, MONEY = Format("decimals", 2), Format("significant", 4)
BETA, HEIGHT = Heading("beta", "Reliability index β", INDEX), Heading("height", "Height above the ground", SHOWN_LENGTH)
HIGHEST_DRAWN = 12.0
MOST_OPTIONS_DRAWN = 10


def value_heading(inputs: StudyInputs) -> Heading:
    field = swept_field(inputs)
    label = "Span" if inputs.sweep_input == "span" else field.label
    return Heading("value", label, COUNT if field.whole else Format("significant", 4, field.format.measure))


def _curve(design: Design, profile: Profile, label: str, colour: int) -> Series:
    heights, betas = design.inputs.height - profile.stations, profile.solved.beta
    if profile.state.is_whole_pole:
        heights, betas = np.array([0, design.inputs.height]), np.repeat(betas, 2)
    table = Table.of(
        "profile", label, [(BETA, np.where(np.abs(betas) <= HIGHEST_DRAWN, betas, np.nan)), (HEIGHT, heights)]
    )
    return Series(
        label, table, "beta", "height", style="dashed" if profile.state.is_whole_pole else "marked", colour=colour
    )


def _upright(title: str, series: list[Series], inputs: StudyInputs, variant: str = "") -> Chart:
    drawn = [curve for curve in series if np.isfinite(curve.numbers("beta")).any()]
    if inputs.target_beta is not None:
        line = [(BETA, np.full(2, float(inputs.target_beta))), (HEIGHT, np.array([0, inputs.height]))]
        drawn.append(Series("Target", Table.of("target", "Target", line), "beta", "height", colour=None))
    note = f"A dashed line is for the whole pole. β above {HIGHEST_DRAWN:g} is not drawn."
    return Chart(
        title, Axis(BETA.label, INDEX), Axis(HEIGHT.label, SHOWN_LENGTH, lowest=0), tuple(drawn), variant, note
    )


def profile_chart(design: Design) -> Chart:
    series = [
        _curve(design, profile, STATES[name], list(STATES).index(name)) for name, profile in design.profiles.items()
    ]
    return _upright("β along the pole", series, design.inputs)


def _as_entered(design: Design, option: int) -> str:
    value = (design.inputs.sweep or ())[option].value
    unit = getattr(value, "unit", None)
    return f"{unit.from_si(value):.6g} {unit.label}" if unit else f"{value:.6g}"


def sweep_charts(design: Design, options: list[Design]) -> Iterator[Chart]:
    across = value_heading(design.inputs)
    ordered = sorted(options, key=lambda option: option.value or 0.0)
    values, series = np.array([option.value for option in ordered]), []
    for name in design.profiles:
        betas = np.array([option.profiles[name].beta for option in ordered])
        table = Table.of(
            "sweep", STATES[name], [(across, values), (BETA, np.where(np.abs(betas) <= HIGHEST_DRAWN, betas, np.nan))]
        )
        series.append(Series(STATES[name], table, "value", "beta", style="marked", colour=list(STATES).index(name)))
    yield Chart("Sweep", Axis(across.label, across.format), Axis("Lowest β", INDEX), tuple(series))
    shown = np.unique(np.linspace(0, len(options) - 1, MOST_OPTIONS_DRAWN).round().astype(int)).tolist()
    for name in design.profiles:
        curves = [
            _curve(options[place], options[place].profiles[name], _as_entered(design, place), colour)
            for colour, place in enumerate(shown)
        ]
        yield _upright("Family of curves", curves, design.inputs, STATES[name])
    if options[0].initial_cost is not None:
        costs = []
        for colour, (key, label) in enumerate((("expected_cost", "Expected cost"), ("initial_cost", "Initial cost"))):
            columns = [
                (across, values),
                (Heading(key, label, MONEY), np.array([getattr(item, key) for item in ordered])),
            ]
            costs.append(Series(label, Table.of(key, label, columns), "value", key, style="marked", colour=colour))
        yield Chart("Cost", Axis(across.label, across.format), Axis("Cost", MONEY), tuple(costs))
