import pytest

from engine.studies.equivalent_mri.inputs.layouts import FLAT_SITES
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.hazard_fit.inputs import LAYOUTS as HAZARDS
from engine.studies.nominal_strength.inputs.layouts import STRENGTHS
from engine.tables.headers import has_header
from engine.tables.titles import recognise
from tests.engine.tables.reading import SPANS, read, refusal

WIND = HAZARDS["wind"]


@pytest.mark.parametrize(
    "header",
    [
        "Service record,,Count\nAge,Failed,",
        "Age,Failed,Count\nat test,or not,",
        "Pole,,Number of\nAge,Failed,poles",
        "Survey of 2019\nAge,Failed,Count\nin years,yes/no,",
        "Service record,,Count\nAge,Failed,\n(years),-,no.",
        "Age,,\n,Failed,Count",
    ],
)
@pytest.mark.parametrize("is_chosen", [False, True])
def test_headings_over_two_rows(tmp_path, header, is_chosen):
    options = {"header_row": 1 + header.startswith("Survey")} if is_chosen else {}
    table = read(tmp_path, f"{header}\n21,yes,2\n33,no,5\n", "lifetimes", **options)
    assert table.as_rows() == [{"age": 21, "failed": True, "count": 2}, {"age": 33, "failed": False, "count": 5}]


def test_an_upper_heading_lends_its_words_and_unit_to_the_columns_under_it(tmp_path):
    assert read(tmp_path, "Age (months),\nFrom,To\n24,36\n", "intervals").as_rows() == [{"age_from": 2, "age_to": 3}]
    sites = read(tmp_path, "Name,District,Gust (mph),\n,,50,300\nA,Heavy,90,105\n", FLAT_SITES).as_rows()
    assert (sites[0]["gust_50"], sites[0]["gust_300"]) == ("90 mph", "105 mph")
    assert read(tmp_path, ",Entry,\nAge,age,Failed\n30,5,1\n", "lifetimes").as_rows()[0]["entry_age"] == 5


@pytest.mark.parametrize("first", ["P1,unknown,yes", "P1,n/a,", ",lots,no"])
def test_a_bad_first_record_is_not_taken_for_headings(tmp_path, first):
    assert "Row 2, column B" in refusal(tmp_path, f"id,age,failed\n{first}\nP2,5,yes\nP3,6,no\n", "lifetimes")


@pytest.mark.parametrize(
    "header",
    [
        "Year,Top reading (mph),",
        "Season,Peak 3-s gust mph,Empty",
        "Year,top_reading_mph,Gust",
        "Year,Top reading,\n,mph,",
        "Airport record,,\nYear,Top reading [mph],",
        ",Top,\nYear,reading (mph),",
    ],
)
def test_the_only_column_that_could_be_is_read_with_its_unit(tmp_path, header):
    table = read(tmp_path, f"{header}\n2001,60,\n2003,58,\n2004,71,\n", WIND)
    assert [row["value"] for row in table.as_rows()] == ["60 mph", "58 mph", "71 mph"]
    assert "the only one that could be" in " ".join(table.notes)


def test_two_rows_and_bands_under_headings_of_the_users_own(tmp_path):
    assert read(tmp_path, "Test,Ultimate\nno.,kN\n1,60\n2,58\n", STRENGTHS).as_rows()[0] == {"strength": "60 kN"}
    table = read(tmp_path, "Vintage,Inspected,Rotten\n10-20,100,1\n20-30,120,4\n")
    assert table.as_rows()[0] == {"age": 15, "inspected": 100, "failed": 1}


@pytest.mark.parametrize("age", ["", "n/a", "about 5", "lots"])
def test_nor_is_a_first_record_with_a_name_and_no_number(tmp_path, age):
    assert "Row 2, column B" in refusal(tmp_path, f"Pole ID,Span (ft)\nCorner,{age}\nP2,5\nP3,6\n", SPANS)


def test_ids_and_other_measures_are_not_candidates_and_all_the_rest_are_named(tmp_path):
    body = "1,407,12,8100,7900,\n2,311,11,7300,7000,\n3,520,13,9050,8800,\n"
    message = refusal(tmp_path, "Run,Specimen no,Size (in),First,Second,Third\n" + body, STRENGTHS)
    assert 'Columns D (First) and E (Second) could each be "strength"' in message
    assert '"columns": {"strength": 4}' in message
    assert "No column" in refusal(tmp_path, "Year,Reading\n2001,\n2002,\n", WIND)
    assert "No column" in refusal(tmp_path, "Age,Survived\n20,1\n30,0\n", "lifetimes")


@pytest.mark.parametrize(
    ("title", "key", "qualifier"),
    [
        ("PoleNum", "pole_id", ""),
        ("POLENUM", "pole_id", ""),
        ("POLE_NBR", "pole_id", ""),
        ("PoleID", "pole_id", ""),
        ("Age In Weeks", "age", "Weeks"),
        ("AgeInMonths", "age", "Months"),
        ("Remaining PCT", "remaining_strength", "%"),
        ("RemStrengthPct", "remaining_strength", "%"),
        ("SpanFt", "span", "Ft"),
        ("INSTALL_YR", "installed", ""),
    ],
)
def test_database_spellings(title, key, qualifier):
    match, found = recognise(title, INVENTORY)
    assert (match[0], found) == (key, qualifier)


def test_pasted_cells_with_one_heading_are_imported():
    assert has_header([["Year", "Max gust (mph)"], ["2001", "60"], ["2002", "64"]], WIND)
    assert not has_header([["60", "Airport"], ["64", "Airport"]], WIND)
