"""What `equivalent-mri` finds, in SI units and years. The cases' axes are (site, conductor, limits, structure)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.basics.arrays import Array, Indices, Mask
from engine.mechanics.weather.loads import Weather
from engine.mechanics.weather.nesc import Factors
from engine.studies.equivalent_mri.inputs.assumed import Assumption
from engine.studies.equivalent_mri.inputs.line import Angle, Line

LIMIT_NAMES = ("loaded", "initial", "final")
WIND, ICE, UNKNOWN = range(3)  # Which storm governs.
POOR_LINE = 0.03  # How far a Gumbel line may miss one of its points, as a share of the largest.
MOST_SITES_DRAWN = 12
FAR_ABOVE, FAR_BELOW = 2, 10  # How many times past its data's longest or shortest MRI a result is far beyond them.
Errors = tuple[tuple[str, tuple[float, ...]], ...]  # Each hazard, and its worst relative error at each iteration.


@dataclass(frozen=True, kw_only=True)
class Cases:
    """The names along each axis. A table of moments has one nameless conductor and set of limits, and no angles."""

    sites: tuple[str, ...]
    structures: tuple[str, ...]
    conductors: tuple[str | None, ...] = (None,)
    limits: tuple[str | None, ...] = (None,)
    angles: tuple[Angle, ...] = ()

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return len(self.sites), len(self.conductors), len(self.limits), len(self.structures)


@dataclass(frozen=True, kw_only=True, eq=False)
class BySite:
    """One result, on the axes of the cases, for the sites that are finished."""

    cases: Cases
    values: Array
    spread: Array  # With the minimum, median and maximum in place of the sites.


@dataclass(frozen=True)
class SoFar:
    errors: Errors
    mris: BySite | None


@dataclass(frozen=True, kw_only=True)
class Curve:
    site: int
    hazard: str
    levels: Array  # Gusts, or thicknesses of ice.
    values: Array


@dataclass(frozen=True, kw_only=True)
class Stringing:
    districts: tuple[str, ...]
    weathers: tuple[Weather, ...]  # Of each district.
    site_districts: Indices
    unstressed: Array  # The length of wire in the span. This and the rest are by district, wire and set of limits.
    governing: Indices  # Places in `LIMIT_NAMES`.
    tension: Array  # Horizontal. This and the sag are bare at 60 °F, initial.
    sag: Array


@dataclass(frozen=True, kw_only=True)
class Working:
    """What a checker needs to follow the moments of a modelled line."""

    line: Line
    stringing: Stringing
    breakdown: Mapping[str, Array]  # Flat, by case, then load, then part.
    load_factors: Factors
    height_factors: Mapping[str, Array]  # For each attachment, then the pole.


@dataclass(frozen=True, kw_only=True)
class Results:
    cases: Cases
    columns: Mapping[str, Array]  # On the axes of the cases, as are the next five.
    governs: Indices
    beyond_data: Mask
    too_short: Mask  # Beyond the data on the short side.
    shortest_trusted: Array  # The MRI under which a case is too short.
    longest_known: Array  # The longest MRI that all of a case's hazards speak for.
    by_site: Mapping[str, BySite]  # The MRI, the moment ratio and the chance of exceedance.
    errors: Errors
    moment_curves: tuple[Curve, ...]  # A column of moments for each structure, with the first conductor and limits.
    hazard_curves: tuple[Curve, ...]  # The values are MRIs.
    poorly_fitted: tuple[str, ...]  # The sites whose Gumbel line misses a point.
    working: Working | None = None
    assumptions: tuple[Assumption, ...] = ()
    columns_otherwise: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)  # By `Assumption.others`.

    @property
    def mris_otherwise(self) -> dict[str, float]:
        """Other assumptions are tried only for a single case."""
        return {words: columns["equivalent_mri"].item() for words, columns in self.columns_otherwise.items()}
