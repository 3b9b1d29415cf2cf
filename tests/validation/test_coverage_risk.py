"""The band of the Monte Carlo check in `pole-risk`, against the quadrature."""

from engine.basics.stepping import finish
from engine.probability.risk.quadrature import outlook
from engine.probability.risk.simulation import simulate_lives
from engine.probability.sampling import Plan
from engine.studies import find_kind
from engine.studies.pole_risk.solve.own import OwnPole
from tests.generated_fleet import DECAY, SITE, THREE_PHASE, WIND
from tests.support import validated
from tests.validation.comparison import faults
from tests.validation.coverage import Coverage

POLE = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "span": "300 ft", "wires": THREE_PHASE}
CASES = {
    "A new pole in wind": {"pole_class": "3"},
    "An old pole with ice, at an angle": SITE | {"age": 45, "line_angle": 4},
    "Not inspected for 15 years": {"decay": DECAY, "age": 45, "inspected_age": 30},
    "Measured at 60%, 8 years ago": {"decay": DECAY, "age": 40, "inspected_age": 32, "remaining_strength": 0.6},
}


def coverage(case, changes, trials, years=5, target_cov=0.1, max_samples=20_000):
    model = OwnPole(validated(find_kind("pole-risk"), POLE | {"wind": WIND} | changes))
    arounds, held = finish(model.arounds()), 0
    truth = finish(outlook(model.exposure(arounds), model.strength, model.ageing, years)).cumulative[-1]
    for seed in range(trials):
        *_, last = simulate_lives(model.subject(arounds), years, Plan(target_cov, max_samples, seed, threads=1))
        held += last.low <= truth <= last.high
    return Coverage("Pole risk: the simulated pf", case, 0.95, held, trials)


def coverages(effort):
    for case, changes in CASES.items():
        yield coverage(case, changes, 150 * effort)


def test_the_band_holds_the_truth():
    assert not faults(coverages(1))
