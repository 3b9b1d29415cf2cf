"""Planning a fleet again at other prices, against the full run. Both start from the inventory's CSV text."""

import sys

from engine.studies.fleet_risk.solve.fleet import REMEMBERED
from tests import generated_fleet
from tests.benchmarks.measuring import best_time, in_fresh_process
from tests.support import outcome_of

POLES = 100_000


def seconds_for(inputs, repeats):
    seconds, outcome = best_time(lambda: outcome_of("fleet-risk", inputs), repeats)
    assert outcome.report, outcome.error
    return seconds


def timed(count):
    """A full run, then the slower way of spending at another budget and consequence."""
    inputs = {"inventory": generated_fleet.inventory(count), "framings": generated_fleet.FRAMINGS}
    inputs |= generated_fleet.SITE | {"budget": 30 * count, "replacement_cost": 3000, "failure_cost": 12_000}
    REMEMBERED.clear()
    full = seconds_for(inputs, 1)
    inputs |= {"budget": 20 * count, "failure_cost": 60_000, "discount_rate": 0.04}
    return full, max(seconds_for(inputs | {"spend": spend}, 2) for spend in ("all", "worthwhile"))


def run():
    (full, again), (most, large) = (in_fresh_process("-m", __name__, str(count))[1] for count in (POLES, 10 * POLES))
    for poles, whole, part in ((POLES, full, again), (10 * POLES, most, large)):
        yield part < whole / 5, f"{poles:,} poles again: {part:.1f} s, {part / whole:.0%} of a full run (target 20%)"
    yield large <= 12 * again, f"ten times the poles take {large / again:.1f} times as long to plan again (target 12)"


if __name__ == "__main__":
    print(list(timed(int(sys.argv[1]))))
