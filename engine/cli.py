"""The `run` and `import` commands."""

from __future__ import annotations

import json
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from engine.basics.errors import ProjectError, WriteError
from engine.basics.safe_write import check_writable
from engine.basics.stepping import finish
from engine.basics.units import System
from engine.exports.writers import Writer
from engine.project.batch import each_outcome, input_notes, outcome_as_json
from engine.project.file import SUFFIX, Project, TitleBlock, read_project, write_project
from engine.project.outcome import Outcome
from engine.project.verdicts import FEWEST_LISTED, Standing, failures_first, standing_of, tally, verdict_table
from engine.reporting.formats import worded
from engine.reporting.report import Table

ALL_RAN, SOME_FAILED, UNREADABLE = 0, 1, 2
MOST_ROWS_PRINTED = 40


def run_command(path: Path, as_json: bool, exports: Sequence[tuple[Path, Writer]], system: System) -> int:
    try:
        project = read_project(path)
    except ProjectError as error:
        print(error, file=sys.stderr)
        return UNREADABLE
    # Before the studies run, so that a workbook left open in Excel is named at once.
    reachable = [(target, write) for target, write in exports if _succeeds(partial(_check_target, target, path))]
    has_failed = len(reachable) < len(exports)
    outcomes: list[Outcome] = []  # Each is printed as it comes, and kept only for an export.
    standings: list[Standing] = []
    print('{"studies": [' * as_json, end="")
    for place, outcome in enumerate(each_outcome(project, path.parent)):
        if as_json:
            print(", " * bool(place) + json.dumps(outcome_as_json(outcome), allow_nan=False), end="")
        else:
            print("\n".join(_summary(outcome, system)))
            standings += filter(None, [standing_of(outcome, system)])
        has_failed |= bool(outcome.error)
        outcomes += [outcome] * bool(reachable)
    print("]}\n" * as_json, end="")
    if len(standings) >= FEWEST_LISTED:
        table = verdict_table(failures_first(standings))
        print("\n".join((*_table_lines(table, system, len(table), words_left=True), f"\n{tally(standings)}")))
    for target, write in reachable:
        has_failed |= not _succeeds(partial(_export, write, target, project.title_block, outcomes, system))
    return SOME_FAILED if has_failed else ALL_RAN


def import_command(source: Path, target: Path, may_replace: bool) -> int:
    from engine.project.spida import read_job

    if not _succeeds(partial(_check_new_project, target, source, may_replace)):
        return SOME_FAILED
    try:
        job = finish(read_job(source))
    except ProjectError as error:
        print(error, file=sys.stderr)
        return UNREADABLE
    project = Project(job.studies, TitleBlock(project=job.label))
    if not _succeeds(lambda: finish(write_project(project, target))):
        return SOME_FAILED
    print(f"Imported {len(job.studies):,} design{'s' * (len(job.studies) > 1)} of {job.label} into {target}")
    unready = set(job.unready)
    for study in job.studies:
        print(f"  {study.name}" + " (cannot run yet)" * (study.name in unready))
    for note in job.notes:
        print("\n" + textwrap.fill(note, 110))
    return SOME_FAILED if unready else ALL_RAN


def _check_new_project(target: Path, source: Path, may_replace: bool) -> None:
    check_writable(target)
    if target.exists() and source.exists() and target.samefile(source):
        raise WriteError(f"Cannot write {target}: that is the file to import.")
    if target.suffix.lower() != SUFFIX:
        raise WriteError(f"Cannot write {target}: a project's name must end in {SUFFIX}.")
    if target.exists() and not may_replace:
        raise WriteError(f"Cannot write {target}: it exists. Choose another name, or add --replace.")


def _check_target(target: Path, project: Path) -> None:
    check_writable(target)
    if target.exists() and target.samefile(project):
        raise WriteError(f"Cannot write {target}: that is the project file itself.")


def _export(write: Writer, target: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> None:
    if caution := finish(write(target, block, outcomes, system)):
        print(f"{target}: {caution}", file=sys.stderr)


def _succeeds(action: Callable[[], None]) -> bool:
    try:
        action()
    except WriteError as error:
        print(error, file=sys.stderr, flush=True)
        return False
    return True


def _summary(outcome: Outcome, system: System) -> Iterator[str]:
    title = f"{outcome.name} ({outcome.kind})"
    yield from (title, "=" * len(title))
    report = outcome.report
    if report is None:
        yield f"Error: {outcome.error}\n"
        return
    if report.verdict:
        yield worded(report.verdict.text, system)
    yield textwrap.fill(worded(report.summary, system), 110) + "\n"
    for value in (value for value in report.values if value.headline):
        caption = worded(value.caption, system)
        yield f"  {value.label}: {value.format.amount(value.value, system)}" + (f" ({caption})" if caption else "")
    for warning in (*report.warnings, *input_notes(outcome)):
        yield "\n" + textwrap.fill(f"Warning: {worded(warning, system)}", 110)
    yield from _table_lines(report.tables[0], system)
    yield f"\n{report.run_record()}\n"


def _table_lines(
    table: Table, system: System, most: int = MOST_ROWS_PRINTED, words_left: bool = False
) -> Iterator[str]:
    columns = [
        [heading.format.heading(heading.label, system)]
        + [heading.format_at(row).text(value, system) for row, value in enumerate(table.columns[heading.key][:most])]
        for heading in table.filled_headings()
    ]
    widths = [max(map(len, column)) for column in columns]
    pads = [str.ljust if words_left and table.is_text(own.key) else str.rjust for own in table.filled_headings()]
    yield f"\n{table.title}"
    for row in zip(*columns, strict=True):
        yield "  " + "  ".join(pad(text, width) for pad, text, width in zip(pads, row, widths, strict=True)).rstrip()
    if len(table) > most:
        yield f"  And {len(table) - most:,} more rows, which --excel and --json include."
