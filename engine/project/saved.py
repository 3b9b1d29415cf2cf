"""The answer that a project file keeps with each study, and how a new run's differs from it."""

from __future__ import annotations

import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from engine.basics.units import System
from engine.basics.version import __version__
from engine.project.file import Project
from engine.project.fingerprints import fingerprint
from engine.reporting.formats import Prose, Wording, is_missing, worded
from engine.reporting.progress import Work
from engine.reporting.report import Report, Value, Verdict
from engine.studies import KINDS

ROUNDING = 1e-6  # A smaller relative change is one computer's arithmetic against another's.
MOST_CHANGES_NAMED = 6
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)*(?:e-?\d+)?")
Part = TypeVar("Part")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    value: float | str | None  # In SI units.
    text: Prose
    caption: Prose
    headline: bool

    @classmethod
    def of(cls, value: Value) -> Figure:
        raw = value.value
        plain = None if raw is None or is_missing(raw) else raw if isinstance(raw, str) else float(raw)
        return cls(value.key, value.label, plain, value.format.wording(raw), value.caption, value.headline)


@dataclass(frozen=True)
class SavedResult:
    version: str
    fingerprint: str
    verdict: Verdict | None
    summary: Prose
    figures: tuple[Figure, ...]
    warnings: tuple[Prose, ...]
    converged: bool

    @classmethod
    def of(cls, report: Report, fingerprint: str) -> SavedResult:
        figures = tuple(Figure.of(value) for value in report.values if value.key or value.headline)
        return cls(
            __version__, fingerprint, report.verdict, report.summary, figures, report.warnings, bool(report.converged)
        )

    def as_report(self, system: System) -> Report:
        """For the screen: the answer, with no tables, charts or method."""
        values = tuple(
            Value(figure.key, figure.label, worded(figure.text, system), caption=figure.caption)
            for figure in self.figures
            if figure.headline
        )
        return Report(self.summary, values, (), (), self.warnings, (), self.converged, verdict=self.verdict)

    def as_stored(self) -> dict[str, Any]:
        verdict = self.verdict
        return {
            "version": self.version,
            "fingerprint": self.fingerprint,
            "converged": self.converged,
            "verdict": verdict and {"passes": bool(verdict.passes), "text": _stored(verdict.text)},
            "summary": _stored(self.summary),
            "values": [_stored_figure(figure) for figure in self.figures],
            "warnings": [_stored(warning) for warning in self.warnings],
        }


def _stored(prose: Prose) -> str | dict[str, str]:
    us, si = worded(prose, "us"), worded(prose, "si")
    return us if us == si else {"us": us, "si": si}


def _stored_figure(figure: Figure) -> dict[str, Any]:
    """JSON has no infinity."""
    is_infinite = isinstance(figure.value, float) and math.isinf(figure.value)
    value = str(figure.value) if is_infinite else figure.value
    return vars(figure) | {"value": value, "text": _stored(figure.text), "caption": _stored(figure.caption)}


def read_result(stored: Any) -> SavedResult | None:
    """None where it is damaged: the study can always be run again. Keys that a later version adds are passed over."""
    try:
        verdict = stored["verdict"]
        return SavedResult(
            version=_typed(stored["version"], str),
            fingerprint=_typed(stored["fingerprint"], str),
            verdict=None if verdict is None else Verdict(_typed(verdict["passes"], bool), _prose(verdict["text"])),
            summary=_prose(stored["summary"]),
            figures=tuple(map(_figure, _typed(stored["values"], list))),
            warnings=tuple(map(_prose, _typed(stored["warnings"], list))),
            converged=_typed(stored["converged"], bool),
        )
    except (KeyError, TypeError, OverflowError):
        log.warning("A saved result is damaged, and is not shown")
        return None


def _typed(stored: Any, wanted: type[Part]) -> Part:
    if not isinstance(stored, wanted):
        raise TypeError(wanted.__name__)
    return stored


def _prose(stored: Any) -> Prose:
    return stored if isinstance(stored, str) else Wording(_typed(stored["us"], str), _typed(stored["si"], str))


def _figure(stored: Any) -> Figure:
    value = stored["value"]
    if value in ("inf", "-inf") or not (value is None or isinstance(value, str)):
        value = float(value)
    key, label = _typed(stored["key"], str), _typed(stored["label"], str)
    return Figure(
        key, label, value, _prose(stored["text"]), _prose(stored["caption"]), _typed(stored["headline"], bool)
    )


def standing_results(project: Project, folder: Path | None) -> Work[dict[int, SavedResult]]:
    """By identity, the saved results that are whole, and whose inputs are still those that gave them."""
    found, kinds = {}, {kind.key for kind in KINDS}
    for entry in project.studies:
        saved = read_result(entry.result) if entry.result is not None and entry.kind in kinds else None
        if saved and saved.fingerprint:
            with suppress(RecursionError):  # Inputs that nest so deeply cannot run either.
                if saved.fingerprint == (yield from fingerprint(entry, project.studies, folder)):
                    found[entry.identity] = saved
    return found


def disagreement(saved: SavedResult, report: Report) -> Wording | None:
    """What a new run of the same inputs says differently, with both figures. Other words alone are no difference."""
    return Wording.of(partial(_disagreement, saved, report)) if any(_changes(saved, report, "si")) else None


def _disagreement(saved: SavedResult, report: Report, system: System) -> str:
    changes = list(_changes(saved, report, system))
    if len(changes) > MOST_CHANGES_NAMED:
        changes[MOST_CHANGES_NAMED:] = [f"And {len(changes) - MOST_CHANGES_NAMED} more."]
    opening = f"The answer differs from the one that Polewright {saved.version} saved for the same inputs."
    return " ".join([opening, *changes, f"Shown here is that of {__version__}. Check any work that used the old one."])


def _changes(saved: SavedResult, report: Report, system: System) -> Iterator[str]:
    old, new = saved.verdict, report.verdict
    if old and new and old.passes != new.passes:
        yield f'It was "{worded(old.text, system)}", and is now "{worded(new.text, system)}".'
    if saved.converged != report.converged:
        yield f"The run {'now converges, and did not' if report.converged else 'converged, and now does not'}."
    figures = dict(zip(_places(saved.figures), saved.figures, strict=True))
    values = zip(_places(report.values), report.values, strict=True)
    pairs = [(figures[place], value) for place, value in values if place in figures]
    for figure, value in sorted(pairs, key=lambda pair: not pair[1].headline):
        if _differs(figure, value):
            was, now = worded(figure.text, system), value.format.amount(value.value, system)
            yield f"{value.label} was {was}, and is now {now}."
    if not pairs and _numbers(saved.summary) != _numbers(report.summary):
        yield f'It was: "{worded(saved.summary, system)}"'


def _places(values: Iterable[Figure | Value]) -> Iterator[tuple[str, int]]:
    """A key outlasts a change of label. Those without one go by their label, which may repeat."""
    seen: Counter[str] = Counter()
    for value in values:
        name = value.key or value.label
        seen[name] += 1
        yield name, seen[name]


def _differs(figure: Figure, value: Value) -> bool:
    old, new = figure.value, Figure.of(value).value
    if isinstance(old, float) and isinstance(new, float):
        # Both in today's format, so that a change of digits or units is not taken for a change of answer.
        is_seen = any(value.format.text(old, system) != value.format.text(new, system) for system in ("us", "si"))
        return is_seen and not math.isclose(old, new, rel_tol=ROUNDING)
    if old is None or new is None or value.key:
        return old != new
    return _numbers(figure.text) != _numbers(value.format.wording(new))


def _numbers(prose: Prose) -> list[str]:
    return _NUMBER.findall(worded(prose, "si"))
