"""One table of a project's checks, each with pass or fail. The window, the exports and `run` all draw it from here.

A kind of study is in it if its line of the registry names the values to list.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from engine.basics.units import System
from engine.project.outcome import Outcome
from engine.project.saved import SavedResult
from engine.reporting.formats import Format, worded
from engine.reporting.report import Heading, Report, Table
from engine.studies import KINDS

TITLE = "Pass or fail"
FEWEST_LISTED = 2
FAIL, NEEDS_INPUT, NO_ANSWER, NOT_RUN, PASS = "FAIL", "Needs input", "No answer", "Not run", "PASS"
# What calls for attention comes first. Each is counted with these words, for one and for more.
COUNTED = {
    FAIL: ("fails", "fail"),
    NEEDS_INPUT: ("needs input", "need input"),
    NO_ANSWER: ("has no answer", "have no answer"),
    NOT_RUN: ("is not run", "are not run"),
    PASS: ("passes", "pass"),
}
LONGEST_REMARK = 300
COLUMNS = {kind.key: kind.listed for kind in KINDS if kind.listed}
_RESULT = Heading("result", "Result", word_shades=((FAIL, 0), (NEEDS_INPUT, 1), (NO_ANSWER, 1)))
_COUNT = Format("decimals", 0)


@dataclass(frozen=True)
class Standing:
    """A study's row."""

    name: str
    kind: str
    result: str
    remark: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
    warnings: int | None = None
    number: int | None = None  # Its place in an export, by which its sheets and pages go.


def unanswered(name: str, kind: str, error: str, needs_input: bool) -> Standing:
    """With the first of its problems."""
    first, *others = error.splitlines() or [""]
    first = first if len(first) <= LONGEST_REMARK else f"{first[:LONGEST_REMARK]}…"
    return Standing(name, kind, NEEDS_INPUT if needs_input else NO_ANSWER, first + " (And more.)" * bool(others))


def answered(name: str, kind: str, answer: Report | SavedResult, system: System, remarks: Iterable[str]) -> Standing:
    if answer.verdict is None or not answer.converged:
        return Standing(name, kind, NO_ANSWER, "It gave no verdict." if answer.converged else "It did not converge.")
    found = {each.key: each.value for each in (answer.values if isinstance(answer, Report) else answer.figures)}
    values = {heading.key: found.get(heading.key) for heading in COLUMNS[kind]}
    # Where the leading figure is lacking, as for a pole that is unstable, the verdict's words must say why.
    why = f"{worded(answer.verdict.text, system)}." * (values[COLUMNS[kind][0].key] is None)
    remark = " ".join(filter(None, (why, *remarks)))
    return Standing(name, kind, PASS if answer.verdict.passes else FAIL, remark, values, len(answer.warnings))


def assumed_remark(example_notice: str) -> str:
    """The notice without its list of inputs."""
    return example_notice and f"{example_notice.partition(':')[0]}."


def standing_of(outcome: Outcome, system: System) -> Standing | None:
    """None for an outcome that the table does not list."""
    if outcome.kind not in COLUMNS or outcome.is_comparison:
        return None
    if outcome.report is None:
        return unanswered(outcome.name, outcome.kind, outcome.error, outcome.needs_input)
    return answered(outcome.name, outcome.kind, outcome.report, system, [assumed_remark(outcome.example_notice)])


def numbered_standings(outcomes: Sequence[Outcome], system: System) -> list[Standing]:
    found = (standing_of(outcome, system) for outcome in outcomes)
    return [replace(standing, number=number) for number, standing in enumerate(found, 1) if standing]


def tally(standings: Sequence[Standing]) -> str:
    counts = Counter(standing.result for standing in standings)
    parts = [f"{counts[key]:,} {words[counts[key] > 1]}" for key, words in COUNTED.items() if counts[key]]
    return f"Of {len(standings):,} {'study' if len(standings) == 1 else 'studies'}: {', '.join(parts)}."


def failures_first(standings: Iterable[Standing]) -> list[Standing]:
    return sorted(standings, key=lambda standing: list(COUNTED).index(standing.result))


def verdict_table(standings: Sequence[Standing]) -> Table:
    columns: list[tuple[Heading, Sequence[Any]]] = [
        (Heading("number", "No.", _COUNT), [standing.number for standing in standings]),
        (Heading("name", "Study"), [standing.name for standing in standings]),
        (_RESULT, [standing.result for standing in standings]),
    ]
    kinds = {standing.kind for standing in standings}
    for heading in {own.key: own for kind in COLUMNS if kind in kinds for own in COLUMNS[kind]}.values():
        values = [standing.values.get(heading.key) for standing in standings]
        columns.append((replace(heading, row_formats=tuple(_format(heading.format, own) for own in values)), values))
    columns.append((Heading("warnings", "Warnings", _COUNT), [standing.warnings for standing in standings]))
    columns.append((Heading("remark", "Remarks"), [standing.remark or None for standing in standings]))
    return Table.of("verdicts", TITLE, columns)


def tables_for_paper(standings: Iterable[Standing]) -> Iterator[Table]:
    """A page is too narrow for remarks beside the figures, so they follow."""
    ordered = failures_first(standings)
    yield verdict_table([replace(standing, remark="") for standing in ordered])
    if remarked := [replace(standing, values={}, warnings=None) for standing in ordered if standing.remark]:
        yield replace(verdict_table(remarked), title="Remarks")


def _format(usual: Format, value: Any) -> Format:
    """With the digits that it takes for a share just over the limit not to read as 100%."""
    digits = usual.digits
    if usual.style == "percent" and isinstance(value, float):
        while value > 1 and round(value, digits + 2) == 1 and digits < 6:
            digits += 1
    return usual if digits == usual.digits else replace(usual, digits=digits)
