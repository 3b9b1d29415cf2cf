"""Each scan, interpolation and ruling span of the line studies, row by row against a direct answer."""

import numpy as np
import pytest
from scipy import stats
from scipy.constants import inch, mph
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq

from engine.mechanics.wires.catalogue import wire_catalogue
from engine.project.examples import worked_example
from engine.studies import find_kind
from engine.studies.equivalent_mri.solve.line_moments import ICE_GRID, LineModel, string_wires
from tests.scalar_line_model import Strung
from tests.support import result_of, validated, warned

KIND = "equivalent-mri"
EXAMPLE = worked_example(find_kind(KIND)).inputs
CHICAGO = EXAMPLE["sites"][0]
LINE = EXAMPLE | {"sites": [CHICAGO], "conductors": ["Drake ACSR"], "tension_limits": EXAMPLE["tension_limits"][:1]}


def model_of(stored):
    inputs = validated(find_kind(KIND), stored)
    return LineModel(inputs, inputs.source(), string_wires(inputs, inputs.source()), slice(None))


def moments(model, hazard, levels):
    """A row for each level, and a column for each structure."""
    return model.moment(hazard, np.reshape(levels, (-1, 1, 1, 1, 1))).reshape(len(levels), -1)


def test_the_smallest_ice_is_found_where_the_moment_peaks_between_the_levels_scanned():
    heights = (54, 48, 40, 31)
    attachments = [
        item | {"offset": "-23 ft", "height": f"{height} ft"}
        for item, height in zip(LINE["attachments"], heights, strict=True)
    ]
    site = CHICAGO | {"concurrent_wind": "17 mph"}
    levels, hidden = np.geomspace(0.002, 1, 600), 0

    def line(angles):
        return LINE | {
            "sites": [site],
            "span": "855 ft",
            "tension_limits": EXAMPLE["tension_limits"][1:],
            "conductors": ["Drake ACSS"],
            "attachments": attachments,
            "line_angles": angles.tolist(),
            "dead_ends": [],
        }

    # Close in on the line angle at which the first rise of the moment stops reaching the target.
    angles = np.linspace(28, 37, 12)
    for _ in range(3):
        found = np.array([row["equivalent_ice"] for row in result_of(KIND, line(angles))["tables"]["results"]], float)
        model = model_of(line(angles))
        first = np.argmax(moments(model, "ice", levels) >= model.design().ravel(), axis=0)
        assert ((levels[first - 1] <= found) & (found <= levels[first])).all()
        scanned = np.argmax(moments(model, "ice", ICE_GRID) >= model.design().ravel(), axis=0)
        hidden += np.count_nonzero(ICE_GRID[scanned - 1] > found)
        jump = np.argmax(np.abs(np.diff(np.log(found))))
        angles = np.linspace(angles[jump], angles[jump + 1], 12)
    assert hidden


def tabulated(wind_step, ice_step, concurrent_winds):
    model, winds, ices = model_of(LINE), np.arange(0, 301, wind_step), np.arange(0, 4.1, ice_step)
    parts = [([{"district": "heavy"}], model.design().reshape(1, -1))]
    parts.append(([{"wind": f"{wind} mph"} for wind in winds], moments(model, "wind", winds * mph)))
    for wind in concurrent_winds:
        model = model_of(LINE | {"sites": [CHICAGO | {"concurrent_wind": f"{wind} mph"}]})
        parts.append(
            ([{"wind": f"{wind} mph", "ice": f"{ice} in"} for ice in ices], moments(model, "ice", ices * inch))
        )
    table = [
        weather | {"structure": f"Pole {number}", "moment": f"{moment} N*m"}
        for weathers, values in parts
        for weather, row in zip(weathers, values, strict=True)
        for number, moment in enumerate(row)
    ]
    return result_of(KIND, {"moments": table, "sites": [CHICAGO]})


@pytest.mark.parametrize(
    ("steps", "error"),
    [((10, 0.25, [40]), 0.006), ((20, 0.5, [30, 50]), 0.02), ((30, 1, [40]), 0.05), ((30, 0.25, [25, 55]), 0.05)],
)
def test_a_table_of_the_models_moments_gives_its_answers(steps, error):
    result = tabulated(*steps)
    for row, direct in zip(result["tables"]["results"], result_of(KIND, LINE)["tables"]["results"], strict=True):
        for key in ("equivalent_wind", "equivalent_ice", "wind_mri", "ice_mri", "moment_ratio", "exceedance"):
            assert row[key] == pytest.approx(direct[key], rel=error), key
    assert not warned(result, "far apart")


@pytest.mark.parametrize("steps", [(100, 0.25, [40]), (10, 2, [40]), (10, 0.25, [0, 80])])
def test_a_table_too_coarse_to_do_so_gets_a_warning(steps):
    assert warned(tabulated(*steps), "far apart")


@pytest.mark.parametrize("interpolate", [False, True])
def test_each_mri_is_read_from_the_hazards_points(interpolate):
    mris, gusts = np.array([10, 50, 300, 700, 3000]), np.array([72, 88, 113, 131, 150])
    points = [{"mri": int(mri), "value": f"{gust} mph"} for mri, gust in zip(mris, gusts, strict=True)]
    site = CHICAGO | {"wind": {"model": "points", "points": points, "interpolate": interpolate}}
    reduced = stats.gumbel_r.isf(1 / mris)
    line = stats.linregress(reduced, gusts)
    curve = make_interp_spline(gusts if interpolate else line.intercept + line.slope * reduced, reduced, k=1)
    for row in result_of(KIND, EXAMPLE | {"sites": [site]})["tables"]["results"]:
        assert row["wind_mri"] == pytest.approx(1 / stats.gumbel_r.sf(curve(row["equivalent_wind"] / mph)))


def test_sites_with_a_ceiling_share_one_warning():
    sites = [
        CHICAGO | {"name": name, "ice": CHICAGO["ice"] | {"shape": k}} for name, k in (("A", 0.1), ("B", 0), ("C", 0.2))
    ]
    (warning,) = (item for item in result_of(KIND, LINE | {"sites": sites})["warnings"] if "ceiling" in item)
    assert warning.index(" at C; ") < warning.index(" at A.")
    assert " at B" not in warning


@pytest.mark.parametrize("spans", [(200, 250, 300), (60, 100, 600)])
def test_the_stringing_table_is_that_of_the_whole_section_on_free_supports(spans):
    inputs = worked_example(find_kind("sag-tension")).inputs | {"span": None, "spans": [f"{span} m" for span in spans]}
    inputs["stringing_temperatures"] = ["0 degF", "60 degF", "120 degF"]
    rows, wire = result_of("sag-tension", inputs)["tables"]["stringing"], wire_catalogue()["Drake ACSR"].wire
    hung = [Strung(wire, span, "heavy", (0.6, 0.35, 0.25)) for span in spans]

    def wire_needed(horizontal, temperature):
        def excess(length, one):
            return one.solve(length, (temperature, 0, 0, 0))[0] - horizontal

        return sum(brentq(excess, 0.99 * one.span, 1.1 * one.span, (one,)) for one in hung)

    strung = wire_needed(rows[1]["horizontal_tension"], rows[1]["temperature"])
    for row in rows:
        horizontal = brentq(lambda trial, at: wire_needed(trial, at) - strung, 15e3, 50e3, (row["temperature"],))
        constant = horizontal / wire.weight
        sag = constant * (np.cosh(row["span"] / 2 / constant) - 1)
        assert (row["horizontal_tension"], row["sag"]) == pytest.approx((horizontal, sag), rel=2e-4)
