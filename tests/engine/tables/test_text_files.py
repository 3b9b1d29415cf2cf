import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.basics.errors import FieldError
from engine.basics.stepping import finish
from engine.fields.dates import date_text
from engine.studies.service_life.inputs.layouts import LAYOUTS
from engine.tables import reader, text_source
from engine.tables.layout import Choices
from engine.tables.stored import embed, load_table
from engine.tables.text_source import TextSource
from tests.engine.tables.reading import CLEAN, SPANS, read, refusal
from tests.support import WOOD, error_of, result_of

HEADER = "group,age,inspected,failed\n"
BODY = "Pin gris,20.5,1200,3\nPin gris,30,950,12\nCèdre,40,12000,45\n"
TEXT = HEADER + BODY
UNTIDY = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "line ends": TEXT.replace("\n", "\r", 2).replace("\n", "\r\n").rstrip(),
    "continental": "Group;Age;Inspected;Failed\nPin gris;20,5;1.200;3\nPin gris;30;950;12\nCèdre;40;12 000;45\n",
    "thousands": TEXT.replace("1200,", '"1,200",').replace("12000", '"12,000"'),
    "titles": 'sep=,\nInspections, 2019\n\n"Odd" title\n' + TEXT,
    "gaps": HEADER + "\n , ,\n" + BODY.replace("\n", ",\n") + ",,,\n\n",
    "total": TEXT + "Total,,14150,60\nSource: crews\n",
    "full total": TEXT + "Total,90.5,14150,60\n",
    "unlabelled total": TEXT + ",,14150,60\n",
    "subtotal": TEXT.replace("Cèdre", "Pin gris Total,,2150,15\n" + HEADER + "Cèdre"),
    "subtotals": TEXT.replace("Cèdre", "Pin gris,Total,2150,15\nCèdre")
    + "Average,30.2,4717,20\n2019 inspection programme\n",
    "unlabelled subtotal": TEXT.replace("Cèdre", ",,2150,15\nCèdre"),
    "quoted word": "group\tage\tQty inspected\tfailed\tnote\n"
    + BODY.replace(",", "\t").replace("\n", '\t"big" crack\n'),
    "synonyms": " Species ,Pole Age (yrs),No. of poles inspected,REJECTS,Crew\n" + BODY.replace("\n", ",x\n"),
    "units row": HEADER + ",years,no.,-\n" + BODY,
    "months": "group,age_months,inspected,failed\n"
    + BODY.replace("20.5", "246").replace(",30,", ",360,").replace(",40,", ",480,"),
    "two group columns": "species,treatment,age,inspected,failed\n"
    + BODY.replace("Pin ", "Pin,").replace("Cèdre", "Cèdre,x"),
    "capitals": TEXT.replace("Pin gris,30", "PIN\xa0GRIS ,3e1"),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_file_reads_as_the_clean_one(tmp_path, name):
    rows = read(tmp_path, UNTIDY[name]).as_rows()
    assert [row | {"group": row["group"].removesuffix(" x")} for row in rows] == CLEAN


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("total", "Row 5 was left out as a total"),
        ("total", "Row 6 was left out as a note"),
        ("titles", "above the header"),
        ("synonyms", "not used: E (Crew)"),
        ("months", "converted"),
        ("cp1252", "cp1252"),
    ],
)
def test_whatever_was_assumed_or_left_out_is_said(tmp_path, name, words):
    assert words in " ".join(read(tmp_path, UNTIDY[name]).notes)


def test_the_word_total_alone_does_not_drop_a_row(tmp_path):
    assert len(read(tmp_path, TEXT.replace("Cèdre", "Total Energy"))) == 3
    assert len(read(tmp_path, "age,failed,decay\n30,1,total\n40,0,none\n50,1,total\n", "lifetimes")) == 3


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Title\n\n" + TEXT.replace("950", "lots"), 'Row 5, column C (inspected): "lots" is not a number'),
        (TEXT.replace(",30,", ",,"), "Row 3, column B (age): This cell is empty"),
        (TEXT.replace(",30,", ",NaN,"), "Row 3, column B"),
        (TEXT.replace(",30,", ",35-30,"), "Row 3, column B"),
        (TEXT.replace(",30,", ",1_0,"), "Row 3, column B"),
        (TEXT.replace(",30,", ",-30,"), "Row 3, column B (age): Must be at least 0"),
        (TEXT.replace(",950,", ",9.5,"), "Row 3, column C (inspected): Must be a whole number"),
        (TEXT.replace(",950,", ",9,"), "Row 3, column D (failed): More poles failed"),
        (TEXT.replace(",30,", ',"30,5",'), "cannot be read with a decimal point"),
        (TEXT.replace("1200,", "1,200,"), "Row 2 has 5 cells"),
        (TEXT.replace("Pin gris,30", '"Pin gris,30'), "Row 3 has a stray or unclosed quotation mark"),
        (TEXT.replace("Pin gris,20", '"Pin gris,20').replace("Cèdre", 'Cèdre"'), "Row 2 has a stray"),
        (TEXT.replace("Cèdre", "Cedar poles\nCèdre"), "Row 4, column B"),
        (TEXT.replace("failed", "failed (%)"), 'Failed cannot be in "%"'),
        (TEXT.replace("failed", "passed"), 'No column was found for "failed"'),
        ("age,age,inspected,failed\n1,2,3,1\n", "could each be"),
        (HEADER, "no rows"),
        ("", "empty"),
        ("<html><table>", "web page"),
        (bytes(range(256)) * 9, "table.csv"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_fault_is_named_by_row_and_column(tmp_path, content, words):
    assert words in refusal(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "layout", "key", "answers"),
    [
        ("age\tfailed\n1,234\t1\n7\t0\n", "lifetimes", "decimal", {".": {"age": 1234}, ",": {"age": 1.234}}),
        ("age;failed\n1.234;1\n", "lifetimes", "decimal", {".": {"age": 1.234}, ",": {"age": 1234}}),
        (
            "installed,removed\n03/04/1998,\n",
            "inventory",
            "date_order",
            {"month-first": {"installed": "1998-03-04"}, "day-first": {"installed": "1998-04-03"}},
        ),
        (
            "installed,removed\n4-Mar-15,\n",
            "inventory",
            "century",
            {"recent": {"installed": "2015-03-04"}, "1900s": {"installed": "1915-03-04"}},
        ),
        ("group,age,failed\nСосна,5,1\n".encode("cp1251"), "lifetimes", "encoding", {"cp1251": {"group": "Сосна"}}),
        ("Pole ID,Span\n007,100\n", SPANS, "span_unit", {"ft": {"span": "100 ft", "pole_id": "007"}}),
    ],
)
def test_an_ambiguous_file_gets_a_question_and_the_answer_settles_it(tmp_path, content, layout, key, answers):
    assert f'set "{key}"' in refusal(tmp_path, content, layout)
    for answer, cells in answers.items():
        assert cells.items() <= read(tmp_path, content, layout, **{key: answer}).as_rows()[0].items()


@pytest.mark.parametrize(
    ("heading", "failed"), [("Failed (0=yes 1=no)", False), ("Status (1 = censored)", False), ("Status", True)]
)
def test_a_legend_in_a_heading_says_what_1_means(tmp_path, heading, failed):
    table = read(tmp_path, f"Age,{heading}\n5,1\n6,0\n", "lifetimes")
    assert [row["failed"] for row in table.as_rows()] == [failed, not failed]
    assert "1 in column B" in " ".join(table.notes)


@pytest.mark.parametrize("last", ["P9,,", "P9,unknown,", "P9,,yes"])
def test_an_unfinished_last_row_is_not_taken_for_a_note(tmp_path, last):
    assert "Row 3, column B" in refusal(tmp_path, f"id,age,failed\nP1,5,yes\n{last}\n", "lifetimes")


def test_empty_counts_of_failures_get_a_question(tmp_path):
    content = TEXT.replace(",12\n", ",-\n")
    assert "Row 3, column D (failed) is empty" in refusal(tmp_path, content)
    assert list(read(tmp_path, content, blank_counts="zero").columns["failed"]) == [3, 0, 45]


def test_own_names_outrank_synonyms_and_embedded_records_keep_their_layout():
    text = "age,failed,count\n10,1,3\n"
    found = finish(reader.candidate_sheets(TextSource.from_text("a", text), list(LAYOUTS.values()), Choices()))
    assert found[0][2] is LAYOUTS["lifetimes"]
    assert "another layout" in error_of("service-life", {"layout": "inspections", "records": {"csv": text}})


def test_empty_group_cells_get_a_question(tmp_path):
    content = TEXT.replace("Pin gris,30", ",30")
    assert "blank_groups" in refusal(tmp_path, content)
    assert read(tmp_path, content, blank_groups="above").as_rows() == CLEAN
    assert read(tmp_path, content, blank_groups="separate").as_rows()[1]["group"] == "(no group)"


def test_one_telling_cell_settles_the_whole_file_however_far_down(tmp_path, monkeypatch):
    monkeypatch.setattr(text_source, "CHUNK_CHARACTERS", 30)
    dates = read(tmp_path, "installed,removed\n" + "03/04/1998,\n" * 20 + "03/04/1998,25/12/2010\n", "inventory")
    assert dates.as_rows()[0] == {"installed": "1998-04-03"}
    assert read(tmp_path, "age;failed\n" + "1.250;1\n" * 20 + "2.5;0\n", "lifetimes").columns["age"][0] == 1.25


@pytest.mark.parametrize(
    "text",
    ["1998-03-14", "1998/3/14 08:30:00", "3/14/1998", "14.03.1998", '"March 14th, 1998"', "14-Mar-1998", "19980314"],
)
def test_date_spellings(tmp_path, text):
    assert (
        date_text(read(tmp_path, f"installed,removed\n{text},\n", "inventory").columns["installed"][0]) == "1998-03-14"
    )


def test_units_in_headers_and_cells(tmp_path):
    table = read(tmp_path, "Pole ID,Span (ft),Share (%)\n0042,100,70\n42,12 m,n/a\n", SPANS)
    assert (list(table.columns["pole_id"]), list(table.columns["span"])) == (["0042", "42"], [pytest.approx(30.48), 12])
    assert table.as_rows()[0]["share"] == 0.7
    assert "unit of pressure" in refusal(tmp_path, "Pole ID,Span (psf)\n1,2\n", SPANS)


def test_columns_can_be_named_or_numbered(tmp_path):
    assert (
        read(tmp_path, "a,b,c,failed\n" + BODY, columns={"group": "A", "age": 2, "inspected": "c"}).as_rows() == CLEAN
    )
    numbered = {"group": 1, "age": 2, "inspected": 3, "failed": 4}
    assert read(tmp_path, BODY, columns=numbered, header_row=0).as_rows() == CLEAN
    assert read(tmp_path, BODY, columns=numbered).as_rows() == CLEAN
    assert "not headings" in refusal(tmp_path, BODY, columns=numbered, header_row=1)


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(text_source, "MOST_ROWS", 10)
    assert "limit of 10 rows" in refusal(tmp_path, HEADER + BODY * 100)
    monkeypatch.setattr(reader, "MOST_FILE_BYTES", 50)
    assert "over the limit" in refusal(tmp_path, TEXT)


def test_any_study_takes_a_table_from_a_file_beside_the_project(tmp_path):
    (tmp_path / "d.csv").write_text(
        "Name,Strength factor,Load factor,Strength COV,Exclusion limit\nWood,0.85,1.75,0.169,50%\n"
    )
    assert result_of("code-reliability", {"designs": {"file": "d.csv"}}, tmp_path) == result_of(
        "code-reliability", {"designs": [WOOD]}
    )
    assert "no such file" in error_of("code-reliability", {"designs": {"file": "gone.csv"}}, tmp_path)


records = st.lists(
    st.fixed_dictionaries(
        {
            "group": st.sampled_from(["A", 'B, "old"', "c;d", "007", "Ünï"]),
            "age": st.floats(0, 1e6)
            .map(lambda age: round(age, 2))
            .filter(lambda age: not str(age).startswith(("999", "32767"))),
            "failed": st.booleans(),
            "count": st.integers(0, 10**7),
        }
    ),
    min_size=1,
    max_size=4,
)


@given(
    records, st.sampled_from(",;\t"), st.booleans(), st.booleans(), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
)
def test_any_dialect_reads_back_and_survives_embedding(rows, separator, has_comma, has_thousands, quoting):
    def written(cell):
        if isinstance(cell, bool | str):
            return cell
        text = f"{cell:,}" if has_thousands else str(cell)
        return text.translate(str.maketrans(",.", ".,")) if has_comma else text

    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, quoting=quoting).writerows(
        [["Title"], rows[0], *([written(row[key]) for key in rows[0]] for row in rows)]
    )
    source, layout = TextSource.from_text("test", stream.getvalue()), LAYOUTS["lifetimes"]
    choices = Choices(answers={"decimal": "," if has_comma else "."})
    table = finish(reader.read_table(source, layout, choices))
    again = finish(load_table(finish(embed(table)), layout, None))
    assert table.as_rows() == again.as_rows() == rows
    assert (list(again.rows), again.notes) == (list(table.rows), table.notes)


@given(st.text('0123456789,,,;.\n\n"\t -/ex', max_size=60), st.sampled_from(list(LAYOUTS)))
def test_any_text_is_read_or_refused(body, name):
    header = ",".join(key for key, column in LAYOUTS[name].columns.items() if column.required)
    try:
        table = finish(load_table({"csv": f"{header}\n{body}"}, LAYOUTS[name], None))
    except FieldError as error:
        message = str(error)
    else:
        message = "read" * len(table.as_rows())
    assert message
