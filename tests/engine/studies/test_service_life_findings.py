"""A contractor's sheet, with a row for each inspection."""

import numpy as np
import openpyxl
import pytest
from scipy import optimize, stats

from engine.basics.stepping import finish
from engine.studies.service_life.inputs.layouts import LAYOUTS
from engine.tables.layout import Choices
from engine.tables.reader import candidate_sheets
from engine.tables.stored import embed, load_table
from engine.tables.text_source import TextSource
from tests.engine.studies import pole_histories as histories
from tests.engine.tables.reading import read, refusal
from tests.support import error_of, outcome_of, result_of, warned

TRUTH = histories.Truth(3.0, 60)
HEADER = "pole_id,installed,inspected,failed\n"
# Rows 2 to 9.
TIDY = HEADER + (
    "A1,1960,2010,Pass\nA1,1960,2020,Reject\n7,1970,2010,Pass\n7,1970,2020,Pass\n"
    "C,1980,2020,Reject\nD,1950,2020,Pass\nE,1990,2020,Pass\nF,1955,2020,Reject\n"
)
SHEET = TIDY.replace(HEADER, "Pole ID,Date set,Inspection date,Result\n")


def study(records, **options):
    inputs = {"layout": "findings", "inspection_interval": 10, "horizon_years": 2, "records": records}
    return result_of("service-life", inputs | options)


def of_text(text, **options):
    return study({"csv": text}, fixed_shape=3, **options)


def fit_of(result):
    return result["tables"]["fits"][0]


def standing(result):
    return {row["age"]: row["survivors"] for row in result["tables"]["age_groups"]}


def chances(shape, scale, starts, ages):
    life = stats.weibull_min(shape, scale=scale)
    return 1 - life.sf(ages) / life.sf(starts)


@pytest.mark.parametrize("is_first", [False, True])
def test_a_programme_of_inspections_agrees_with_a_likelihood_of_its_rows(is_first):
    found = histories.programme(np.random.default_rng(1), TRUTH, 1000, is_first=is_first)
    inputs, survivors = histories.findings(np.random.default_rng(1), TRUTH, 1000, is_first)
    starts, ages = np.array([row[1:] for row in found]).T
    failed = np.array([row["failed"] == "Reject" for row, _, _ in found])
    best = optimize.minimize(
        lambda life: -stats.bernoulli.logpmf(failed, chances(*life, starts, ages)).sum(), [2, 50], method="Nelder-Mead"
    )
    inputs["records"] = np.random.default_rng(2).permutation(inputs["records"]).tolist()
    result = result_of("service-life", inputs | {"horizon_years": 2})
    fit, tables = fit_of(result), result["tables"]
    assert (fit["shape"], fit["scale"], fit["log_likelihood"]) == pytest.approx((*best.x, -best.fun), rel=2e-4)
    assert best.x == pytest.approx((3, 60), rel=0.08)
    poles = {(row["pole_id"], row["installed"]) for row in inputs["records"]}
    assert (fit["poles"], fit["failures"]) == (len(poles), failed.sum())
    assert sum(standing(result).values()) == len(survivors)
    assert fit["forecast_failures"] == pytest.approx(chances(*best.x, survivors, survivors + 3).sum(), rel=1e-3)
    assert fit["fit_p_value"] > 0.01
    edges = [0, *(row["age_to"] for row in tables["goodness_of_fit"])]
    for low, row in zip(edges, tables["goodness_of_fit"], strict=False):
        inside = (ages > low + 1e-3) & (ages <= row["age_to"] + 1e-3)
        assert row["observed"] == pytest.approx(failed[inside].sum(), abs=1)
        assert row["expected"] == pytest.approx(chances(*best.x, starts, ages)[inside].sum(), abs=1)
    # The product of factors lags by half a cycle, less half a step. Turnbull's single steps are too noisy to check.
    at, curve = np.array([(row["age"], row["survival"]) for row in tables["kaplan_meier"]]).T
    assert np.abs(curve - np.exp(-TRUTH.hazard(at - 4.5 * (not is_first)))).mean() < 0.03


@pytest.mark.parametrize("options", [{}, {"fit": "regression"}, {"counts_mean": "since-installation"}])
def test_single_visits_give_what_their_counts_by_age_do(options):
    ages = np.arange(12, 70, 2)
    failed = np.rint(40 * chances(3, 60, ages - 10, ages)).astype(int)
    rows = [
        {"installed": int(2020 - age), "inspected": 2020, "failed": bool(pole < count)}
        for age, count in zip(ages, failed, strict=True)
        for pole in range(40)
    ]
    counts = histories.rows(age=ages, inspected=np.full(len(ages), 40), failed=failed)
    ours, theirs = study(rows, **options), study(counts, layout="inspections", **options)
    for key, table in theirs["tables"].items():
        for one, other in zip(ours["tables"][key], table, strict=True):
            near = {name: pytest.approx(cell, rel=1e-5) for name, cell in other.items() if isinstance(cell, float)}
            assert one == other | near, key
    assert ours["warnings"] == theirs["warnings"]


def test_an_earlier_pass_stands_in_for_the_interval_which_stops_at_installation():
    result = of_text(HEADER + "A,1960,2016,Pass\nA,1960,2020,Reject\nB,2014,2020,Reject\nC,1990,2020,Pass\n")
    found = chances(3, fit_of(result)["scale"], np.array([46, 56, 0, 20]), np.array([56, 60, 6, 30]))
    assert fit_of(result)["log_likelihood"] == pytest.approx(stats.bernoulli.logpmf([0, 1, 1, 0], found).sum())
    assert standing(result) == {30: 1}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("7,1970,2020,OK", "A repeat of a pole's date and result was left out (row 10)"),
        ("007,1970,2020,Pass", "leading zeros were taken as one pole (row 10)"),
        ("a1,1960,2020,Reject", "leading zeros were taken as one pole (row 10)"),
        ("A1,1960,2022,Reject", "not a second failure, and was left out (row 10)"),
        ("A1,1960,2022,Pass", "A pass after a reject was left out (row 10)"),
        ("C,1980,2020,Pass", "same date as a reject of that pole was left out (row 10)"),
        ("G,2015,2012,Reject", "Row 10 was left out as inspected before it was set"),
        ("G,1900-01-01,2020,Reject", "Row 10 was left out as having no date of installation"),
        ("G,unknown,2020,Reject", "Row 10 was left out as having no date of installation"),
        ("G,1960,,Reject", "Row 10 was left out as having no date of inspection"),
        ("G,1960,2150,Reject", "Row 10 was left out as dated in the future"),
        ("G,1960,2020,Not inspected", "Row 10 was left out as having no result"),
    ],
)
def test_an_untidy_row_is_named_and_changes_nothing(row, words):
    tidy, untidy = of_text(TIDY), of_text(f"{TIDY}{row}\n")
    assert warned(untidy, words)
    assert not warned(tidy, "ow ")
    assert untidy["tables"] == tidy["tables"]
    assert standing(tidy) == {30: 1, 50: 1, 70: 1}


@pytest.mark.parametrize(
    ("rows", "words", "poles", "ages"),
    [
        ("A1,2020,2025,Pass", "replacement pole (row 10)", 7, [5, 30, 50, 70]),
        ("D,2021,2025,Pass", "neither failed nor standing (row 7)", 7, [4, 30, 50]),
        ("D,1975,2020,Pass", "different pole (row 10)", 7, [30, 45, 50, 70]),
        (",1975,2020,Pass\nN/A,1976,2020,Pass", "a pole of its own (rows 10, 11)", 8, [30, 44, 45, 50, 70]),
        ("G,1975,1995,Pass", "still counts as standing (row 10)", 7, [20, 30, 50, 70]),
        ("D,1950,2012,Pass", "put in order of date (row 7)", 6, [30, 50, 70]),
        ("D,1950-07-02,2025,Pass", "A bare year stands for its middle", 6, [30, 50, 75]),
    ],
)
def test_which_rows_are_one_pole(rows, words, poles, ages):
    result = of_text(f"{TIDY}{rows}\n")
    inputs = {"layout": "findings", "inspection_interval": 10, "fixed_shape": 3, "records": {"csv": f"{TIDY}{rows}\n"}}
    report = outcome_of("service-life", inputs).report
    assert words in " ".join((*report.warnings, *report.method))
    assert fit_of(result)["poles"] == poles
    assert list(standing(result)) == pytest.approx(ages)


def test_each_group_has_its_own_poles_and_one_with_no_reject_has_no_life():
    lines = TIDY.splitlines()[1:]
    text = "".join(f"{group},{line}\n" for line in lines for group in ("Pine", "Cedar"))
    result = of_text(f"group,{HEADER}{text}Fir,Z,1990,2020,Pass\n")
    pine, cedar, fir = result["tables"]["fits"]
    assert pine == fit_of(of_text(TIDY)) | {"group": "Pine"} == cedar | {"group": "Pine"}
    assert (fir["shape"], fir["poles"]) == (None, 1)


def test_contractors_words_are_read_and_survive_being_stored(tmp_path):
    passes = "Pass|OK|Serviceable|Satisfactory|SOUND|Non-reject|Passed.|Serviceable with decay"
    rejects = (
        "Reject|Priority reject|Restorable Reject|Reject - reinforceable|Non-restorable|Danger pole|Fail|Replace|R"
    )
    words = f"{passes}|{rejects}|Unserviceable|Not OK".split("|")
    records = read(tmp_path, HEADER + "".join(f"007,1970,2020,{word}\n" for word in words), "findings")
    again = finish(load_table(finish(embed(records)), LAYOUTS["findings"], None))
    assert records.numbers("failed").tolist() == again.numbers("failed").tolist() == [0] * 8 + [1] * 11
    assert (again.notes, again.columns["pole_id"][0]) == (records.notes, "007")


@pytest.mark.parametrize(
    ("heading", "known", "word"),
    [
        ("Result", "Pass", "Monitor"),
        ("Result", "Pass", "Pass - replace guy"),
        ("Result", "S", "S"),
        ("Result", "OK", "P"),
        ("Condition", "Good", "F"),
        ("Passed", "Yes", "Yes"),
        ("Pass/Fail", "1", "1"),
    ],
)
def test_a_word_that_could_be_either_is_asked_about(tmp_path, heading, known, word):
    text = f"Year set,Year inspected,{heading}\n1960,2020,{known}\n1970,2020,{word}\n1980,2020,Reject\n"
    key = f"meaning of {word.lower()}"
    assert f'set "{key}" beside "file"' in refusal(tmp_path, text, "findings")
    for answer, ending in (("pass", [0, 1]), ("reject", [1, 1])):
        assert read(tmp_path, text, "findings", **{key: answer}).numbers("failed")[1:].tolist() == ending
    assert 3 not in read(tmp_path, text, "findings", **{key: "leave-out"}).rows


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        (SHEET, "findings"),
        ("Structure No,Year Set,Age,Inspected,Status\n1,1970,50,2020,OK", "findings"),
        ("Pole,Installed,Date of field check,Finding\n1,1970,2020-05-06,Reject", "findings"),
        ("Pole,Installed,Inspected,Result,Replaced\n1,1970,2020,Reject,2021\n2,1970,2020,Pass,", "findings"),
        ("Pole ID,Installed,Removed,Last inspected,Failed\n1,1970,2020,2015,yes\n2,1970,,2015,", "inventory"),
        ("Pole ID,Installed,Taken down,Status\n1,1970,2020,failed\n2,1970,,sound\n3,1960,,sound", "inventory"),
        ("Pole ID,Installed,Age,Failed\n1,1970,50,yes", "lifetimes"),
        ("ID,Installed,Age,Inspected,Failed\n1,1970,50,120,3", "inspections"),
    ],
)
def test_the_columns_tell_the_layout_whichever_was_chosen_before(text, layout):
    for first in LAYOUTS.values():
        found = finish(candidate_sheets(TextSource.from_text("a", text), [first, *LAYOUTS.values()], Choices()))
        assert found[0][2] is LAYOUTS[layout]


def test_a_sheet_in_another_layout_is_pointed_to_this_one(tmp_path):
    (tmp_path / "a.csv").write_text(SHEET)
    records, period = {"file": str(tmp_path / "a.csv")}, {"records_begin": 2000, "records_end": 2020}
    for layout in ({}, {"layout": "lifetimes"}, {"layout": "inventory", **period}):
        assert 'set "layout" to "findings"' in error_of("service-life", {"records": records, **layout})
    forced = records | {"columns": {"removed": "Inspection date", "failed": "Result"}}
    assert warned(study(forced, layout="inventory", **period), 'the layout "findings"')
    for heading, is_told in (("Result", True), ("Failed", False)):
        (tmp_path / "a.csv").write_text(f"Age,{heading}\n30,Pass\n50,Fail\n")
        result = study(records, layout="lifetimes")
        assert warned(result, 'the layout "findings"') == is_told


def test_what_the_readings_need():
    inputs = {"layout": "findings", "records": {"csv": TIDY}}
    for fit in ({}, {"fit": "regression"}):
        assert "inspection_interval: Enter the years" in error_of("service-life", inputs | fit)
    inputs |= {"counts_mean": "since-installation"}
    assert "Choose likelihood" in error_of("service-life", inputs | {"fit": "regression"})
    assert fit_of(result_of("service-life", inputs | {"fixed_shape": 3}))["failures"] == 3


def test_any_jumble_of_rows_gives_a_result():
    generator = np.random.default_rng(3)
    days = ["1990", "1990-03-04", "2005", "2005-11-30", "2005-12-01", "2020", "2020-01-01"]
    for trial in range(24):
        size = generator.integers(1, 40)
        dates = np.sort(generator.choice(days, (2, size)), axis=0)
        rows = histories.rows(
            pole_id=generator.integers(6, size=size).astype(str),
            installed=dates[0],
            inspected=dates[1],
            failed=generator.random(size) < 0.3,
        )
        options = [{}, {"counts_mean": "since-installation"}, {"fit": "regression"}][trial % 3]
        result = study(rows, **options)
        assert sum(standing(result).values()) + fit_of(result)["failures"] <= fit_of(result)["poles"] <= size


def test_a_sheet_for_each_round_gives_what_one_sheet_does(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    heading, *rows = (line.split(",") for line in SHEET.splitlines())
    for year in ("2010", "2020"):
        sheet = book.create_sheet(year)
        for row in (heading, *(row for row in rows if row[2] == year)):
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    result = study({"file": str(tmp_path / "a.xlsx"), "sheet": "*"}, fixed_shape=3)
    assert result["tables"] == of_text(TIDY)["tables"]
    assert (fit_of(result)["poles"], standing(result)) == (6, {30: 1, 50: 1, 70: 1})
    assert warned(result, "The sheets were pooled")
    assert not warned(result, "capitals")
    pooled = next(warning for warning in result["warnings"] if "pooled" in warning)
    assert "by their meaning" not in pooled


@pytest.mark.parametrize(("mark", "word"), [("", "empty cells"), ("-", "-"), ("None", "none")])
def test_a_sheet_that_marks_only_its_rejects_is_asked_about(tmp_path, mark, word):
    text, key = SHEET.replace("Pass", mark) + ",,,\nG,1975,2020,No access\n", f"meaning of {word}"
    assert f'set "{key}" beside "file"' in refusal(tmp_path, text, "findings")
    assert read(tmp_path, text, "findings", **{key: "leave-out"}).numbers("failed").tolist() == [1] * 3
    (tmp_path / "a.csv").write_text(text)
    result = study({"file": str(tmp_path / "a.csv"), key: "pass"}, fixed_shape=3)
    assert result["tables"] == of_text(TIDY)["tables"]
    assert warned(result, "was read as pass, as chosen")


def test_a_few_empty_results_and_poles_not_yet_visited_need_no_question(tmp_path):
    text = SHEET + "G,1975,2020,\n" + "".join(f"H{pole},1975,,\n" for pole in range(9))
    assert len(read(tmp_path, text, "findings")) == 8


def test_the_answer_says_when_its_years_begin():
    records = {"csv": TIDY + "G,1975,2013,Pass\nH,1950,2008,Reject\n"}
    inputs = {"layout": "findings", "inspection_interval": 10, "fixed_shape": 3, "records": records}
    summary = outcome_of("service-life", inputs).report.summary
    assert "in the 10 years from each one's last inspection (2013 to 2020)" in summary
