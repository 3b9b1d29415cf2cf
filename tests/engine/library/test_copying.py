import pytest

from engine.forms.framing import Equipment
from engine.forms.strand import OwnWireOrCable
from engine.forms.wire import OwnWire
from engine.inputs.model import fields_of
from engine.inputs.validation import validate
from engine.library.copying import fits, take, use
from engine.library.file import Entry, LibraryError, read_library
from engine.library.shelves import SHELVES
from engine.project.examples import worked_example
from engine.studies import KINDS, find_kind
from engine.studies.equivalent_mri.inputs.line import OneSite, Site
from engine.studies.pole_loading.inputs.cases import CaseRow
from engine.studies.pole_loading.inputs.rows import AnchorRow, EquipmentRow
from tests.engine.library.test_library_file import SAMPLE

LOADING, RISK = find_kind("pole-loading").inputs, find_kind("pole-risk").inputs
POLES, SITES = SHELVES["poles"], SHELVES["sites"]
RATED = {"material": "concrete", "height": "43 ft", "diameter_top": "8 in", "diameter_base": "17 in"}


def sample(shelf, name):
    return read_library(SAMPLE).entries(shelf)[name]


def example(kind):
    return dict(worked_example(find_kind(kind)).inputs)


def test_the_fields_name_every_shelf_and_no_other():
    def shelves(fields):
        for field in fields.values():
            yield from (field.shelf, field.group_shelf, *shelves(field.parts()))

    assert {key for kind in KINDS for key in shelves(fields_of(kind.inputs))} == {"", *SHELVES}


def test_an_entry_holds_the_thing_and_a_row_keeps_its_place():
    row = {"name": "Screw", "bearing": 90, "lead": "20 ft", "strength": "9 kN", "height": "-1 ft"}
    assert take(SHELVES["anchors"], AnchorRow, row).entry == Entry("Screw", {"strength": "9 kN"})
    used = use(SHELVES["anchors"], sample("anchors", "screw 10"), AnchorRow, row, ["SCREW 10"])
    assert used.stored == row | {"name": "Screw 10 (2)", "strength": "14000 lbf"}


def test_nothing_of_the_earlier_thing_stays():
    row = {"rule": "250D", "gust": "40 mph", "ice": "1 in", "wind_factor": 3, "wind_from": 90}
    used = use(SHELVES["load_cases"], sample("load_cases", "heavy b"), CaseRow, row)
    assert used.stored == {"name": "Heavy B", "district": "heavy", "grade": "B", "wind_from": 90}
    assert "Wind factor" in used.notes[0]
    row = {"item": fields_of(EquipmentRow)["item"].options.copy().popitem()[0], "height": "30 ft"}
    used = use(SHELVES["equipment"], sample("equipment", "recloser"), EquipmentRow, row)
    assert used.stored == {"name": "Recloser", "height": "30 ft", "wind_area": "7 ft2", "weight": "650 lbf"}


def test_a_usual_items_figures_are_named_as_illustrative():
    row = {"item": next(iter(fields_of(EquipmentRow)["item"].options)), "height": "30 ft", "weight": "500 lbf"}
    taken = take(SHELVES["equipment"], EquipmentRow, row)
    assert (taken.entry.name, taken.borrowed) == (row["item"], ("Wind area",))
    copy = validate(Equipment, use(SHELVES["equipment"], taken.entry, Equipment, {"below_top": "5 ft"}).stored)
    original = validate(EquipmentRow, row).part()
    assert (copy.wind_area, copy.weight) == pytest.approx((original.wind_area, original.weight))


def test_a_nominal_capacity_never_becomes_a_mean_nor_the_reverse():
    nominal = take(POLES, LOADING, RATED | {"capacity": "200 kN*m"}).entry
    stored = use(POLES, nominal, RISK, example("pole-risk")).stored
    assert (stored["nominal_capacity"], stored.get("capacity"), stored.get("species")) == ("200 kN*m", None, None)
    mean = take(POLES, RISK, RATED | {"capacity": "260 kN*m"}).entry
    used = use(POLES, mean, LOADING, example("pole-loading"))
    assert (used.stored["strength_as"], used.stored.get("capacity")) == ("capacity", None)
    assert "Mean capacity" in used.notes[0]


def test_a_wood_pole_is_the_same_pole_in_both_studies_and_stays_set_as_deep():
    wood = {"species": "Douglas-fir", "length": "50 ft", "pole_class": "2", "fibre_strength": "7000 psi"}
    placed = {"setting_depth": "9 ft", "remaining_strength": 0.7, "soil": "good", "wood_modulus": "1500 ksi"}
    entry = take(POLES, LOADING, wood | placed).entry
    assert entry.inputs == wood | {"wood_modulus": "1500 ksi"}
    used = use(POLES, entry, RISK, example("pole-risk") | {"setting_depth": "8 ft", "circumference": "40 in"})
    assert validate(RISK, used.stored).described.height == pytest.approx(42 * 0.3048)
    assert wood.items() <= used.stored.items()
    assert "Wood modulus" in used.notes[0]
    assert "Circumference" in used.notes[1]


def test_a_tube_gives_the_risk_study_its_sizes_and_says_what_it_could_not():
    used = use(POLES, sample("poles", "steel 45"), RISK, example("pole-risk") | {"second_order": False})
    assert RISK.with_defaults(used.stored)["strength_as"] == "capacity"
    assert used.stored["diameter_base"] == "12 in"
    assert "Bending strength" in used.notes[0]
    assert "Wall" in used.notes[0]


@pytest.mark.parametrize("kind", ["pole-risk", "fleet-risk"])
def test_a_site_goes_between_studies_and_replaces_their_links(kind):
    model, before = find_kind(kind).inputs, {"ice_from": "Fit", "ice_station": "A", "concurrent_wind": "30 mph"}
    assert use(SITES, sample("sites", "coast"), model, before).stored == sample("sites", "coast").inputs
    used = use(SITES, sample("sites", "ridge"), model, before)
    assert used.stored["district"] == sample("sites", "ridge").inputs["district"]
    back = use(SITES, Entry("Ridge", take(SITES, model, used.stored).entry.inputs), Site, {"district": "light"})
    site = validate(Site, {"district": "heavy"} | back.stored)
    assert (site.ice.value, site.concurrent_wind) == pytest.approx((0.0254, 40 * 0.44704))


def test_a_site_whose_ice_is_linked_is_not_saved_as_one_without_ice():
    with pytest.raises(LibraryError, match="Ice from"):
        take(SITES, RISK, {"wind": {"value": "90 mph"}, "ice_from": "Fit"})


@pytest.mark.parametrize("ice", [{}, {"ice": {}}, {"ice": {"value": "0 in"}}])
def test_an_empty_reading_of_ice_is_no_ice(ice):
    site = {"district": "light", "wind": {"value": "90 mph"}}
    assert take(SITES, OneSite, site | ice).entry.inputs == site


def test_a_cable_is_offered_only_where_a_cable_can_hang():
    cable, wire = sample("wires", "fibre 96"), sample("wires", "tree wire")
    found = [fits(model, SHELVES["wires"], entry) for model in (OwnWire, OwnWireOrCable) for entry in (cable, wire)]
    assert found == [False, True, True, True]


def test_a_faulty_entry_cannot_be_used():
    with pytest.raises(LibraryError, match="Strength"):
        use(SHELVES["anchors"], Entry("Bad", {"strength": "3 ft"}), AnchorRow, {})


def test_a_framing_whose_wires_are_in_a_file_is_not_saved_as_a_link():
    with pytest.raises(LibraryError, match="Edit rows"):
        take(SHELVES["framings"], RISK, {"wires": {"file": "wires.csv"}})
