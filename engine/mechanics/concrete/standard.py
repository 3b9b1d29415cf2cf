"""The classes and strength rules of IS 785 (1964), as the thesis quotes them in section 2.3."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.mechanics.concrete.margins import FACTORED, tensile_strength, ultimate_moment
from engine.mechanics.concrete.pole import ConcretePole, Scatter

LOAD_BELOW_TOP, SHORTEST = 0.6, 6.0  # m: where the ultimate load acts, and the shortest pole that has a class.
# From class 1: the greatest overall length in m, and the least ultimate load in kN.
CLASSES = ((17, 30), (17, 23), (17, 20), (17, 14), (16, 11), (12.5, 10), (12, 8), (12, 7), (11, 5), (9, 3), (7.5, 2))


@dataclass(frozen=True)
class Rating:
    ultimate_load: float  # N, across the line.
    pole_class: int | None
    load_factor: float  # The design strength over the design wind's moment.
    crack_ratio: float  # The tension at 40% of the ultimate load, over ft.
    side_ratio: float  # The strength along the line over that across it.
    is_over_reinforced: bool  # The compressed zone passes half of d, so the tendons may not reach fpb.
    torsion: float  # The torque in N·m that cracks the weakest section, where τ = √(ft² + fcp·ft).

    @property
    def least_torsion(self) -> float:
        """The torsional strength that the class must have, in N·m."""
        return 750.0 if self.pole_class and self.pole_class <= 9 else 500.0


def rate(pole: ConcretePole, overall_length: float, wind_factor: float) -> Rating:
    """With mean sizes and the code's partial factors. `wind_factor` is the design wind's pressure over the mean."""
    mean = Scatter()
    stations = np.r_[np.linspace(0.001, 1, 400) * pole.height, pole.solid_length + np.array([0, 1e-6])]
    stations = stations[(stations > 0) & (stations <= pole.height)]
    section, levers = pole.section(stations, mean), np.maximum(stations - LOAD_BELOW_TOP, 1e-9)
    across, along = (ultimate_moment(pole, stations, mean, factors=FACTORED, sideways=side) for side in (False, True))
    load, tensile = max(float(np.min(across / levers)), 0.0), tensile_strength(pole, mean)
    squeeze = pole.prestress(stations, mean) / section.area
    pulls = FACTORED[0] * pole.tendon_force(stations, mean) / 2
    classes_met = (
        number
        for number, (longest, least) in enumerate(CLASSES, 1)
        if SHORTEST - 1e-6 <= overall_length <= longest + 1e-6 and load >= 1000 * least
    )
    demand = float(np.max(np.abs(pole.wind_forces(stations, mean)[1]) * wind_factor / np.maximum(across, 1e-9)))
    return Rating(
        ultimate_load=load,
        pole_class=next(classes_met, None),
        load_factor=1 / demand if demand else np.inf,
        crack_ratio=float(np.max(section.bending_stress(0.4 * load * levers, 0.0) - squeeze) / tensile),
        side_ratio=float(np.min(along / levers)) / load if load else 0.0,
        is_over_reinforced=bool(np.any(across < 0.75 * pulls * (section.depth - pole.cover))),
        torsion=float(np.min(section.torsion_modulus * np.sqrt(tensile**2 + squeeze * tensile))),
    )
