"""The new poles that would stand in a fleet's places: like for like after an inspection, or as a plan sets them."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Indices, Mask
from engine.basics.stepping import holding, relay
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.fitting import fill
from engine.probability.risk.inspection import Cycle, Lives, renewed
from engine.probability.risk.tabulated import failures
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.tasks import GUYED_WORK, tasks

FITTED_WORK = 0.2  # About the share of the unguyed poles that are solved.


def lives_when_new(
    model: FleetModel, run: Indices, exposure: Exposure, years: int, cycle: Cycle | None
) -> Generator[None, None, Lives]:
    """Of new poles in the places of one of the `tasks`, each renewed under any inspections."""
    strength, ageing = model.strength_of(run[0]), model.ageing_of(run[:, None]).when_new()
    found = yield from failures(exposure.when_new(), strength, ageing, years, cycle and cycle.when_new())
    return renewed(found.lives)


class Newcomers:
    """A new pole for each place: the plan's, or else the like of today's. `lives` is whole after `complete`."""

    def __init__(self, model: FleetModel, *, is_planned: bool) -> None:
        years, cycle, count = model.inputs.years, model.site.cycle, len(model.fleet)
        inspected = Lives.zeros(years, cycle and cycle.when_new(), 0).inspected
        self._model, self._is_planned, self._is_known = model, is_planned, np.zeros(count, bool)
        self._figures = np.zeros((years + len(inspected), count), np.float32)
        self.lives = Lives(self._figures[:years], self._figures[years:], inspected)

    def solve(self, run: Indices, exposure: Exposure) -> Generator[None, None, None]:
        model = self._model
        self.lives.put(run, (yield from lives_when_new(model, run, exposure, model.inputs.years, model.site.cycle)))
        self._is_known[run] = True

    def planned(self) -> Newcomers:
        """The plan's, from like-for-like poles. It has all those that are known and no different."""
        is_alike = are_replaced_alike(self._model)
        if is_alike.all():
            return self
        other = Newcomers(self._model, is_planned=True)
        other._figures[:], other._is_known = self._figures, self._is_known & is_alike
        return other

    def complete(self) -> Generator[float, None, Lives]:
        """Unguyed poles of one family differ only in where they stand, so most are fitted from a few.

        A guyed pole's risk turns too sharply with its angle for that.
        """
        model, fleet = self._model, self._model.fleet
        scales = model.new_scale if self._is_planned else fleet.strength_scale
        # Under a rose the risk swings round the compass, so each eighth of it is a kind of its own.
        bearings = np.nan_to_num(fleet.line_bearing % 360, nan=-1) if model.site.compass.centres else 0.0 * scales
        kinds = (fleet.decay + 2) * fleet.does_decay * (model.family.max() + 1) + model.family
        kinds = (kinds * 9 + np.floor(bearings / 45).astype(int) + 1) * 2 + (fleet.line_angle > 0)
        coordinates = np.column_stack([np.log(fleet.span), fleet.line_angle, np.log(scales), bearings])
        kinds[self._is_known | model.is_guyed] = -1
        guyed = np.flatnonzero(model.is_guyed & ~self._is_known)
        share = GUYED_WORK * len(guyed) / (GUYED_WORK * len(guyed) + FITTED_WORK * np.sum(kinds >= 0) + 1)
        yield from relay(self._solve_some(guyed), lambda done: share * done)
        work = fill(self._figures, model.inputs.years, kinds, coordinates, self._solve_some)
        yield from relay(work, lambda done: share + (1 - share) * done)
        self._is_known[:] = True
        return self.lives

    def _solve_some(self, poles: Indices) -> Generator[float, None, None]:
        for done, places in tasks(self._model, poles):
            exposure = yield from holding(self._model.exposure_of(poles[places], self._is_planned), done)
            yield from holding(self.solve(poles[places], exposure), done)


def are_replaced_alike(model: FleetModel) -> Mask:
    """Whether a plan would set a pole just like each of today's when new."""
    fleet = model.fleet
    is_alike = np.array([model.replacement_for(build) == build for build in fleet.builds])
    return np.asarray(is_alike[fleet.build] & (model.new_scale == fleet.strength_scale))
