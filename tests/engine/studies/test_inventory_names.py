"""Poles as inventories name them, each read from a file and compared with what it plainly means."""

import csv

import pytest

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.mechanics.poles.wood_catalogue import classes_of, wood_size
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.tables.stored import embed, load_table
from tests.generated_fleet import DECAY, FRAMINGS, WIND
from tests.support import error_of, outcome_of, result_of, validated

BASE = {"framings": FRAMINGS, "wind": WIND, "as_of": 2026}
PLACE = {"Age": 30, "Span (ft)": 200, "Framing": "Three phase"}
WOOD = {"Species": "SP", "Length (ft)": 45, "Class": 4}
PINE = ("Southern pine", 45, "4")


@pytest.fixture
def screen(tmp_path):
    def fleet_of(rows, **changes):
        with (tmp_path / "poles.csv").open("w", newline="", encoding="utf-8") as stream:
            writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
        table = finish(embed(finish(load_table({"file": "poles.csv"}, INVENTORY, tmp_path))))
        return finish(prepare(validated(find_kind("fleet-risk"), BASE | changes | {"inventory": table})))

    return fleet_of


@pytest.fixture
def read(screen):
    def outcomes(heading, cells, beside=WOOD):
        """Each cell -> its pole's species, length in ft and class, or the reason that it was set aside."""
        fleet = screen([{"ID": f"P{number}", **PLACE, **beside, heading: cell} for number, cell in enumerate(cells)])
        found = dict(zip(cells, fleet.reasons, strict=True))
        for position, place in zip(fleet.positions, fleet.build, strict=True):
            build = fleet.builds[place]
            found[cells[position]] = (build.species, round(build.length / 0.3048), build.pole_class)
        return found

    return outcomes


def check(found, runs, reasons):
    assert {cell: found[cell] for cell in runs} == dict.fromkeys(runs, PINE)
    assert {cell: found[cell] for cell, words in reasons.items() if words not in str(found[cell])} == {}
    assert [cell for cell in reasons if not isinstance(found[cell], str)] == []


SPELLINGS = {
    "Southern pine": "SP|syp|S.Y.P.|SYP CCA|SYPCCA|SP/Penta|Pine, Southern|Pine (Southern Yellow)|So. Pine|"
    "SOUTHERN_PINE|Southern Pine (SP)|SP - Southern Pine|Southern Yellow Pine, CCA-C treated|Loblolly pine|"
    "Wood - SYP|Southern pine (8000 psi)|Southern pine ANSI O5.1",
    "Douglas-fir": "DF|DF-Penta|Doug. Fir|Fir, Douglas|DouglasFir|Douglas Fir (Coastal)|D-Fir [creosote]",
    "Western red cedar": "WRC|WC|Cedar, Western Red|Western Redcedar|W. Red Cedar|Western cedar penta|WRC butt treated",
    "Western larch": "WL|Larch, Western",
    "Lodgepole pine": "LP|LPP|Lodge Pole Pine|Pine, Lodgepole",
    "Red pine": "RP|Norway pine|Pine - Red|Red Pine CCA",
    "Jack pine": "JP|Jackpine|Pine, Jack|Jack pine penta|JP (Creo)",
}


def test_species_as_crews_write_them(read):
    expected = {text: (species, 45, "4") for species, texts in SPELLINGS.items() for text in texts.split("|")}
    assert read("Species", list(expected)) == expected


def test_a_species_is_never_guessed(read):
    reasons = dict.fromkeys(["Pine", "Cedar", "Fir", "Pine CCA", "Cedar (penta)"], "which species")
    others = "Ponderosa pine|Eastern red cedar|Northern white cedar|Yellow pine|SPF|WP|4|SP (Ponderosa)|Red cedar"
    reasons |= dict.fromkeys(others.split("|"), "not one of the catalogue's")
    reasons |= {"SP/DF": "disagrees", "DF (Southern pine)": "disagrees", "Wood": "It has none", "": "It has none"}
    check(read("Species", ["SP", *reasons]), ["SP"], reasons)


def test_classes_as_people_write_them(read):
    alone = {"4": "4", "4.0": "4", "04": "4", "h-1": "H1", "H 2": "H2", "Class 5": "5", "CL. 3": "3", "C2": "2"}
    assert read("Class", list(alone)) == {text: ("Southern pine", 45, name) for text, name in alone.items()}
    joined = {"45/4": (45, "4"), "45-H2": (45, "H2"), "45H1": (45, "H1"), "45' CL 3": (45, "3"), "40–5": (40, "5")}
    joined |= {"40 5": (40, "5"), "4/40": (40, "4"), "45C4": (45, "4"), "100-1": (100, "1"), "40-04": (40, "4")}
    joined |= {"25-10": (25, "10"), "12.2 m class 3": (40, "3"), "Class 2, 50 ft": (50, "2"), "45ft-4": (45, "4")}
    found = read("Class", list(joined), {"Species": "SP"})
    assert found == {text: ("Southern pine", *size) for text, size in joined.items()}
    reasons = dict.fromkeys(["8", "45-8", "H7", "11", "4.5", "-4", "3/4", "4A", "0", "45-4-2", "B"], "Class: ")
    check(read("Class", ["4", *reasons]), ["4"], reasons)


@pytest.mark.parametrize(
    "heading", ["Class", "Species", "Type", "Pole Type", "Description", "Size", "pole_spec", "Material", "SPC"]
)
def test_one_column_gives_length_class_and_species(read, heading):
    runs = ["45-4 SOUTHERN PINE (NESC Standard)", "45/4 SYP", "SP 45-4", "45' Class 4 Southern Pine", "45-4-SP-CCA"]
    runs += ["Southern Pine, 45 ft, Class 4", "POLE, WOOD, 45 FT, CL 4, SYP", "Southern pine (45-4)", "45-4SP"]
    reasons = {"45-4 STEEL": "is steel", "45-4 Pine": "which species", "45-4 Ponderosa Pine": "catalogue"}
    found = read(heading, [*runs, *reasons, "50-H1 DOUGLAS FIR"], {})
    check(found, runs, reasons)
    assert found["50-H1 DOUGLAS FIR"] == ("Douglas-fir", 50, "H1")


@pytest.mark.parametrize("heading", ["Description", "Type", "Size", "Material"])
def test_columns_that_disagree_set_the_row_aside(read, heading):
    reasons = {
        "45-4 DF": f"Southern pine under Species, and Douglas-fir under {heading}",
        "45-3 SP": f"class 4 under Class, and class 3 under {heading}",
        "40-4 SP": f"40 ft under {heading}, and 45 ft under Length",
        "Cedar": "does not agree with Southern pine",
        "Ponderosa pine": "catalogue",
        "45-4 Hemlock": "catalogue",
    }
    check(read(heading, ["45-4 SP", "Pine", "", *reasons]), ["45-4 SP", "Pine", ""], reasons)


NOT_WOOD = {
    "Steel": "steel", "STL": "steel", "Weathering steel": "steel", "Metal": "steel", "Concrete": "concrete",
    "CONC.": "concrete", "Spun Concrete": "concrete", "Fiberglass": "fibreglass", "Fibre glass": "fibreglass",
    "FRP": "fibreglass", "Composite": "composite", "Ductile Iron": "iron", "Laminated Wood": "laminated",
    "Glulam DF": "laminated", "SP (laminated)": "laminated", "Steel (wood equivalent)": "steel", "Aluminum": "alumin",
    "Non-wood": "not wood", "Engineered wood": "laminated",
}  # fmt: skip


@pytest.mark.parametrize(
    "heading",
    ["Material", "Pole Material", "MATL", "MATERIALTYPE", "Pole Type", "Type", "Structure type", "Description", "Size"],
)
def test_no_other_material_is_computed_as_wood(read, heading):
    runs = ["Wood", "WOOD POLE", "Timber", "WD", "", "N/A"]
    check(read(heading, [*runs, *NOT_WOOD]), runs, {text: f"is {name}" for text, name in NOT_WOOD.items()})


@pytest.mark.parametrize(("heading", "sound"), [("Species", "SP"), ("Class", "4")])
def test_nor_is_one_named_under_species_or_class(read, heading, sound):
    reasons = {text: f"{heading}: This pole is {name}" for text, name in NOT_WOOD.items()}
    check(read(heading, [sound, *reasons], WOOD | {"Material": "Wood"}), [sound], reasons)


@pytest.mark.parametrize("heading", ["Material", "Type", "Pole type"])
def test_an_unknown_material_code_is_set_aside(read, heading):
    reasons = dict.fromkeys(["S", "C", "DI", "7", "Unknown", "Other"], "not known to be wood")
    check(read(heading, ["W", "", *reasons]), ["W", ""], reasons)


@pytest.mark.parametrize("heading", ["Type", "Pole Type", "Description"])
def test_a_column_that_holds_something_else_sets_nothing_aside(read, heading):
    runs = ["Tangent", "Distribution", "Dead end", "UTILITY-POLE", "A", "3", "C1", "LP", "Red Pine Road", "Unguyed"]
    runs += ["Lot 35-2", "Transformer removed", "No guy", "Fiberglass crossarm", "Set in concrete", "Oak St", "#N/A"]
    check(read(heading, [*runs, "Steel"]), runs, {"Steel": "is steel"})


def test_each_of_several_such_columns_is_heard(read):
    beside = WOOD | {"Type": "Tangent", "Description": "By the school", "Guyed": "No", "Anchors": 0, "Status": "Active"}
    check(read("Pole Type", ["Wood", "Steel"], beside), ["Wood"], {"Steel": "is steel"})
    check(read("Guy Count", ["0", "2"], beside), ["0"], {"2": "Guyed poles"})


@pytest.mark.parametrize(
    "heading", ["Guyed", "Guy", "No. of Guys", "# Guys", "GUY_COUNT", "NumGuys", "Guy Type", "Down Guys", "Anchor Qty"]
)
def test_guyed_poles_under_any_heading(read, heading):
    runs = ["No", "0", "0.0", "", "None", "Unguyed", "No guy", "FALSE"]
    reasons = dict.fromkeys(["Y", "1", "2", "10", "3.0", "X", "Down guy", "Span", "2 guys"], "Guyed poles")
    check(read(heading, [*runs, *reasons, "?"]), runs, reasons | {"?": "yes or no"})


def test_a_type_may_say_that_the_pole_is_guyed_or_gone(read):
    reasons = {"Guyed tangent": "Guyed poles", "Guy stub": "Guyed poles", "Retired": "not in service"}
    check(read("Type", ["Tangent", *reasons]), ["Tangent"], reasons)


@pytest.mark.parametrize("heading", ["Status", "LIFECYCLESTATUS", "Pole Status", "In Service"])
def test_poles_that_are_not_in_service(read, heading):
    runs = ["Active", "In Service", "", "Yes", "Reject", "To be removed", "Proposed Removal", "1"]
    gone = ["Removed", "RETIRED", "Retired in place", "Abandoned", "Proposed", "Inactive", "Out of service", "No", "0"]
    check(read(heading, [*runs, *gone]), runs, dict.fromkeys(gone, "not in service"))


@pytest.mark.parametrize("heading", ["Removed", "Retired", "Date Removed", "RETIREDATE"])
def test_poles_that_have_been_removed(read, heading):
    runs = ["", "No", "0", "N/A", "9999-12-31", "1899-12-30", "1/1/1900", "2031"]
    gone = ["Yes", "1", "2019", "2021-03-04", "3/4/21", "44259"]
    check(read(heading, [*runs, *gone]), runs, dict.fromkeys(gone, "has been removed"))


@pytest.mark.parametrize(
    "headings",
    [
        ("PoleNum", "SPC", "Pole Ht (ft)", "Cls", "Age In Years"),
        ("POLENUM", "SPECIES_CODE", "HGT_FT", "POLECLASS", "AGE_YRS"),
        ("Pole #", "Wood Species", "Len (ft)", "Pole Cls", "AgeInYears"),
    ],
)
def test_usual_headings(screen, headings):
    fleet = screen(
        [dict(zip(headings, ("A7", "DF", 40, 3, 12), strict=True)) | {"Span (ft)": 200, "Framing": PLACE["Framing"]}]
    )
    (build,) = fleet.builds
    assert (fleet.column("pole_id", 0), build.species, build.pole_class, fleet.age[0]) == ("A7", "Douglas-fir", "3", 12)
    assert build.length == pytest.approx(si(40, "ft"))


def test_an_inventory_that_names_no_pole_is_refused():
    rows = [{"pole_id": "P1", "age": 3, "span": "200 ft", "framing": "Three phase"}]
    assert '"species", "length" and "class". Choose a Species under Assumed values' in error_of(
        "fleet-risk", BASE | {"inventory": rows}
    )


def test_decay_goes_by_species_and_treatment(screen):
    names = ["Jack pine creosote", "Jack pine penta", "Western cedar penta", "Southern pine"]
    poles = [
        ({"Species": "Jack pine penta"}, 1),
        ({"Species": "JP-PCP"}, 1),
        ({"Species": "JP", "Group": "Creo"}, 0),
        ({"Species": "WRC", "Treatment": "Penta"}, 2),
        ({"Species": "", "Description": "45-4 Jack Pine (Creosote)"}, 0),
        ({"Species": "SYP CCA"}, 3),
        ({"Species": "JP"}, -1),
        ({"Species": "JP CCA"}, -1),
    ]
    rows = [{"ID": f"P{number}", **PLACE, **WOOD, **cells} for number, (cells, _) in enumerate(poles)]
    fleet = screen(rows, decay=DECAY, decay_by_group=[{"group": name, **DECAY} for name in names])
    assert fleet.decay.tolist() == [place for _, place in poles]


def test_jack_pine_has_red_pines_sizes():
    for length in (si(feet, "ft") for feet in range(20, 130, 5)):
        for name in classes_of("Red pine", length):
            assert wood_size("Jack pine", length, name) == wood_size("Red pine", length, name)


LINE = {"span": "150 ft", "wires": FRAMINGS[0]["wires"], "wind": WIND, "simulate": False}


def studies_of(species):
    pole = {"species": species, "length": "40 ft", "pole_class": "4"}
    tests = [{"length": "40 ft", "pole_class": "4", "moment": f"{moment} kip*ft"} for moment in (70, 75, 80, 85, 90)]
    row = {"pole_id": "P1", "species": species, "class": "40-4", "age": 3, "span": "200 ft", "framing": "Three phase"}
    varied = {"method": "simulation", "trials": 2, "variables": [{"name": "fibre_strength", "cov": 0.2}]}
    return [
        ("pole-risk", pole | LINE | {"second_order": True}),
        ("fleet-risk", BASE | {"inventory": [row]}),
        ("nominal-strength", {"species": species, "wood_tests": tests}),
        ("nominal-strength", varied | {"wood": pole}),
    ]


@pytest.mark.parametrize("place", range(4))
def test_jack_pine_gives_red_pines_results_and_says_so(place):
    jack, red = (outcome_of(*studies_of(species)[place]).report for species in ("Jack pine", "Red pine"))
    assert [item.value for item in jack.values] == pytest.approx([item.value for item in red.values], nan_ok=True)
    assert ["takes red pine's" in str(report.method) for report in (jack, red)] == [True, False]


@pytest.mark.parametrize("feet", [20, 25, 30, 35, 40, 60])
def test_a_tested_pole_has_its_tests_strength_in_a_risk_study(feet):
    pole = {"length": f"{feet} ft", "pole_class": "4"}
    tests = [pole | {"moment": f"{moment} kN*m"} for moment in (50, 55, 60, 65, 70)]
    tested = outcome_of("nominal-strength", {"species": "Southern pine", "wood_tests": tests}).report
    strength = f"{tested.supplies[0].values['fibre_strength']} Pa"
    found = result_of("pole-risk", pole | LINE | {"species": "Southern pine", "fibre_strength": strength})
    assert found["values"]["capacity"] == pytest.approx(60_000, rel=1e-9)


@pytest.mark.parametrize(
    ("one", "other", "sound", "unsound"),
    [
        ("Status", "Lifecycle status", ("Active", "In service"), ("Active", "Removed")),
        ("Material code", "Material desc", ("01", "Wood"), ("W", "Steel")),
        ("Guyed", "Span guys", ("N", ""), ("N", 2)),
        ("Down guys", "Anchor count", (0, 0), (0, 1)),
        ("Description", "Item description", ("By the barn", ""), ("By the barn", "Concrete pole")),
    ],
)
def test_each_of_two_columns_for_one_fact_is_heard(screen, one, other, sound, unsound):
    pairs = (sound, unsound, unsound[::-1])
    fleet = screen([{"ID": f"P{row}", **PLACE, **WOOD, one: pair[0], other: pair[1]} for row, pair in enumerate(pairs)])
    assert [bool(reason) for reason in fleet.reasons] == [False, True, True]
