"""Turns the inputs into a pole and its limit states in standard normal space."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.mechanics.concrete import margins, published
from engine.mechanics.concrete.pole import ConcretePole, Scatter
from engine.probability.distributions import Distribution, from_deviation
from engine.probability.form import LimitState
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.pole import Pressures
from engine.studies.concrete_pole.inputs.rows import VARIABLES

Margin = Callable[[ConcretePole, Numbers, Scatter], Numbers]
HALF_AIR_DENSITY = 0.613  # kg/m³
_AS_ENTERED = """height depth_top depth_base concrete_strength tendon_strength tendon_area tendons_solid tendons_below
    prestress_kept modulus torsion"""
_SIZES, _PRESTRESS = ("depth", "breadth", "flange", "web"), ("tendon_strength", "tendon_area", "prestress_kept")
_STRESSES = (*_SIZES, *_PRESTRESS, "wind", "wire_wind", "vertical_load", "torsion")
# Leaving out what a state does not use keeps its gradients cheap.
_USED = {
    "compression": (*_STRESSES, "concrete_strength"),
    "tension": _STRESSES,
    "cracking": (*_STRESSES, "concrete_strength"),
    "deflection": (*_SIZES, "modulus", "wind", "wire_wind"),
    "stability": (*_SIZES, *_PRESTRESS, "modulus", "vertical_load"),
    "bending": (*_SIZES, *_PRESTRESS[:2], "concrete_strength", "wind"),
    "shear": (*_SIZES, *_PRESTRESS, "concrete_strength", "wind"),
}


def scatter_of(inputs: StudyInputs) -> dict[str, tuple[str, float]]:
    """The distribution and COV of each variable in use."""
    found = {name: (family, cov) for name, (_, family, cov) in VARIABLES.items()}
    if inputs.is_published:
        found["concrete_strength"] = ("normal", found["concrete_strength"][1])
    found |= {row.name: (row.distribution or found[row.name][0], row.cov) for row in inputs.scatter}
    unused = ("wire_wind",) * (not inputs.is_published) + ("breadth", "web") * (inputs.section == "hollow-circle")
    return {name: entry for name, entry in found.items() if name not in unused}


def design_wind_factor(inputs: StudyInputs) -> float:
    """The given speed's pressure over the mean of the period's greatest. Given pressures are their own design wind."""
    family, cov = scatter_of(inputs)["wind"]
    if inputs.wind_from != "speed" or not cov:
        return 1.0
    return float(from_deviation(family, 1.0, cov).quantile((1 - 1 / inputs.wind_mri) ** inputs.period))


def pressures(inputs: StudyInputs) -> Pressures:
    """From a speed V in m/s, each is ½ρV² times its force coefficient, over the design wind factor."""
    if isinstance(wind := inputs.wind, Pressures):
        return wind
    mean = HALF_AIR_DENSITY * wind.speed**2 / design_wind_factor(inputs)
    return Pressures(top=mean * wind.on_pole, base=mean * wind.on_pole, wires=mean * wind.on_wires)


def pole_of(inputs: StudyInputs) -> ConcretePole:
    """Table 2.2 of the thesis: each wire weighs w(L1 + L2)/2, and pulls w·L²/(8·sag) less the other span's pull."""
    wind, sense = pressures(inputs), {"added": 1, "opposed": -1, "absent": 0}[inputs.load_case]
    carried, weight = inputs.wire_count * (inputs.span_back + inputs.span_ahead) / 2, inputs.wire_weight or 0.0
    spans = ((inputs.span_back, inputs.sag_back), (inputs.span_ahead, inputs.sag_ahead))
    back, ahead = (weight * span**2 / (8 * sag) if sag else 0.0 for span, sag in spans)
    return ConcretePole(
        **{key: getattr(inputs, key) for key in _AS_ENTERED.split()},
        **vars(inputs.sizes),
        shape=inputs.section,
        solid_length=inputs.solid,
        cover=inputs.cover or 0.0,  # These two are empty only where no limit state uses them.
        shear_stress=inputs.shear_stress or 0.0,
        pressure_top=wind.top,
        pressure_base=wind.base,
        wire_load=sense * wind.wires * inputs.wire_diameter * carried,
        pull=inputs.wire_count * abs(back - ahead),
        vertical_load=inputs.vertical_load + weight * carried,
        deflection_limit=inputs.deflection_limit or inputs.height / 350,
    )


def stacked(poles: Sequence[ConcretePole]) -> ConcretePole:
    """One pole whose numbers are arrays, wherever the poles differ."""
    columns = {key: [getattr(pole, key) for pole in poles] for key in vars(poles[0])}
    merged: dict[str, Any] = {key: np.array(row) if len(set(row)) > 1 else row[0] for key, row in columns.items()}
    return ConcretePole(**merged)


@dataclass(frozen=True)
class State:
    """It fails when any mode does, and a mode when all its margins do. FORM takes each smooth margin by itself."""

    modes: tuple[tuple[Margin, ...], ...]
    variables: dict[str, Distribution]
    is_whole_pole: bool

    def scatter(self, points: Array) -> Scatter:
        """Each variable over its mean, at points of standard normal space whose last axis runs over `variables`."""
        places = enumerate(self.variables.items())
        return Scatter(**{name: marginal.from_standard(points[..., place]) for place, (name, marginal) in places})

    def limit_state(self, margin: Margin, pole: ConcretePole, stations: Numbers) -> LimitState:
        # A margin that no variable enters still needs one value for each point.
        return lambda points: margin(pole, stations, self.scatter(points)) + np.zeros(points.shape[:-1])

    def combined(self, pole: ConcretePole, station: Numbers, scatter: Scatter) -> Numbers:
        modes = (reduce(np.maximum, (part(pole, station, scatter) for part in mode)) for mode in self.modes)
        return reduce(np.minimum, modes)


def state_of(name: str, inputs: StudyInputs) -> State:
    modes: tuple[tuple[Margin, ...], ...]
    if inputs.is_published:
        faces = (1, -1) if inputs.load_case == "opposed" and name != "stability" else (1,)
        modes = tuple((partial(getattr(published, name), face=face),) for face in faces)
    elif name == "stability":
        modes = tuple((partial(margins.stability, sideways=sideways),) for sideways in (True, False))
    elif name in ("compression", "cracking"):
        places = (0, 1) if inputs.torsion or inputs.sweep_input == "torsion" else (0,)
        modes = tuple((partial(getattr(margins, name), place=place),) for place in places)
    elif name == "shear":
        modes = tuple(
            tuple(partial(margins.shear, mode=part) for part in mode) for mode in (("uncracked",), ("cracked", "floor"))
        )
    else:
        modes = ((getattr(margins, name),),)
    variables = {
        variable: from_deviation(family, 1.0, cov)
        for variable, (family, cov) in scatter_of(inputs).items()
        if variable in _USED[name] and (cov or variable == "depth")  # FORM needs one variable, even a fixed one.
    }
    return State(modes, variables, is_whole_pole=not inputs.is_published and name in ("deflection", "stability"))
