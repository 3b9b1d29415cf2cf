"""The history of a sampled probability, and its chart."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from engine.probability.sampling import Estimate, Plan
from engine.reporting.formats import COUNT, Format
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Axis, Chart, Heading, Series, Table

PROBABILITY = Format("scientific", 3)
BETA = Format("decimals", 3)
USUAL_ERROR = 1.5
CHECK_COV, ROUGH_COV = 0.02, 0.2  # The error that a check by sampling aims at, and one that confirms nothing.
_HEADINGS = (
    Heading("samples", "Samples", COUNT),
    Heading("pf", "pf", PROBABILITY),
    Heading("pf_low", "95% low", PROBABILITY),
    Heading("pf_high", "95% high", PROBABILITY),
    Heading("exact", "Exact pf", PROBABILITY),
)


@dataclass
class History:
    """Estimates evenly spaced in the logarithm of the sample count, so its size stays small. The last is the latest."""

    label: str
    exact: float | None = None
    estimates: list[Estimate] = field(default_factory=list)

    def add(self, estimate: Estimate) -> None:
        if len(self.estimates) >= 2 and self.estimates[-1].samples < 1.2 * self.estimates[-2].samples:
            self.estimates.pop()
        self.estimates.append(estimate)

    def series(self, colour: int) -> tuple[Series, ...]:
        rows = [
            {"samples": item.samples, "exact": self.exact}
            | ({"pf": item.probability, "pf_low": item.low, "pf_high": item.high} if item.failures >= 3 else {})
            for item in self.estimates
        ]
        table = Table.from_rows("convergence", self.label, _HEADINGS, rows)
        ends = Table.from_rows("exact", f"{self.label}, exact", _HEADINGS, [rows[0], rows[-1]])
        return (
            Series(self.label, table, "samples", "pf", colour=colour, band=("pf_low", "pf_high")),
            Series(
                "" if self.estimates[-1].failures >= 3 else f"{self.label}, exact only",
                ends,
                "samples",
                "exact",
                style="dashed",
                colour=colour,
            ),
        )


def convergence_chart(series: Sequence[Series], variant: str = "", note: str = "") -> Chart:
    return Chart(
        "Convergence",
        Axis("Samples", COUNT, log=True),
        Axis("Failure probability pf", PROBABILITY, log=True),
        tuple(series),
        variant,
        note or "Each estimate with its 95% band, from the third failure on. A dashed line is the exact value.",
    )


def watch(
    estimates: Generator[Estimate, None, None], plan: Plan, label: str, exact: float | None = None
) -> Work[History]:
    """Charts one estimate as it converges."""
    history = History(label, exact)
    with closing(estimates):
        for estimate in estimates:
            history.add(estimate)
            chart = (
                convergence_chart(history.series(0))
                if exact
                else convergence_chart(history.series(0)[:1], note="With its 95% band.")
            )
            yield Progress(estimate.fraction_done(plan), progress_text(estimate), chart)
    return history


def disagrees(probability: float, check: Estimate) -> bool:
    """Whether an approximation lies outside a sampled interval by more than FORM's usual error.

    A check too rough to confirm anything counts against it too.
    """
    return check.cov > ROUGH_COV or not check.low / USUAL_ERROR <= probability <= check.high * USUAL_ERROR


def sampled_formats(worst_cov: float) -> tuple[Format, Format]:
    """Formats for pf and β whose last digit is no finer than about the sampling error."""
    if worst_cov < 0.005:
        return PROBABILITY, BETA
    return Format("scientific", 2), Format("decimals", 2 if worst_cov < 0.2 else 1)


def progress_text(estimate: Estimate) -> str:
    if estimate.probability is None:
        return f"{estimate.samples:,} samples, no estimate yet"
    return f"{estimate.samples:,} samples, error {estimate.cov:.1%}"


def one_in(probability: float) -> str:
    return f"1 in {Format('significant', 2).text(1 / probability)}"
