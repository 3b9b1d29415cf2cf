import json

import pytest

from engine.basics.stepping import finish
from engine.library import merging
from engine.library.file import Entry, Library
from engine.library.shelves import SHELVES
from engine.tables.layout import Choices
from engine.tables.reader import open_file, read_table

SHEETS = {
    "wires": "Name,Diameter (in),Weight (lb/ft),Area (in2),Rated strength (lb),Modulus (GPa),"
    "Thermal expansion (1/degC)\n"
    "A,0.7,0.28,0.097,4200,79,0.000019\nB,0.7,0.28,0.97,4200,79,0.000019\n",
    "strands": "Strand,Diameter (mm),Weight (kg/km),Area (mm2),Rated strength (kN)\nA,9,400,50,60\nB,9,400,5,60\n",
    "anchors": "Anchor,Holding power (lb)\nA,14000\nB,\n",
    "equipment": "Description,Wind area (ft2),Weight (lb)\nA,7,650\nB,,650\n",
    "poles": "Name,Species,Length (ft),Class\nA,Southern Pine,45,3\nB,Southern pine,46,3\n",
    "framings": "Framing,Conductor,Below top (ft)\nA,Raven,0\nB,Ravenous,0\nA,Raven,4\n",
    "sites": "Site,District,Gust (mph),Ice (in),Concurrent wind (mph)\nA,Heavy,95,1,40\nB,heavy,95,1,\n",
    "load_cases": "Name,Rule,District,Grade\nA,NESC 250B,Heavy,B\nB,250C,,\n",
}


def imported(tmp_path, key, text):
    (path := tmp_path / "sheet.csv").write_text(text)
    dataset = finish(read_table(finish(open_file(path)), SHELVES[key].layout, Choices()))
    return finish(merging.from_sheet(SHELVES[key], dataset))


@pytest.mark.parametrize("key", SHELVES)
def test_each_shelf_reads_a_spreadsheet_and_names_its_bad_row(tmp_path, key):
    arrivals = imported(tmp_path, key, SHEETS[key])
    assert [refusal[:11] for refusal in arrivals.refused] == ['Row 3, "B":']
    assert list(arrivals.entries[key]) == ["a"]


def test_a_sheet_keeps_its_units_and_names_a_repeated_name(tmp_path):
    arrivals = imported(tmp_path, "anchors", "Name,Strength (kN)\nA,60\nA,60\na,70\n")
    assert arrivals.entries == {"anchors": {"a": Entry("A", {"strength": "60 kN"})}}
    assert arrivals.refused == ['Row 4, "a": An earlier one has this name, and other values.']


@pytest.mark.parametrize(
    ("on_clash", "expected", "said"),
    [
        ("both", {"A": 1, "A (2)": 9}, "1 added under a numbered name"),
        ("theirs", {"A": 9}, "1 replaced"),
        ("mine", {"A": 1}, "1 passed over"),
    ],
)
def test_a_clash_is_settled_as_asked(on_clash, expected, said):
    def anchors(**strengths):
        return [(name, {"strength": f"{strength} kN"}) for name, strength in strengths.items()]

    library = Library().changed("anchors", [Entry(*anchor) for anchor in anchors(A=1, B=2)])
    arrivals = merging.Arrivals()
    for anchor in anchors(A=9, B=2, C=3):
        arrivals.add("anchors", Entry(*anchor), "Row")
    assert merging.clashes(library, arrivals) == ["A"]
    library, lines = merging.merged(library, arrivals, on_clash)
    assert [(entry.name, entry.inputs) for entry in library.entries("anchors").values()] == anchors(
        **expected, B=2, C=3
    )
    assert lines == [f"Anchors: 1 added, {said}, 1 here already."]


def test_a_value_that_an_entry_has_no_use_for_is_named(tmp_path):
    arrivals = imported(
        tmp_path, "poles", "Name,Species,Length (ft),Class,Setting depth (ft)\nA,Southern pine,45,3,7\n"
    )
    assert arrivals.remarks() == ["Poles: Setting depth is left out of 1 that have no use for it."]


def test_a_spidacalc_catalogue_fills_its_shelves(tmp_path):
    anchors = [{"size": "Screw", "strength": {"unit": "NEWTON", "value": 60_000}}, {"size": "Unrated"}]
    (path := tmp_path / "client.json").write_text(json.dumps({"anchors": anchors}))
    arrivals = finish(merging.from_spida(path))
    assert SHELVES["anchors"].model(**arrivals.entries["anchors"]["screw"].inputs).strength == pytest.approx(60_000)
    assert arrivals.refused == ['Anchors, "Unrated": Strength: Enter a value.']
