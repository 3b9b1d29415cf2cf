"""The range of a fleet's model factor, and of its back-test, in records whose storms are simulated pole by pole."""

import numpy as np

from engine.basics.stepping import finish
from engine.probability.risk.calibration import RANGE, Record, Storms, posterior_of
from engine.probability.risk.demand import storm_levels
from engine.probability.risk.storm_counts import Fragility
from tests.closed_form_fleet import WIND, ClosedFleet
from tests.validation.comparison import faults
from tests.validation.coverage import Coverage

FLEET = ClosedFleet(counts=(6000, 3000, 1000), failure_gusts=(60.0, 56.0, 50.0))
YEARS, BACKGROUND, PRIOR_SPREAD, GUST_ERROR = 8, 2, 0.3, 0.1
HAS_GUST = np.arange(YEARS) < 6
# The range is right on average over the prior, and not at each true factor. Each has its trials, and its remark.
CASES = (
    (None, 100, {}),
    (0.7, 50, {"shortfall": ("The prior draws the range toward 1.", 0.86)}),
    (1, 50, {"conservative": "The prior is centred on the truth."}),
    (1.4, 50, {"conservative": "So few poles break that the range is wide."}),
)


def simulated_record(random, factor):
    """Each year's poles have strengths of their own, and meet a gust that strays from any recorded one."""
    recorded = random.gumbel(WIND.location, WIND.scale, YEARS)
    gusts = recorded * np.exp(GUST_ERROR * random.normal(size=YEARS) * HAS_GUST)
    loads = np.repeat(FLEET.wind_loads(gusts), FLEET.counts, axis=1)
    strengths = factor * np.exp(FLEET.scatter * random.normal(size=loads.shape))
    counts = np.count_nonzero(strengths < loads, axis=1) + random.poisson(BACKGROUND, YEARS)
    known = np.where(HAS_GUST, recorded, np.nan)
    return Record(counts=counts, gusts=known, background=BACKGROUND, prior_spread=PRIOR_SPREAD, gust_error=GUST_ERROR)


def simulate(factor, trials):
    """How many ranges held the factor, and one year's count. With no factor, each record draws one from the prior."""
    logs, levels = np.linspace(-1.2, 1.2, 9), storm_levels(WIND, 400.0, 80)
    table = np.array([FLEET.breaks(FLEET.wind_loads(levels), np.exp(log)) for log in logs])
    wind = Storms(WIND, Fragility(factors=logs, levels=levels, failures=table, total=sum(FLEET.counts)))
    random, factors, years = np.random.default_rng(17), 0, 0
    for trial in range(trials):
        truth = factor or np.exp(PRIOR_SPREAD * random.normal())
        record = simulated_record(random, truth)
        posterior = finish(posterior_of(record, wind))
        low, _, high = np.exp(posterior.quantiles(RANGE))
        year = posterior.predict(trial % YEARS)
        factors += bool(low <= truth <= high)
        years += bool(year.low <= record.counts[trial % YEARS] <= year.high)
    return factors, years


def coverages(effort):
    whole = "Its ends are whole counts, so it holds more often."
    for factor, trials, remarks in CASES:
        case = "8 years of 10,000 poles, " + (
            f"a true factor of {factor}" if factor else "a factor drawn from the prior"
        )
        factors, years = simulate(factor, trials * effort)
        yield Coverage("Fleet risk's model factor", case, 0.9, factors, trials * effort, **remarks)
        yield Coverage("Fleet risk's back-test", case, 0.9, years, trials * effort, whole)


def test_the_ranges_hold_the_truth():
    assert not faults(coverages(1))
