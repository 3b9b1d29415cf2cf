"""The equivalent wind and ice of one case, in plain floats with scalar root finding.

It shares no mechanics with the product, only its catalogue figures. Tests check against it, and a benchmark times it.
"""

import math

from scipy.constants import foot, inch, lbf, mph
from scipy.optimize import brentq

PSF = lbf / foot**2
ICE_WEIGHT = 57 * lbf / foot**3
DISTRICTS = {"heavy": (0.5, 4, 0, 0.3), "medium": (0.25, 4, 15, 0.2), "light": (0, 9, 30, 0.05)}


def kelvin(fahrenheit):
    return (fahrenheit + 459.67) / 1.8


def quartic(terms, strain):
    inside = min(max(strain, 0), 0.5)
    c0, c1, c2, c3, c4 = terms
    slope = c1 + inside * (2 * c2 + inside * (3 * c3 + inside * 4 * c4))
    return max(c0 + inside * (c1 + inside * (c2 + inside * (c3 + inside * c4))) + slope * (strain - inside), 0)


class Strung:
    def __init__(self, wire, span, district, limits):
        self.wire, self.span, self.parts = wire, span, (wire.outer, wire.core)
        ice, wind, degrees, constant = DISTRICTS[district]
        self.loaded = (kelvin(degrees), ice * inch, wind * PSF, constant * lbf / foot)
        bare = (kelvin(degrees), 0, 0, 0)
        checks = zip((self.loaded, bare, bare), (False, False, True), limits, strict=True)
        self.length = max(self.length_for(*check) for check in checks)

    def loads(self, weather):
        _, ice, pressure, constant = weather
        down = self.wire.weight + ICE_WEIGHT * math.pi * ice * (self.wire.diameter + ice)
        across = pressure * (self.wire.diameter + 2 * ice)
        return down, across, math.hypot(down, across) + constant

    def solve(self, length, weather, curve="initial", sets=None):
        """The horizontal and support tensions, and each component's strain in percent."""
        load = self.loads(weather)[2]

        def state(half):
            hung = self.span * math.sinh(half) / half
            strains = [100 * (hung / length - 1 - part.expansion * (weather[0] - kelvin(70))) for part in self.parts]
            return load * self.span / (2 * half), hung, strains

        def imbalance(log_half):
            half = math.exp(log_half)
            horizontal, hung, strains = state(half)
            stress = 0
            for index, (part, strain) in enumerate(zip(self.parts, strains, strict=True)):
                own = quartic(getattr(part, curve), strain)
                stress += own if sets is None else min(own, max(part.modulus * (strain - sets[index]), 0))
            return stress * self.wire.area - horizontal / 2 * (math.cosh(half) + self.span / hung)

        half = math.exp(brentq(imbalance, -9, 1.5, xtol=1e-10))
        horizontal, _, strains = state(half)
        return horizontal, horizontal * math.cosh(half), strains

    def sets(self, length):
        if not math.isnan(self.wire.permanent_strain):
            return [100 * self.wire.permanent_strain] * 2
        everyday, found = (kelvin(60), 0, 0, 0), []
        for weather, curve in ((self.loaded, "initial"), (everyday, "creep")):
            pairs = zip(self.parts, self.solve(length, weather, curve)[2], strict=True)
            found.append([strain - quartic(getattr(part, curve), strain) / part.modulus for part, strain in pairs])
        return min(found, key=lambda sets: self.solve(length, everyday, sets=sets)[0])

    def length_for(self, weather, is_final, fraction):
        def excess(length):
            sets = self.sets(length) if is_final else None
            return self.solve(length, weather, sets=sets)[1] - fraction * self.wire.rated_strength

        return brentq(excess, 0.985 * self.span, 1.03 * self.span, xtol=1e-8)


def exposure_c(height, extent):
    """Kz·G by ASCE 74 (2010), from metres."""
    feet = max(height / foot, 33)
    gust = 1 + 2.7 * 4.9 * math.sqrt(0.005) * (33 / feet) ** (1 / 7) / math.sqrt(1 + extent / foot / 220)
    return 2.01 * (feet / 900) ** (2 / 9.5) * gust / 1.43**2


def solve_case(inputs, site, conductor, shield, limits, angle):
    """The Grade B moment, and the equivalent wind and ice, for validated inputs in exposure C."""
    span, pole, half = inputs.span, inputs.pole, math.radians(angle) / 2
    fractions = (limits.loaded, limits.initial, limits.final)
    wires = {
        "conductor": Strung(conductor, span, site.district, fractions),
        "shield": Strung(shield, span, site.district, fractions),
    }
    on_pole = exposure_c(0.67 * pole.height, 0.375 * pole.height)
    on_wires = {item.height: exposure_c(item.height, 0.8 * span) for item in inputs.attachments}

    def moment(weather_at, pole_pressure, factors=(1, 1, 1)):
        wind = (
            factors[1]
            * pole_pressure
            * pole.force_coefficient
            * pole.height**2
            * (2 * pole.diameter_top + pole.diameter_base)
            / 6
        )
        rest = 0
        for item in inputs.attachments:
            strung, weather = wires[item.wire], weather_at(item.height)
            down, across, _ = strung.loads(weather)
            wind += factors[1] * across * span * math.cos(half) * item.height
            rest += factors[2] * 2 * strung.solve(strung.length, weather)[0] * math.sin(half) * item.height
            rest += factors[0] * down * span * item.offset
        return max(abs(rest + wind), abs(rest - wind))

    def stormy(speed, degrees, ice):
        pressure = 0.00256 * PSF * (speed / mph) ** 2
        return moment(lambda z: (kelvin(degrees), ice * (z / 10) ** 0.1, pressure * on_wires[z], 0), pressure * on_pole)

    loaded = wires["conductor"].loaded
    design = moment(lambda _: loaded, loaded[2], (1.5, 2.5, 1.65))
    wind = brentq(lambda speed: stormy(speed, 60, 0) - design, 0, 200, xtol=1e-7)
    if site.ice is None:
        return design, wind, None
    low = 0.0
    for high in (0.002 * 500 ** (step / 40) for step in range(41)):
        if stormy(site.concurrent_wind, 15, high) >= design:
            return (
                design,
                wind,
                brentq(lambda ice: stormy(site.concurrent_wind, 15, ice) - design, low, high, xtol=1e-10),
            )
        low = high
    return design, wind, math.inf


def solve_every_case(inputs):
    *conductors, shield = (named.wire for named in inputs.source().wires)
    return [
        solve_case(inputs, site, conductor, shield, limits, angle)
        for site in inputs.sites
        for conductor in conductors
        for limits in inputs.tension_limits
        for angle in inputs.line_angles
    ]
