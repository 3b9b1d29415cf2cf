"""What a weather does to each part of a structure, over that part's mean strength. SI units.

A structure's line runs north, with its offsets and the inside of its angle to the east. `uses` takes one gust and ice
(or None) and many bearings that the wind blows from, in radians. It returns (bearing, part), the pole first.
"""

import math

import numpy as np

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.forms.strand import as_guy_strand, resolve_strand
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.poles.wood_catalogue import SPECIES, wood_size
from engine.mechanics.structures.assembly import Anchor, Assembly, Fitting, Guy, LineSpan, StrungWire
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.tensions import Tensions
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain, Weather
from engine.mechanics.wires.catalogue import wire_catalogue

FOOT, WOOD_WEIGHT, ICE_WEIGHT = 0.3048, si(60, "pcf"), si(57, "pcf")
FALLEN = 1e3  # The use of a pole that has buckled.
SLICES = 120


def amount(text):
    number, unit = text.split()
    return si(float(number), unit)


def height_factor(height):
    """Kz in exposure C."""
    return 2.01 * (np.maximum(height / FOOT, 33) / 900) ** (2 / 9.5)


def gust_factor(height, extent):
    """G in exposure C, by ASCE 74 of 2010."""
    turbulence = 4.9 * math.sqrt(0.005) * (33 / np.maximum(height / FOOT, 33)) ** (1 / 7)
    return (1 + 2.7 * turbulence / math.sqrt(1 + extent / FOOT / 220)) / 1.43**2


def shaft_of(pole):
    size = wood_size(pole["species"], amount(pole["length"]), pole["pole_class"])
    strength, modulus = SPECIES[pole["species"]]
    return Shaft(
        height=size.height,
        diameter_top=size.tip_circumference / math.pi,
        diameter_base=float(size.circumference(size.height)) / math.pi,
        strength=si(strength, "psi"),
        height_effect=0.5,
        stiffness=Stiffness(modulus=si(modulus * 1e6, "psi"), unit_weight=WOOD_WEIGHT),
    )


def wires_of(pole, top, span=0, side=1):
    return [
        StrungWire(
            span=span,
            wire=wire_catalogue()[row["conductor"]].wire,
            height=top - amount(row["below_top"]),
            offset=side * amount(row["offset"]),
            tension=amount(row["tension"]),
        )
        for row in pole["wires"]
    ]


def fittings_of(pole, top):
    return [
        Fitting(
            height=top - amount(row["below_top"]),
            bearing=math.pi / 2,
            offset=amount(row.get("offset", "0 ft")),
            wind_area=amount(row["wind_area"]),
            weight=amount(row["weight"]),
        )
        for row in pole.get("equipment", ())
    ]


class Unguyed:
    """Statics on a stack of slices. Only the catalogues and the wires' change of state are the product's."""

    levels, bearings = 100, 120  # The grid that it is solved on.

    def __init__(self, pole):
        shaft = shaft_of(pole)
        self.top, self.span = shaft.height, amount(pole["span"])
        self.half_angle = math.radians(pole.get("line_angle", 0)) / 2
        self.wires, self.fittings = wires_of(pole, self.top), fittings_of(pole, self.top)
        self.tensions = Tensions(self.wires, self.span)
        self.is_second_order, self.is_cut_along = pole.get("second_order"), pole.get("section") == "weakest"
        self.step = self.top / SLICES
        self.middles = (np.arange(SLICES) + 0.5) * self.step
        self.cuts = np.r_[0, self.middles]
        diameters = np.interp(self.cuts, (0, self.top), (shaft.diameter_base, shaft.diameter_top))
        self.diameters = diameters[1:]
        self.capacities = shaft.strength * (1 - np.minimum(self.cuts / self.top, 0.5) / 2) * math.pi * diameters**3 / 32
        # Loads act at the wires, the fittings and the middle of each slice.
        self.heights = np.r_[[item.height for item in (*self.wires, *self.fittings)], self.middles]
        self.offsets = np.r_[[item.offset for item in (*self.wires, *self.fittings)], np.zeros(SLICES)]
        self.arms = np.maximum(self.heights[:, None] - self.cuts, 0)
        self.turns = np.r_[0, self.step / (shaft.stiffness.modulus * math.pi * self.diameters**4 / 64)]

    def uses(self, gust, ice, wind_from):
        east, north, down = self._forces(gust, ice, -np.sin(wind_from)[:, None], -np.cos(wind_from)[:, None])
        is_above = self.arms > 0
        moments = np.stack([east @ self.arms + (down * self.offsets) @ is_above, north @ self.arms])
        if self.is_second_order:
            # A moment bends its slice, which moves all above. Each weight then gains an arm about each cut below it.
            cut_moves = np.maximum(self.cuts[:, None] - self.cuts, 0) * self.turns
            gain = (self.arms * self.turns).T @ (down[:, None] * is_above) - cut_moves.T * (down @ is_above)
            if np.trace(gain) > 1 and np.linalg.eigvals(gain).real.max() >= 1:
                return np.full((len(wind_from), 1), FALLEN)
            moments = moments @ np.linalg.inv(np.eye(len(gain)) - gain)
        shares = np.hypot(*moments) / self.capacities
        return shares.max(axis=1, keepdims=True) if self.is_cut_along else shares[:, :1]

    def _forces(self, gust, ice, eastward, northward):
        pressure = si(0.00256, "psf") * (gust / si(1, "mph")) ** 2
        heights, diameters, weights = np.array([(w.height, w.wire.diameter, w.wire.weight) for w in self.wires]).T
        coat = (ice or 0.0) * (heights / 10) ** 0.1
        on_wires = pressure * height_factor(heights) * gust_factor(heights, 0.8 * self.span) * eastward**2
        across = np.sign(eastward) * on_wires * (diameters + 2 * coat) * self.span * math.cos(self.half_angle)
        if self.half_angle:
            kelvin = ((60 if ice is None else 15) + 459.67) / 1.8
            tensions = self.tensions.horizontal(Weather(kelvin, ice=coat, wind_pressure=on_wires))
            across = across + 2 * tensions * math.sin(self.half_angle)
        areas = [item.wind_area * height_factor(item.height) for item in self.fittings]
        areas = np.r_[areas, self.diameters * self.step * height_factor(0.67 * self.top)]
        on_rest = pressure * gust_factor(0.67 * self.top, 0.375 * self.top) * areas
        down = np.r_[
            (weights + ICE_WEIGHT * math.pi * coat * (diameters + coat)) * self.span,
            [item.weight for item in self.fittings],
            WOOD_WEIGHT * math.pi / 4 * self.diameters**2 * self.step,
        ]
        return np.hstack([across, on_rest * eastward]), np.hstack([0 * across, on_rest * northward]), down


class Guyed:
    """By the general solver, which OpenSees checks. The parts are the pole, each guy, then each anchor.

    Each guy has its own anchor. A dead-end is guyed behind each span, and takes the worst of both and each alone.
    """

    levels, bearings = 28, 48

    def __init__(self, pole):
        shaft, half = shaft_of(pole), math.radians(pole.get("line_angle", 0)) / 2
        top, ways = shaft.height, (half,) if pole.get("is_terminal") else (half, math.pi - half)
        behind = [way + math.pi for way in ways] if pole.get("dead_end") else [1.5 * math.pi]
        placed = [(row, way) for row in pole["guys"] for way in behind]
        self.removals = [(), (0,), (1,)] if pole.get("dead_end") and len(ways) == 2 else [()]
        self.assembly = Assembly(
            shaft=shaft,
            spans=tuple(LineSpan(bearing=way, length=amount(pole["span"])) for way in ways),
            wires=tuple(wire for span in range(len(ways)) for wire in wires_of(pole, top, span, (-1) ** span)),
            fittings=tuple(fittings_of(pole, top)),
            anchors=tuple(
                Anchor(bearing=way, lead=amount(row["lead"]), strength=amount(row["anchor_strength"]))
                for row, way in placed
            ),
            guys=tuple(
                Guy(
                    anchor=at,
                    height=top - amount(row["below_top"]),
                    strand=as_guy_strand(resolve_strand(row["strand"])),
                )
                for at, (row, _) in enumerate(placed)
            ),
        )
        self.pole = LoadedPole(self.assembly)

    def uses(self, gust, ice, wind_from):
        return np.max([self._uses(Storm(gust, ice), wind_from, removed) for removed in self.removals], axis=0)

    def _uses(self, storm, wind_from, removed):
        pole, assembly = self.pole, self.assembly
        forces = pole.loads(storm, wind_from, Terrain("C", "asce74-2010"), removed).forces
        found = pole.response(finish(pole.settle(forces)))
        uses = np.column_stack(
            [
                (found.stresses / assembly.shaft.strength_at(pole.points.cuts)).max(axis=1),
                found.guy_tensions / [guy.strand.rated_strength for guy in assembly.guys],
                found.anchor_loads / [anchor.strength for anchor in assembly.anchors],
            ]
        )
        return np.where(found.stands[:, None], uses, FALLEN)
