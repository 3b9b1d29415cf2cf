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
    # Where the method itself is known to fall short: why, and the share that a long simulation gives.
    shortfall: tuple[str, float] | None = None

    @property
    def share(self):
        return self.held / self.trials

    @property
    def holds(self):
        """Within one point and three standard errors of what it states."""
        expected = self.shortfall[1] if self.shortfall else self.stated
        margin = 0.01 + 3 * math.sqrt(expected * (1 - expected) / self.trials)
        return self.share >= expected - margin and (bool(self.conservative) or self.share <= expected + margin)

    @property
    def remark(self):
        if not self.holds:
            return "**Not met**"
        return f"**Falls short.** {self.shortfall[0]}" if self.shortfall else self.conservative
