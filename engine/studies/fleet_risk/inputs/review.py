"""The questions that an imported inventory raises, and how many of its rows will run with the answers so far."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from engine.basics.errors import UserError, listed, quoted
from engine.basics.stepping import relay
from engine.inputs.completion import Answers, Gap, Review
from engine.inputs.records import load_tables
from engine.inputs.validation import InvalidInputs, validate
from engine.reporting.progress import Progress, Work
from engine.studies.fleet_risk.inputs.assumed import ASSUMABLE, Assumed
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.framings import ILLUSTRATIVE, Framing
from engine.studies.fleet_risk.inputs.inventory import ADVICE
from engine.studies.fleet_risk.inputs.names import folded
from engine.studies.fleet_risk.inputs.rules import column_names, column_texts, find_column, value_key
from engine.studies.fleet_risk.inputs.screening import Fleet, screen
from engine.tables.dataset import Dataset

MOST_VALUES, MOST_REASONS = 200, 6
_SCREENED = ("as_of", "spans", "snap_distance", "coordinate_unit", "framings", "framing_rules")
_TELLS_FRAMING = re.compile(r"phas|fram|constr|config|assembl", re.IGNORECASE)
# In the count of rows, these stand for wires that are not entered yet. They fit any pole, at any angle.
_STAND_IN = [{"conductor": "Raven ACSR", "below_top": "0 ft", "tension": "1000 lbf"}]
Stored = dict[str, Any]


def _screened_keys(stored: Mapping[str, Any]) -> tuple[str, ...]:
    """A pole may be set aside for want of a decay. Those of a linked study are not known until it has run."""
    has_groups = bool(stored.get("decay_by_group")) and not stored.get("decay_from")
    return (*_SCREENED, "decay", "decay_by_group") if has_groups else _SCREENED


def _rows(stored: Any) -> list[Stored]:
    return [row for row in stored if isinstance(row, dict)] if isinstance(stored, list) else []


def _equals(rule: Stored) -> str:
    return value_key("" if rule.get("equals") is None else str(rule["equals"]))


def _values(table: Dataset, heading: str) -> list[tuple[str, int]]:
    """A column's values with their counts, the commonest first. Spellings that a rule takes for one are one."""
    labels = column_texts(table, find_column(table, heading) or "")
    counts = np.bincount(labels.codes)
    spellings: dict[str, str] = {}
    found: Counter[str] = Counter()
    for code in np.flatnonzero(counts)[: 5 * MOST_VALUES].tolist():
        found[spellings.setdefault(value_key(labels.names[code]), labels.names[code])] += int(counts[code])
    return found.most_common()


def _rules(table: Dataset, stored: list[Stored], answers: Answers) -> list[Stored]:
    """The study's rules that fit this table, with the answers in place of any for the same value."""
    rules: dict[tuple[str, str], Stored] = {}
    for rule in stored:
        if rule.get("framing") and (name := find_column(table, str(rule.get("column")))):
            rules.setdefault((name, _equals(rule)), rule)
    for (column, value), framing in answers.assigned.items():
        if name := find_column(table, column):
            rules[name, value_key(value)] = {"column": column, "equals": value or None, "framing": framing}
    return [rule for rule in rules.values() if rule["framing"]]


def _likeliest(table: Dataset, columns: list[str], rules: list[Stored], framings: list[str]) -> str:
    """The column that rules look at already, or else one that seems to tell framings apart, if any pole needs it."""
    ruled = [find_column(table, rule["column"]) for rule in rules]
    if chosen := [column for name in ruled[:1] for column in columns if find_column(table, column) == name]:
        return chosen[0]
    if "Framing" in columns:
        is_known = {folded(value) for value, _ in _values(table, "Framing")} <= set(map(folded, framings))
        return "" if is_known else "Framing"
    return next((column for column in columns if _TELLS_FRAMING.search(column)), "")


def _is_valid(model: Any, stored: Stored) -> bool:
    try:
        validate(model, stored)
    except InvalidInputs:
        return False
    return True


def _screened(ready: Stored, assume: Stored) -> Work[tuple[Fleet | None, list[str]]]:
    """With whatever stands in the way of a run. Unfinished framings and wrong assumptions do not stop the count."""
    framings = [row for row in _rows(ready.get("framings")) if isinstance(row.get("name"), str)]
    unfinished = [row["name"] for row in framings if not _is_valid(Framing, row)]
    notes = [f"Fill in the wires under Framings before you run: {listed(unfinished)}."] * bool(unfinished)
    framings = [{"name": row["name"], "wires": _STAND_IN} if row["name"] in unfinished else row for row in framings]
    sound = {}
    for key, value in assume.items():
        try:
            validate(Assumed, {key: value})
            sound[key] = value
        except InvalidInputs as error:
            notes.append(f"Assumed {error.by_labels}")
    # With no framing yet there are two that no row can name, since a lone one would be taken for every pole.
    framings = framings or [{"name": name, "wires": _STAND_IN} for name in ("\0", "\0\0")]
    try:
        inputs = validate(FleetInputs, ready | {"framings": framings, "assume": sound})
        return (yield from relay(screen(inputs), lambda _: Progress(0.5, "Counting the rows that will run"))), notes
    except UserError as error:
        return None, [error.by_labels if isinstance(error, InvalidInputs) else str(error).partition(": ")[2], *notes]


def _verdict(fleet: Fleet | None, notes: list[str], noun: str = "row") -> Iterator[str]:
    if fleet is None:
        yield from (f"No {noun} will run yet.", *notes)
        return
    whole, counts = len(fleet.inventory), np.bincount(fleet.reasons.codes)[1:]
    yield f"{len(fleet):,} of {whole:,} {noun}s will run."
    yield from notes
    if (fleet.count > 1).any():
        yield f"By the column Count, they stand for {fleet.count.sum():,.0f} poles."
    commonest = np.argsort(-counts, kind="stable")[: min(MOST_REASONS, np.count_nonzero(counts))]
    for place in commonest:
        yield f"{counts[place]:,} will not. {fleet.reasons.names[place + 1]}"
    if others := whole - len(fleet) - counts[commonest].sum():
        yield f"{others:,} more will not, for other reasons. A run lists each."


def review_inventory(table: Dataset, stored: Mapping[str, Any], folder: Path | None, answers: Answers) -> Work[Review]:
    own = {key: stored[key] for key in _screened_keys(stored) if stored.get(key) is not None}
    ready = (yield from load_tables(FleetInputs, own, folder)).inputs
    framings, earlier = _rows(ready.get("framings")), _rows(ready.get("framing_rules"))
    names, rules = [str(row.get("name")) for row in framings], _rules(table, earlier, answers)
    given = stored["assume"] if isinstance(stored.get("assume"), dict) else {}
    assume = {key: value for key, value in {**given, **answers.values}.items() if value is not None}
    made, kept = [], answers.kept.get("framings", {})
    for name in (*(rule["framing"] for rule in rules), assume.get("framing")):
        if isinstance(name, str) and folded(name) not in map(folded, names):
            names.append(name)
            made.append({"name": name, **kept.get(name, ILLUSTRATIVE.get(name, {}))})
    ready |= {"inventory": table, "framings": framings + made, "framing_rules": rules}
    fleet, notes = yield from _screened(ready, assume)
    if lost := {str(rule.get("column")) for rule in earlier if not find_column(table, str(rule.get("column")))}:
        notes.append(f"The framing rules on {listed(map(quoted, sorted(lost)))} go, since there is no such column.")
    columns = []
    for column in column_names(table):
        yield Progress(0.9, "Listing the columns' values")
        if column != "Pole ID" and len(_values(table, column)) <= MOST_VALUES:
            columns.append(column)
    column = answers.column if answers.column in (*columns, "") else _likeliest(table, columns, rules, names)
    others = {
        rule["column"] for rule in rules if find_column(table, rule["column"]) != find_column(table, column or "")
    }
    remarks = [f"The rules on {listed(sorted(others))} apply too. Choose that column to change them."] * bool(others)
    lacking = fleet.lacking if fleet is not None else dict.fromkeys(ADVICE, len(table))
    if assume.get("guy_strand"):
        lacking = {
            **lacking,
            **dict.fromkeys(("guy_strand", "guy_lead", "anchor_strength"), lacking.get("guy_strand", 0)),
        }
    is_lone = len(names) == 1 and not rules and "framing" not in table.columns
    shown = {"framing": names[0]} | assume if is_lone else assume
    changes = {"assume": assume or None} if assume != given else {}
    return Review(
        subject="Framing",
        columns=tuple(columns),
        column=column or "",
        values=tuple(_assigned(table, column, rules, names)) if column else (),
        names=tuple(dict.fromkeys([*names, *kept, *ILLUSTRATIVE])),
        gaps=tuple(
            Gap(key, ASSUMABLE[key], rows, shown.get(key)) for key, rows in lacking.items() if rows or key in assume
        ),
        lines=(*_verdict(fleet, notes), *remarks),
        is_whole=fleet is not None and len(fleet) == len(table) and not notes,
        changes={
            **changes,
            **({"framing_rules": rules or None} if rules != earlier else {}),
            **({"framings": framings + made} if made else {}),
        },
        examples=tuple(
            ("framings", place, key)
            for place, row in enumerate(made, len(framings))
            for key in row
            if key != "name" and row["name"] not in kept
        ),
    )


def _assigned(table: Dataset, column: str, rules: list[Stored], names: list[str]) -> Iterator[tuple[str, int, str]]:
    name = find_column(table, column)
    chosen = {value_key(framing): framing for framing in names if name == "framing"}
    for rule in (rule for rule in rules if find_column(table, rule["column"]) == name):
        chosen[_equals(rule)] = rule["framing"]
    return ((value, count, chosen.get(value_key(value), "")) for value, count in _values(table, column))


def review_spans(spans: Dataset, stored: Mapping[str, Any], folder: Path | None, answers: Answers) -> Work[Review]:
    """There is nothing to ask, but the count tells whether the spans meet the poles."""
    known = {"spans": spans}
    ready = (yield from load_tables(FleetInputs, {**stored, **known}, folder, known)).inputs
    ready = {key: ready[key] for key in (*_screened_keys(stored), "inventory") if ready.get(key) is not None}
    fleet, notes = yield from _screened(ready, stored["assume"] if isinstance(stored.get("assume"), dict) else {})
    if fleet is not None and (count := np.count_nonzero(fleet.lines.doubts["unreached"])):
        notes.append(f"No span reaches {count:,} of the poles.")
    lines = list(_verdict(fleet, notes, "pole"))
    return Review(tuple(lines), is_whole=len(lines) == 1)
