"""Both risk studies against a simulation that shares none of their algebra. It draws each pole's strength, load factor
and rejection age, and each year's gust, ice and directions. It discards the poles that broke in the past, and inspects
and replaces the rest. The storms are harsh, so that breaks can be counted.
"""

import zlib
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest

from tests.generated_fleet import DECAY, SINGLE_PHASE, THREE_PHASE, TRANSFORMER
from tests.whole_lives.lives import broken_in_storm, simulate, years_with_a_break
from tests.whole_lives.studies import fleet_result, pole_result

SECTION = """
## Pole risk: whole lives

{about}

The first ten rows are each run for one pole and for a fleet of two: in wind on a tangent, and again with ice, a line
angle, P-delta and the weakest section. The figures are each year's probabilities and any replacements. Guyed poles take
their loads from the solver of Pole Loading, and have ice, a rose, decay, years survived and inspections. Each pole is
drawn {lives:,} times here, and {tested:,} times in the tests. This checks the arithmetic, and not the assumptions.

| Subject | Figures | Median difference | Largest | The simulation's standard error there |
|---|--:|--:|--:|--:|
{rows}
Two differences are more than chance. With load scatter, a guyed pole's probabilities run up to about {high:.0%} high.
In a fleet, those of a guyed pole that is near buckling run about {low:.0%} low.
"""
LIVES, PAGE_LIVES = 250_000, 1_000_000
SLACK = 0.01  # A figure may stray by four standard errors, or by three and this share for the grids of both sides.
# The product's known biases: where a pole, guys and anchors share a load factor, and for a fleet's pole near buckling.
SHARED_SCATTER, NEAR_BUCKLING = 0.05, -0.02

SHARES = (0.05, 0.05, 0.05, 0.05, 0.1, 0.2, 0.35, 0.15)
UNIFORM = {"wind_direction": "uniform"}
ROSE = {"wind_direction": "rose", "wind_rose": [{"direction": 45 * at, "share": s} for at, s in enumerate(SHARES)]}
WIND = {"wind": {"model": "gumbel", "location": "88 mph", "scale": "12 mph"}, "years": 12}
ICE = {
    "wind": {"model": "gumbel", "location": "58 mph", "scale": "11 mph"},
    "ice": {"model": "gumbel", "location": "0.45 in", "scale": "0.25 in"},
    "concurrent_wind": "45 mph",
}
BENT = {"second_order": True, "section": "weakest"}
POLE = {
    "species": "Southern pine",
    "length": "40 ft",
    "pole_class": "4",
    "span": "250 ft",
    "wires": THREE_PHASE,
    "equipment": [TRANSFORMER],
    "age": 35,
    "line_bearing": 20,
}
OTHER = POLE | {"species": "Western red cedar", "length": "45 ft", "pole_class": "5", "span": "393 ft"}
OTHER |= {"wires": SINGLE_PHASE, "age": 22, "line_bearing": 237}
PLAIN, HARD = "Wind, on a tangent", "Ice, an angle, P-delta"
SETTINGS = {PLAIN: WIND, HARD: WIND | ICE | BENT | {"line_angle": 3.3}}
AGED = {"decay": DECAY}
CYCLE = {"inspection": {"interval": 4, "first": 2, "detection": 0.7}}
# So short a life that the new poles are rejected in their turn.
BRIEF = {"decay": {"shape": 1.6, "scale": 14, "time_shift": 1}, "years": 20}
ADDITIONS = {
    "Wind from any direction": UNIFORM,
    "A wind rose": ROSE,
    "Load scatter": UNIFORM | {"load_cov": 0.25},
    "Load scatter, Weibull strength": {"load_cov": 0.25, "distribution": "weibull"},
    "A model factor": UNIFORM | {"model_factor": 0.8},
    "Years survived": UNIFORM | AGED | {"survived_since": "installed", "load_cov": 0.25},
    "A storm survived, from a known side": ROSE
    | AGED
    | {"survived_storms": [{"gust": "95 mph", "direction": 290, "years_ago": 6}]},
    "Storms survived, from any side": UNIFORM
    | AGED
    | {"survived_storms": [{"gust": "130 mph", "years_ago": 3}, {"gust": "110 mph", "years_ago": 0}]},
    "Inspections": UNIFORM | BRIEF | CYCLE | {"inspected_age": 19, "load_cov": 0.25},
    "The published law of decay": UNIFORM | {"decay_law": "published", "load_cov": 0.25, "survived_years": 10},
}


def guy(strand, below_top, lead, anchor):
    return {"strand": strand, "below_top": f"{below_top} ft", "lead": f"{lead} ft", "anchor_strength": f"{anchor} lbf"}


HISTORY = AGED | {"survived_years": 15, "load_cov": 0.25}
GUYED = POLE | WIND | ICE | BENT | ROSE | AGED | CYCLE | {"age": 50, "survived_years": 15}
GUYED_ANGLE = GUYED | {"line_angle": 14, "guys": [guy("3/8 HS", 4, 20, 12_000)]}
DEAD_END = GUYED | {"dead_end": True, "guys": [guy("7/16 EHS", 1, 28, 22_000), guy("3/8 EHS", 4, 24, 18_000)]}
# So steep a guy that the worst ice buckles the pole.
STEEP = GUYED | {"line_angle": 14, "model_factor": 2.5, "guys": [guy("1/2 EHS", 2, 6, 40_000)]}


@dataclass(frozen=True)
class Check:
    """Figures of the product's, beside the simulation's and its standard errors."""

    what: str
    computed: np.ndarray
    simulated: np.ndarray
    error: np.ndarray
    bias: float = 0.0  # The share by which the product is known to run high, or low if it is negative.

    @classmethod
    def of_counts(cls, what, computed, counts, trials):
        shares = np.atleast_1d(counts / trials)
        return cls(what, np.atleast_1d(computed), shares, np.sqrt(shares * (1 - shares) / trials))

    @property
    def holds(self):
        allowed = np.maximum(4 * self.error, 3 * self.error + SLACK * self.simulated)
        over, (least, most) = self.computed - self.simulated, np.outer(sorted((0, self.bias)), self.simulated)
        return bool(np.all((least - allowed <= over) & (over <= most + allowed)))

    def biased(self, bias):
        """Where more poles break, fewer are left to replace."""
        return replace(self, bias=-bias if "replacements" in self.what else bias)


def seed_of(pole):
    return zlib.crc32(repr(pole).encode())


def column(result, table, key):
    return np.array([row[key] for row in result["tables"][table]], float)


def pole_checks(pole, counted):
    result, broken = pole_result(pole), counted.broken.cumsum()
    standing = counted.lives - broken + counted.broken
    yield Check.of_counts("Each year's pf", column(result, "years", "annual_pf"), counted.broken, standing)
    yield Check.of_counts("One pole", column(result, "years", "cumulative_pf"), broken, counted.lives)
    if "inspection" in pole:
        figures = result["values"]["replacements"], counted.replaced.sum() / counted.lives, counted.replaced_error
        yield Check("One pole's replacements", *np.c_[list(figures)])


def fleet_checks(poles, counts):
    result = fleet_result(poles)
    rows = {row["pole_id"]: row for row in result["tables"]["poles"]}
    for place, counted in enumerate(counts):
        computed = [rows[f"P{place}"][key] for key in ("annual_pf", "cumulative_pf")]
        yield Check.of_counts(f"Row {place + 1}", computed, counted.broken.cumsum()[[0, -1]], counted.lives)
    totals = {"nothing_failures": "broken"} | ({"replacements": "replaced"} if "inspection" in poles[0] else {})
    for key, name in totals.items():
        parts = [Check.of_counts(key, 0, getattr(counted, name), counted.lives) for counted in counts]
        error = np.sqrt(sum(part.error**2 for part in parts))
        yield Check(key, np.nan_to_num(column(result, "years", key)), sum(part.simulated for part in parts), error)


def checks_of(poles, lives, alone=True, together=True):
    """The first pole alone, and all as a fleet."""
    counts = [simulate(pole, lives, seed_of(pole)) for pole in poles]
    return [*(pole_checks(poles[0], counts[0]) if alone else ()), *(fleet_checks(poles, counts) if together else ())]


def scattered_checks(pole, lives, **studies):
    return [check.biased(SHARED_SCATTER) for check in checks_of([pole | {"load_cov": 0.25}], lives, **studies)]


def buckling_checks(lives):
    counted = simulate(STEEP, lives, seed_of(STEEP))
    return [*pole_checks(STEEP, counted), *(check.biased(NEAR_BUCKLING) for check in fleet_checks([STEEP], [counted]))]


def feeder_checks(lives):
    site = ROSE | HISTORY | ICE | BENT | {"years": 1}
    feeders = {
        "East": [POLE | {"count": 12}, OTHER | {"count": 8}, POLE | {"age": 60, "line_bearing": 110, "count": 5}],
        "West": [POLE | {"line_angle": 4.3, "line_bearing": 170, "count": 3}, OTHER | {"line_bearing": 85, "count": 6}],
    }
    feeders = {name: [pole | site | {"feeder": name} for pole in poles] for name, poles in feeders.items()}
    rows = fleet_result([pole for poles in feeders.values() for pole in poles])["tables"]["feeders"]
    assert {row["feeder"] for row in rows} == set(feeders)
    for row in rows:
        yield Check.of_counts(row["feeder"], row["any_pf"], years_with_a_break(feeders[row["feeder"]], lives, 1), lives)


def storm_checks(setting, storm, lives):
    poles = [pole | setting | UNIFORM | HISTORY for pole in (POLE, OTHER)]
    result = fleet_result(poles, **{f"storm_{key}": value for key, value in storm.items()})
    rows = {row["pole_id"]: row for row in result["tables"]["poles"]}
    assert result["values"]["storm_failures"] == pytest.approx(sum(row["storm_pf"] for row in rows.values()))
    for place, pole in enumerate(poles):
        counted = broken_in_storm(pole, storm, lives, seed_of(pole))
        yield Check.of_counts(f"Row {place + 1}", rows[f"P{place}"]["storm_pf"], *counted)


CASES = {
    **{
        (name, case): partial(checks_of, [pole | setting | addition for pole in (POLE, OTHER)])
        for name, addition in ADDITIONS.items()
        for case, setting in SETTINGS.items()
    },
    ("A guyed angle", HARD): partial(checks_of, [GUYED_ANGLE]),
    ("A guyed angle that may buckle", HARD): buckling_checks,
    ("A guyed dead-end", "One span"): partial(checks_of, [DEAD_END | {"is_terminal": True}], together=False),
    ("A guyed dead-end", "Two spans"): partial(
        checks_of, [DEAD_END | {"line_angle": 4, "pole_class": "1"}], alone=False
    ),
    ("Guyed, with load scatter", "An angle"): partial(scattered_checks, GUYED_ANGLE),
    ("Guyed, with load scatter", "One span"): partial(
        scattered_checks, DEAD_END | {"is_terminal": True}, together=False
    ),
    ("Any break on a feeder", HARD): feeder_checks,
    ("A storm scenario", PLAIN): partial(storm_checks, SETTINGS[PLAIN], {"gust": "125 mph"}),
    ("A storm scenario", HARD): partial(storm_checks, SETTINGS[HARD], {"gust": "65 mph", "ice": "1.2 in"}),
}
# One pole at an angle takes seconds, so the tests leave these to the page.
AS_A_FLEET_ONLY = {
    (name, HARD)
    for name in ("Wind from any direction", "A wind rose", "Load scatter", "A model factor", "Years survived")
}


def lives_text():
    """A row for each subject, over its cases."""
    subjects = {}
    for (subject, _), checks in CASES.items():
        subjects.setdefault(subject, []).extend(checks(PAGE_LIVES))
    rows = []
    for subject, checks in subjects.items():
        computed, simulated, error = (
            np.concatenate([getattr(check, name) for check in checks]) for name in ("computed", "simulated", "error")
        )
        differences, errors = (part[simulated > 0] / simulated[simulated > 0] for part in (computed - simulated, error))
        worst, remark = np.abs(differences).argmax(), "" if all(check.holds for check in checks) else " **Not met**"
        figures = f"{np.median(np.abs(differences)):.1%} | {differences[worst]:z.1%} | {errors[worst]:.1%}"
        rows.append(f"| {subject}{remark} | {len(differences)} | {figures} |\n")
    return SECTION.format(
        about=__doc__.strip(),
        lives=PAGE_LIVES,
        tested=LIVES,
        high=SHARED_SCATTER,
        low=-NEAR_BUCKLING,
        rows="".join(rows),
    )


@pytest.mark.parametrize("case", CASES, ids=": ".join)
def test_the_studies_agree_with_whole_lives(case):
    checks = list(CASES[case](LIVES, **{"alone": False} if case in AS_A_FLEET_ONLY else {}))
    for check in checks:
        assert np.any(check.error < 0.03 * check.simulated), f"{check.what} has too few breaks to show a fault."
    assert not [check for check in checks if not check.holds]
