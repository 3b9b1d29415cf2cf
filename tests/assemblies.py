"""Poles for the tests and benchmarks of the general solver. SI units, and every figure is illustrative."""

import math
from dataclasses import replace

import numpy as np

from engine.basics.stepping import finish
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.structures.assembly import Anchor, Assembly, Fitting, Guy, LineSpan, Strand, StrungWire
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.weather.loadings import Design
from engine.mechanics.weather.loads import Weather
from engine.mechanics.weather.nesc import UNFACTORED, district_weather, grade_factors
from engine.mechanics.wires.catalogue import wire_catalogue

SWEEP = np.radians(np.arange(0.0, 360, 5))
HEAVY = Design(district_weather("heavy"), grade_factors("C", "wood", False))
CALM = Design(Weather(288.0), UNFACTORED)
RAVEN = wire_catalogue()["Raven ACSR"].wire
STRAND = Strand(diameter=0.0091, weight=4.0, axial_stiffness=8.8e6, rated_strength=68e3)
WOOD = Shaft(
    height=10.4,
    diameter_top=0.17,
    diameter_base=0.27,
    strength=55e6,
    stiffness=Stiffness(modulus=14.7e9, unit_weight=9400.0),
)


def line_pole(bearings, guys=(), shaft=WOOD, tension=6700.0, temperature=None):
    """Three phases and a neutral in each span. A guy is (bearing in degrees, lead, metres below the top)."""
    places = [(0.3, -1.1), (0.3, 0.0), (0.3, 1.1), (2.1, 0.0)]
    anchors = list(dict.fromkeys(guy[:2] for guy in guys))
    return Assembly(
        shaft=shaft,
        spans=tuple(
            LineSpan(bearing=math.radians(item), length=76.0 - 9 * place) for place, item in enumerate(bearings)
        ),
        wires=tuple(
            StrungWire(
                span=span, wire=RAVEN, height=shaft.height - drop, offset=side, tension=tension, temperature=temperature
            )
            for span in range(len(bearings))
            for drop, side in places
        ),
        anchors=tuple(Anchor(bearing=math.radians(bearing), lead=lead, strength=9e4) for bearing, lead in anchors),
        guys=tuple(Guy(anchor=anchors.index(guy[:2]), height=shaft.height - guy[2], strand=STRAND) for guy in guys),
    )


TUBE = replace(WOOD, height=18.0, diameter_base=0.5, stiffness=Stiffness(modulus=200e9, unit_weight=77e3, wall=0.005))
TRANSFORMER = Fitting(height=8.5, bearing=1.0, offset=0.5, wind_area=0.6, weight=4000.0)
POLES = {
    "Tangent": line_pole([0, 180]),
    "Tangent with a transformer": replace(line_pole([0, 180]), fittings=(TRANSFORMER,)),
    "Guyed dead-end": line_pole([0], [(180, 7.6, 0.6)]),
    "Guyed corner": line_pole([0, 90], [(180, 7.0, 0.6), (270, 7.0, 0.9)]),
    "Guyed angle, everyday tensions": line_pole([0, 150], [(255, 6.0, 0.6)], tension=2500.0, temperature=288.7),
    "Steel dead-end, two guys": line_pole([0], [(180, 9.0, 0.6), (180, 9.0, 2.3)], shaft=TUBE),
}
_DEAD_END = POLES["Guyed dead-end"]
POLES["Guyed dead-end, an outer phase down"] = replace(_DEAD_END, wires=_DEAD_END.wires[1:])


def solved(assembly, loading=HEAVY, winds=SWEEP, is_second_order=True):
    """The pole, where it settles, and its response."""
    pole = LoadedPole(assembly)
    settled = finish(pole.settle(pole.loads(loading, np.asarray(winds, float)).forces))
    return pole, settled, pole.response(settled, is_second_order)


def random_assembly(seed):
    """Awkward on purpose: sharp tapers, thin tubes, crowded or low guys, span guys, pretension and heavy equipment."""
    draw = np.random.default_rng(seed)
    height, base = draw.uniform(8, 24), draw.uniform(0.25, 0.5)
    tube = Stiffness(modulus=200e9, unit_weight=77e3, wall=draw.uniform(0.002, 0.008))
    shaft = Shaft(
        height=height,
        diameter_base=base,
        diameter_top=base * draw.choice([0.2, 0.4, 0.6, 0.7, 1.0]),
        strength=55e6,
        stiffness=tube if draw.random() < 0.3 else WOOD.stiffness,
    )
    bearings = draw.uniform(0, 360, draw.integers(1, 4))
    pole = line_pole(bearings, shaft=shaft, tension=draw.uniform(500, 7000))
    raised = draw.choice([0.0, 0.0, 0.8, -2.0])
    anchors = tuple(
        Anchor(
            bearing=math.radians(bearings[place % len(bearings)] + 180 + draw.choice([0, 0, 15, 90, 180])),
            lead=height * draw.uniform(0.15, 1.2) if is_down else 30.0,
            height=0.0 if is_down else height * draw.uniform(0.6, 1.2),
            strength=9e4,
        )
        for place, is_down in enumerate(draw.random(draw.integers(1, 6)) < 0.8)
    )
    tight = draw.choice([0.0, 0.0, 2000.0, 9000.0])
    guys = tuple(
        Guy(
            anchor=place % len(anchors),
            height=height * draw.choice([1.0, 0.95, 0.948, 0.9, draw.uniform(0.3, 1), draw.uniform(0.15, 1)]),
            strand=STRAND,
            pretension=tight * draw.random(),
        )
        for place in range(draw.choice([0, 1, 1, 2, 2, 3, 4, 6, 12, 30]))
    )
    weight = draw.choice([500.0, 4000.0, 20e3])
    fitting = replace(TRANSFORMER, height=height * draw.uniform(0.4, 1), bearing=draw.uniform(0, 6), weight=weight)
    wires = tuple(replace(wire, height=wire.height + raised) for wire in pole.wires)
    return replace(pole, wires=wires, anchors=anchors, guys=guys, fittings=(fitting,))


def figures_of(response):
    """What is compared with OpenSees, for each set."""
    return {
        "stress": response.stresses.max(axis=1),
        "moment": response.moments[:, 0],
        "tip": response.tip_deflection,
        "guy": response.guy_tensions.max(axis=1, initial=0.0),
    }
