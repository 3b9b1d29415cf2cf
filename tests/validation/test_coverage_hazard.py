"""The 95% bands of `hazard-fit`, on records drawn from scipy's distributions."""

from functools import cache
from unittest.mock import patch

import numpy as np
from scipy import stats

from engine.basics.stepping import finish
from engine.studies import find_kind
from engine.studies.hazard_fit import solve
from tests.support import validated
from tests.validation.comparison import faults
from tests.validation.coverage import Coverage

MRIS = (50, 700)
TRIALS = 200
# The distribution, Hosking's k, the years of record, the peaks a year, and whether a Pareto location is fitted.
CASES = (
    ("gumbel", 0.0, 30, 1, True),
    ("gev", -0.2, 30, 1, True),
    ("gev", 0.0, 35, 1, True),
    ("gev", 0.2, 40, 1, True),
    ("pareto", -0.2, 30, 1, True),
    ("pareto", 0.2, 40, 2, True),
    ("pareto", 0.0, 30, 2, False),
)


@cache
def misses(case, trials, mris=MRIS):
    """How often the truth lay below the band, and above it, at each MRI; and how many records could be fitted."""
    distribution, shape, years, rate, fit_location = case
    truth = stats.genpareto(-shape, 20, 3) if distribution == "pareto" else stats.genextreme(shape, 25, 3)
    stored = {"distribution": distribution, "mris": list(mris), "record": [{"value": "30 m/s"}]}
    if distribution == "pareto":
        stored |= {"wind_threshold": "20 m/s", "record_years": years, "fit_location": fit_location}
    inputs, generator = (
        validated(find_kind("hazard-fit"), stored),
        np.random.default_rng([years, rate, int(10 * shape) + 9]),
    )
    counts = generator.poisson(years * rate, trials) if distribution == "pareto" else np.full(trials, years)
    records = np.split(truth.rvs(counts.sum(), random_state=generator), np.cumsum(counts)[:-1])
    # Of 399 draws the 10th from each end leaves out 2.5% on average, as the product's larger number does.
    with patch.object(solve, "RESAMPLES", 399):
        samples = (solve.Station(name="", values=np.sort(values), years=years) for values in records)
        fits = [finish(solve._fit_station(sample, inputs, stream)) for stream, sample in enumerate(samples)]
    bands = np.array([fit.band[:, : len(mris)] for fit in fits if isinstance(fit, solve.Fitted)])
    levels = truth.isf(1 / (rate * np.array(mris)))
    return np.sum(~(levels >= bands[:, 0]), axis=0), np.sum(~(levels <= bands[:, 1]), axis=0), len(bands)


def coverages(effort):
    for case in CASES:
        distribution, shape, years, rate, fit_location = case
        below, above, trials = misses(case, TRIALS * effort)
        peaks = f"Pareto, {rate} a year, location {'fitted' if fit_location else 'known'}"
        name = {"gumbel": "Gumbel", "gev": f"GEV, k = {shape:g}", "pareto": f"{peaks}, k = {shape:g}"}[distribution]
        for mri, missed in zip(MRIS, below + above, strict=True):
            yield Coverage(
                f"Hazard fit: {mri}-year value", f"{name}, {years} years", 0.95, int(trials - missed), trials
            )


def test_the_bands_hold_the_true_level():
    assert not faults(coverages(1))


def test_the_bands_miss_on_both_sides():
    below, above, trials = (sum(part) for part in zip(*(misses(case, TRIALS) for case in CASES), strict=True))
    shares = np.r_[below, above] / trials
    assert ((shares > 0.013) & (shares < 0.038)).all(), shares
