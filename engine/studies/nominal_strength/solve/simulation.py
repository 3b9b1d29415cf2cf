"""Simulates poles in trials, on the shared sampling path. Memory does not grow with the number of poles."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.basics.errors import UserError
from engine.basics.stepping import Solving, Stage
from engine.mechanics.poles.tapered import ConcretePole, Pole
from engine.models.joint.solve import joint_of
from engine.probability import tolerance
from engine.probability.distributions import from_moments
from engine.probability.sampling import Plan, sample_blocks
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.inputs.bases import Simulation
from engine.studies.nominal_strength.solve.limits import FAMILIES, Plots, Sample, from_values, plots_of

POLES_PER_CHUNK = 1500  # Their sections fit a core's cache.
POLES_PER_BLOCK = 32_000
CONCRETE_POLES_PER_BLOCK = 1500  # Each section takes a search.
KEPT_POLES = 10_000
# Strengths are tallied in steps of 0.02% over this many powers of e each way from the typical pole.
BINS, REACH = 50_000, 5.0
LEAST_FACTOR = 1e-3
TAIL, TAIL_WITHIN = np.array([0.005, 0.05]), 0.05  # Where a rejected family must still match the poles, and how well.
History = tuple[tuple[float, ...], ...]  # Rows of poles, the percentile, and its 95% low and high.


@dataclass(frozen=True)
class Convergence:
    count: int  # Poles so far.
    history: History

    @property
    def uncertainty(self) -> float:
        _, estimate, low, high = self.history[-1]
        return (high - low) / (2 * estimate) if estimate > 0 else math.inf


@dataclass(frozen=True, kw_only=True)
class Simulated:
    """Strengths are tip loads, in N."""

    basis: Simulation
    pole: Pole  # The nominal one.
    section_loads: Array  # The load that breaks each of its sections, from the tip down.
    breaks: Array  # The share of poles that broke at each.
    convergence: Convergence
    mean: float
    cov: float
    nominal: float | None
    below_design: float | None
    trial_percentiles: Array | None  # The lowest, the 2.5%, 50% and 97.5% points, and the highest.
    family: str | None  # The one that can stand for these poles in another study, if any can.
    sample: Sample  # The first poles, treated as tests.
    plots: Plots
    shares: Array  # For each variable, then the model error, as are `variances` and `input_errors`.
    variances: Array
    input_errors: tuple[float | None, ...]
    typical: float  # The strength with every variable at its mean.
    out_of_range: int
    below_zero: int


@dataclass(frozen=True, kw_only=True)
class Block:
    strengths: Array
    factors: Array
    breaks: Array  # How many broke at each section.
    percentiles: Array  # One for each trial.
    out_of_range: int
    below_zero: int


def _varied(pole: Pole, factors: Iterable[tuple[str, Numbers]]) -> Pole:
    """The pole with each named variable multiplied by its factor."""
    return replace(pole, **{name: getattr(pole, name) * factor for name, factor in factors})


class PoleSampler:
    """Each variable is a factor on its nominal value. The model error, a factor on the strength, comes last."""

    def __init__(self, basis: Simulation, inputs: StudyInputs) -> None:
        self._inputs, varying = inputs, basis.varying()
        self.names = [variable.name for variable in varying]
        biases = [(item.name, item.bias) for item in basis.variables if not item.cov]
        self.fixed = _varied(basis.material.pole(), biases)
        bias, cov = basis.model_error()
        self.means = np.array([*(variable.bias for variable in varying), bias])
        self.deviations = self.means * [*(variable.cov for variable in varying), cov]
        self.pairs = basis.pairs()
        marginals = [from_moments(item.distribution, item.bias, item.cov) for item in varying]
        self.joint = joint_of(inputs, [*marginals, from_moments("lognormal", bias, cov)], self.pairs)

    def loads(self, factors: Array) -> Array:
        """The load that breaks each section of each pole, before the model error."""
        loads = _varied(self.fixed, zip(self.names, factors, strict=False)).breaking_loads()
        return np.broadcast_to(loads, (len(loads), factors.shape[1]))

    def strengths(self, factors: Array) -> Array:
        return self.loads(factors).min(axis=0) * factors[-1]

    def draw(self, generator: np.random.Generator, trials: int) -> Block:
        count = trials * self._inputs.trial_size
        factors = np.array(self.joint.from_standard(generator.standard_normal((len(self.means), count))))
        below_zero = int(np.count_nonzero((factors < LEAST_FACTOR).any(axis=0)))
        np.maximum(factors, LEAST_FACTOR, out=factors)
        strengths, breaks = np.empty(count), np.zeros(self.fixed.SECTIONS)
        for start in range(0, count, POLES_PER_CHUNK):
            loads = self.loads(factors[:, start : start + POLES_PER_CHUNK])
            least = loads.min(axis=0, out=strengths[start : start + POLES_PER_CHUNK])
            breaks += np.count_nonzero(loads == least, axis=1)
        strengths *= factors[-1]
        beyond = np.broadcast_to(_varied(self.fixed, zip(self.names, factors, strict=False)).out_of_range(), count)
        percentiles = np.quantile(
            strengths.reshape(trials, -1), self._inputs.exclusion_limit, axis=1, method="median_unbiased"
        )
        return Block(
            strengths=strengths,
            factors=factors,
            breaks=breaks,
            percentiles=percentiles,
            out_of_range=int(np.count_nonzero(beyond)),
            below_zero=below_zero,
        )

    def first_order(self) -> tuple[float, Array]:
        """The strength at the means, and each variable's part of its variance by the slopes there."""
        steps = 1e-3 * np.diag(self.deviations)
        ahead, behind = (self.strengths(self.means[:, None] + sign * steps) for sign in (1, -1))
        effects, correlation = (ahead - behind) / 2e-3, np.eye(len(self.means))
        for (row, column), coefficient in self.pairs.items():
            correlation[row, column] = correlation[column, row] = coefficient
        return float(self.strengths(self.means[:, None])[0]), effects * (correlation @ effects)


class Tally:
    """Every pole's strength, in bins so fine that any rank can be read back."""

    def __init__(self, typical: float) -> None:
        self._typical, self._counts = typical, np.zeros(BINS, np.int64)
        self.count, self._sum, self._squares = 0, 0.0, 0.0

    def _place(self, strengths: Array) -> Array:
        return (np.log(np.maximum(strengths / self._typical, 1e-300)) / (2 * REACH) + 0.5) * BINS

    def add(self, strengths: Array) -> None:
        self._counts += np.bincount(np.clip(self._place(strengths), 0, BINS - 1).astype(np.intp), minlength=BINS)
        offsets = strengths - self._typical
        self.count += len(offsets)
        self._sum += offsets.sum()
        self._squares += np.square(offsets).sum()

    def at_ranks(self, ranks: Array) -> Array:
        """0 in the lowest bin, which also holds the poles with no strength at all."""
        running = np.cumsum(self._counts)
        bins = np.searchsorted(running, np.clip(ranks, 0.5, self.count))
        places = bins + 1 - np.clip((running[bins] - ranks + 0.5) / self._counts[bins], 0, 1)
        return np.where(bins > 0, self._typical * np.exp((places / BINS - 0.5) * 2 * REACH), 0.0)

    def percentile(self, fraction: float) -> Array:
        """The estimate and its 95% band, from the binomial scatter of the rank. NaN while the poles are too few."""
        low, high = tolerance.band_ranks(self.count, fraction)
        if low < 1 or high > self.count:
            return np.full(3, np.nan)
        return self.at_ranks(np.array([(self.count + 1 / 3) * fraction + 1 / 3, low, high]))

    def share_below(self, strength: float) -> float:
        below = np.interp(self._place(np.array(strength)), np.arange(1, BINS + 1), np.cumsum(self._counts))
        return float(below) / self.count

    def moments(self) -> tuple[float, float]:
        mean = self._typical + self._sum / self.count
        return mean, math.sqrt(max(self._squares - self._sum**2 / self.count, 0.0) / (self.count - 1)) / mean


def simulate(basis: Simulation, inputs: StudyInputs) -> Solving[Simulated]:
    sampler, pole = PoleSampler(basis, inputs), basis.material.pole()
    typical, variances = sampler.first_order()
    if not typical > 0:
        raise UserError(
            "variables: With every variable at its mean, the pole has no strength. Check each Mean ÷ nominal (bias)."
        )
    tally, history = Tally(typical), list[tuple[float, ...]]()
    kept: list[Block] = []
    percentiles, breaks, out_of_range, below_zero = [], np.zeros(sampler.fixed.SECTIONS), 0, 0
    per_block = CONCRETE_POLES_PER_BLOCK if isinstance(pole, ConcretePole) else POLES_PER_BLOCK
    plan = Plan(target_cov=0.0, max_samples=inputs.trials, seed=inputs.seed)
    with closing(sample_blocks(sampler.draw, plan, max(1, per_block // inputs.trial_size), smallest=1)) as blocks:
        for block in blocks:
            if tally.count < KEPT_POLES:
                kept.append(block)
            tally.add(block.strengths)
            percentiles.append(block.percentiles)
            breaks += block.breaks
            out_of_range += block.out_of_range
            below_zero += block.below_zero
            done = tally.count / (inputs.trials * inputs.trial_size)
            if not history or tally.count >= 1.15 * history[-1][0] or done == 1:
                history.append((tally.count, *tally.percentile(inputs.exclusion_limit)))
            so_far = Convergence(tally.count, tuple(history))
            yield Stage(0.9 * done, "", so_far)
    strengths = np.concatenate([block.strengths for block in kept])[:KEPT_POLES]
    factors = np.concatenate([block.factors for block in kept], axis=1)[:, :KEPT_POLES]
    mean, cov = tally.moments()
    if cov < 1e-9 or np.count_nonzero(strengths) < 10:
        raise UserError(
            "variables: The strength does not vary: none of these variables affects the way this pole breaks."
        )
    yield Stage(0.9, "Fitting distributions", so_far)
    rank = tolerance.limit_rank(tally.count, inputs.exclusion_limit, inputs.confidence)
    sample = from_values("", strengths[strengths > 0], inputs)
    # Short of this, a trial's weakest pole is usually stronger than the percentile that it would stand for.
    has_trials = inputs.trial_size >= tolerance.count_for_rank(inputs.exclusion_limit, 0.5)
    evidence = [(item.cov, item.sample_size) for item in basis.varying()]
    evidence.append((basis.model_error()[1], len(basis.verification)))
    return Simulated(
        basis=basis,
        pole=pole,
        section_loads=pole.breaking_loads()[:, 0],
        convergence=so_far,
        mean=mean,
        cov=cov,
        nominal=float(tally.at_ranks(np.array([rank]))[0]) if rank else None,
        below_design=tally.share_below(inputs.design_value) if inputs.design_value else None,
        trial_percentiles=np.quantile(np.concatenate(percentiles), [0, 0.025, 0.5, 0.975, 1]) if has_trials else None,
        family=_family(sample, tally),
        breaks=breaks / breaks.sum(),
        sample=sample,
        plots=plots_of(sample),
        input_errors=tuple(_input_error(scatter, count, inputs) if count else None for scatter, count in evidence),
        shares=_variance_shares(factors, strengths),
        typical=typical,
        variances=variances,
        out_of_range=out_of_range,
        below_zero=below_zero,
    )


def _family(sample: Sample, tally: Tally) -> str | None:
    """The best fit that is not rejected. Failing that, the nearest in the lower tail, where poles fail, if it is near.

    So many poles reject a family for departures that do not matter. Another study builds it from the mean and COV.
    """
    if fitting := [name for name in FAMILIES if sample.limits[name].is_usable]:
        return min(fitting, key=lambda name: sample.limits[name].statistic or 0.0)
    simulated = tally.at_ranks(tally.count * TAIL + 0.5)
    if not simulated.all() or tally.moments()[1] < 1e-4:  # No Weibull is so narrow.
        return None
    gaps = {
        name: np.abs(from_moments(name, *tally.moments()).quantile(TAIL) / simulated - 1).max() for name in FAMILIES
    }
    nearest = min(gaps, key=gaps.__getitem__)
    return nearest if gaps[nearest] <= TAIL_WITHIN else None


def _input_error(cov: float, count: int, inputs: StudyInputs) -> float:
    """The standard error of a variable's own normal limit (ASCE Manual 111, Eq. 4-12), as a share of that limit."""
    factor = tolerance.k_factor(count, inputs.exclusion_limit, inputs.confidence)
    return tolerance.standard_error(cov, count, factor) / (1 - factor * cov) if factor * cov < 1 else math.inf


def _variance_shares(factors: Array, strengths: Array) -> Array:
    """Each variable's regression slope times its covariance with the strength. With correlations they still add up."""
    centred, response = (factors - factors.mean(axis=1, keepdims=True)).T, strengths - strengths.mean()
    slopes = np.linalg.lstsq(centred, response, rcond=1e-9)[0]
    return slopes * (response @ centred) / (response @ response)
