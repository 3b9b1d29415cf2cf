"""Base moments of the modelled pole.

Arrays have the axes (site, conductor, tension limits, structure), after any of the caller's and before one for the
attachments. Tension does not depend on the structure, so a weather that is the same for all is solved once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.basics.errors import UserError
from engine.mechanics.structures.planar.structure import Reactions, WeatherLoads, base_moment, reactions
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT, Weather, WireLoad
from engine.mechanics.weather.nesc import UNFACTORED, Factors
from engine.mechanics.wires.catenary import Catenary
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import stacked
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.inputs.line import Line
from engine.studies.equivalent_mri.solve.results import LIMIT_NAMES, Stringing

# The smallest root is bracketed on these, in m/s and m. Beyond their ends there is taken to be none.
WIND_GRID = np.r_[0.0, np.geomspace(10, 400, 17)]
ICE_GRID = np.r_[0.0, np.geomspace(0.002, 1.0, 41)]


@dataclass(frozen=True)
class Loading:
    """One weather on every case."""

    weather: Weather
    pole_pressure: Numbers  # Pa.
    factors: Factors = UNFACTORED


@dataclass(frozen=True)
class Detail:
    """The steps from a loading to the base moment."""

    loading: Loading
    load: WireLoad
    wire: Catenary
    reactions: Reactions


def string_wires(inputs: StudyInputs, line: Line) -> Stringing:
    """Each wire is strung to three limits on support tension, and stretched by its district's weather."""
    weathers = inputs.district_weathers()
    span = Span(stacked([named.wire for named in line.wires], np.s_[:, None, None]), line.span)
    loaded = stacked(list(weathers.values()), np.s_[:, None, None, None])
    is_loaded, _, is_final = np.eye(len(LIMIT_NAMES), dtype=bool)
    loads = {key: getattr(loaded, key) * is_loaded for key in ("ice", "wind_pressure", "constant")}
    fractions = np.array([[getattr(limits, name) for name in LIMIT_NAMES] for limits in line.limits])
    allowed = fractions * span.wire.rated_strength
    lengths = span.length_for(Weather(loaded.temperature, **loads), allowed, is_final, basis="support", stretch=loaded)
    if np.isnan(lengths).any():
        _, wire, row, limit = np.argwhere(np.isnan(lengths))[0]
        raise UserError(
            f"tension_limits, row {row + 1}, {LIMIT_NAMES[limit]}: The curve of {line.wires[wire].name} never reaches "
            "this tension."
        )
    unstressed = lengths.max(axis=-1, keepdims=True)
    everyday = span.solve(unstressed, Weather(SIXTY_FAHRENHEIT))
    return Stringing(
        districts=tuple(weathers),
        weathers=tuple(weathers.values()),
        site_districts=np.array([list(weathers).index(name) for name in inputs.site_districts()]),
        unstressed=unstressed[..., 0],
        governing=lengths.argmax(axis=-1),
        tension=everyday.horizontal[..., 0],
        sag=everyday.sag[..., 0],
    )


class LineModel:
    """The base moments in N·m at some of the sites."""

    def __init__(self, inputs: StudyInputs, line: Line, stringing: Stringing, sites: slice) -> None:
        self.structure, self._terrain, self._adjusts_ice = line.structure, line.terrain, inputs.adjust_concurrent_wind
        self.shape = (len(inputs.all_sites[sites]), len(line.conductors), len(line.limits), len(line.angles))
        is_shield = np.array([item.wire == "shield" for item in line.attachments])
        wire = np.where(is_shield, len(line.wires) - 1, np.arange(len(line.conductors))[:, None, None, None])
        self.span = Span(stacked([named.wire for named in line.wires], wire), line.span)
        district = stringing.site_districts[sites].reshape(-1, 1, 1, 1, 1)
        self._unstressed = stringing.unstressed[district, wire, np.arange(len(line.limits))[:, None, None]]
        weather = stacked(stringing.weathers, district)
        self.design_loading = Loading(weather, weather.wind_pressure, inputs.load_factors())
        # A site with no ice need not give a concurrent wind.
        self._concurrent = np.reshape([site.concurrent_wind or 0.0 for site in inputs.all_sites[sites]], district.shape)

    def _storm(self, gust: Array, ice: Array | None, is_adjusted: bool) -> Loading:
        pole = self.structure
        weather, pole_pressure = self._terrain.storm(
            gust, ice, heights=pole.heights, span=pole.wind_span, pole_height=pole.shaft.height, is_adjusted=is_adjusted
        )
        return Loading(weather, pole_pressure)

    def wind_loading(self, speed: Array) -> Loading:
        return self._storm(speed[..., None], ice=None, is_adjusted=True)

    def ice_loading(self, thickness: Array) -> Loading:
        return self._storm(self._concurrent, thickness[..., None], self._adjusts_ice)

    def _moment(self, loading: Loading) -> Array:
        tension = self.span.solve(self._unstressed, loading.weather).horizontal
        load = WireLoad.of(self.span.wire, loading.weather)
        return base_moment(self.structure, WeatherLoads(load, tension, loading.pole_pressure), loading.factors)

    def detail(self, loading: Loading) -> Detail:
        wire, load = self.span.solve(self._unstressed, loading.weather), WireLoad.of(self.span.wire, loading.weather)
        forces = reactions(self.structure, WeatherLoads(load, wire.horizontal, loading.pole_pressure), loading.factors)
        return Detail(loading=loading, load=load, wire=wire, reactions=forces)

    def design(self) -> Array:
        return np.broadcast_to(self._moment(self.design_loading), self.shape)

    def moment(self, hazard: str, level: Array) -> Array:
        return self._moment(self.wind_loading(level) if hazard == "wind" else self.ice_loading(level))

    def grid(self, hazard: str) -> Array:
        return (WIND_GRID if hazard == "wind" else ICE_GRID).reshape(-1, 1, 1, 1, 1)
