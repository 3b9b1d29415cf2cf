"""Running a project's studies, and their results as JSON."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.errors import UserError
from engine.formats import worded
from engine.inputs.records import load_tables
from engine.inputs.validation import validate
from engine.project import Project, StudyEntry
from engine.report import Table
from engine.stepping import finish
from engine.studies import find_kind
from engine.study import Outcome, Progress, Work

log = logging.getLogger(__name__)


def run_study(entry: StudyEntry, folder: Path | None) -> Work[Outcome]:
    """Validate and run one study. Raises `UserError` for bad input."""
    yield Progress(0.0, "Checking the inputs")
    kind = find_kind(entry.kind)
    loaded = yield from load_tables(kind.inputs, entry.inputs, folder)
    inputs = validate(kind.inputs, loaded.inputs)
    report = yield from kind.run(inputs)
    report = replace(report, warnings=(*report.warnings, *loaded.notes))
    return Outcome(entry.name, entry.kind, kind.title, entry.notes, inputs, report)


def attempt_study(entry: StudyEntry, folder: Path | None) -> Work[Outcome]:
    """As `run_study`, but a failure becomes part of the outcome, so that other studies still run."""
    failed = Outcome(entry.name, entry.kind, notes=entry.notes)
    try:
        return (yield from run_study(entry, folder))
    except UserError as error:
        return replace(failed, error=str(error))
    except Exception as error:
        log.exception("Study %r failed", entry.name)
        return replace(failed, error=f"Polewright met an unexpected fault ({type(error).__name__}: {error}).")


def run_studies(project: Project, folder: Path | None) -> list[Outcome]:
    return [finish(attempt_study(entry, folder)) for entry in project.studies]


def results_as_json(outcomes: Iterable[Outcome]) -> dict[str, Any]:
    return {"studies": [_outcome_as_json(outcome) for outcome in outcomes]}


def _outcome_as_json(outcome: Outcome) -> dict[str, Any]:
    result: dict[str, Any] = {"name": outcome.name, "kind": outcome.kind}
    report = outcome.report
    if report is None:
        return result | {"error": outcome.error}
    facts = {"converged": bool(report.converged), "seed": report.seed, "samples": report.samples}
    return result | {
        "values": {value.key: _plain(value.value) for value in report.values if value.key} | facts,
        "tables": {table.key: _rows(table) for table in report.tables if table.in_json},
        "warnings": [worded(warning, "si") for warning in report.warnings],
    }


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
