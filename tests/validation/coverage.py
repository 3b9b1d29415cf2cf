"""How often an interval holds the truth, by seeded simulation. Each `test_coverage_*.py` lists its own once."""

import math
from dataclasses import dataclass

PAGE_EFFORT = 10  # The manual's page runs this many times the trials of a test.


@dataclass(frozen=True)
class Coverage:
    interval: str
    case: str
    stated: float
    held: float  # Trials in which it held the truth. A band over many rows may count the share of them.
    trials: int
    # Why it is meant to hold more often than it states, as an exact bound on a count does.
    conservative: str = ""

    @property
    def share(self):
        return self.held / self.trials

    @property
    def holds(self):
        """Within one point and three standard errors of what it states."""
        margin = 0.01 + 3 * math.sqrt(self.stated * (1 - self.stated) / self.trials)
        return self.share >= self.stated - margin and (bool(self.conservative) or self.share <= self.stated + margin)
