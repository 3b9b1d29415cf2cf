"""Prismatic, weightless poles whose answers are textbook closed forms, each as (what, exact, computed)."""

import math
from dataclasses import replace

from scipy import optimize, special

from engine.basics.stepping import finish
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.structures.assembly import Anchor, Assembly, Guy, PointLoad, Strand
from tests.assemblies import CALM, solved

HEIGHT, MODULUS = 10.0, 200e9
# So slender that the pole's radius and shortening, which the closed forms leave out, do not count.
ROD = Shaft(
    height=HEIGHT,
    diameter_top=0.01,
    diameter_base=0.01,
    strength=1e9,
    stiffness=Stiffness(modulus=MODULUS, unit_weight=0.0),
)
RIGIDITY = MODULUS * math.pi * 0.01**4 / 64
UNIT = RIGIDITY / HEIGHT**2  # EI/L², N.
EULER = math.pi**2 / 4 * UNIT


def rod(springs=(), pretension=0.0, **load):
    """With a load at the top, and there a long level guy for each (bearing in degrees, stiffness over EI/L³)."""
    strands = [
        Strand(diameter=0.0, weight=0.0, axial_stiffness=1e5 * share * UNIT / HEIGHT, rated_strength=1.0)
        for _, share in springs
    ]
    return Assembly(
        shaft=ROD,
        loads=(PointLoad(**{"height": HEIGHT} | load),),
        anchors=tuple(Anchor(bearing=math.radians(way), lead=1e5, height=HEIGHT, strength=1.0) for way, _ in springs),
        guys=tuple(
            Guy(anchor=at, height=HEIGHT, strand=item, pretension=pretension) for at, item in enumerate(strands)
        ),
    )


def response_of(assembly, is_second_order=True):
    return solved(assembly, CALM, [0.0], is_second_order)[2]


def factor_of(assembly):
    pole, settled, _ = solved(assembly, CALM, [0.0])
    return finish(pole.stability_factor(settled))


def sideways_elastica(angle):
    """PL²/EI, then the tip's movement and height over L, for a level force that turns the tip through this angle."""
    parameter = (1 + math.sin(angle)) / 2
    start = math.asin(1 / math.sqrt(2 * parameter))
    root = special.ellipk(parameter) - special.ellipkinc(start, parameter)
    second = special.ellipe(parameter) - special.ellipeinc(start, parameter)
    return root**2, 1 - 2 * second / root, math.sqrt(2 * math.sin(angle)) / root


def deflections():
    yield "Cantilever: tip movement over PL³/EI", 1 / 3, response_of(rod(east=UNIT / 10), False).tip_deflection[0]
    for name, share in (("an elastic", 3.0), ("a stiff", 1e6)):
        # The load is at mid-height. A rigid prop takes 5/16 of it.
        found = response_of(rod([(270, share)], east=UNIT, height=HEIGHT / 2), False).guy_tensions[0, 0] / UNIT
        yield f"Cantilever propped by {name} guy: the guy's share of the load", 5 / 16 * share / (share + 3), found
    load, moved, height = sideways_elastica(0.45)
    bent = response_of(rod(east=load * UNIT))
    yield "Elastica, tip turned 0.45 rad: tip movement over L", moved, bent.tip_deflection[0] / HEIGHT
    yield "Elastica, tip turned 0.45 rad: moment over PL", height, bent.moments[0, 0] / (load * UNIT * HEIGHT)


def limits():
    angle = optimize.brentq(lambda angle: sideways_elastica(angle)[1] - 1 / 3, 0.1, 1.0)
    yield "Elastica: PL²/EI that moves the tip L/3", sideways_elastica(angle)[0], factor_of(rod(east=UNIT))
    yield "Euler's column, free at the top: PL²/EI", math.pi**2 / 4, factor_of(rod(down=UNIT))
    pinned = optimize.brentq(lambda root: math.tan(root) - root, 4.0, 4.6) ** 2
    held = rod([(way, 1e5) for way in (0, 90, 180, 270)], pretension=UNIT / 10, down=UNIT)
    yield "Euler's column, guyed four ways at the top: PL²/EI", pinned, factor_of(held)
    zero = optimize.brentq(lambda value: special.jv(-1 / 3, value), 1.0, 2.5)
    weight = UNIT / HEIGHT / float(ROD.area(0.0))
    heavy = Assembly(shaft=replace(ROD, stiffness=Stiffness(modulus=MODULUS, unit_weight=weight)))
    yield "Greenhill's column, under its own weight: qL³/EI", (1.5 * zero) ** 2, factor_of(heavy)
