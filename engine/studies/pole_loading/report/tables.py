"""The tables of `pole-loading`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.units import System
from engine.mechanics.weather.loadings import Design
from engine.reporting import measures
from engine.reporting.formats import Format, Wording
from engine.reporting.measures import PERCENT, SHOWN_FORCE, SHOWN_LENGTH, SHOWN_MOMENT
from engine.reporting.report import Heading, Table
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.inputs.cases import RULES
from engine.studies.pole_loading.report import words
from engine.studies.pole_loading.report.subject import subject
from engine.studies.pole_loading.solve.results import Part, Results, Shares, Standing

CASE, PART = Heading("load_case", "Load case"), Heading("component", "Part")
WIND = Heading("wind_from", "Wind from", words.BEARING)
HEIGHT = Heading("height", "Height", words.HEIGHT)
FACTOR = Format(digits=3)


def components(inputs: StudyInputs, results: Results) -> Table:
    names, rows, styles = words.part_names(inputs), [], []
    for given, case in zip(results.load_cases, results.cases, strict=True):
        uses = {use.part: use for use in case.uses}
        for part, name in names.items():
            if not _is_checked(inputs, part, given.is_strut_checked):
                continue
            row: dict[str, Any] = {"load_case": given.name, "component": name, "result": "Unstable"}
            styles.append(replace(words.load_format(inputs, part), shows_unit=True))
            if use := uses.get(part):
                row |= {"load": use.load, "allowed": use.allowed, "utilisation": use.utilisation, "height": use.height}
                row |= {"wind_from": words.wind_from(case, use.wind) if use.load else None}
                row |= {"result": "Pass" if use.utilisation <= 1 else "FAIL"}
            rows.append(row)
    headings = (
        CASE,
        PART,
        _utilisation(rows),
        Heading("result", "Result"),
        Heading("load", "Load", row_formats=tuple(styles)),
        Heading("allowed", "Allowed", row_formats=tuple(styles)),
        WIND,
        HEIGHT,
    )

    def note(system: System) -> str:
        pole = "a moment, with its axial load counted in" if words.is_rated(inputs) else "a stress"
        units = [f"the pole's is {pole} ({words.load_format(inputs, Part('pole')).unit(system)})"]
        units += [f"the foundation's a moment ({SHOWN_MOMENT.unit(system)})"] * bool(inputs.soil)
        units += [f"a guy's or an anchor's a force ({SHOWN_FORCE.unit(system)})"] * bool(inputs.anchors)
        return f"Each part in its own worst wind. Loads are factored: {words.series(units)}."

    return Table.from_rows("components", "Parts", headings, rows, note=Wording.of(note))


def overview(inputs: StudyInputs, results: Results) -> Table:
    """Each part in its worst case. Where a case is unstable, the rest would hide it, so only that is given."""
    if results.governing is None:
        name = results.load_cases[results.governing_case].name
        columns = [(PART, ["Pole"]), (_utilisation([{}]), ["Unstable"]), (CASE, [name])]
        return Table.of("overview", "The pole at its worst", columns, in_json=False, note=subject(inputs))
    names, rows = words.part_names(inputs), {}
    found = [(use, place) for place, case in enumerate(results.cases) for use in case.uses]
    for use, place in sorted(found, key=lambda item: -item[0].utilisation):
        if use.part not in rows:
            rows[use.part] = {
                "component": names[use.part],
                "utilisation": use.utilisation,
                "load_case": results.load_cases[place].name,
                "wind_from": words.wind_from(results.cases[place], use.wind) if use.load else None,
            }
    headings = (PART, _utilisation(list(rows.values())), CASE, WIND)
    return Table.from_rows(
        "overview", "Each part at its worst", headings, list(rows.values()), in_json=False, note=subject(inputs)
    )


def _utilisation(rows: list[dict[str, Any]]) -> Heading:
    styles = tuple(words.percent_format(row.get("utilisation"), 1) for row in rows)
    return Heading("utilisation", "Utilisation", PERCENT, row_formats=styles)


def _is_checked(inputs: StudyInputs, part: Part, is_strut_checked: bool) -> bool:
    if part.kind == "foundation":
        return bool(inputs.soil)
    return not part.is_strut or (is_strut_checked and bool(inputs.guys))


def reactions(inputs: StudyInputs, results: Results) -> Table:
    figures = (
        Heading("moment", "Moment", SHOWN_MOMENT),
        Heading("shear", "Shear", SHOWN_FORCE),
        Heading("axial", "Axial", SHOWN_FORCE),
        Heading("torque", "Torque", SHOWN_MOMENT),
        Heading("tip_deflection", "Tip deflection", SHOWN_LENGTH),
    )
    rows = [
        {"load_case": given.name, "stable": case.standing is not None, "stability_factor": case.stability_factor}
        | {heading.key: getattr(case.standing, heading.key, None) for heading in figures}
        for given, case in zip(results.load_cases, results.cases, strict=True)
    ]
    if not results.assembly.shaft.stiffness:
        rows = [row | {"stable": None} for row in rows]
    styles = tuple(words.stability_format(case.stability_factor) for case in results.cases)
    factor = Heading("stability_factor", "Stability factor", words.stability_format(None), row_formats=styles)
    note = "Factored, and each the worst over the winds, so they need not act together. Axial is positive downward."
    headings = (CASE, Heading("stable", "Stable"), *figures, factor)
    return Table.from_rows("reactions", "Groundline reactions", headings, rows, note=note)


def share_rows(inputs: StudyInputs, shares: Shares) -> list[tuple[str, float | None, float]]:
    """A name, a height and a moment for each attachment, and for the pole."""
    names = words.part_names(inputs)
    labels = [
        *((words.wire_name(inputs, row), wire.height) for row, wire in enumerate(inputs.wires)),
        *((item.name, item.height) for item in inputs.equipment),
        *((load.name, load.height) for load in inputs.loads),
        *((names[Part("guy", place)], guy.height) for place, guy in enumerate(inputs.guys)),
        ("The pole itself", None),
    ]
    moments = np.concatenate([shares.wires, shares.equipment, shares.loads, shares.guys, [shares.pole]])
    return [(*label, moment) for label, moment in zip(labels, moments.tolist(), strict=True)]


def moment_shares(inputs: StudyInputs, results: Results) -> Iterator[Table]:
    """For the case that uses the pole most."""
    standing = [(place, case.standing) for place, case in enumerate(results.cases) if case.standing]
    if not standing:
        return
    place, found = max(standing, key=lambda item: item[1].uses[0].utilisation)
    name, case = results.load_cases[place].name, results.cases[place]
    names, heights, moments = zip(*share_rows(inputs, found.shares), strict=True)
    columns = [
        (CASE, [name] * len(names)),
        (Heading("attachment", "Attachment"), names),
        (HEIGHT, heights),
        *_share_columns(moments, found),
    ]
    note = words.FINE_MOMENT.wording(
        found.moment,
        f"They add up to the greatest groundline moment, {{}}, with {words.wind_words(case, found.shares.wind)}. "
        "What holds the pole back is negative.",
    )
    yield Table.of("shares", "Shares of the groundline moment", columns, note=note)
    if any(wire.owner for wire in inputs.wires):
        owners, totals = zip(*_owner_totals(inputs, moments), strict=True)
        columns = [(CASE, [name] * len(owners)), (Heading("owner", "Owner"), owners), *_share_columns(totals, found)]
        caution = "These are shares at the groundline. To see what an owner's wires add, compare a study without them."
        yield Table.of("owners", "Shares by owner", columns, note=caution)


def _share_columns(moments: Sequence[float], found: Standing) -> list[tuple[Heading, Any]]:
    parts, is_bent = np.array(moments), found.moment > 1e-9 * found.shares.allowed
    return [
        (Heading("moment", "Moment", words.FINE_MOMENT), parts),
        (Heading("share", "Share of the whole", PERCENT), parts / found.moment if is_bent else [None] * len(parts)),
        (Heading("share_of_allowed", "Share of what is allowed", PERCENT), parts / found.shares.allowed),
    ]


def _owner_totals(inputs: StudyInputs, moments: Sequence[float]) -> list[tuple[str, float]]:
    """`moments` are those of `share_rows`. An owner is the same whatever its capitals."""
    totals: dict[str, tuple[str, float]] = {}
    for wire, moment in zip(inputs.wires, moments, strict=False):
        key = " ".join((wire.owner or "").casefold().split())
        name, total = totals.get(key, (wire.owner or "Wires with no owner", 0.0))
        totals[key] = name, total + moment
    return [*totals.values(), ("The pole and all else", sum(moments[len(inputs.wires) :]))]


def equipment(inputs: StudyInputs, results: Results) -> Table:
    rows = [
        {"name": row.name, "bearing": row.bearing}
        | {key: getattr(item, key) for key in ("height", "offset", "wind_area", "weight")}
        for row, item in zip(inputs.equipment, results.assembly.fittings, strict=True)
    ]
    headings = (
        Heading("name", "Item"),
        HEIGHT,
        Heading("bearing", "Bearing", words.BEARING),
        Heading("offset", "Offset", SHOWN_LENGTH),
        Heading("wind_area", "Wind area", Format("significant", 3, measures.LARGE_AREA)),
        Heading("weight", "Weight", SHOWN_FORCE),
    )
    note = "Unfactored, with a usual item's figures wherever none was entered."
    return Table.from_rows("equipment", "Equipment as used", headings, rows, note=note, in_json=False)


def load_cases(inputs: StudyInputs, results: Results) -> Table:
    rows = []
    for case in results.load_cases:
        loading = case.on_pole
        row: dict[str, Any] = {"load_case": case.name, "rule": RULES[case.rule]}
        if isinstance(loading, Design):
            weather = loading.weather
            row |= {"wind_pressure": weather.wind_pressure, "ice": weather.ice, "temperature": weather.temperature}
        else:
            row |= {"gust": loading.gust, "ice": loading.ice}
        strengths = [("pole", case.pole_strength)]
        strengths += [("guys", case.guy_strength), ("anchors", case.anchor_strength)] * bool(inputs.guys)
        for key, own in [("on_pole", loading), *[("on_guys", case.on_guys)] * bool(inputs.guys)]:
            factors = own.factors
            row[key] = " / ".join(FACTOR.text(factor) for factor in (factors.vertical, factors.wind, factors.tension))
        row["on_strength"] = ", ".join(f"{name} {FACTOR.text(factor)}" for name, factor in strengths)
        row["spans_removed"] = ", ".join(inputs.spans[place].name for place in case.removed) or None
        rows.append(row)
    headings = (
        CASE,
        Heading("rule", "Rule"),
        Heading("wind_pressure", "Wind", replace(measures.SHOWN_PRESSURE, digits=1)),
        Heading("gust", "Gust", measures.WHOLE_SPEED),
        Heading("ice", "Ice", measures.SHOWN_ICE),
        Heading("temperature", "Temperature", measures.SHOWN_TEMPERATURE),
        Heading("on_pole", "Factors for the pole"),
        Heading("on_guys", "Factors for guys"),
        Heading("on_strength", "On strength"),
        Heading("spans_removed", "Spans removed"),
    )
    note = "Load factors are on the vertical load / the wind / the wires' tension."
    return Table.from_rows("load_cases", "Weathers and factors", headings, rows, note=note, in_json=False)


def wire_loads(inputs: StudyInputs, results: Results) -> Table:
    wires, count = results.assembly.wires, len(results.load_cases)
    unknown = np.full((len(wires), 3), np.nan)
    forces = np.vstack([case.standing.wire_forces if case.standing else unknown for case in results.cases])
    tensions = np.concatenate([case.tensions if case.standing else unknown[:, 0] for case in results.cases])
    rated = np.tile([wire.wire.rated_strength for wire in wires], count)
    columns = [
        (CASE, [case.name for case in results.load_cases for _ in wires]),
        (Heading("wire", "Wire"), [words.wire_name(inputs, row) for row in inputs.wire_rows] * count),
        (Heading("span", "Span"), [inputs.spans[wire.span].name for wire in wires] * count),
        (Heading("tension", "Tension", SHOWN_FORCE), tensions),
        (Heading("share_of_rated", "Of rated strength", PERCENT), np.where(np.isinf(rated), np.nan, tensions / rated)),
        (Heading("along", "Along the span", SHOWN_FORCE), forces[:, 0]),
        (Heading("across", "Across it", SHOWN_FORCE), forces[:, 1]),
        (Heading("down", "Down", SHOWN_FORCE), forces[:, 2]),
    ]
    note = "The greatest over the winds. Tensions are horizontal and unfactored. Loads have the pole's factors."
    return Table.of("wires", "Wire tensions and loads", columns, note=note, appendix=True)
