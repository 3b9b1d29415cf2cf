"""The range of a fleet's model factor, and of its back-test, in records whose storms are simulated pole by pole."""

import numpy as np

from tests.closed_form_fleet import WIND, ClosedFleet
from tests.validation.comparison import faults
from tests.validation.coverage import Coverage

FLEET = ClosedFleet(counts=(6000, 3000, 1000), failure_gusts=(60.0, 56.0, 50.0))
YEARS, GUSTS_KNOWN, BACKGROUND = 8, 6, 2


def simulated_record(random, factor):
    """Each year's poles have strengths of their own, and the weather station errs by 10%."""
    recorded = random.gumbel(WIND.location, WIND.scale, YEARS)
    gusts = recorded * np.exp(0.1 * random.normal(size=YEARS) * (np.arange(YEARS) < GUSTS_KNOWN))
    loads = np.repeat(FLEET.wind_loads(gusts), FLEET.counts, axis=1)
    strengths = factor * np.exp(FLEET.scatter * random.normal(size=loads.shape))
    counts = np.count_nonzero(strengths < loads, axis=1) + random.poisson(BACKGROUND, YEARS)
    return np.minimum(counts, loads.shape[1]), [*recorded[:GUSTS_KNOWN], *[None] * (YEARS - GUSTS_KNOWN)]


def simulate(factor, trials):
    """How many ranges held the factor, and the years' counts. With no factor, each record draws one from the prior."""
    random, factors, years = np.random.default_rng(17), 0, 0.0
    for _ in range(trials):
        truth = factor or np.exp(0.3 * random.normal())
        counts, gusts = simulated_record(random, truth)
        found = FLEET.calibrated(counts, gusts, background=BACKGROUND)
        factors += found.low <= truth <= found.high
        years += np.mean(
            [year.low <= count <= year.high for year, count in zip(found.predictions, counts, strict=True)]
        )
    return factors, years


def coverages(effort):
    trials, case = 100 * effort, "8 years of 10,000 poles"
    factors, years = simulate(None, trials)
    yield Coverage("Fleet risk's model factor", f"{case}, the factor drawn from its prior", 0.9, factors, trials)
    whole = "Its ends are whole counts, so it holds more often."
    yield Coverage("Fleet risk's back-test", f"{case}, the factor drawn from its prior", 0.9, years, trials, whole)


def test_the_ranges_hold_the_truth():
    assert not faults(coverages(1))
