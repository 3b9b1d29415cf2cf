"""Words, tabulates and charts the results of `sag-tension`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.forms.wire import WIRE_NOTES, overload_warnings, wire_table, wire_warnings
from engine.mechanics.weather.loads import WireLoad
from engine.mechanics.wires.catalogue import NamedWire
from engine.mechanics.wires.catenary import Catenary
from engine.mechanics.wires.sag_tension import Span
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.measures import PERCENT, SHOWN_FORCE, SHOWN_LENGTH, SHOWN_LINE_LOAD, SHOWN_SPAN, SHOWN_TEMPERATURE
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value
from engine.studies.sag_tension.inputs import StudyInputs

CONDITIONS = ("initial", "final")
DEEP_SAG = 0.15  # Of the span.
TEMPERATURE = Heading("temperature", "Temperature", SHOWN_TEMPERATURE)


@dataclass(frozen=True)
class Solution:
    inputs: StudyInputs
    named: NamedWire
    span: Span
    unstressed: float
    governing: int
    allowed: Array  # For each limit, as is the next.
    reached: Array
    by_creep: bool
    loads: WireLoad  # For each weather, as are the next two.
    initial: Catenary
    final: Catenary
    temperatures: Array
    stringing: tuple[Catenary, ...]  # Initial and final, for each temperature.

    def label(self, row: int) -> str:
        """Names a row of the table of sags."""
        return f"{self.inputs.weathers[row // 2].name}, {CONDITIONS[row % 2]}"


def build_report(solution: Solution) -> Report:
    inputs, sags = solution.inputs, _sag_table(solution)
    columns: Any = sags.columns
    deepest, tightest, widest = (int(np.argmax(columns[key])) for key in ("vertical_sag", "support_tension", "blowout"))
    limit = inputs.limits[solution.governing]
    governs = f"{limit.weather}, {limit.condition}"
    values = [
        Value("", "Most sag", columns["vertical_sag"][deepest], SHOWN_LENGTH, solution.label(deepest)),
        Value(
            "",
            "Most tension",
            columns["support_tension"][tightest],
            SHOWN_FORCE,
            f"{columns['rated_share'][tightest]:.0%} of rated: {solution.label(tightest)}",
        ),
        Value("span", "Span", inputs.design_span, headline=False),
        Value("unstressed_length", "Unstressed length", solution.unstressed, headline=False),
        Value("governing_limit", "Governing limit", governs, headline=False),
    ]
    if inputs.attachment_height:
        needed = SHOWN_LENGTH.wording(inputs.required_clearance, "{} required") if inputs.required_clearance else ""
        values.append(Value("", "Least clearance", columns["clearance"][deepest], SHOWN_LENGTH, needed))
    elif columns["blowout"][widest] > 0:
        values.append(Value("", "Most blowout", columns["blowout"][widest], SHOWN_LENGTH, solution.label(widest)))
    lack = (inputs.required_clearance or 0.0) - columns["clearance"][deepest]
    kind = "span" if inputs.span else "ruling span"
    stretch = "creep" if solution.by_creep else str(inputs.stretch_weather)
    stringing = _stringing_table(solution)
    return Report(
        summary=Wording.of(
            lambda system: (
                f"In a {SHOWN_SPAN.amount(inputs.design_span, system)} {kind}, {solution.named.name} sags at most "
                f"{SHOWN_LENGTH.amount(columns['vertical_sag'][deepest], system)}. The limit that governs is {governs}."
                + f" It hangs {SHOWN_LENGTH.amount(lack, system)} too low."
                * bool(lack > 0)
            )
        ),
        values=tuple(values),
        tables=(
            sags,
            _limit_table(solution),
            *_stringing_grids(solution, stringing),
            wire_table([solution.named]),
            stringing,
        ),
        charts=(_profile_chart(solution, deepest), *_temperature_charts(solution)),
        warnings=tuple(_warnings(solution, columns, deepest)),
        method=(
            *WIRE_NOTES,
            Wording.of(
                lambda system: (
                    "The wire is the shortest that meets every limit: "
                    f"{Format('decimals', 3, SHOWN_LENGTH.measure).amount(solution.unstressed, system)} unstressed at "
                    "70 °F." + ("" if solution.named.is_linear else f" Its permanent set comes from {stretch}.")
                )
            ),
            "Sag is measured from the chord in the plane of the load; vertical sag and blowout are its two parts. The "
            "ruling span is √(ΣS³/ΣS), and every span of a section takes its horizontal tension. Supports are rigid.",
        ),
    )


def _longest_span(inputs: StudyInputs) -> float:
    return max(inputs.spans or (0.0,))


def _sag_table(solution: Solution) -> Table:
    inputs = solution.inputs

    def paired(measure: Any) -> Array:
        return np.column_stack([measure(solution.initial), measure(solution.final)]).ravel()

    sags, swing = paired(lambda wire: wire.sag), np.repeat(solution.loads.swing, 2)
    support, vertical = paired(lambda wire: wire.support_tension), sags * np.cos(swing)
    # Every span of a section has the same horizontal tension, so the longest hangs lowest.
    drop = vertical
    if _longest_span(inputs) > inputs.design_span:
        constant = paired(lambda wire: wire.horizontal) / np.repeat(solution.loads.resultant, 2)
        drop = 2 * constant * np.sinh(_longest_span(inputs) / (4 * constant)) ** 2 * np.cos(swing)
    return Table.of(
        "sags",
        "Sags and tensions",
        [
            (Heading("weather", "Weather"), [case.name for case in inputs.weathers for _ in CONDITIONS]),
            (Heading("condition", "Condition"), CONDITIONS * len(inputs.weathers)),
            (Heading("sag", "Sag", SHOWN_LENGTH), sags),
            (
                Heading("horizontal_tension", "Horizontal tension", SHOWN_FORCE),
                paired(lambda wire: solution.span.tension_on("horizontal", wire)),
            ),
            (Heading("average_tension", "Average tension", SHOWN_FORCE), paired(lambda wire: wire.average_tension)),
            (Heading("support_tension", "Support tension", SHOWN_FORCE), support),
            (Heading("rated_share", "Of rated", PERCENT), support / solution.named.wire.rated_strength),
            (Heading("vertical_sag", "Vertical sag", SHOWN_LENGTH), vertical),
            (Heading("blowout", "Blowout", SHOWN_LENGTH), sags * np.sin(swing)),
            (Heading("swing", "Swing", Format("decimals", 1, suffix="degrees")), np.degrees(swing)),
            (Heading("clearance", "Clearance", SHOWN_LENGTH), (inputs.attachment_height or np.nan) - drop),
            (Heading("load", "Load", SHOWN_LINE_LOAD), np.repeat(solution.loads.resultant, 2)),
        ],
    )


def _limit_table(solution: Solution) -> Table:
    limits = solution.inputs.limits
    columns = [
        (Heading("weather", "Weather"), [limit.weather for limit in limits]),
        (Heading("condition", "Condition"), [limit.condition for limit in limits]),
        (Heading("allowed", "Allowed", SHOWN_FORCE), solution.allowed),
        (Heading("tension", "Reached", SHOWN_FORCE), solution.reached),
        (Heading("governs", "Governs"), ["yes" if row == solution.governing else "no" for row in range(len(limits))]),
    ]
    return Table.of("limits", "Limits", columns, note=f"On {solution.inputs.tension_basis} tension.")


def _stringing_table(solution: Solution) -> Table:
    strung, spans = solution.stringing[0], np.unique(solution.inputs.spans or solution.inputs.design_span)
    temperatures, lengths = (grid.ravel() for grid in np.meshgrid(solution.temperatures, spans))
    tensions = np.tile(strung.horizontal, len(spans))
    columns = [
        (Heading("span", "Span", SHOWN_SPAN), lengths),
        (TEMPERATURE, temperatures),
        (Heading("horizontal_tension", "Horizontal tension", SHOWN_FORCE), tensions),
        (Heading("sag", "Sag", SHOWN_LENGTH), replace(strung, span=lengths, horizontal=tensions).sag),
    ]
    return Table.of("stringing", "Stringing list", columns, note="Bare wire, initial condition.")


def _stringing_grids(solution: Solution, stringing: Table) -> Iterator[Table]:
    """A column of sags for each span, as a crew reads it."""
    count = len(solution.temperatures)
    if len(stringing) > count:
        columns: list[tuple[Heading, Any]] = [
            (TEMPERATURE, solution.temperatures),
            (stringing.headings[2], solution.stringing[0].horizontal),
        ]
        for start in range(0, len(stringing), count):
            label = SHOWN_SPAN.wording(stringing.columns["span"][start], "Sag in {}")
            columns.append(
                (Heading(f"sag_{start}", label, SHOWN_LENGTH), stringing.columns["sag"][start : start + count])
            )
        yield Table.of("stringing_grid", "Stringing table", columns, note=stringing.note, in_json=False)


def _profile_chart(solution: Solution, deepest: int) -> Chart:
    inputs, share = solution.inputs, np.linspace(0, 1, 41)
    height, ground = inputs.attachment_height or 0.0, share * inputs.rise
    across = Heading("distance", "Distance along the span", SHOWN_LENGTH)
    up = Heading("height", "Height" if inputs.attachment_height else "Height over the near support", SHOWN_LENGTH)

    def curve(label: str, heights: Array, **options: Any) -> Series:
        return Series(
            label,
            Table.of("profile", label, [(across, share * inputs.design_span), (up, heights)]),
            "distance",
            "height",
            **options,
        )

    series = []
    highest = 2 * int(np.argmin(solution.initial.sag * np.cos(solution.loads.swing)))
    for colour, row in enumerate(dict.fromkeys((deepest, highest))):
        wire = (solution.initial, solution.final)[row % 2]
        drops = wire.below_chord(share[:, None] * wire.span) * np.cos(solution.loads.swing)
        series.append(curve(solution.label(row), height + ground - drops[:, row // 2], colour=colour))
    if inputs.required_clearance and _longest_span(inputs) <= 1.001 * inputs.design_span:
        series.append(curve("Required clearance", ground + inputs.required_clearance, style="dashed", colour=5))
    if inputs.attachment_height:
        series.append(curve("Ground", ground, colour=None))
    return Chart(
        "Profile",
        Axis(across.label, SHOWN_LENGTH),
        Axis(up.label, SHOWN_LENGTH),
        tuple(series),
        note="The most and the least sag.",
    )


def _temperature_charts(solution: Solution) -> Iterator[Chart]:
    for title, heading in (
        ("Sag", Heading("sag", "Sag", SHOWN_LENGTH)),
        ("Tension", Heading("horizontal", "Horizontal tension", SHOWN_FORCE)),
    ):
        series = []
        for colour, (condition, wire) in enumerate(zip(CONDITIONS, solution.stringing, strict=True)):
            table = Table.of(
                "curve", condition, [(TEMPERATURE, solution.temperatures), (heading, getattr(wire, heading.key))]
            )
            series.append(Series(condition.title(), table, "temperature", heading.key, style="marked", colour=colour))
        yield Chart(
            f"{title} against temperature",
            Axis("Temperature", SHOWN_TEMPERATURE),
            Axis(heading.label, heading.format),
            tuple(series),
            note="Bare wire.",
        )


def _warnings(solution: Solution, columns: Any, deepest: int) -> Iterator[Prose]:
    inputs = solution.inputs
    yield from overload_warnings(columns["rated_share"], solution.label)
    if inputs.attachment_height and (lack := (inputs.required_clearance or 0.0) - columns["clearance"][deepest]) > 0:
        what = "the required clearance" if inputs.required_clearance else "the ground"
        yield Wording.of(
            lambda system: (
                f"The wire hangs {SHOWN_LENGTH.amount(lack, system)} below {what} in {solution.label(deepest)}."
            )
        )
    if inputs.attachment_height and _longest_span(inputs) > 1.001 * inputs.design_span:
        yield SHOWN_SPAN.wording(
            _longest_span(inputs), "Clearance is in the longest span, {}. Sags and the profile are the ruling span's."
        )
    if columns["sag"].max() > DEEP_SAG * inputs.design_span:
        yield (
            f"The sag reaches {columns['sag'].max() / inputs.design_span:.0%} of the span. Check the limits and the "
            "span."
        )
    yield from wire_warnings([solution.named])
    if not inputs.stretch_weather and not solution.named.is_linear:
        yield "No stretch weather is named, so the final condition has creep alone. A heavy load may leave more sag."
