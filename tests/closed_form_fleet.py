"""A fleet whose poles have lognormal fragilities, so that its breaks are known exactly, for testing the calibration."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.basics.stepping import finish
from engine.probability.hazards import AnnualMaximum
from engine.probability.risk.demand import storm_levels
from engine.studies.fleet_risk.inputs.calibration import CalibrationInputs
from engine.studies.fleet_risk.solve.calibration import fit_record

WIND, ICE = AnnualMaximum(25.0, 3.4), AnnualMaximum(0.003, 0.005)  # m/s and m.


@dataclass(frozen=True)
class ClosedFleet:
    counts: tuple = (30_000, 15_000, 5_000)
    failure_gusts: tuple = (66.0, 62.0, 55.0)  # Of the median pole of each kind.
    scatter: float = 0.3  # In ln(strength).
    has_ice: bool = False

    def wind_loads(self, gust):
        """Over the median strength, with the kinds on the last axis."""
        return (np.asarray(gust)[..., None] / np.array(self.failure_gusts)) ** 2

    def ice_loads(self, ice):
        ice = np.asarray(ice)[..., None]
        return np.where(ice > 0, (0.12 + 9 * ice) * 62 / np.array(self.failure_gusts), 0.0)

    def breaks(self, loads, factor):
        with np.errstate(divide="ignore"):
            return ndtr(np.log(loads / factor) / self.scatter) @ np.array(self.counts, float)

    def calibrated(self, counts, gusts, **settings):
        """Gusts are in m/s, or None."""
        perils = [(WIND, storm_levels(WIND, 400.0, 80), self.wind_loads)]
        perils += [(ICE, storm_levels(ICE, 1.0, 80), self.ice_loads)] * self.has_ice

        def breaks(factor):
            yield
            return [self.breaks(loads(levels), factor) for _, levels, loads in perils]

        rows = [
            {"year": 2000 + place, "breaks": int(count), "gust": gust and f"{gust} m/s"}
            for place, (count, gust) in enumerate(zip(counts, gusts, strict=True))
        ]
        inputs = CalibrationInputs.model_validate({"break_record": rows, **settings})
        return finish(fit_record(inputs, [peril[:2] for peril in perils], breaks, poles=sum(self.counts)))
