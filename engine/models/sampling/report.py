"""A sampled probability in words, and the chart of its convergence."""

from __future__ import annotations

from collections.abc import Sequence

from engine.basics.stepping import Stage
from engine.models.sampling.solve import History
from engine.probability.sampling import Estimate
from engine.reporting.formats import COUNT, Format
from engine.reporting.progress import Progress
from engine.reporting.report import Axis, Chart, Heading, Series, Table

PROBABILITY = Format("scientific", 3)
BETA = Format("decimals", 3)
_HEADINGS = (
    Heading("samples", "Samples", COUNT),
    Heading("pf", "pf", PROBABILITY),
    Heading("pf_low", "95% low", PROBABILITY),
    Heading("pf_high", "95% high", PROBABILITY),
    Heading("exact", "Exact pf", PROBABILITY),
)


def _is_drawn(estimate: Estimate) -> bool:
    return estimate.failures >= 3 and estimate.probability is not None


def history_series(history: History, colour: int = 0) -> tuple[Series, ...]:
    """The estimates with their band, then the exact value."""
    rows = [
        {"samples": item.samples, "exact": history.exact}
        | ({"pf": item.probability, "pf_low": item.low, "pf_high": item.high} if _is_drawn(item) else {})
        for item in history.estimates
    ]
    table = Table.from_rows("convergence", history.label, _HEADINGS, rows)
    ends = Table.from_rows("exact", f"{history.label}, exact", _HEADINGS, [rows[0], rows[-1]])
    exact_label = "" if _is_drawn(history.latest) else f"{history.label}, exact only"
    return (
        Series(history.label, table, "samples", "pf", colour=colour, band=("pf_low", "pf_high")),
        Series(exact_label, ends, "samples", "exact", style="dashed", colour=colour),
    )


def convergence_chart(series: Sequence[Series], variant: str = "", note: str = "") -> Chart:
    return Chart(
        "Convergence",
        Axis("Samples", COUNT, log=True),
        Axis("Failure probability pf", PROBABILITY, log=True),
        tuple(series),
        variant=variant,
        note=note
        or "Each estimate settles as samples are added, within its 95% band. A dashed line is the exact value.",
    )


def sampling_progress(stage: Stage) -> Progress:
    """A stage of `watch` with its live chart. Any other stage is shown by its name."""
    history = stage.so_far
    if not isinstance(history, History):
        return Progress(stage.fraction, stage.message)
    series = history_series(history)
    chart = convergence_chart(series) if history.exact else convergence_chart(series[:1], note="With its 95% band.")
    return Progress(stage.fraction, stage.message + progress_text(history), chart)


def sampled_formats(worst_cov: float) -> tuple[Format, Format]:
    """Formats for pf and β whose last digit is no finer than about the sampling error."""
    if worst_cov < 0.005:
        return PROBABILITY, BETA
    return Format("scientific", 2), Format("decimals", 2 if worst_cov < 0.2 else 1)


def progress_text(history: History) -> str:
    estimate = history.latest
    if estimate.probability is None:
        return f"{estimate.samples:,} samples, no estimate yet"
    return f"{estimate.samples:,} samples, error {estimate.cov:.1%}"


def one_in(probability: float) -> str:
    return f"1 in {Format('significant', 2).text(1 / probability)}"


def chance(probability: float, period: str = "") -> str:
    """For a sentence. `period` is such as "a year". Odds mislead near certainty, and mean nothing in the far tail."""
    if probability < 1e-9:
        words = "under 1 in a billion"
    else:
        words = one_in(probability) if probability < 0.2 else f"{probability:.0%}" if probability < 0.99 else "over 99%"
    return f"{words} {period}".rstrip()
