"""What the answers for the study's own pole and for a linked structure share."""

from __future__ import annotations

import math
from dataclasses import dataclass

from engine.models.risk.report import years_in_words
from engine.reporting.formats import Format
from engine.reporting.measures import WHOLE_PERCENT
from engine.reporting.report import Value
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.solve.results import Results

BEARING = Format(digits=4, suffix="°")


@dataclass(frozen=True)
class Due:
    year: int
    reason: str
    action: str = "Replace"

    @classmethod
    def first(cls, *reasons: tuple[int | None, str]) -> Due | None:
        """Of those that have a year."""
        return min((cls(year, reason) for year, reason in reasons if year), key=lambda due: due.year, default=None)

    @property
    def headline(self) -> Value:
        return Value("", self.action, "Now" if self.year == 1 else f"In year {self.year}", caption=self.reason)

    @staticmethod
    def none_within(years: int) -> Value:
        return Value("", "Replace", "Not due", caption=f"within {years_in_words(years)}")


def margin(used: float, hedge: str = "") -> str:
    return f"at {hedge}{percent(used).text(used)} of the limit" if math.isfinite(used) else "with no strength to spare"


def percent(used: float) -> Format:
    """A near miss must not round to 100%."""
    return Format("percent", 1 if abs(used - 1) > 5e-4 else 3) if 0 < used - 1 < 0.005 else WHOLE_PERCENT


def replacing(inputs: StudyInputs, results: Results, due: Due | None, remedy: str, pole: str = "it") -> str:
    """When to replace the pole. `remedy` is a clause that says with what."""
    if due is None:
        unless = ", unless it decays" if not inputs.does_decay else ", with its inspections" * bool(inputs.inspection)
        pays = " Replacing it in that time does not pay." * (results.waiting_costs is not None)
        subject = "It" if pole == "it" else "The structure"
        return f"{subject} meets the target for {years_in_words(inputs.years)}{unless}.{pays}"
    advice = f"Replace {pole} {'now' if due.year == 1 else f'in year {due.year}'} {due.reason}{remedy}"
    if results.waiting_costs is None or results.least_cost_year == due.year:
        return f"{advice}."
    best = f"in year {results.least_cost_year}" if results.least_cost_year else f"after year {inputs.years}"
    return f"{advice}. On cost alone it would be replaced {best}."
