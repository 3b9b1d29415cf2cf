"""The tables of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any

import numpy as np

from engine.basics.arrays import Indices
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT
from engine.models.wire.report import wire_table
from engine.reporting import measures
from engine.reporting.formats import Format, Wording, worded
from engine.reporting.measures import (
    PERCENT,
    SHOWN_ICE,
    SHOWN_MOMENT,
    SHOWN_MRI,
    SHOWN_SPEED,
    SHOWN_TEMPERATURE,
    WHOLE_PERCENT,
)
from engine.reporting.report import Heading, Labels, Table
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.inputs.line import Site
from engine.studies.equivalent_mri.solve.results import FAR_ABOVE, FAR_BELOW, ICE, LIMIT_NAMES, Cases, Results, Working

SITE, STRUCTURE = Heading("site", "Site"), Heading("structure", "Structure")
CONDUCTOR, LIMITS = Heading("conductor", "Conductor"), Heading("tension_limits", "Limits")
LARGE_FORCE = Format("decimals", 2, measures.LARGE_FORCE)
RATIO, FACTOR = Format("decimals", 2), Format("decimals", 4)
CASES_PRINTED = 40
MOST_VARIANTS = 12
LOADS = ("Rule 250B", "Equivalent wind", "Equivalent ice")
BREAKDOWN = (
    Heading("height", "Height z", measures.SHOWN_LENGTH),
    Heading("offset", "Offset", measures.SHOWN_LENGTH),
    Heading("pressure", "Pressure", measures.SHOWN_PRESSURE),
    Heading("ice", "Ice", Format("decimals", 3, measures.SMALL_LENGTH)),
    Heading("transverse", "wh", measures.SHOWN_LINE_LOAD),
    Heading("weight", "wv", measures.SHOWN_LINE_LOAD),
    Heading("tension", "H", measures.SHOWN_FORCE),
    Heading("spans", "Spans present"),
    Heading("wind", "Wind force", measures.SHOWN_FORCE),
    Heading("pull", "Tension across", measures.SHOWN_FORCE),
    Heading("along", "Tension along", measures.SHOWN_FORCE),
    Heading("vertical", "Vertical force", measures.SHOWN_FORCE),
    Heading("moment_across", "Moment across", SHOWN_MOMENT),
    Heading("moment_along", "Moment along", SHOWN_MOMENT),
    Heading("moment", "Base moment", SHOWN_MOMENT),
)
HEIGHT_FACTORS = (
    Heading("height", "Height z", measures.SHOWN_LENGTH),
    Heading("kz", "Kz", FACTOR),
    Heading("gust", "G", FACTOR),
    Heading("ice", "Ice height factor", FACTOR),
)
BREAKDOWN_NOTE = (
    "Forces are factored; pressure, wh, wv and H are not. Wind force = LFw·wh·wind span·cos(θ/2), tension across = "
    "LFt·2H·sin(θ/2) and vertical force = LFv·wv·weight span, for each wire of a bundle, and halved with one span "
    "present. Moment across = (wind force + tension across)·z + vertical force·offset. Moment along = tension along·z."
)


def variants(cases: Cases) -> list[tuple[int, int, str]]:
    """The pairs of conductor and limits that have a grid and charts: their positions, and a name."""
    return [
        (conductor, limits, ", ".join(filter(None, (cases.conductors[conductor], cases.limits[limits]))))
        for conductor, limits in islice(np.ndindex(cases.shape[1:3]), MOST_VARIANTS)
    ]


def _case_columns(cases: Cases, repeats: int = 1) -> list[tuple[Heading, Any]]:
    site, conductor, limits, structure = np.repeat(np.indices(cases.shape, np.int32).reshape(4, -1), repeats, axis=1)
    return [
        (SITE, Labels(cases.sites, site)),
        (STRUCTURE, Labels(cases.structures, structure)),
        (CONDUCTOR, Labels(cases.conductors, conductor)),
        (LIMITS, Labels(cases.limits, limits)),
    ]


def _by_mri(results: Results) -> Indices:
    return np.argsort(results.columns["equivalent_mri"].ravel(), kind="stable")


def answer_tables(inputs: StudyInputs, results: Results) -> Iterator[Table]:
    every = results_table(inputs, results)
    if len(every) == 1:
        yield _storm_table(inputs, results)
    else:
        yield from grids(inputs, results)
        yield _lowest_table(every, _by_mri(results)[:CASES_PRINTED])
    if results.assumptions:
        yield _assumed_table(inputs, results)
    yield from (summary_table(results), every)


def _as_far_as_known(mri: float, site: Site, hazards: Sequence[str]) -> float | str:
    """The MRI, or a bound where it is far beyond the data of these hazards."""
    ranges = [given.data_range() for name in hazards if (given := getattr(site, name))]
    shortest, longest = max(low for low, _ in ranges) / FAR_BELOW, min(high for _, high in ranges)
    if mri > FAR_ABOVE * max(high for _, high in ranges):
        return f"over {longest:,.0f}"
    return f"under {shortest:,.4g}" if mri < shortest else mri


def _storm_table(inputs: StudyInputs, results: Results) -> Table:
    """A single case, with a row for the wind and one for the ice."""
    (site,), found = inputs.all_sites, {key: values.item() for key, values in results.columns.items()}
    rows = [
        {
            "storm": name.title(),
            "mri": _as_far_as_known(found[f"{name}_mri"], site, [name]),
            "gust": found["equivalent_wind"] if name == "wind" else site.concurrent_wind,
            "ice": found["equivalent_ice"] if name == "ice" else None,
            "design": found["target_moment"],
            "reference": found[f"{name}_moment"],
            "ratio": found[f"{name}_ratio"],
        }
        for name in ("wind", "ice")
        if getattr(site, name)
    ]
    headings = (
        Heading("storm", "Storm"),
        Heading("mri", "MRI", SHOWN_MRI),
        Heading("gust", "Gust", SHOWN_SPEED),
        Heading("ice", "Ice", SHOWN_ICE),
        Heading("design", "Moment to match", SHOWN_MOMENT),
        Heading("reference", f"{inputs.reference_mri:g}-year moment", SHOWN_MOMENT),
        Heading("ratio", "Ratio", RATIO),
    )
    note = "Each storm loads the base as much as the district load does. The one with the shorter MRI governs."
    return Table.from_rows("storms", "Equivalent storms", headings, rows, note=note, in_json=False)


def _lowest_table(every: Table, rows: Indices) -> Table:
    keys = (
        "site",
        "structure",
        "conductor",
        "tension_limits",
        "equivalent_mri",
        "governs",
        "exceedance",
        "beyond_data",
    )
    columns = [(item, [every.columns[item.key][row] for row in rows]) for item in every.headings if item.key in keys]
    note = f"The {len(rows)} lowest of {len(every):,} cases. Results has them all." * (len(rows) < len(every))
    return Table.of("lowest", "Lowest MRIs", columns, note=note, in_json=False)


def _assumed_table(inputs: StudyInputs, results: Results) -> Table:
    rows = []
    for item in results.assumptions:
        tried = [
            {"other": words, "mri": _as_far_as_known(mri, inputs.all_sites[0], ("wind", "ice"))}
            for words in item.others
            if (mri := results.mris_otherwise.get(words)) is not None
        ]
        rows += [{"input": item.label, "taken": item.taken, **other} for other in tried or [{}]]
    headings = (
        Heading("input", "Left blank"),
        Heading("taken", "Assumed"),
        Heading("other", "If instead"),
        Heading("mri", "MRI would be", SHOWN_MRI),
    )
    sentences = ["These are assumptions, not your data.", *(item.sizes for item in results.assumptions if item.sizes)]
    note = Wording.of(lambda system: " ".join(worded(sentence, system) for sentence in sentences))
    return Table.from_rows("assumed", "Assumed", headings, rows, note=note, in_json=False)


def results_table(inputs: StudyInputs, results: Results) -> Table:
    reference = f"{inputs.reference_mri:g}-year"
    angles = [angle.degrees for angle in results.cases.angles] or [np.nan]
    columns: dict[str, Any] = {key: values.ravel() for key, values in results.columns.items()}
    columns["line_angle"] = np.broadcast_to(angles, results.cases.shape).ravel()
    columns["governs"] = Labels(["wind", "ice", None], results.governs.ravel())
    columns["beyond_data"] = Labels(["no", "yes"], results.beyond_data.ravel().astype(int))
    headings = (
        Heading("equivalent_mri", "Equivalent MRI", SHOWN_MRI),
        Heading("governs", "Governs"),
        Heading("moment_ratio", "Moment ratio", RATIO),
        Heading("exceedance", f"Exceeded in {inputs.design_life:g} years", PERCENT),
        Heading("beyond_data", "Far beyond the data"),
        Heading("moment_250b", "250B moment", SHOWN_MOMENT),
        Heading("equivalent_wind", "Equivalent wind", SHOWN_SPEED),
        Heading("equivalent_ice", "Equivalent ice", SHOWN_ICE),
        Heading("wind_mri", "Wind MRI", SHOWN_MRI),
        Heading("ice_mri", "Ice MRI", SHOWN_MRI),
        Heading("combined_mri", "Combined MRI", SHOWN_MRI),
        Heading("wind_moment", f"{reference} wind moment", SHOWN_MOMENT),
        Heading("ice_moment", f"{reference} ice moment", SHOWN_MOMENT),
        Heading("wind_ratio", "Wind ratio", RATIO),
        Heading("ice_ratio", "Ice ratio", RATIO),
        Heading("target_factor", f"Factor to reach {inputs.target_mri:g} years", RATIO),
        Heading("trial_mri", f"MRI at factor {inputs.trial_factor or 1:g}", SHOWN_MRI),
        Heading("base_shear", "250B shear", LARGE_FORCE),
        Heading("axial_load", "250B axial load", LARGE_FORCE),
        Heading("wire_load", "Wire tension of rated", WHOLE_PERCENT),
        Heading("line_angle", "Line angle", Format(suffix="degrees")),
    )
    empty = np.full(len(columns["line_angle"]), np.nan)
    note = (
        "∞ means that no storm of that kind reaches the moment. Wire tension is the most under Rule 250B or the "
        "governing storm. A ratio is the Rule 250B moment over the reference storm's: under 1 falls short."
    )
    shown = _case_columns(results.cases) + [(item, columns.get(item.key, empty)) for item in headings]
    excerpt = ("those of the lowest MRI", _by_mri(results)[:CASES_PRINTED])
    return Table.of("results", "Results", shown, note=note, excerpt=excerpt, appendix=True)


def grids(inputs: StudyInputs, results: Results) -> Iterator[Table]:
    """The paper's Table VI: the MRI of each structure at each site."""
    reference = inputs.reference_mri
    shades = (reference / 2, reference, 3 * reference, 10 * reference)
    note = (
        f"Equivalent MRI in years. Red is under {shades[0]:g}, amber under {shades[1]:g}, plain under {shades[2]:g}, "
        f"light blue under {shades[3]:g} and blue beyond."
    ) + " Some lie far beyond the data, and Results marks them." * bool(results.beyond_data.any())
    for conductor, limits, name in variants(results.cases):
        mris = results.columns["equivalent_mri"][:, conductor, limits]
        columns: list[tuple[Heading, Any]] = [(SITE, results.cases.sites)]
        columns += [
            (Heading(f"mri_{index}", structure, Format("significant", 3), shades=shades), mris[:, index])
            for index, structure in enumerate(results.cases.structures)
        ]
        yield Table.of(f"grid_{conductor}_{limits}", f"MRI{': ' * bool(name)}{name}", columns, note=note, in_json=False)


def summary_table(results: Results) -> Table:
    """The paper's Table VII."""
    conductor, limits, structure = np.indices(results.cases.shape[1:]).reshape(3, -1)
    columns: list[tuple[Heading, Any]] = [
        (CONDUCTOR, Labels(results.cases.conductors, conductor)),
        (LIMITS, Labels(results.cases.limits, limits)),
        (STRUCTURE, Labels(results.cases.structures, structure)),
    ]
    for key, label, style in (
        ("equivalent_mri", "MRI", SHOWN_MRI),
        ("moment_ratio", "Ratio", RATIO),
        ("exceedance", "Exceeded", PERCENT),
    ):
        for word, values in zip(("minimum", "median", "maximum"), results.by_site[key].spread, strict=True):
            columns.append((Heading(f"{key}_{word}", f"{label}, {word}", style), values.ravel()))
    ice_share = np.mean(results.governs == ICE, axis=0).ravel()
    columns.append((Heading("ice_share", "Sites where ice governs", WHOLE_PERCENT), ice_share))
    return Table.of(
        "summary",
        "By structure",
        columns,
        note="Over the sites of this study. Other sites would give other figures.",
        appendix=True,
    )


def working_tables(inputs: StudyInputs, results: Results, working: Working) -> Iterator[Table]:
    """What a checker needs to follow the modelled moments."""
    wires = [f"Wire {number}" for number in range(1, len(working.line.attachments) + 1)]
    parts = [*wires, "Pole", *["P-delta"] * inputs.second_order, "Total"]
    rows, per_case = np.arange(len(working.breakdown["moment"]), dtype=np.int32), len(LOADS) * len(parts)
    columns = _case_columns(results.cases, per_case)
    columns.append((Heading("load", "Load"), Labels(LOADS, rows // len(parts) % len(LOADS))))
    columns.append((Heading("part", "Part"), Labels(parts, rows % len(parts))))
    columns += [(item, working.breakdown[item.key]) for item in BREAKDOWN]
    # A load with no root has no rows.
    exists = np.repeat(~np.isnan(working.breakdown["moment"][len(parts) - 1 :: len(parts)]), len(parts))
    excerpt = ("the case of the lowest MRI", np.flatnonzero(rows[exists] // per_case == _by_mri(results)[0]))
    columns = [(item, column[exists]) for item, column in columns]
    yield Table.of(
        "breakdown", "Breakdown", columns, note=BREAKDOWN_NOTE, excerpt=excerpt, in_json=False, appendix=True
    )

    stringing = working.stringing
    district, wire, limits = np.indices(stringing.unstressed.shape).reshape(3, -1)
    columns = [
        (Heading("district", "District"), Labels(stringing.districts, district)),
        (Heading("wire", "Wire"), Labels([named.name for named in working.line.wires], wire)),
        (LIMITS, Labels(results.cases.limits, limits)),
        (Heading("governs", "Limit that governs"), Labels(LIMIT_NAMES, stringing.governing.ravel())),
        (
            Heading(
                "horizontal_tension", SHOWN_TEMPERATURE.wording(SIXTY_FAHRENHEIT, "Tension at {}"), measures.SHOWN_FORCE
            ),
            stringing.tension.ravel(),
        ),
        (Heading("sag", "Sag then", measures.SHOWN_LENGTH), stringing.sag.ravel()),
    ]
    yield Table.of("stringing", "Stringing", columns, note="Horizontal tension of the bare wire, as strung.")

    factors = ", ".join(f"{key.replace('_', ' ')} {value:g}" for key, value in asdict(working.load_factors).items())
    if not inputs.material and inputs.grade != "custom":
        factors = factors.partition(", strength")[0]
    columns = [(Heading("part", "Part"), [*wires, "Pole"])]
    columns += [(item, working.height_factors[item.key]) for item in HEIGHT_FACTORS]
    note = f"Kz is the factor for height and G for gusts. Rule 250B takes none of these. Its factors are: {factors}."
    yield Table.of("factors", "Factors", columns, note=note, in_json=False)
    yield wire_table(working.line.wires)
