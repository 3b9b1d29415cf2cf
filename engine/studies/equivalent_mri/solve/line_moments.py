"""Base moments of the modelled pole.

Arrays have the axes (site, conductor, tension limits, structure), after any of the caller's and before one for the
attachments. Tension does not depend on the structure, so a weather that is the same for all is solved once.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import UserError
from engine.mechanics.structures.cantilever import Cantilever
from engine.mechanics.structures.structure import Reactions, Structure, base_moment, reactions
from engine.mechanics.weather import loads as climate
from engine.mechanics.weather.loads import Terrain, Weather, WireLoad
from engine.mechanics.weather.nesc import UNFACTORED, Factors
from engine.mechanics.wires.catenary import Catenary
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import stacked
from engine.studies.equivalent_mri.inputs import StudyInputs

LIMIT_NAMES = ("loaded", "initial", "final")
# The smallest root is bracketed on these, in m/s and m. Beyond their ends there is taken to be none.
WIND_GRID = np.r_[0.0, np.geomspace(10, 400, 17)]
ICE_GRID = np.r_[0.0, np.geomspace(0.002, 1.0, 41)]


@dataclass(frozen=True)
class Loading:
    """One weather on every case."""

    weather: Weather
    pole_pressure: Any
    factors: Factors = UNFACTORED


@dataclass(frozen=True)
class Detail:
    loading: Loading
    load: WireLoad
    wire: Catenary
    reactions: Reactions


@dataclass(frozen=True)
class Stringing:
    """By district, wire and set of limits."""

    districts: list[str]
    unstressed: Array
    governing: Any  # A place in `LIMIT_NAMES`.
    everyday: Catenary  # Bare at 60 °F, initial.


def string_wires(inputs: StudyInputs) -> Stringing:
    """Each wire is strung to three limits on support tension, and stretched by its district's weather."""
    districts, wires = list(dict.fromkeys(inputs.site_districts())), inputs.wires()
    assert inputs.span is not None
    span = Span(stacked([named.wire for named in wires], np.s_[:, None, None]), inputs.span)
    loaded = stacked([inputs.district_weather(name) for name in districts], np.s_[:, None, None, None])
    only_first = np.array([1.0, 0.0, 0.0])
    limiting = Weather(
        loaded.temperature, *(part * only_first for part in (loaded.ice, loaded.wind_pressure, loaded.constant))
    )
    fractions = np.array([[getattr(limits, name) for name in LIMIT_NAMES] for limits in inputs.tension_limits or ()])
    lengths = span.length_for(
        limiting, fractions * span.wire.rated_strength, np.array([False, False, True]), "support", loaded
    )
    if np.isnan(lengths).any():
        _, wire, row, limit = np.argwhere(np.isnan(lengths))[0]
        raise UserError(
            f"tension_limits, row {row + 1}, {LIMIT_NAMES[limit]}: The curve of {wires[wire].name} never reaches this "
            "tension."
        )
    unstressed = lengths.max(axis=-1, keepdims=True)
    return Stringing(
        districts,
        unstressed[..., 0],
        lengths.argmax(axis=-1),
        span.solve(unstressed, Weather(climate.SIXTY_FAHRENHEIT)),
    )


def describe_structure(inputs: StudyInputs) -> Structure:
    pole, span = inputs.pole, inputs.span
    assert pole is not None
    assert span is not None
    heights, offsets, counts = np.array(
        [(min(item.height, pole.height), item.offset, item.count) for item in inputs.attachments or ()]
    ).T
    angles, dead_ends = np.array(inputs.structures()).T[:, :, None]
    sizes = (pole.height, pole.diameter_top, pole.diameter_base)
    flexible = Cantilever(*sizes, inputs.pole_wall or math.inf, inputs.pole_modulus, inputs.pole_unit_weight, heights)
    return Structure(
        *sizes,
        pole.force_coefficient,
        heights,
        offsets,
        counts,
        inputs.wind_span or span,
        span if inputs.weight_span is None else inputs.weight_span,
        np.radians(angles),
        dead_ends > 0,
        inputs.tension_imbalance,
        flexible if inputs.second_order else None,
    )


def describe_terrain(inputs: StudyInputs) -> Terrain:
    return Terrain(
        inputs.exposure,
        inputs.gust_method,
        inputs.topographic_factor,
        (inputs.wire_gust_factor, inputs.pole_gust_factor),
    )


class LineModel:
    """The moments at some of the sites."""

    def __init__(self, inputs: StudyInputs, stringing: Stringing, sites: range, districts: list[str]) -> None:
        self.structure, self._inputs = describe_structure(inputs), inputs
        wires, conductors = inputs.wires(), len(inputs.conductors or ())
        is_shield = np.array([item.wire == "shield" for item in inputs.attachments or ()])
        which = np.where(is_shield, len(wires) - 1, np.arange(conductors)[:, None, None, None])
        assert inputs.span is not None
        self.span = Span(stacked([named.wire for named in wires], which), inputs.span)
        by_site = np.array([stringing.districts.index(districts[site]) for site in sites]).reshape(-1, 1, 1, 1, 1)
        limits = np.arange(len(inputs.tension_limits or ()))[:, None, None]
        self._unstressed = stringing.unstressed[by_site, which, limits]
        self.shape = (len(sites), conductors, len(limits), len(inputs.structures()))
        district = stacked([inputs.district_weather(name) for name in stringing.districts], by_site)
        self.design_loading = Loading(district, district.wind_pressure, inputs.load_factors())
        self._terrain = describe_terrain(inputs)
        self._concurrent = np.reshape([inputs.sites[site].concurrent_wind or 0.0 for site in sites], by_site.shape)

    def _storm(self, gust: Array, ice: Array | None, is_adjusted: bool) -> Loading:
        pole = self.structure
        return Loading(*self._terrain.storm(gust, ice, pole.heights, pole.wind_span, pole.height, is_adjusted))

    def wind_loading(self, speed: Array) -> Loading:
        return self._storm(speed[..., None], None, True)

    def ice_loading(self, thickness: Array) -> Loading:
        return self._storm(self._concurrent, thickness[..., None], self._inputs.adjust_concurrent_wind)

    def _moment(self, loading: Loading) -> Array:
        tension = self.span.solve(self._unstressed, loading.weather).horizontal
        load = WireLoad.of(self.span.wire, loading.weather)
        return base_moment(self.structure, load, tension, loading.pole_pressure, loading.factors)

    def detail(self, loading: Loading) -> Detail:
        wire, load = self.span.solve(self._unstressed, loading.weather), WireLoad.of(self.span.wire, loading.weather)
        return Detail(
            loading,
            load,
            wire,
            reactions(self.structure, load, wire.horizontal, loading.pole_pressure, loading.factors),
        )

    def design(self) -> Array:
        return np.broadcast_to(self._moment(self.design_loading), self.shape)

    def moment(self, hazard: str, level: Array) -> Array:
        return self._moment(self.wind_loading(level) if hazard == "wind" else self.ice_loading(level))

    def grid(self, hazard: str) -> Array:
        return (WIND_GRID if hazard == "wind" else ICE_GRID).reshape(-1, 1, 1, 1, 1)
