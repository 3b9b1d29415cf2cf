"""What every report says of Dagher's model of a pole under wind."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from engine.basics.errors import listed

MODEL_NOTES = (
    "These probabilities are relative measures for comparing designs. They assume new poles, with each year's "
    "strongest wind square to the line.",
    "The annual maximum wind speed V is Gumbel, with mean 1 and scale = COV·√6/π. The load on the pole is V². "
    "Above a COV of 0.44 that gives some negative speeds, which count as load like any other.",
    "The nominal strength is Rn = LF·V_MRI²/SF, where V_MRI is the speed exceeded with probability 1/MRI in a year. "
    "Rn is the quantile of the strength R at the exclusion limit.",
    "The annual failure probability is pf = P(R < V²), and the reliability index is β = −Φ⁻¹(pf).",
)
SOURCE_NOTE = (
    'Source: H. J. Dagher, "Reliability of Poles in NESC Grade C Construction". The paper simulated with rounded '
    "constants and printed one or two digits, so its figures differ from exact ones. The NESC factors in the presets "
    "are the paper's, from the 1997 edition."
)
# Beyond this, more than 3 in 100,000 Gumbel speeds are negative.
WIDEST_PHYSICAL_WIND_COV = 0.44


def wind_warnings(wind_covs: Iterable[float]) -> Iterator[str]:
    if wide := [f"{cov:g}" for cov in wind_covs if cov > WIDEST_PHYSICAL_WIND_COV]:
        yield (
            f"A wind COV of {listed(wide)} is far above the usual 0.10 to 0.30, and the wind's model is poor there. "
            "Check that it is the scatter of the speed, and not of the pressure."
        )
