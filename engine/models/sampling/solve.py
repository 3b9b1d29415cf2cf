"""Following a sampled probability as it converges, and judging an approximation against it."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace

from engine.basics.stepping import Solving, Stage
from engine.probability.sampling import Z_95, Estimate, Plan

USUAL_ERROR = 1.5
CHECK_COV, ROUGH_COV = 0.02, 0.2  # The error that a check by sampling aims at, and one that confirms nothing.


@dataclass(frozen=True)
class History:
    """Estimates evenly spaced in the logarithm of the sample count, so its size stays small."""

    label: str
    exact: float | None = None
    estimates: tuple[Estimate, ...] = ()

    @property
    def latest(self) -> Estimate:
        return self.estimates[-1]

    def followed_by(self, estimate: Estimate) -> History:
        is_crowded = len(self.estimates) >= 2 and self.latest.samples < 1.2 * self.estimates[-2].samples
        return replace(self, estimates=(*(self.estimates[:-1] if is_crowded else self.estimates), estimate))


def watch(
    estimates: Generator[Estimate, None, None], plan: Plan, label: str, exact: float | None = None
) -> Solving[History]:
    """Each stage carries the history so far."""
    history = History(label, exact)
    with closing(estimates):
        for estimate in estimates:
            history = history.followed_by(estimate)
            yield Stage(estimate.fraction_done(plan), "", history)
    return history


def falls_short(estimate: Estimate, target_cov: float) -> bool:
    """Whether sampling missed its target error. With no target, whether it is still too rough to confirm anything."""
    if target_cov > 0:
        return estimate.stopped != "target_cov"
    return estimate.high - estimate.low > 2 * Z_95 * ROUGH_COV * (estimate.probability or 0.0)


def disagrees(probability: float, check: Estimate) -> bool:
    """Whether an approximation lies outside a sampled interval by more than FORM's usual error.

    A check too rough to confirm anything counts against it too.
    """
    return check.cov > ROUGH_COV or not check.low / USUAL_ERROR <= probability <= check.high * USUAL_ERROR
