"""Years of weather, and what each does to one structure."""

import json
import math
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import interpolate, stats

from tests.whole_lives.loads import FALLEN, Guyed, Unguyed, amount

YEARS = 2**17  # Lives draw their years from so many. They are spread evenly, so their own error is slight.
STRUCTURE = ("species", "length", "pole_class", "span", "wires", "equipment", "guys", "line_angle", "dead_end")
STRUCTURE += ("is_terminal", "second_order", "section")
CLIMATE = ("wind", "ice", "concurrent_wind")


@cache
def _chances():
    """For each year: of its gust, that gust's direction, its ice, and the direction of the wind on that."""
    return stats.qmc.Sobol(4, seed=1).random(YEARS).T


def _gumbel(hazard, chances):
    return np.maximum(amount(hazard["location"]) - amount(hazard["scale"]) * np.log(-np.log(chances)), 0)


def _only(pole, keys):
    return json.dumps({key: pole[key] for key in keys if key in pole})


@cache
def _structure(described):
    pole = json.loads(described)
    return (Guyed if pole.get("guys") else Unguyed)(pole)


@cache
def _grid(described, is_ice):
    """From (level, bearing) to each part's use, which is the worst on the way up to that level."""
    pole = json.loads(described)
    structure = _structure(_only(pole, STRUCTURE))
    levels = np.linspace(0, _gumbel(pole["ice" if is_ice else "wind"], 1 - 1e-5), structure.levels)
    bearings = np.linspace(0, math.tau, structure.bearings + 1)

    def solved(level):
        return structure.uses(*((amount(pole["concurrent_wind"]), level) if is_ice else (level, None)), bearings)

    found = {level: solved(level) for level in levels}
    # Buckling is sudden, so the steps in which it sets in are cut finer, unless hardly any year gets there.
    for low, high in pairwise(levels[: 2 * len(levels) // 3]):
        if np.any((found[low] == FALLEN) != (found[high] == FALLEN)):
            found |= {level: solved(level) for level in np.linspace(low, high, 7)[1:-1]}
    return np.array(sorted(found)), bearings, np.maximum.accumulate([found[level] for level in sorted(found)])


def _bearings(pole, chances):
    """From the structure's own north."""
    if "wind_rose" not in pole:
        return math.tau * chances
    rose = pole["wind_rose"]
    edges = np.r_[0, np.cumsum([sector["share"] for sector in rose])]
    sector = np.searchsorted(edges, chances) - 1
    within = (chances - edges[sector]) / np.diff(edges)[sector] - 0.5
    degrees = np.array([item["direction"] for item in rose])[sector] + within * 360 / len(rose)
    return np.radians(degrees - pole["line_bearing"]) % math.tau


def _in_any_direction(pole, uses_from, chances):
    if pole.get("wind_direction", "square") == "square":
        return np.maximum(*(uses_from(np.full(len(chances), way * math.pi)) for way in (0.5, 1.5)))
    return uses_from(_bearings(pole, chances))


def _peril(pole, is_ice):
    levels, bearings, uses = _grid(_only(pole, STRUCTURE + CLIMATE), is_ice)
    chances, turns = _chances()[2:] if is_ice else _chances()[:2]
    drawn = np.minimum(_gumbel(pole["ice" if is_ice else "wind"], chances), levels[-1])
    # Between two levels of which only one stands, the nearer decides. A load grows as the square of the gust.
    stood = np.maximum.accumulate(np.where(uses < FALLEN, uses, 0))
    power = 1 if is_ice else 2
    table = interpolate.RegularGridInterpolator((levels**power, bearings), np.dstack([stood, uses[..., :1] == FALLEN]))
    found = _in_any_direction(pole, lambda ways: table((drawn**power, ways)), turns)
    return np.where(found[:, -1:] > 0.5, FALLEN, found[:, :-1])


def yearly_uses(pole):
    """(part, year): the worse of the year's wind and its ice. Every pole has the same years."""
    uses = np.maximum(_peril(pole, False), _peril(pole, True) if pole.get("ice") else 0)
    return uses.T.astype(np.float32)


def storm_uses(pole, storm):
    """(part, draw), in one storm. Unless its direction is known, that is drawn from the rose, or evenly."""
    structure, gust = _structure(_only(pole, STRUCTURE)), amount(storm["gust"])
    # As in a year's storms, the ice builds up under its full wind.
    rising = [(gust, share * amount(storm["ice"])) if "ice" in storm else (share * gust, None) for share in (0, 0.5, 1)]

    def uses_from(ways):
        return np.max([structure.uses(*weather, ways) for weather in rising], axis=0)

    if "direction" in storm:
        return uses_from(np.radians([storm["direction"] - pole["line_bearing"]])).T
    return uses_from(_bearings(pole, (np.arange(250) + 0.5) / 250)).T
