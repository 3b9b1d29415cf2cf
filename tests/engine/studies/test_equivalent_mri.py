import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.constants import foot, inch, mph

from engine.project.batch import results_as_json
from engine.project.examples import worked_example
from engine.studies import find_kind
from engine.studies.equivalent_mri import solve
from tests.scalar_line_model import solve_every_case
from tests.support import error_of, outcome_of, result_of, validated, warned

KIND = "equivalent-mri"
EXAMPLE = worked_example(find_kind(KIND)).inputs
CHICAGO = EXAMPLE["sites"][0]
ONE = EXAMPLE | {
    "sites": [CHICAGO],
    "conductors": ["Drake ACSR"],
    "tension_limits": EXAMPLE["tension_limits"][:1],
    "line_angles": [30],
    "dead_ends": [],
}
FLEXIBLE = {"second_order": True, "pole_wall": "0.375 in"}


def rows(**changes):
    return result_of(KIND, ONE | changes)["tables"]["results"]


def row(**changes):
    return rows(**changes)[0]


def breakdown(**changes):
    table = next(table for table in outcome_of(KIND, ONE | changes).report.tables if table.key == "breakdown")
    return [dict(zip(table.columns, cells, strict=True)) for cells in zip(*table.columns.values(), strict=True)]


def test_the_arrays_match_a_scalar_model_in_any_size_of_batch(monkeypatch):
    inputs = EXAMPLE | {"sites": EXAMPLE["sites"][::3], "line_angles": [0, 10, 90], "dead_ends": []}
    expected = np.array(solve_every_case(validated(find_kind(KIND), inputs)), float)
    for size in (1, 10_000):
        monkeypatch.setattr(solve, "WIRE_LOADS_PER_BATCH", size)
        found = [[row[key] for key in ("moment_250b", "equivalent_wind", "equivalent_ice")] for row in rows(**inputs)]
        assert np.array(found, float) == pytest.approx(expected, rel=1e-6, nan_ok=True)


def test_the_smallest_ice_is_taken_where_the_moment_dips_and_rises():
    inputs = ONE | {
        "line_angles": [2, 4, 8],
        "attachments": [item | {"offset": "-25 ft"} for item in ONE["attachments"]],
    }
    expected = [case[2] for case in solve_every_case(validated(find_kind(KIND), inputs))]
    assert [row["equivalent_ice"] for row in rows(**inputs)] == pytest.approx(expected)


@pytest.mark.parametrize(
    "changes", [{}, FLEXIBLE, {"line_angles": [], "dead_ends": [20], **FLEXIBLE}, {"tension_imbalance": 0.2}]
)
def test_the_breakdown_adds_up_to_the_same_moment_for_each_load(changes):
    parts, moment = breakdown(**changes), row(**changes)["moment_250b"]
    for load in ("Rule 250B", "Equivalent wind", "Equivalent ice"):
        own = [part for part in parts if part["load"] == load and part["part"] != "Total"]
        assert math.hypot(
            *(np.nansum([part[key] for part in own]) for key in ("moment_across", "moment_along"))
        ) == pytest.approx(moment)


def test_a_dead_end_is_a_vector_sum_and_unequal_spans_scale_their_own_loads():
    changes = {"line_angles": [], "dead_ends": [20], "wind_span": "600 ft", "weight_span": "900 ft"}
    wires = breakdown(**changes)[:4]
    for part in wires:
        assert math.hypot(part["pull"], part["along"]) == pytest.approx(1.65 * part["tension"])
        assert part["wind"] == pytest.approx(2.5 * part["transverse"] * 300 * foot * math.cos(math.radians(10)))
        assert part["vertical"] == pytest.approx(1.5 * part["weight"] * 450 * foot)
    assert row(**changes)["axial_load"] == pytest.approx(sum(part["vertical"] for part in wires))
    # Past 60° the two spans together pull harder than one.
    both = rows(line_angles=[90], dead_ends=[90])
    assert both[0]["moment_250b"] == pytest.approx(both[1]["moment_250b"])


@pytest.mark.parametrize(
    ("material", "crossing", "factors"),
    [("wood", False, (1.9, 1.75, 1.3)), ("steel", True, (1.5, 2.2, 1.1)), ("concrete", False, (1.5, 1.75, 1.1))],
)
def test_grade_c_is_its_factors(material, crossing, factors):
    own = dict(zip(("vertical", "wind", "tension"), factors, strict=True))
    assert row(grade="C", material=material, crossing=crossing) == row(grade="custom", factors=own)


def test_an_own_district_and_equal_utilisation():
    own = {"name": "Ours", "temperature": "0 F", "ice": "0.5 in", "wind_pressure": "4 psf", "constant": "0.3 lb/ft"}
    assert row(districts=[own], sites=[CHICAGO | {"district": "ours"}]) == row()
    assert row(equal="utilisation", material="steel") == row()
    assert row(equal="utilisation", material="wood")["moment_ratio"] == pytest.approx(
        row()["moment_ratio"] * 0.75 / 0.65
    )


def test_the_factor_for_a_target_mri_and_the_reverse_agree():
    found = row(target_mri=700)
    assert row(trial_factor=found["target_factor"])["trial_mri"] == pytest.approx(700)
    assert row(reference_mri=found["equivalent_mri"])["moment_ratio"] == pytest.approx(1)
    assert found["combined_mri"] == pytest.approx(1 / (1 / found["wind_mri"] + 1 / found["ice_mri"]))


def test_switches_move_the_answer_the_right_way():
    plain = row(line_angles=[0])
    assert row(line_angles=[0], topographic_factor=1.21)["equivalent_wind"] == pytest.approx(
        plain["equivalent_wind"] / 1.1
    )
    assert row(line_angles=[0], adjust_concurrent_wind=False)["equivalent_ice"] < plain["equivalent_ice"]
    assert 1 < row(line_angles=[0], **FLEXIBLE)["moment_250b"] / plain["moment_250b"] < 1.15


@pytest.mark.parametrize(
    ("changes", "words", "expected"),
    [
        (
            {"sites": [CHICAGO | {"concurrent_wind": "120 mph"}], "line_angles": [0]},
            "Concurrent wind alone",
            {"equivalent_ice": 0, "equivalent_mri": 1},
        ),
        (
            {
                "sites": [CHICAGO | {"concurrent_wind": "0 mph"}],
                "line_angles": [0],
                "attachments": ONE["attachments"][:1],
            },
            "No ice of any real thickness",
            {"equivalent_ice": "inf", "ice_mri": "inf", "governs": "wind"},
        ),
        (
            {"sites": [CHICAGO | {"ice": CHICAGO["ice"] | {"shape": 0.5}}]},
            "upper bound",
            {"ice_mri": "inf", "beyond_data": "yes"},
        ),
        (
            {**FLEXIBLE, "pole_modulus": "500 ksi"},
            "buckles",
            {"moment_250b": "inf", "equivalent_mri": None, "governs": None},
        ),
        (
            {"tension_limits": [{"name": "Taut", "loaded": 0.9, "initial": 0.9, "final": 0.9}]},
            "past its rated strength",
            {},
        ),
        ({"gust_method": "asce74-2020"}, "Unchecked", {}),
    ],
)
def test_odd_results_are_reported_as_such(changes, words, expected):
    result = result_of(KIND, ONE | changes)
    assert warned(result, words)
    assert expected.items() <= result["tables"]["results"][0].items()


def moment_table(top_wind=200):
    table = [{"structure": "H-frame", "district": "heavy", "moment": "1000 kip*ft"}]
    table += [
        {"structure": "H-frame", "wind": f"{wind} mph", "moment": f"{wind**2 / 10} kip*ft"} for wind in (50, top_wind)
    ]
    for wind, ice in ((30, 0), (30, 2), (50, 0), (50, 2)):
        table.append(
            {
                "structure": "H-frame",
                "wind": f"{wind} mph",
                "ice": f"{ice} in",
                "moment": f"{wind**2 / 10 + 600 * ice} kip*ft",
            }
        )
    return {"moments": table, "sites": [CHICAGO]}


def test_moments_from_another_program_are_interpolated_and_never_extrapolated():
    found = result_of(KIND, moment_table())["tables"]["results"][0]
    assert (found["equivalent_wind"] / mph, found["equivalent_ice"] / inch) == pytest.approx((100, 1.4))
    short = result_of(KIND, moment_table(top_wind=80))
    assert (warned(short, "not extrapolated"), short["tables"]["results"][0]["equivalent_mri"]) == (True, None)
    assert "no row for the light district" in error_of(
        KIND, moment_table() | {"sites": [CHICAGO | {"district": "light"}]}
    )


def test_sites_come_from_a_spreadsheet_wide_or_long(tmp_path):
    ice = "Concurrent wind (mph),Ice location (in),Ice scale (in),Ice shape"
    (tmp_path / "wide.csv").write_text(
        f"City,District,{ice},Gust 300 (mph),Gust 700 (mph),V1700 (mph),Wind 3000 "
        "(mph)\nChicago,Heavy,40,.1,.18,-.1,100,107.1,114.3,119.2\n"
    )
    lines = "".join(
        f"Chicago,heavy,40,.1,.18,-.1,{point['mri']},{point['value']}\n" for point in CHICAGO["wind"]["points"]
    )
    (tmp_path / "long.csv").write_text(f"site,district,{ice},mri,gust\n{lines}")
    for name in ("wide.csv", "long.csv"):
        assert result_of(KIND, ONE | {"sites": {"file": name}}, tmp_path)["tables"]["results"] == rows()


@settings(max_examples=40)
@given(
    st.floats(30, 500), st.floats(0, 179), st.booleans(), st.floats(-15, 15), st.floats(0, 60), st.booleans(),
    st.sampled_from(["Swan ACSR", "Drake ACSS", "Arbutus AAC", "Bluebird ACSR"]),
    st.sampled_from(["heavy", "light", "warm-islands"]),
)  # fmt: skip
def test_any_line_gives_sound_results_or_a_named_error(
    span, angle, is_dead_end, offset, concurrent, second_order, conductor, district
):
    changes = {
        "span": f"{span} m",
        "line_angles": [angle] * (not is_dead_end),
        "dead_ends": [angle] * is_dead_end,
        "conductors": [conductor],
    }
    changes |= {
        "attachments": [item | {"offset": f"{offset} m"} for item in ONE["attachments"]],
        **FLEXIBLE,
        "second_order": second_order,
    }
    outcome = outcome_of(
        KIND, ONE | changes | {"sites": [CHICAGO | {"district": district, "concurrent_wind": f"{concurrent} m/s"}]}
    )
    if outcome.error:
        assert outcome.error.startswith("tension_limits, row 1")
        return
    found = json.loads(json.dumps(results_as_json([outcome]), allow_nan=False))["studies"][0]["tables"]["results"][0]
    assert (
        float(found["equivalent_mri"])
        == min(float(found["wind_mri"]), float(found["ice_mri"]))
        >= float(found["combined_mri"]) * (1 - 1e-12)
    )
    assert 0 <= found["exceedance"] <= 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"attachments": [{"wire": "conductor", "height": "120 ft"}]}, "attachments, row 1, height"),
        ({"pole": ONE["pole"] | {"diameter_top": "50 in"}}, "pole, diameter_top"),
        ({"shield_wire": None}, "shield_wire"),
        ({"conductors": ["Drake ACSR", "Draek"]}, "conductors, row 2"),
        ({"line_angles": [200]}, "line_angles, value 1"),
        ({"grade": "C"}, "material: Enter a value.\ncrossing: Enter a value"),
        ({"second_order": True}, "pole_wall"),
        (
            {"tension_limits": [{"name": "Slack", "loaded": 0.5, "initial": 0.01, "final": 0.2}]},
            "row 1, initial: No length",
        ),
        ({"sites": [CHICAGO | {"district": "hevy"}]}, "Did you mean heavy"),
        ({"sites": [CHICAGO | {"wind": {"model": "gumbel", "location": "50 mph"}}]}, "sites, row 1, wind, scale"),
        (
            {
                "sites": [
                    CHICAGO
                    | {
                        "wind": {
                            "model": "points",
                            "points": [{"mri": 10, "value": "90 mph"}, {"mri": 50, "value": "80 mph"}],
                        }
                    }
                ]
            },
            "must rise",
        ),
        ({"sites": [EXAMPLE["sites"][6] | {"concurrent_wind": None}]}, "40 mph is suggested"),
        (
            {"sites": [CHICAGO | {"name": str(number)} for number in range(1001)], "line_angles": list(range(100))},
            "limit is 100,000",
        ),
    ],
)
def test_bad_input_names_its_field(changes, words):
    assert words in error_of(KIND, ONE | changes)


def test_tabulated_ice_and_headings_that_start_with_the_years_are_imported(tmp_path):
    headings = (
        "Site,District,Concurrent wind (mph),50-year wind (mph),500 yr gust (mph),Ice 50 (in),Ice 100 (in),Ice 500 (in)"
    )
    (tmp_path / "a.csv").write_text(f"{headings}\nA,heavy,40,90,110,0,0,0.5\nB,heavy,40,90,110,,,\n")
    result = result_of(KIND, ONE | {"sites": {"file": "a.csv"}}, tmp_path)
    points = [{"mri": 100, "value": "0 in"}, {"mri": 500, "value": "0.5 in"}]
    same = row(sites=[CHICAGO | {"concurrent_wind": "40 mph", "ice": {"model": "points", "points": points}}])
    assert result["tables"]["results"][0]["ice_mri"] == pytest.approx(same["ice_mri"])
    assert warned(result, "B: there is a concurrent wind but no ice")


def test_a_solid_pole_with_the_modulus_of_steel_is_questioned():
    assert warned(result_of(KIND, ONE | FLEXIBLE | {"pole_wall": "15 in"}), "modulus of steel")
    assert not warned(result_of(KIND, ONE | FLEXIBLE), "modulus of steel")
