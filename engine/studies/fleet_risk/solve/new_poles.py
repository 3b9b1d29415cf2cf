"""The new poles that would stand in a fleet's places: like for like after an inspection, or as a plan sets them."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Indices
from engine.basics.stepping import holding
from engine.probability.risk.fitting import fill
from engine.probability.risk.inspection import Lives, renewed
from engine.probability.risk.tabulated import failures
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.tasks import tasks


def solve_new_poles(model: FleetModel) -> Generator[float, None, Lives]:
    """The plan's new pole at each place, renewed under any inspections."""
    fleet = model.fleet
    is_alike = all(model.replacement_for(build) == build for build in fleet.builds)
    if model.successor and is_alike and np.array_equal(model.new_scale, fleet.strength_scale):
        return model.successor
    return (yield from lives_when_new(model, is_planned=True))


def lives_when_new(model: FleetModel, *, is_planned: bool) -> Generator[float, None, Lives]:
    """New poles of one family differ only in where they stand, so most are fitted from the few that are solved."""
    fleet, years, cycle = model.fleet, model.inputs.years, model.site.cycle
    cycle = cycle and cycle.when_new()
    inspected = Lives.zeros(years, cycle, 0).inspected
    figures = np.zeros((years + len(inspected), len(fleet)), np.float32)
    found = Lives(figures[:years], figures[years:], inspected)

    def solve(wanted: Indices) -> Generator[float, None, None]:
        for done, places in tasks(model, wanted):
            own = wanted[places]
            exposure = yield from holding(model.exposure_of(own, is_new=is_planned), done)
            strength, ageing = model.strength_of(own[0]), model.ageing_of(own[:, None]).when_new()
            lives = (yield from holding(failures(exposure.when_new(), strength, ageing, years, cycle), done)).lives
            found.put(own, renewed(lives))

    scales = model.new_scale if is_planned else fleet.strength_scale
    # Under a rose the risk swings round the compass, so each eighth of it is a kind of its own.
    bearings = np.nan_to_num(fleet.line_bearing % 360, nan=-1) if model.site.compass.centres else 0.0 * scales
    kinds = (fleet.decay + 2) * fleet.does_decay * (model.family.max() + 1) + model.family
    kinds = (kinds * 9 + np.floor(bearings / 45).astype(int) + 1) * 2 + (fleet.line_angle > 0)
    coordinates = np.column_stack([np.log(fleet.span), fleet.line_angle, np.log(scales), bearings])
    yield from fill(figures, years, kinds, coordinates, solve)
    return found
