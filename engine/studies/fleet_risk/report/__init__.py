"""Words the results of `fleet-risk`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.errors import listed
from engine.basics.stepping import Stage
from engine.fields.dates import date_text
from engine.forms.wood import species_notes
from engine.models.risk import report as notes
from engine.models.wire.report import overload_warnings, wire_warnings
from engine.reporting.formats import Prose
from engine.reporting.progress import Progress
from engine.reporting.report import Report, Table
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import GENERAL_DECAY
from engine.studies.fleet_risk.report import (
    answer,
    assumptions,
    calibration,
    charts,
    code_check,
    feeders,
    intervals,
    plan,
    tables,
)
from engine.studies.fleet_risk.report.naming import ids, poles_in
from engine.studies.fleet_risk.report.places import places_of
from engine.studies.fleet_risk.solve import Results
from engine.studies.fleet_risk.solve.checking import TOLERANCE, YEARLY_TOLERANCE
from engine.studies.fleet_risk.solve.fleet import WIRE_CHECK_MRI

UNLIKELY_TO_STAND, DOUBTFUL_AGE = 0.5, 100
GENERATED = "Example-"  # How the IDs of the example's poles start.


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    return Progress(stage.fraction, f"{stage.message} {stage.so_far:,} poles" if stage.so_far else stage.message)


def report(inputs: StudyInputs, results: Results) -> Report:
    fleet, found, feeding = results.fleet, results.calibration, results.risks.feeders
    years, aside = tables.years_table(inputs, results), tables.set_aside_table(results)
    poles, budgets = tables.poles_table(inputs, results), plan.budgets_table(inputs, results)
    cycles = intervals.table(inputs, results)
    return Report(
        summary=answer.summary(inputs, results),
        values=tuple(answer.values(inputs, results, len(aside))),
        tables=(
            tables.riskiest_table(inputs, results),
            plan.plan_table(inputs, results),
            plan.policies_table(inputs, results),
            budgets,
            cycles,
            years,
            tables.groups_table(inputs, results),
            feeders.table(fleet, feeding),
            calibration.table(found),
            aside,
            poles,
        ),
        charts=(
            *charts.by_year(inputs, results, years),
            *plan.budget_charts(inputs, results, budgets),
            *intervals.charts(inputs, results, cycles),
            *charts.by_pole(results),
            *calibration.charts(found),
        ),
        warnings=(
            *_shortfalls(results, aside),
            *calibration.warnings(inputs, found),
            *assumptions.warnings(inputs, fleet),
            *(code_check.warnings(inputs, fleet, results.code) if results.code else ()),
            *feeders.warnings(fleet, feeding),
            *_warnings(inputs, results),
            *plan.warnings(inputs, results),
        ),
        method=(
            *_method(inputs, results),
            *code_check.method(inputs, fleet),
            *plan.method(inputs, results),
            *intervals.method(results),
            *feeders.method(inputs, fleet, feeding),
            *calibration.method(inputs, found),
        ),
        converged=results.check.is_passed and (found is None or found.is_settled),
        places=lambda: places_of(results, poles, aside),
    )


def _shortfalls(results: Results, aside: Table) -> Iterator[str]:
    if not (check := results.check).is_passed:
        yield (
            f"The quick solution differs from the exact one by up to {check.difference:.1%} in the first year or "
            f"the whole period, and {check.yearly_difference:.1%} in a single year. Its limits are {TOLERANCE:.0%} and "
            f"{YEARLY_TOLERANCE:.0%}. Open a pole that matters to solve it directly."
        )
    if len(aside):
        rows = zip(aside.columns["pole_id"][:5], aside.columns["row"][:5], strict=True)
        first = listed(name or f"row {row}" for name, row in rows) + "; and others" * (len(aside) > 5)
        yield (
            f"{len(aside):,} of {len(results.fleet.inventory):,} rows could not be computed, and are in no total: "
            f'{first}. The table "Set aside" gives each reason.'
        )


def _warnings(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    fleet, risks, has_no_bearing = results.fleet, results.risks, np.isnan(results.fleet.line_bearing)
    yield from notes.hazard_warnings(inputs, results.century_gust)
    yield from notes.setting_warnings(
        inputs,
        has_records=bool(inputs.decay or inputs.decay_by_group),
        oldest=float(fleet.age[fleet.does_decay].max(initial=0)),
        without_bearing=f"{poles_in(results, has_no_bearing)} of the poles" * bool(has_no_bearing.any()),
    )
    if fleet.assumed and not assumptions.are_alike(fleet):
        worth = risks.annual if inputs.rank_by == "annual" else risks.cumulative
        worth = worth if results.consequence is None else worth * results.consequence
        if np.count_nonzero(ties := np.isclose(worth, worth[results.order[0]], 1e-6, 0)) > answer.MOST_NAMED:
            tied = poles_in(results, ties)
            yield f"The first {tied} poles tie on what is known and assumed, so their order means nothing."
    if len(falling := results.order[risks.annual[results.order] > UNLIKELY_TO_STAND]):
        yield (
            f"{poles_in(results, falling)} of the poles are likelier than not to break within a year: "
            f"{ids(results, falling)}. Check their data. A guyed pole must be marked so, and a low strength measured "
            "long ago is taken to have fallen since."
        )
    if len(lucky := results.order[risks.standing_chance[results.order] < notes.SURPRISING_SURVIVAL]):
        yield (
            f"As described, {poles_in(results, lucky)} of the poles would very likely have broken since they were "
            f"{inputs.survived_since}{', or in a storm survived' * bool(inputs.survived_storms)}: "
            f"{ids(results, lucky)}. Their risk is doubtful. Check their data, or inspect them again."
        )
    if inputs.inspection and len(weak := results.order[fleet.remaining[results.order] < inputs.rejected_at]):
        yield (
            f"{poles_in(results, weak)} of the poles are already measured below the strength at which poles are "
            f"rejected: {ids(results, weak)}. The model's inspections do not go by that measurement, so decide on "
            "these yourself."
        )
    names = results.fleet.column("pole_id", slice(None))
    if len(twins := np.flatnonzero(np.bincount(names.codes) > 1)):
        yield (
            "Some IDs are on more than one row, and each row is counted: "
            f"{listed(names.names[code] for code in twins)}. Remove any that are repeats."
        )
    if len(unknown := np.flatnonzero(fleet.is_pulled & fleet.says_nothing_of_guys)):
        yield (
            "These stand at an angle or a dead-end, and with nothing under Guyed are taken to have no guy: "
            f"{ids(results, unknown)}. Fill in that column."
        )
    if len(ancient := np.flatnonzero(fleet.age > DOUBTFUL_AGE)):
        yield (
            f"These are over {DOUBTFUL_AGE} years old, which is often a placeholder for an unknown date: "
            f"{ids(results, ancient)}. Check their dates."
        )
    yield from _defaults_taken(inputs, results)
    checks = results.wire_checks
    labels = [f"the {WIRE_CHECK_MRI}-year {item.peril} on pole {fleet.column('pole_id', item.pole)}" for item in checks]
    yield from overload_warnings(np.array([item.share for item in checks]), labels.__getitem__)


def _defaults_taken(inputs: StudyInputs, results: Results) -> Iterator[str]:
    fleet = results.fleet
    is_own_law, general = inputs.decay_law == "records", fleet.decay == GENERAL_DECAY
    if is_own_law and not (inputs.decay or inputs.decay_by_group) and not fleet.is_rated.all():
        yield (
            "No decay is given, so a pole's age makes no difference. Link a Service life study under Decay from, or "
            "choose the published Law of decay."
        )
    elif is_own_law and inputs.decay_by_group and general.any():
        yield f"{poles_in(results, general)} of the poles match no row of Decay by group, and take the general decay."
    present = {fleet.builds[place].species for place in np.unique(fleet.build[~fleet.is_rated])}
    if inputs.species_strengths and (untested := present - {row.species for row in inputs.species_strengths}):
        yield f"These species keep the catalogue's strength: {listed(sorted(untested))}."


def _method(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    fleet = results.fleet
    yield from notes.method_notes(
        inputs,
        has_decay=bool(inputs.decay or inputs.decay_by_group),
        is_wood=not fleet.is_rated.all(),
        has_past=bool(fleet.survived_years.any()),
        is_fleet=True,
        is_calibrated=results.calibration is not None,
        has_guys=bool(fleet.is_guyed.any()),
    )
    if any(name.startswith(GENERATED) for name in results.fleet.column("pole_id", slice(1000))):
        yield f'The poles named "{GENERATED}…" are generated, and are no utility\'s data.'
    yield from wire_warnings(results.pulling_wires)
    yield from species_notes(build.species for build in fleet.builds if not build.rated)
    yield from assumptions.method(inputs, results.fleet)
    if results.fleet.inventory.columns.keys() & {"installed", "inspected"}:
        yield f"Ages are counted to {date_text(inputs.this_year)}."
    yield notes.in_both_systems("Poles are set at a tenth of their length plus {}.", ("2 ft", "0.61 m"))
    yield (
        "The poles' loads are interpolated between six spans, and their "
        f"probabilities come from coarse grids. {results.check.poles} poles, from the top of the ranking to the bottom "
        "and the hardest to tabulate, were also solved by direct quadrature. They differ by at most "
        f"{results.check.difference:.1%} in the first year and the whole period, and "
        f"{results.check.yearly_difference:.1%} in any year."
    )
    if inputs.storm_gust is not None:
        yield notes.storm_note(inputs)
