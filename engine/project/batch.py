"""Running a project's studies, and their results as JSON."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.basics.errors import FieldError, UserError
from engine.basics.stepping import finish, holding
from engine.inputs.links import Link
from engine.inputs.listing import in_words
from engine.inputs.model import Inputs, unused_keys
from engine.inputs.records import load_tables
from engine.inputs.validation import InvalidInputs, locate, validate
from engine.project.file import Project, StudyEntry
from engine.project.fingerprints import joined, linked_files, own_digest
from engine.project.links import link_problems, links_of, sources_of
from engine.project.marks import example_notice, marked_paths
from engine.project.outcome import Outcome
from engine.reporting.formats import Prose, Wording, prefixed, worded
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Table
from engine.studies import find_kind
from engine.tables.dataset import Dataset

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Surroundings:
    """What a study needs from its project."""

    folder: Path | None = None  # Where its files are.
    studies: Sequence[StudyEntry] = ()
    # By identity. These studies need not run again for a study that links to them.
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    takes_fingerprints: bool = False  # For results that may be saved.
    # For a window to watch: the studies that `attempt_study` is running, and those that it has run.
    running: set[int] = field(default_factory=set)
    ran: set[int] = field(default_factory=set)


def run_study(entry: StudyEntry, around: Surroundings, tables: Mapping[str, Dataset] | None = None) -> Work[Outcome]:
    """Validate and run one study, after any that it links to. Raises `UserError` for bad input."""
    yield Progress(0.0, "Checking the inputs")
    kind = find_kind(entry.kind)
    digest = (yield from own_digest(entry, around.studies, around.folder)) if around.takes_fingerprints else ""
    loaded = yield from load_tables(kind.inputs, entry.inputs, around.folder, tables)
    if digest and linked_files(entry) and digest != (yield from own_digest(entry, around.studies, around.folder)):
        digest = ""  # A file changed while it was being read.
    inputs = validate(kind.inputs, loaded.inputs)
    if problems := link_problems(kind.inputs, entry.inputs, around.studies):
        raise InvalidInputs(problems)
    stored, warnings = loaded.inputs, loaded.notes
    method: list[Prose] = []
    cautions: list[Prose] = []
    sources: dict[str, Outcome] = {}
    for key, link, (source,) in links_of(kind.inputs, entry.inputs, around.studies):
        outcome = yield from holding(attempt_study(source, around), Progress(0.0, f"Running {source.name}"))
        sources[key] = outcome
        if not link.applies(dict(inputs)):
            continue
        unfilled, inputs = inputs, _linked(inputs, stored, key, link, outcome)
        assert outcome.report is not None
        method.append(prefixed(f'{link.label} the study "{source.name}": ', in_words(inputs, link.fills)))
        method += link.notes(unfilled, outcome.report.supplies)
        method += [f'The notes of "{source.name}": {source.notes}'] * bool(source.notes)
        handed_on = (warning for warning in outcome.report.warnings if warning not in outcome.report.own_warnings)
        cautions += [prefixed(f'In "{source.name}": ', warning) for warning in handed_on]
    report = yield from kind.run(inputs)
    marked = {path[0] for path in marked_paths(entry)} if report.example_warnings else set()
    unmarked = [warning for key, warning in report.example_warnings.items() if key not in marked]
    report = replace(
        report,
        warnings=(*unmarked, *report.warnings, *warnings, *cautions),
        method=(*method, *report.method, *loaded.routine_notes),
    )
    return Outcome(
        entry.name,
        entry.kind,
        title=kind.title,
        notes=entry.notes,
        inputs=inputs,
        report=report,
        example_notice=example_notice(entry, around.studies),
        reading_notes=tuple(loaded.routine_notes),
        unused=tuple(unused_keys(inputs, entry.inputs)),
        fingerprint=joined(digest, {key: source.fingerprint for key, source in sources.items()}),
        source_names={key: entry.inputs[key] for key in sources},
    )


def input_problems(entries: Sequence[StudyEntry], folder: Path | None) -> Work[list[str]]:
    """Without running them, what is missing or wrong in each study's own inputs, in its form's words."""
    found: list[str] = []
    for entry in entries:
        yield Progress(len(found) / len(entries), "Checking the inputs")
        model = find_kind(entry.kind).inputs
        try:
            validate(model, (yield from load_tables(model, entry.inputs, folder, None)).inputs)
            found.append("")
        except UserError as error:
            found.append(error.by_labels if isinstance(error, InvalidInputs) else str(error))
    return found


def with_source_names(outcome: Outcome, names: Mapping[str, str]) -> Outcome:
    """As a run would have worded it, had its sources been called this. `names` are by link."""
    if names == outcome.source_names or outcome.report is None or outcome.inputs is None:
        return outcome
    renames = {f'"{old}": ': f'"{names[key]}": ' for key, old in outcome.source_names.items()}
    pattern = re.compile("|".join(map(re.escape, renames)))

    def reworded(prose: Prose) -> Prose:
        us, si = (pattern.sub(lambda found: renames[found[0]], worded(prose, each), count=1) for each in ("us", "si"))
        return us if us == si else Wording(us, si)

    old = outcome.report
    report = replace(old, warnings=tuple(map(reworded, old.warnings)), method=tuple(map(reworded, old.method)))
    return replace(outcome, report=report, inputs=outcome.inputs.model_copy(update=names), source_names=names)


def _linked(inputs: Inputs, stored: dict[str, Any], key: str, link: Link, source: Outcome) -> Inputs:
    """Puts what the source found into `stored`, and validates that."""
    model = type(inputs)
    try:
        if source.report is None:
            raise FieldError(f'"{source.name}" could not run. {source.error}', key)
        if not any(supply.values for supply in source.report.supplies):
            raise FieldError(f'"{source.name}" found nothing that can be used here. Run it to see why.', key)
        stored |= link.take(inputs, source.report.supplies)
        return validate(model, stored)
    except FieldError as error:
        raise InvalidInputs([locate(model, error.path or (key,), str(error))]) from None
    except InvalidInputs as error:
        raise InvalidInputs([locate(model, (key,), f'What "{source.name}" found does not fit. {error}')]) from None


def attempt_study(entry: StudyEntry, around: Surroundings) -> Work[Outcome]:
    """As `run_study`, but a failure becomes part of the outcome, so that other studies still run."""
    if entry.identity not in around.outcomes:
        outcome = Outcome(entry.name, entry.kind, notes=entry.notes)
        around.running.add(entry.identity)
        try:
            outcome = yield from run_study(entry, around)
        except UserError as error:
            outcome = replace(outcome, error=str(error), needs_input=isinstance(error, InvalidInputs))
        except Exception as error:
            log.exception("Study %r failed", entry.name)
            outcome = replace(outcome, error=f"Polewright met an unexpected fault ({type(error).__name__}: {error}).")
        finally:
            around.running.discard(entry.identity)
        around.outcomes[entry.identity] = outcome
        around.ran.add(entry.identity)
    return around.outcomes[entry.identity]


def each_outcome(project: Project, folder: Path | None) -> Iterator[Outcome]:
    """One at a time. Only those that a study links to are kept, so memory does not grow with the project."""
    around = Surroundings(folder, project.studies)
    sources = {source.identity for entry in project.studies for source in sources_of(entry, project.studies)}
    for entry in project.studies:
        yield finish(attempt_study(entry, around))
        if entry.identity not in sources:
            del around.outcomes[entry.identity]


def run_studies(project: Project, folder: Path | None) -> list[Outcome]:
    return list(each_outcome(project, folder))


def results_as_json(outcomes: Iterable[Outcome]) -> dict[str, Any]:
    return {"studies": [outcome_as_json(outcome) for outcome in outcomes]}


def outcome_as_json(outcome: Outcome) -> dict[str, Any]:
    result: dict[str, Any] = {"name": outcome.name, "kind": outcome.kind}
    report = outcome.report
    if report is None:
        return result | {"error": outcome.error}
    facts = {"converged": bool(report.converged), "seed": report.seed, "samples": report.samples}
    return result | {
        "values": {value.key: _plain(value.value) for value in report.values if value.key} | facts,
        "tables": {table.key: _rows(table) for table in report.tables if table.in_json},
        "warnings": [worded(warning, "si") for warning in report.warnings] + input_notes(outcome),
    }


def input_notes(outcome: Outcome) -> list[str]:
    """For a batch run, where no form shows how a file was read, which inputs are an example's, and which apply."""
    unused = f"These inputs do not apply with the other choices, and were not used: {', '.join(outcome.unused)}."
    return [*filter(None, (outcome.example_notice, *outcome.reading_notes, unused * bool(outcome.unused)))]


def _rows(table: Table) -> list[dict[str, Any]]:
    keys = [heading.key for heading in table.headings]
    columns = [map(_plain, table.columns[key]) for key in keys]
    return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]


def _plain(value: Any) -> Any:
    """JSON has neither NaN nor infinity."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
