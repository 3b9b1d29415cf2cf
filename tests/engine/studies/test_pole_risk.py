import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from engine.basics.units import si
from engine.probability.survival.replacement import AgeReplacement, cost_of_waiting
from engine.probability.survival.weibull import WeibullLife
from tests.generated_fleet import DECAY, ICE, SITE, THREE_PHASE, TRANSFORMER, WIND
from tests.support import WOOD, error_of, result_of, warned

FOOT, INCH, MPH, POUND = (si(1, unit) for unit in ("ft", "in", "mph", "lbf"))
LINE = {"span": "300 ft", "wires": THREE_PHASE, "wind": WIND, "simulate": False}
POLE = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", **LINE}
RATED = {"material": "steel", "height": "34 ft", "diameter_top": "7 in", "diameter_base": "11 in", **LINE}
RATED["capacity"] = "100 kip*ft"
SLOW = settings(max_examples=12)


def run(base=POLE, **changes):
    return result_of("pole-risk", base | changes)


def values(base=POLE, **changes):
    return run(base, **changes)["values"]


def parts(result, column):
    return {row["part"]: row[column] / (FOOT * POUND) for row in result["tables"]["moments"]}


@pytest.mark.parametrize("distribution", ["normal", "lognormal", "weibull"])
def test_with_wind_alone_it_agrees_with_code_reliability(distribution):
    design = WOOD | {"distribution": distribution}
    inputs = {"designs": [design], "wind_covs": [0.2], "design_mri": 50, "method": "integration"}
    expected = result_of("code-reliability", inputs)["tables"]["reliability"][0]["pf"]
    # The same pole in real units: its median strength is LF/SF times the moment of the 50-year gust.
    scale = 60 * 0.2 * math.sqrt(6) / math.pi
    wind = stats.gumbel_r(60 - np.euler_gamma * scale, scale)
    shape = optimize.brentq(lambda k: stats.weibull_min(k).std() / stats.weibull_min(k).mean() - 0.169, 2, 20)
    median = {
        "normal": 1,
        "lognormal": (1 + 0.169**2) ** -0.5,
        "weibull": stats.weibull_min(shape).median() / stats.weibull_min(shape).mean(),
    }
    pole = RATED | {"wires": THREE_PHASE[:3], "strength_cov": 0.169, "distribution": distribution}
    pole["wind"] = {"model": "gumbel", "location": f"{wind.args[0]} mph", "scale": f"{scale} mph"}
    per_square_mph = 100 / (values(pole)["failure_wind"] / MPH) ** 2
    capacity = 1.75 / 0.85 * per_square_mph * wind.isf(1 / 50) ** 2 / median[distribution]
    assert values(pole, capacity=f"{capacity} kip*ft")["annual_pf"] == pytest.approx(expected, rel=1e-3)


def on_wire(height, span):
    height = max(height, 33)
    return (
        2.01
        * (height / 900) ** (2 / 9.5)
        * (1 + 2.7 * 4.9 * 0.005**0.5 * (33 / height) ** (1 / 7) / (1 + 0.8 * span / 220) ** 0.5)
        / 1.43**2
    )


def moment_by_hand(gust, ice, angle):
    """One linear wire at 33 ft on the rated pole, with a parabola's change of state. Pounds and feet."""
    stiffness, weight, everyday, span = 10e6 * 0.5, 0.8, 1500, 300
    thickness = ice / 12 * (33 * 0.3048 / 10) ** 0.1
    across = 0.00256 * gust**2 * on_wire(33, span) * (1 / 12 + 2 * thickness)
    down = weight + 57 * math.pi * thickness * (1 / 12 + thickness)
    straight = everyday - stiffness * (weight * span / everyday) ** 2 / 24 + stiffness * 1e-5 * 45 * (ice > 0)
    bowed, tension = stiffness * (across**2 + down**2) * span**2 / 24, np.full(np.shape(across), 1e5)
    for _ in range(25):
        tension = tension - (tension**2 * (tension - straight) - bowed) / (3 * tension**2 - 2 * straight * tension)
    half = math.radians(angle) / 2
    on_pole = 0.00256 * gust**2 * on_wire(33, 0.375 * 34 / 0.8) * 34**2 * (2 * 7 + 11) / 12 / 6
    return (across * span * math.cos(half) + 2 * tension * math.sin(half)) * 33 + down * span * 2 + on_pole


@pytest.mark.parametrize(("angle", "remaining"), [(0, None), (12, 0.8)])
def test_it_agrees_with_an_independent_simulation_with_ice_and_an_angle(angle, remaining):
    wire = {"diameter": "1 in", "weight": "0.8 lbf/ft", "area": "0.5 in2", "rated_strength": "30000 lbf"}
    wire |= {"modulus": "10000 ksi", "expansion": "1e-5 1/degF"}
    hung = [{"conductor": wire, "below_top": "1 ft", "offset": "2 ft", "tension": "1500 lbf"}]
    ice = {"model": "gumbel", "location": "0.2 in", "scale": "0.3 in"}
    capacity = 50_000 if angle else 28_000
    changes = {"wires": hung, "line_angle": angle, "capacity": f"{capacity} lbf*ft", "ice": ice, "years": 10}
    found = run(RATED | SITE, age=25, remaining_strength=remaining, **changes)["tables"]["years"]
    random, count = np.random.default_rng(1), 60_000
    life = stats.weibull_min(2.57, 9.9, 50.35)
    rejected, ages = life.isf(life.sf(25) * random.random((count, 1))), 25.5 + np.arange(10)
    left = 1 - (ages - 9.9) / (3 * (rejected - 9.9))
    if remaining:
        today = 1 - (25 - 9.9) / (3 * (rejected - 9.9))
        left = np.minimum(remaining * left / today, remaining - (1 - remaining) * (ages - 25) / (25 - 9.9))
    spread = math.log(1.04) ** 0.5
    strength = capacity * random.lognormal(-(spread**2) / 2, spread, (count, 1)) * left
    gusts, ices = random.gumbel(55, 7.5, (count, 10)), random.gumbel(0.2, 0.3, (count, 10))
    by_ice = (ices > 0) & (moment_by_hand(40, np.maximum(ices, 1e-9), angle) > strength)
    failed = np.logical_or.accumulate(by_ice | (moment_by_hand(gusts, 0, angle) > strength), axis=1).mean(axis=0)
    assert 0.1 < by_ice.any(axis=1).mean() / failed[-1] < 0.99  # Both hazards matter.
    for year in (0, 4, 9):
        error = 4 * (failed[year] / count) ** 0.5 + 0.005 * failed[year]
        assert found[year]["cumulative_pf"] == pytest.approx(failed[year], abs=error)


@pytest.mark.parametrize(
    "changes",
    [
        {"pole_class": "1"},
        {**SITE, "line_angle": 8, "age": 40, "second_order": True},
        {**SITE, "age": 30, "inspected_age": 22, "remaining_strength": 0.7, "dead_end": True, "pole_class": "H4"},
    ],
)
def test_its_own_simulation_confirms_the_quadrature(changes):
    found = values(simulate=True, **changes)
    assert found["simulated_pf"] == pytest.approx(found["cumulative_pf"], rel=0.04)
    assert found["converged"]


def test_a_simulation_that_disagrees_is_not_hidden(monkeypatch):
    monkeypatch.setattr("engine.probability.risk.quadrature.STANDARD_RANGE", (0.0, 3.0))
    result = run(simulate=True)
    assert not result["values"]["converged"]
    assert warned(result, "Do not use")


def test_the_first_year_of_an_old_pole_matches_adaptive_integration():
    condition = {"age": 50, "inspected_age": 42, "survived_years": 0}
    found = values(decay=DECAY | {"time_shift": -5}, rejected_at=0.5, wires=THREE_PHASE[:3], **condition)
    life, spread = stats.weibull_min(2.57, -5, 50.35), math.log(1.04) ** 0.5

    def given_life(chance):
        left = 1 - 0.5 * 50.5 / life.isf(chance * life.sf(42))
        standard = np.linspace(-8, 8, 401)
        gusts = found["failure_wind"] / MPH * np.sqrt(left * np.exp(spread * standard - spread**2 / 2))
        return integrate.trapezoid(stats.norm.pdf(standard) * stats.gumbel_r.sf(gusts, 55, 7.5), standard)

    assert found["annual_pf"] == pytest.approx(integrate.quad(given_life, 0, 1)[0], rel=1e-3)


@SLOW
@given(st.floats(100, 400), st.floats(0, 60), st.floats(0, 10), st.booleans(), st.floats(1.01, 1.3))
def test_risk_never_falls_as_a_span_an_age_or_a_hazard_grows(span, age, angle, second_order, growth):
    stiffness = {"wall": "0.2 in", "modulus": "29000 ksi", "unit_weight": "490 pcf", "second_order": second_order}
    base = RATED | SITE | stiffness | {"span": f"{span} ft", "age": age, "inspected_age": age, "line_angle": angle}
    base["survived_years"] = 0  # Harsher years survived would show the pole to be stronger.
    before = values(base, years=10)
    for change in (
        {"span": f"{span * growth} ft"},
        {"age": age + 10 * growth - 10},
        {"wind": WIND | {"location": f"{55 * growth} mph"}},
        {"ice": ICE | {"scale": f"{0.2 * growth} in"}},
        {"concurrent_wind": f"{40 * growth} mph"},
    ):
        after = values(base, years=10, **change)
        assert all(after[key] >= before[key] * (1 - 1e-6) for key in ("annual_pf", "cumulative_pf")), change


def test_an_ordinary_pole_that_is_sound_today_is_at_more_risk_next_year_the_older_it_is():
    risks = [values(RATED | SITE, age=age, years=1)["annual_pf"] for age in range(0, 100, 10)]
    assert risks == sorted(risks)


def test_rule_250b_by_hand():
    result = run(district="heavy", grade="B", equipment=[TRANSFORMER])
    wind = 2.5 * 4 * 300 * ((0.72 + 1) * (33 + 34 + 33) + (0.563 + 1) * 27) / 12
    base = 21 + (33.5 - 21) * 34 / 34
    expected = {
        "Wind on the wires": wind,
        "Wind on the pole": 2.5 * 4 * 34**2 * (2 * 21 + base) / math.pi / 12 / 6,
        "Wind on equipment": 2.5 * 4 * 5 * 26,
        "Weight off the centre": 1.5 * (450 * 1.4 + 0.5 * 300 * (0.2908 + 57 * math.pi * 0.5 * 1.063 / 144)),
    }
    found = parts(result, "rule_250b")
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert result["values"]["utilisation"] == pytest.approx(sum(expected.values()) / (0.65 * 79_358), rel=1e-4)
    assert result["values"]["nesc"] == "fails"
    assert [row["applies"] for row in result["tables"]["nesc"]] == ["Yes", "No"]


def test_the_weakest_section_by_hand():
    wire = [{"conductor": "Drake ACSR", "below_top": "0 ft"}]
    found = values(length="80 ft", pole_class="2", wires=wire, section="weakest", height_effect=0.3)
    below = np.linspace(1, 70, 500)
    girth = 25 + (50.5 - 25) * below / 74
    pole = on_wire(0.67 * 70, 0.375 * 70 / 0.8) * below**2 * (50 + girth) / math.pi / 12 / 6
    moment = 0.00256 * (on_wire(70, 300) * 300 * 1.108 / 12 * below + pole)
    strength = 8000 * girth**3 / (32 * math.pi**2) / 12 * (1 - 0.3 * np.minimum(1 - below / 70, 0.5))
    assert found["capacity"] / (FOOT * POUND) == pytest.approx(strength[-1])
    assert np.argmin(strength / moment) < 450
    assert found["failure_wind"] / MPH == pytest.approx(np.sqrt(strength / moment).min(), rel=1e-3)


def test_ice_alone_can_buckle_a_pole():
    prism = {"diameter_top": "6 in", "diameter_base": "6 in", "wall": "0.2 in", "modulus": "29000 ksi"}
    wire = [{"conductor": "Drake ACSR", "below_top": "0 ft"}]
    changes = {"unit_weight": "0 pcf", "second_order": True, "wires": wire, "ice": ICE, "concurrent_wind": "0 mph"}
    ice = values(RATED | prism, **changes)["failure_ice"] / INCH * (34 * FOOT / 10) ** 0.1
    euler = math.pi**2 * 29e6 * math.pi / 64 * (6**4 - 5.6**4) / (2 * 34 * 12) ** 2
    assert 300 * (1.094 + 57 * math.pi * ice * (1.108 + ice) / 144) == pytest.approx(euler, rel=0.005)


def test_rot_and_a_measured_girth():
    result = run(pole_class=None, circumference="36 in", sound_circumference="33 in", shell_thickness="1.5 in")
    hollow = 1 - 3 * math.pi / 33
    assert result["values"]["present_strength"] == pytest.approx((33 / 36) ** 3 * (1 - hollow**4))
    assert result["values"]["capacity"] / (FOOT * POUND) == pytest.approx(8000 * 36**3 / (32 * math.pi**2) / 12)
    assert warned(result, "under 51 mm")
    assert not warned(run(shell_thickness="2 in"), "under 51 mm")


def test_fragility_is_the_strengths_distribution_in_the_square_of_the_gust():
    result = run(wires=THREE_PHASE[:3], remaining_strength=0.5)
    strength = stats.lognorm(math.log(1.04) ** 0.5, scale=1.04**-0.5)
    for row in result["tables"]["wind_fragility"][10::10]:
        load = (row["gust"] / result["values"]["failure_wind"]) ** 2
        assert (row["new"], row["today"]) == pytest.approx(strength.cdf([load, 2 * load]), rel=1e-4)


def test_the_year_and_the_class_follow_the_target():
    result = run(**SITE, age=30, pole_class="2", target_beta=3.3)
    found, years = result["values"], result["tables"]["years"]
    assert years[found["target_year"] - 2]["beta"] >= 3.3 > years[found["target_year"] - 1]["beta"]
    assert years[-1]["cumulative_pf"] == pytest.approx(1 - math.prod(1 - row["annual_pf"] for row in years))
    lightest = found["lightest_class"]
    assert (
        values(**SITE, pole_class=lightest)["beta"] >= 3.3 > values(**SITE, pole_class=str(int(lightest) + 1))["beta"]
    )


@pytest.mark.parametrize(("age", "rate"), [(0, 0.0), (10, 0.04), (60, 0.0)])
def test_the_least_cost_year_is_the_least_cost_age_of_a_weibull_life(age, rate):
    life, years = WeibullLife(3.0, 60.0), np.arange(1, 201)
    costs = cost_of_waiting(life.failure_within(age, years[:80]), 1 - life.survival(years), 1, 5, rate)
    assert np.argmin(costs) == pytest.approx(max(AgeReplacement(life, 1, 5, rate).best_age() - age, 0), abs=0.6)


def test_a_rotten_pole_is_replaced_now_and_one_that_never_decays_is_not():
    costs = {"replacement_cost": 3000, "failure_cost": 20000}
    assert values(**SITE, **costs, age=40, remaining_strength=0.4)["least_cost_year"] == 1
    assert values(**costs, pole_class="1")["least_cost_year"] is None


def test_a_pole_that_cannot_stand_says_so():
    result = run(line_angle=90, simulate=True, **SITE)
    assert result["values"]["annual_pf"] > 0.999
    assert result["values"]["failure_wind"] == 0
    assert warned(result, "If it is guyed")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"line_angle": 5, "wires": [{"conductor": "Raven ACSR", "below_top": "1 ft"}]}, "wires, row 1, tension"),
        ({"dead_end": True, "wires": [{**THREE_PHASE[0], "tension": "20 lbf"}]}, "wires, row 1, tension"),
        ({"wires": [{**THREE_PHASE[0], "below_top": "36 ft"}]}, "wires, row 1, below_top"),
        ({"wires": [{"conductor": "Ravn ACSR", "below_top": "1 ft"}]}, "Raven ACSR"),
        ({"equipment": [{"weight": "5 lbf"}]}, "equipment, row 1, below_top"),
        ({"pole_class": None}, "pole_class"),
        ({"length": "42 ft"}, "length"),
        ({"circumference": "11 in"}, "circumference"),
        ({"sound_circumference": "40 in"}, "sound_circumference"),
        ({"shell_thickness": "2 in", "remaining_strength": 0.5}, "remaining_strength"),
        ({"age": 5, "inspected_age": 6}, "inspected_age"),
        ({"ice": ICE}, "concurrent_wind"),
        ({"wind": None}, "wind"),
        ({"failure_cost": 5}, "replacement_cost"),
        ({**RATED, "species": None, "second_order": True, "wall": "0.25 in"}, "modulus"),
        (
            {"wind_direction": "rose", "wind_rose": [{"direction": way, "share": 0.5} for way in (0, 180)]},
            "line_bearing",
        ),
        ({"age": 5, "survived_storms": [{"gust": "90 mph", "years_ago": 6}]}, "survived_storms, row 1, years_ago"),
        ({**RATED, "species": None, "decay_law": "published"}, "decay_law"),
        ({"span": None}, "span"),
        ({"wires": None}, "wires"),
        ({"structure": "Pole 1"}, "cannot be entered"),
    ],
)
def test_bad_input_names_its_field(changes, named):
    assert named in error_of("pole-risk", POLE | changes)


@pytest.mark.parametrize("years", [1, 30])
def test_a_new_pole_is_never_replaced_by_its_twin(years):
    costs = {"replacement_cost": 3000, "failure_cost": 1e6, "discount_rate": 0.04}
    assert values(RATED, capacity="50 kip*ft", years=years, **costs)["least_cost_year"] is None


def test_with_no_consequence_a_rotten_pole_is_cheapest_left_to_break():
    old = {"capacity": "50 kip*ft", "decay": DECAY, "age": 60, "replacement_cost": 3000, "discount_rate": 0.04}
    assert values(RATED, **old, failure_cost=1e6)["least_cost_year"] is not None
    assert values(RATED, **old, failure_cost=0)["least_cost_year"] is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"length": "80 ft", "pole_class": "2"}, "Rule 250D applies"),
        ({"code_ice": "1 in", "capacity": "9 kip*ft"}, "were not used: capacity, code_ice"),
        ({"decay": DECAY, "age": 25, "inspected_age": 15, "remaining_strength": 0.5}, "measured 50% to 0%"),
        ({"district": "heavy"}, "leaves it out"),
        ({"age": 70}, "age makes no difference"),
        ({"circumference": "50 in"}, "49% over"),
    ],
)
def test_what_could_mislead_gets_a_warning(changes, words):
    assert warned(run(**changes), words)
    assert not warned(run(), words)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_the_nesc_rates_wood_on_its_mean_however_it_is_entered(distribution):
    code = {"district": "heavy", "distribution": distribution, "years": 1}
    by_class = values(**code)
    sizes = {"diameter_top": f"{21 / math.pi} in", "diameter_base": f"{33.5 / math.pi} in"}
    rated = RATED | sizes | code | {"material": "wood", "capacity": f"{by_class['capacity']} N*m"}
    assert values(rated)["utilisation"] == pytest.approx(by_class["utilisation"])
    for fibre_strength in (6000, 9000):
        result = run(**code, fibre_strength=f"{fibre_strength} psi")
        assert result["values"]["utilisation"] == pytest.approx(by_class["utilisation"] * 8000 / fibre_strength)
        assert bool(warned(result, "above the ANSI")) == (fibre_strength > 8000)
    derated = run(rated, nominal_capacity=f"{by_class['capacity'] / 2} N*m")
    assert derated["values"]["utilisation"] == pytest.approx(2 * by_class["utilisation"])
    assert warned(derated, "lower nominal capacity")


def test_only_a_narrow_pass_at_the_groundline_is_sent_on_to_pole_loading():
    def is_sent_on(share, **changes):
        """With the strength at which Rule 250B uses this share of it."""
        used = run(district="heavy")["values"]["utilisation"]
        return warned(run(district="heavy", fibre_strength=f"{8000 * used / share} psi", **changes), "is narrow")

    assert [is_sent_on(share) for share in (0.85, 0.95, 1.05)] == [False, True, False]
    assert not is_sent_on(0.95, section="weakest", height_effect=0)
