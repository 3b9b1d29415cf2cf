"""A published figure beside ours. Each paper's file lists them once, for its test and for the manual's page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    what: str
    published: float
    computed: float
    relative: float = 0.0  # How far apart they may be: this share of the published figure, or else `absolute`.
    absolute: float = 0.0
    # Where they are known to differ: why, and the figure that an independent calculation gives.
    departure: tuple[str, float] | None = None

    @property
    def holds(self):
        expected = self.departure[1] if self.departure else self.published
        return abs(self.computed - expected) <= max(self.relative * abs(expected), self.absolute)


def faults(comparisons):
    found = list(comparisons)
    assert found
    return [item for item in found if not item.holds]
