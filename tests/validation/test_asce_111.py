"""ASCE Manual 111, chapter 4, for the 5% lower tolerance limit. The last row of its Table 4-1 is headed ∞, and is met
at 300 tests."""

from engine.probability import tolerance
from tests.validation.comparison import Comparison, faults

K_FACTORS = {5: (1.78, 2.464), 15: (1.68, 1.99), 28: (1.66, 1.88), 60: (1.65, 1.79), 300: (1.65, 1.71)}
RANKS = {28: (1, 1), 53: (2, 2), 78: (3, 3), 102: (4, 4), 125: (5, 5), 200: (9, 8), 300: (13, 12)}  # Printed, exact.


def comparisons():
    for count, factors in K_FACTORS.items():
        for level, printed in zip((0.5, 0.75), factors, strict=True):
            found = tolerance.k_factor(count, 0.05, level)
            yield Comparison(f"Table 4-1: K, {count} tests, {level:.0%} confidence", printed, found, absolute=0.006)
    for count, (printed, exact) in RANKS.items():
        why = ("The printed rank has under 75% confidence", exact) if exact != printed else None
        yield Comparison(
            f"Table 4-1: rank, {count} tests, 75%", printed, tolerance.limit_rank(count, 0.05, 0.75), departure=why
        )
    yield Comparison(
        "Eq. 4-1: tests to cover 99%", 472, tolerance.wilks_count(0.99, 0.95), departure=("472 falls just short", 473)
    )


def test_its_tables():
    assert not faults(comparisons())
