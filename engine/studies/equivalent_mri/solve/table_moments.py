"""Base moments interpolated in a table from another program. Outside the table they are unknown, and NaN."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import UserError, quoted
from engine.basics.units import si
from engine.studies.equivalent_mri.inputs.checks import MOST_COMBINATIONS
from engine.studies.equivalent_mri.inputs.line import Site
from engine.tables.dataset import Dataset

Curve = tuple[Array, Array]  # Rising gusts in m/s or ice in m, and their moments in N·m.
SAME_SPEED = 0.25  # m/s: 40 mph and 64 km/h are one concurrent wind.
# Rows further apart than these, in m/s and m, put a modelled pole's MRI out by more than about 5%.
WIDEST_STEPS = {"wind": si(30, "mph"), "ice": si(1, "in")}
NO_CURVE = (np.zeros(1), np.full(1, np.nan))


def _spelled(district: str) -> str:
    return district.lower().replace("-", " ")


def _curve(levels: Array, moments: Array, what: str) -> Curve:
    order = np.argsort(levels)
    if len(levels) < 2 or not np.diff(levels[order]).all():
        raise UserError(f"moments: {what} needs at least two rows, each at a different level.")
    return levels[order], moments[order]


def _step_round(levels: Array, level: float, same: float) -> float:
    """The gap between the rising `levels` on either side of `level`. It is 0 within `same` of one, or outside them."""
    after = int(np.searchsorted(levels, level))
    is_between = 0 < after < len(levels) and np.abs(levels - level).min() >= same
    return float(levels[after] - levels[after - 1]) if is_between else 0.0


class MomentTable:
    def __init__(self, table: Dataset, site_count: int) -> None:
        self.structures: list[str] = []
        self._designs: dict[tuple[str, str], float] = {}
        self.winds: dict[str, Curve] = {}
        self._ices: dict[str, dict[float, Curve]] = {}
        for name, columns in table.split("structure", ""):
            self.structures.append(name)
            wind, moments = columns["wind"], columns["moment"]
            ice = columns.get("ice", wind * np.nan)
            for district, moment in zip(columns["district"], moments, strict=True):
                if district and self._designs.setdefault((name, _spelled(district)), moment) != moment:
                    raise UserError(f"moments: {quoted(name)} has two moments for the {district} district.")
            bare = ~np.isnan(wind) & np.isnan(ice)
            self.winds[name] = _curve(wind[bare], moments[bare], f"The wind alone (with Ice empty) on {quoted(name)}")
            self._ices[name] = {
                speed: _curve(ice[rows], moments[rows], f"Each concurrent wind on {quoted(name)}")
                for speed in np.unique(wind[~np.isnan(ice)]).tolist()
                for rows in [(wind == speed) & ~np.isnan(ice)]
            }
        if len(self.structures) * site_count > MOST_COMBINATIONS:
            raise UserError(f"moments: Sites times structures is over the limit of {MOST_COMBINATIONS:,}.")

    def design(self, name: str, site: Site) -> float:
        if (name, _spelled(site.district)) not in self._designs:
            raise UserError(
                f"moments: {quoted(name)} has no row for the {site.district} district, which {site.name} is in."
            )
        return self._designs[name, _spelled(site.district)]

    def concurrent_step(self, name: str, site: Site) -> float:
        """The gap between the two concurrent winds that `ice` joins, or 0."""
        speeds = np.array(list(self._ices[name]))
        return _step_round(speeds, site.concurrent_wind or 0.0, SAME_SPEED) if site.ice else 0.0

    def ice(self, name: str, site: Site) -> Curve:
        """At the site's concurrent wind, or straight in its square between the two nearest."""
        if site.ice is None or site.concurrent_wind is None:
            return NO_CURVE
        curves, speed = self._ices[name], site.concurrent_wind
        if nearest := [curve for other, curve in curves.items() if abs(other - speed) < SAME_SPEED]:
            return nearest[0]
        below, above = [other for other in curves if other < speed], [other for other in curves if other > speed]
        if not (below and above):
            raise UserError(
                f"moments: {quoted(name)} has no rows of ice at or around the concurrent wind of {site.name}."
            )
        ends = (curves[below[-1]], curves[above[0]])
        levels = np.unique(np.r_[ends[0][0], ends[1][0]])
        lower, upper = (np.interp(levels, *curve, left=np.nan, right=np.nan) for curve in ends)
        moments = lower + (upper - lower) * (speed**2 - below[-1] ** 2) / (above[0] ** 2 - below[-1] ** 2)
        known = ~np.isnan(moments)
        return _curve(levels[known], moments[known], f"The ice shared by two concurrent winds on {quoted(name)}")


class TableModel:
    """The moments at some of the sites, on the axes of `LineModel`."""

    def __init__(self, table: MomentTable, sites: Sequence[Site]) -> None:
        cases = [(name, site) for site in sites for name in table.structures]
        self.shape = (len(sites), 1, 1, len(table.structures))
        self._design = np.reshape([table.design(*case) for case in cases], self.shape)
        self._curves = {"wind": [table.winds[name] for name, _ in cases], "ice": [table.ice(*case) for case in cases]}
        self._concurrent_steps = np.reshape([table.concurrent_step(*case) for case in cases], self.shape)

    def coarseness(self, roots: Mapping[str, Array]) -> Array:
        """The widest step that each case's equivalent wind and ice are read across, over the widest that is safe."""
        shares = [self._concurrent_steps / WIDEST_STEPS["wind"]]
        for hazard, widest in WIDEST_STEPS.items():
            cases = zip(self._curves[hazard], roots[f"equivalent_{hazard}"].flat, strict=True)
            steps = [_step_round(levels, root, same=widest / 100) for (levels, _), root in cases]
            shares.append(np.reshape(steps, self.shape) / widest)
        return np.max(shares, axis=0)

    def design(self) -> Array:
        return self._design

    def moment(self, hazard: str, level: Array) -> Array:
        """Straight in ice, and in the square of the wind."""
        power = 2 if hazard == "wind" else 1
        levels = np.broadcast_to(level, np.broadcast_shapes(level.shape, self.shape))
        columns = levels.reshape(-1, len(self._curves[hazard])).T
        moments = [
            np.interp(column**power, known**power, values, left=np.nan, right=np.nan)
            for column, (known, values) in zip(columns, self._curves[hazard], strict=True)
        ]
        return np.transpose(moments).reshape(levels.shape)

    def grid(self, hazard: str) -> Array:
        """Each case's own levels, the last repeated to make them equally many."""
        longest = max(2, *(len(levels) for levels, _ in self._curves[hazard]))
        padded = [np.pad(levels, (0, longest - len(levels)), "edge") for levels, _ in self._curves[hazard]]
        return np.transpose(padded).reshape(-1, *self.shape)
