"""The risk model beside figures from outside it. They are second-hand, so agreement is not asserted."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from engine.basics.units import si
from engine.forms.risk import BELIEVABLE
from engine.mechanics.wires.catalogue import wire_catalogue
from tests.generated_fleet import FRAMINGS, SITE, WIND, inventory
from tests.support import ROOT, result_of

SETTINGS = {"Plain": {}, "Starting": BELIEVABLE}
MEDIANS, DISPERSION = {2: 177, 4: 129, 6: 100}, 0.16  # In mph, by m² of wire. Darestani and Shafieezadeh, 2019.
UTILITIES, WILMA = (0.7, 4.9), 0.01  # Breaks a year in 10,000 poles, and the share broken in one hurricane.
POLES, YEARS = 1000, 30
CYCLES = {"None": {}, "Every 10 years": {"inspection": {"interval": 10}}}

FRAGILITY = """
## Pole risk: a published fragility

Every outside figure in this section and [the fleet's](#pole-risk-reported-breaks) is second-hand, and none was checked
against its source. "Plain" has every option off, as a stored project does. "Starting" is how a new study starts: wind
from any direction, a load COV of 0.25, P-delta, the weakest section, and every year since installation survived.

The gust that breaks a new 40 ft class 4 Southern pine, with the wind square across the line, beside Darestani and
Shafieezadeh (2019). Their framing is not known. Here three Linnet wires hang 1 ft below the top, and the span sets
their area. Each cell is the median in mph, then the log dispersion.

| Area of wire | Published | Plain | Starting, but wind square |
|---|--:|--:|--:|
{rows}
The medians agree for the least wire, and part as it grows. With the starting settings the pole with the most wire
stands {excess:.0%} more gust than theirs, which is the unsafe side. The cause is not known. The dispersions agree by
construction, since the load COV of 0.25 was inferred from this one.
"""
FLEET = """
## Pole risk: reported breaks

The fleet is invented: {poles:,} unguyed poles of mean age {age:.0f}, with the wind, ice and decay of
`tests/generated_fleet.py`. It shares neither poles nor weather with the owners below, so this shows an order of size
and no more. An inspection finds and replaces every pole that it should reject.

| Settings | Inspections | Breaks in 10,000, next year | A year, over {years} years | Broken by a 105 mph gust |
|---|---|--:|--:|--:|
{rows}| Reported by two Australian utilities | Not known | {low} and {high} | | |
| Hurricane Wilma, by press figures | Not known | | | About {wilma:.0%} |

The model is above every reported figure. With the starting settings, next year's rate is {over_high:.1f} times the
higher utility's and {over_low:.0f} times the lower's. The storm breaks {over_wilma:.0f} times Wilma's share, though
here every pole meets the full gust. Inspections change neither figure, because the first is ten years off.
Calibrate the count to your own record of breaks before you rely on it.
"""


def fragility(area, settings):
    """The median in mph, and the log dispersion."""
    span = area / 3 / wire_catalogue()["Linnet ACSR"].wire.diameter
    pole = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "span": f"{span} m", "wind": WIND}
    pole |= {"wires": [{"conductor": "Linnet ACSR", "below_top": "1 ft"}] * 3, "years": 1, "simulate": False}
    rows = result_of("pole-risk", pole | settings | {"wind_direction": "square"})["tables"]["wind_fragility"]
    gusts, chances = np.array([(row["gust"], row["new"]) for row in rows if 0.01 < row["new"] < 0.99]).T
    low, median, high = np.interp((-1, 0, 1), stats.norm.ppf(chances), np.log(gusts / si(1, "mph")))
    return np.exp(median), (high - low) / 2


def fragility_text():
    found = {area: [fragility(area, settings) for settings in SETTINGS.values()] for area in MEDIANS}
    rows = [
        f"| {area} m² | {' | '.join(f'{median:.0f}, {spread:.2f}' for median, spread in cells)} |\n"
        for area in MEDIANS
        for cells in [[(MEDIANS[area], DISPERSION), *found[area]]]
    ]
    return FRAGILITY.format(rows="".join(rows), excess=found[6][1][0] / MEDIANS[6] - 1)


@cache
def fleet_result(settings, cycle, years):
    fleet = {"inventory": inventory(POLES), "framings": FRAMINGS, "storm_gust": "105 mph", "years": years}
    return result_of("fleet-risk", fleet | SITE | SETTINGS[settings] | CYCLES[cycle])


def rates(settings, cycle, years=YEARS):
    """Breaks in 10,000 next year and in the mean year, and the share that the storm breaks."""
    values = fleet_result(settings, cycle, years)["values"]
    counts = 1e4 * values["annual_failures"], 1e4 * values["failures"] / years, values["storm_failures"]
    return [count / values["poles"] for count in counts]


def fleet_text():
    rows = [
        "| {} | {} | {:.1f} | {:.1f} | {:.1%} |\n".format(settings, cycle, *rates(settings, cycle))
        for settings in SETTINGS
        for cycle in CYCLES
    ]
    ages = [row["age"] for row in fleet_result("Starting", "None", YEARS)["tables"]["poles"]]
    (rate, _, storm), (low, high) = rates("Starting", "None"), UTILITIES
    ratios = {"over_low": rate / low, "over_high": rate / high, "over_wilma": storm / WILMA}
    return FLEET.format(
        rows="".join(rows), poles=len(ages), age=np.mean(ages), years=YEARS, low=low, high=high, wilma=WILMA, **ratios
    )


def test_the_starting_load_scatter_gives_the_dispersion_that_it_was_inferred_from():
    assert fragility(4, BELIEVABLE)[1] == pytest.approx(DISPERSION, abs=0.005)


@pytest.mark.parametrize("settings", SETTINGS)
def test_the_page_has_the_fleets_figures_for_next_year(settings):
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    row = next(line for line in page.splitlines() if line.startswith(f"| {settings} | None |"))
    rate, _, storm = (float(cell.strip(" %")) for cell in row.split("|")[3:6])
    found = rates(settings, "None", years=1)
    advice = "Run: python -m tests.validation.page --risk"
    assert (rate, storm) == pytest.approx((found[0], 100 * found[2]), abs=0.1), advice
