"""Studies of one kind side by side, as an outcome that the screen and the exports show like any other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from engine.basics.errors import UserError, listed
from engine.basics.units import System
from engine.project.comparison.answers import answer_rows, answer_tables
from engine.project.comparison.curves import overlay
from engine.project.comparison.differences import differing_inputs
from engine.project.comparison.rows import Row, side_by_side
from engine.project.comparison.summary import in_quotes, leading_figure, summarise
from engine.project.outcome import Outcome
from engine.reporting.charting import PALETTE
from engine.reporting.formats import worded
from engine.reporting.report import Report, Table, Value
from engine.reporting.wording import names_by_sentence
from engine.studies import KINDS

MOST_STUDIES = len(PALETTE)  # Each has a colour of its own.
NAME = "Comparison"


def obstacle(kinds: Sequence[str]) -> str:
    """Why studies of these kinds cannot be compared. Empty if they can."""
    titles = {kind.key: kind.title for kind in KINDS}
    if len(kinds) < 2:
        return "A comparison needs two studies of one kind. Duplicate this one, change the copy, then compare them."
    if len(set(kinds)) > 1:
        named = listed(titles.get(kind, kind) for kind in dict.fromkeys(kinds))
        return (
            f"These studies are of different kinds ({named}), so they have no inputs or answers in common. "
            "Choose studies of one kind."
        )
    if len(kinds) > MOST_STUDIES:
        return f"At most {MOST_STUDIES} studies can be compared at once, and {len(kinds)} are chosen."
    return ""


def compare(outcomes: Sequence[Outcome], system: System) -> Outcome:
    """Changes are from the first study that ran. A row's label holds its unit, so the result is for one `system`."""
    if reason := obstacle([outcome.kind for outcome in outcomes]):
        raise UserError(reason)
    outcomes = list(_named_apart(outcomes))
    ran = [outcome for outcome in outcomes if outcome.report]
    failed = [outcome for outcome in outcomes if not outcome.report]
    reasons = [f'"{outcome.name}" could not run, and is left out. {outcome.error}' for outcome in failed]
    title = next((outcome.title for outcome in outcomes if outcome.title), "")
    result = Outcome(
        NAME,
        outcomes[0].kind,
        is_comparison=True,
        title=f"{title}: " * bool(title) + in_quotes([outcome.name for outcome in outcomes]),
        example_notice=" ".join(_attributed([(outcome.name, [outcome.example_notice]) for outcome in ran])),
    )
    if len(ran) < 2:
        return replace(result, error="\n".join(["A comparison needs two studies that run.", *reasons]))
    report = _report(ran, system)
    if failed:
        summary = f"{report.summary} {in_quotes([outcome.name for outcome in failed])} could not run."
        report = replace(report, summary=summary, warnings=(*reasons, *report.warnings))
    return replace(result, report=report)


def _named_apart(outcomes: Sequence[Outcome]) -> Iterator[Outcome]:
    counts = Counter(outcome.name for outcome in outcomes)
    for number, outcome in enumerate(outcomes, 1):
        yield replace(outcome, name=f"{outcome.name} ({number})") if counts[outcome.name] > 1 else outcome


def _attributed(about: Sequence[tuple[str, Iterable[str]]]) -> Iterator[str]:
    """Each sentence once, after the studies that say it. What sets a study apart comes first."""
    for sentence, names in sorted(names_by_sentence(about).items(), key=lambda item: len(set(item[1])) == len(about)):
        if sentence:
            own = list(dict.fromkeys(names))
            everyone = "both studies" if len(own) == 2 else "every study"
            yield f"In {everyone if len(own) == len(about) > 1 else in_quotes(own)}: {sentence}"


def _report(outcomes: Sequence[Outcome], system: System) -> Report:
    names = [outcome.name for outcome in outcomes]
    reports = [outcome.report for outcome in outcomes if outcome.report]
    pairs = list(zip(names, reports, strict=True))
    inputs = list(differing_inputs([outcome.inputs for outcome in outcomes], system))
    answers = list(answer_rows(reports, system))
    charts, unmatched = overlay(names, [report.charts for report in reports], system)
    unsettled = [f'"{name}" did not converge: do not rely on its figures.' for name, own in pairs if not own.converged]
    warnings = _attributed([(name, [worded(warning, system) for warning in own.warnings]) for name, own in pairs])
    said = [(name, [f"{worded(own.verdict.text, system).rstrip('.')}."] if own.verdict else []) for name, own in pairs]
    verdicts = list(_attributed(said))
    method = [
        *(f'"{name}": {worded(report.summary, system)} {report.run_record()}' for name, report in pairs),
        "Inputs are compared by value, whatever unit they were typed in. Those that are not listed are the same in "
        "every study, or are used by none. Figures share a row, and curves a chart, only where their names and units "
        "agree. Each study's own report has its method and its full tables.",
    ]
    if any(report.samples for report in reports):
        method.append("Some figures come from random sampling, so a small change in one may be chance.")
    if unmatched:
        method.append(f"These charts cannot be overlaid, and are in each study's own report: {listed(unmatched, 12)}.")
    return Report(
        summary=summarise(names, reports, inputs, answers, system),
        values=tuple(_leading_values(names, leading_figure(answers, system))),
        tables=(*_input_tables(names, inputs, system), *answer_tables(names, answers, verdicts, system)),
        charts=charts,
        warnings=(*unsettled, *warnings),
        method=tuple(method),
        converged=not unsettled,
    )


def _leading_values(names: Sequence[str], row: Row | None) -> Iterator[Value]:
    if row:
        for name, cell in zip(names, row.cells, strict=True):
            yield Value("", name, cell.value, cell.format, row.label + f" ({row.remark})" * bool(row.remark))


def _input_tables(names: Sequence[str], rows: Sequence[Row], system: System) -> Iterator[Table]:
    if rows:
        yield Table.of("differences", "Inputs that differ", side_by_side("Input that differs", names, rows, system))
