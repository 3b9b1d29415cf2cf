"""A few sentences on what differs between the studies, and what that does to the answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from engine.basics.errors import listed
from engine.basics.units import System
from engine.project.comparison.rows import Row
from engine.reporting.report import Report

MOST_NAMED = 3


def in_quotes(names: Sequence[str]) -> str:
    return _joined([f'"{name}"' for name in names])


def _joined(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def summarise(
    names: Sequence[str], reports: Sequence[Report], inputs: Sequence[Row], answers: Sequence[Row], system: System
) -> str:
    sentences = [_what_differs(inputs, system), _what_it_does(names, answers, system), *_verdicts(names, reports)]
    if unsettled := [name for name, report in zip(names, reports, strict=True) if not report.converged]:
        sentences.insert(0, f"{in_quotes(unsettled)} did not converge, so do not rely on this comparison.")
    return " ".join(filter(None, sentences))


def _what_differs(rows: Sequence[Row], system: System) -> str:
    if not rows:
        return "The inputs are the same."
    main = [row for row in rows if row.is_main] or rows
    labels = [
        row.label if [other.label for other in rows].count(row.label) == 1 else row.heading(system) for row in main
    ]
    if len(main) > 1:
        return (
            f"{len(rows)} inputs differ{', among them' if len(main) < len(rows) else ':'} {listed(labels, MOST_NAMED)}."
        )
    amounts = [cell.amount(system) for cell in main[0].cells]
    values = f" ({' against '.join(amounts)})" if len(amounts) <= MOST_NAMED and len("".join(amounts)) < 70 else ""
    others = ", and in the inputs that go with it" if len(rows) > 1 else ""
    return f"The studies differ {'in' if others else 'only in'} {labels[0]}{values}{others}."


def leading_figure(answers: Sequence[Row], system: System) -> Row | None:
    """The first main figure that differs; failing that, the first that every study gives."""
    shared = [row for row in answers if row.is_main and sum(cell.value is not None for cell in row.cells) > 1]
    return next((row for row in shared if _differs(row, system)), shared[0] if shared else None)


def _differs(row: Row, system: System) -> bool:
    return len({cell.amount(system) for cell in row.cells if cell.value is not None}) > 1


def _what_it_does(names: Sequence[str], answers: Sequence[Row], system: System) -> str:
    row = leading_figure(answers, system)
    if row is None:
        return "They have no main figure in common."
    if not _differs(row, system):
        is_all = all(cell.value is not None for own in answers if own.is_main for cell in own.cells)
        return f"The main figures {'' if is_all else 'that they share '}are the same."
    given = [(cell, name) for cell, name in zip(row.cells, names, strict=True) if cell.value is not None]
    if len(given) <= MOST_NAMED:
        figures = [f'{cell.amount(system)} in "{name}"' for cell, name in given]
        return f"{row.label}: {_joined(figures)}.{_next_figure(row, answers, system) * (len(given) == len(names))}"
    if not all(cell.is_number for cell, _ in given):
        return f"{row.label} differs between them."
    (low, lowest), (high, highest) = (pick(given, key=lambda pair: pair[0].value) for pick in (min, max))
    return f'{row.label}: from {low.amount(system)} in "{lowest}" to {high.amount(system)} in "{highest}".'


def _next_figure(leading: Row, answers: Sequence[Row], system: System) -> str:
    """In the same order of studies. A cost comes before any other figure."""
    rows = [row for row in answers if row.is_main and row is not leading and _differs(row, system)]
    rows = [row for row in rows if all(cell.value is not None for cell in row.cells)]
    if not rows:
        return ""
    row = min(rows, key=lambda row: not row.cells[0].format.currency)
    return f" {row.label}: {' against '.join(cell.amount(system) for cell in row.cells)}."


def _verdicts(names: Sequence[str], reports: Sequence[Report]) -> Iterator[str]:
    """Each study is held to its own check, and those may differ."""
    for passes, one, several in ((False, "fails its check", "fail their checks"), (True, "passes", "pass")):
        own = [
            name
            for name, report in zip(names, reports, strict=True)
            if report.verdict and report.verdict.passes == passes
        ]
        if len(own) == len(names):
            yield f"{'Both' if len(own) == 2 else 'All'} {several}."
        elif own:
            who = in_quotes(own) if len(own) <= MOST_NAMED else f"{len(own)} of them"
            yield f"{who} {one if len(own) == 1 else several}."
