"""Solves `equivalent-mri`, a few sites at a time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product, zip_longest
from types import MappingProxyType
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.errors import UserError
from engine.basics.stepping import Solving, Stage, relay
from engine.forms.hazard import HazardInputs
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.inputs.assumed import assumptions
from engine.studies.equivalent_mri.inputs.line import Line, Site
from engine.studies.equivalent_mri.solve import results as found
from engine.studies.equivalent_mri.solve.breakdown import height_factors, take_apart
from engine.studies.equivalent_mri.solve.line_moments import LineModel, string_wires
from engine.studies.equivalent_mri.solve.results import BySite, Cases, Curve, Results, SoFar, Working
from engine.studies.equivalent_mri.solve.storms import HAZARDS, Iteration, Model, solve_cases
from engine.studies.equivalent_mri.solve.table_moments import MomentTable, TableModel

# Enough to spread numpy's overhead, and few enough to stay in the cache and to show results as they come.
WIRE_LOADS_PER_BATCH = 2400
SITES_WITH_CURVES = 8


def solve(inputs: StudyInputs) -> Solving[Results]:
    results, assumed = (yield from _solve_as_given(inputs)), assumptions(inputs)
    others = {words: changes for item in assumed for words, changes in item.others.items()}
    tried = {}
    for words, changes in others.items() if results.governs.size == 1 else ():
        yield Stage(1.0, "Trying other assumptions")
        changed = inputs.model_copy(update=changes)
        # Another choice may be one that no wire can be strung to, and then has no figure.
        with suppress(UserError):
            changed.check()
            other = yield from relay(_solve_as_given(changed), lambda _: Stage(1.0, "Trying other assumptions"))
            tried[words] = other.columns
    return replace(results, assumptions=assumed, columns_otherwise=MappingProxyType(tried))


def _solve_as_given(inputs: StudyInputs) -> Solving[Results]:
    yield Stage(0.0, "Stringing the wires")
    source, names = inputs.source(), tuple(site.name for site in inputs.all_sites)
    if not isinstance(source, Line):
        table = MomentTable(source, len(names))
        cases = Cases(sites=names, structures=tuple(table.structures))
        return (yield from _solve_sites(inputs, cases, lambda sites: TableModel(table, inputs.all_sites[sites]), []))
    stringing = string_wires(inputs, source)
    batches: list[dict[str, Array]] = []
    cases = Cases(
        sites=names,
        structures=tuple(angle.name for angle in source.angles),
        conductors=tuple(named.name for named in source.conductors),
        limits=tuple(limits.name for limits in source.limits),
        angles=source.angles,
    )
    results = yield from _solve_sites(inputs, cases, partial(LineModel, inputs, source, stringing), batches)
    working = Working(
        line=source,
        stringing=stringing,
        breakdown=MappingProxyType({key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}),
        load_factors=inputs.load_factors(),
        height_factors=MappingProxyType(height_factors(source)),
    )
    return replace(results, working=working)


def _solve_sites(
    inputs: StudyInputs, cases: Cases, model_at: Callable[[slice], Model], breakdowns: list[dict[str, Array]]
) -> Solving[Results]:
    """A modelled line adds each batch's breakdown to `breakdowns`."""
    per_site = math.prod(cases.shape[1:]) * (len(inputs.attachments) or 1) * (4 if inputs.second_order else 1)
    batch, count = max(1, WIRE_LOADS_PER_BATCH // per_site), len(cases.sites)
    columns: dict[str, Array] = defaultdict(lambda: np.full(cases.shape, np.nan))
    errors: dict[str, tuple[float, ...]] = {}
    mris = None
    for start in range(0, count, batch):
        sites = slice(start, min(start + batch, count))
        model = model_at(sites)
        solved = yield from relay(
            solve_cases(model, inputs, inputs.all_sites[sites]), _stages(sites, count, errors, mris)
        )
        if isinstance(model, LineModel):
            breakdown, more = take_apart(model, solved)
            breakdowns.append(breakdown)
            solved |= more
        else:
            solved["coarseness"] = model.coarseness(solved)
        for key, values in solved.items():
            columns[key][sites] = values
        mris = _by_site(cases, columns["equivalent_mri"][: sites.stop, :1, :1])
    yield Stage(1.0, "Writing the report", mris)
    moment_curves = tuple(_moment_curves(model_at(slice(SITES_WITH_CURVES)), inputs.all_sites, columns))
    yield Stage(1.0, "Writing the report", mris)
    lower = columns["equivalent_mri"]
    governs = np.select([np.isnan(lower), lower == columns["wind_mri"]], [found.UNKNOWN, found.WIND], found.ICE)
    by_site = {key: _by_site(cases, columns[key]) for key in ("equivalent_mri", "moment_ratio", "exceedance")}
    return Results(
        cases=cases,
        columns=MappingProxyType(dict(columns)),
        governs=governs,
        **_beyond_data(inputs.all_sites, lower, governs),
        by_site=MappingProxyType(by_site),
        errors=tuple(errors.items()),
        moment_curves=moment_curves,
        hazard_curves=tuple(_hazard_curves(inputs.all_sites[: found.MOST_SITES_DRAWN])),
        poorly_fitted=tuple(
            site.name for site in inputs.all_sites if any(map(_is_poorly_fitted, (site.wind, site.ice)))
        ),
    )


def _stages(
    sites: slice, count: int, errors: dict[str, tuple[float, ...]], mris: BySite | None
) -> Callable[[Iteration], Stage]:
    """Turns one batch's iterations into stages, and keeps in `errors` the worst of any batch at each iteration."""
    own: dict[str, list[float]] = defaultdict(list)

    def stage(iteration: Iteration) -> Stage:
        hazard, error = iteration
        if error is not None:
            own[hazard].append(error)
            errors[hazard] = tuple(map(max, zip_longest(errors.get(hazard, ()), own[hazard], fillvalue=0.0)))
        done = (sites.start + (sites.stop - sites.start) * HAZARDS.index(hazard) / 2) / count
        message = f"Sites {sites.start + 1} to {sites.stop}: the equivalent {hazard}"
        return Stage(done, message, SoFar(tuple(errors.items()), mris))

    return stage


def _by_site(cases: Cases, values: Array) -> BySite:
    """The spread is of the known values along the first axis. Infinities count as values."""
    ordered, known = np.sort(values, axis=0), np.count_nonzero(~np.isnan(values), axis=0)
    places = np.maximum([0 * known, (known - 1) // 2, known // 2, known - 1], 0)
    lowest, before, after, highest = np.take_along_axis(ordered, places, axis=0)
    return BySite(cases=cases, values=values, spread=np.array([lowest, (before + after) / 2, highest]))


def _beyond_data(sites: Sequence[Site], mris: Array, governs: Indices) -> dict[str, Any]:
    """Where the governing MRI is over twice its data's longest, or under a tenth of its shortest."""
    ranges = np.array([[given.data_range() for given in (site.wind, site.ice or site.wind)] for site in sites])
    own = ranges[np.arange(len(sites)).reshape(-1, 1, 1, 1), (governs == found.ICE).astype(int)]
    shortest = own[..., 0] / found.FAR_BELOW
    return {
        "beyond_data": (mris > found.FAR_ABOVE * own[..., 1]) | (mris < shortest),
        "too_short": mris < shortest,
        "shortest_trusted": shortest,
        "longest_known": np.broadcast_to(ranges[..., 1].min(axis=1).reshape(-1, 1, 1, 1), mris.shape),
    }


def _is_poorly_fitted(given: HazardInputs | None) -> bool:
    if given is None or given.model != "points":
        return False
    points, hazard = given.rising_points(), given.hazard()
    return any(abs(hazard.value(mri) - value) > found.POOR_LINE * points[-1][1] for mri, value in points)


def _hazard_curves(sites: Sequence[Site]) -> Iterator[Curve]:
    mris = np.geomspace(2, 10_000, 20)
    for (position, site), name in product(enumerate(sites), HAZARDS):
        if given := getattr(site, name):
            yield Curve(site=position, hazard=name, levels=np.maximum(given.hazard().value(mris), 0.0), values=mris)


def _moment_curves(model: Model, sites: Sequence[Site], columns: dict[str, Array]) -> Iterator[Curve]:
    for hazard in HAZARDS:
        roots = columns[f"equivalent_{hazard}"][:SITES_WITH_CURVES, :1, :1]
        grid = np.broadcast_to(model.grid(hazard), (len(model.grid(hazard)), *roots.shape))
        if isinstance(model, LineModel):
            # Up to a little past the roots, but not to one so far out that it would flatten the rest.
            usual = 45.0 if hazard == "wind" else 0.025  # m/s and m.
            reach = np.max(np.where(np.isfinite(roots), roots, 0.0), axis=-1, keepdims=True)
            grid = np.linspace(0, 1, 16).reshape(-1, 1, 1, 1, 1) * np.clip(1.15 * reach, usual, 4 * usual)
        moments = model.moment(hazard, grid)
        for site in range(len(roots)):
            if getattr(sites[site], hazard):
                own = moments[:, site, 0, 0]
                yield Curve(
                    site=site, hazard=hazard, levels=np.broadcast_to(grid[:, site, 0, 0], own.shape), values=own
                )
