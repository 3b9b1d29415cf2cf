"""Everything that one run of `equivalent-mri` found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.solve.line_moments import Stringing

MOST_VARIANTS = 12


@dataclass(frozen=True)
class MomentCurves:
    """One site's moments against wind and ice, for the first conductor and limits: a column for each structure."""

    site: int
    hazard: str
    levels: Array
    moments: Array


@dataclass
class Results:
    """Filled a few sites at a time, so that it can be drawn live. Arrays are (site, conductor, limits, structure)."""

    inputs: StudyInputs
    conductors: list[str | None]
    limits: list[str | None]
    structures: list[str]
    stringing: Stringing | None = None
    sites_done: int = 0
    columns: dict[str, Array] = field(default_factory=dict)
    breakdowns: list[dict[str, Array]] = field(default_factory=list)
    curves: list[MomentCurves] = field(default_factory=list)
    errors: dict[str, list[float]] = field(default_factory=dict)  # By hazard: the worst at each iteration.

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return len(self.inputs.sites), len(self.conductors), len(self.limits), len(self.structures)

    def add(self, sites: range, columns: dict[str, Array]) -> None:
        for key, values in columns.items():
            if key not in self.columns:
                self.columns[key] = np.full(self.shape, np.nan)
            self.columns[key][sites.start : sites.stop] = values
        self.sites_done = sites.stop

    def variants(self) -> Iterator[tuple[int, int, str]]:
        """Each conductor with each set of limits, and their name."""
        for conductor, limits in np.ndindex(self.shape[1:3]):
            yield conductor, limits, ", ".join(filter(None, (self.conductors[conductor], self.limits[limits])))

    def label(self, position: int) -> str:
        """Names a row of the results."""
        site, conductor, limits, structure = np.unravel_index(position, self.shape)
        names = (
            self.inputs.sites[site].name,
            self.structures[structure],
            self.conductors[conductor],
            self.limits[limits],
        )
        return ", ".join(filter(None, names))

    def governs(self) -> NDArray[np.intp]:
        """0 for wind, 1 for ice, and 2 where that is not known."""
        lower = self.columns["equivalent_mri"]
        return np.where(np.isnan(lower), 2, np.where(lower == self.columns["wind_mri"], 0, 1))

    def beyond_data(self) -> Array:
        """Where the governing MRI is over twice its data's longest, or under a tenth of its shortest."""
        ranges = np.array(
            [
                [(hazard or site.wind).data_range() for hazard in (site.wind, site.ice, None)]
                for site in self.inputs.sites
            ]
        )
        own = ranges[np.arange(len(ranges)).reshape(-1, 1, 1, 1), self.governs()]
        return (self.columns["equivalent_mri"] > 2 * own[..., 1]) | (self.columns["equivalent_mri"] < own[..., 0] / 10)


def structure_name(angle: float, is_dead_end: bool) -> str:
    return f"{angle:g}° dead-end" if is_dead_end else f"{angle:g}° angle" if angle else "Tangent"
