import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.basics.errors import FieldError
from engine.basics.locale import Conventions, system_currency, use_conventions
from engine.basics.stepping import finish
from engine.basics.units import Measure
from engine.fields.numbers import FreeQuantity, Number, NumberList, Quantity
from engine.tables.layout import Choices, Column, Layout, Question
from engine.tables.reader import read_table
from engine.tables.text_source import TextSource

US, GERMAN, QUEBEC = Conventions(), Conventions(",", "€", "."), Conventions(",", "$", "\xa0")
SWISS, HUNGARIAN = Conventions(".", "CHF", "’"), Conventions(",", "Ft", "\xa0")
LOCALES = st.sampled_from([US, GERMAN, QUEBEC, SWISS])
PSI = 6894.757293168
COST, COUNT, SHARE = Number("Cost", ""), Number("Count", "", whole=True), Number("Share", "", fraction=True)
SPAN = Quantity("Span", "", measure=Measure("ft", "m"))
STRENGTH = FreeQuantity("Strength", "", measures=(Measure("psi", "MPa"), Measure("lbf", "kN"), Measure("ft", "m")))
COSTS = NumberList("Costs", "", item=COST, most=9, keeps_order=True)
COUNTS = NumberList("Counts", "", item=COUNT, most=9, keeps_order=True)
SPANS = NumberList("Spans", "", item=SPAN, most=9, keeps_order=True)
ANGLES = NumberList("Angles", "", item=Number("Angle", "", at_most=360), most=9)
FIELDS = st.sampled_from([COST, COUNT, SHARE, SPAN, STRENGTH, COSTS, COUNTS, SPANS])


def typed(field, text):
    return field.read(field.from_text(text, "si"))


def outcome(field, stored):
    try:
        return field.read(stored)
    except FieldError:
        return None


@pytest.mark.parametrize(
    ("local", "field", "text", "value"),
    [
        (US, COST, "4,820", 4820), (US, COST, "$200,000", 2e5), (US, COST, "-$1,250.5", -1250.5),
        (US, COST, "US$ 5", 5), (US, COST, "200,000 USD", 2e5), (US, COST, "2,00,000", 2e5), (US, COST, "4.820", 4.82),
        (US, COST, "1.250,5", 1250.5), (US, COST, "４，８２０", 4820), (US, STRENGTH, "4,820 psi", 4820 * PSI),
        (US, SPAN, "1,250.5", 1250.5), (US, SPAN, "33'6\"", 10.2108), (US, COSTS, "4,820", (4820,)),
        (US, COSTS, "$200,000", (2e5,)), (US, COSTS, "4,820, 12,500; 1,250.5", (4820, 12500, 1250.5)),
        (US, COSTS, "1,000 2,500", (1000, 2500)), (US, COSTS, "50 100", (50, 100)),
        (US, COSTS, "10,50,100", (10, 50, 100)), (US, SPANS, "1,250 m, 3 m", (1250, 3)),
        (US, ANGLES, "90,180", (90, 180)), (GERMAN, COST, "0,25", 0.25), (GERMAN, COST, "4.820", 4820),
        (GERMAN, COST, "4,820", 4.82), (GERMAN, COST, "0.250", 0.25), (GERMAN, COST, "200.000,50 €", 200000.5),
        (GERMAN, COST, "1.250e3", 1250), (GERMAN, COST, ",5", 0.5), (GERMAN, SHARE, "16,9 %", 0.169),
        (GERMAN, SHARE, "1/3.000", 1 / 3000), (GERMAN, SPAN, "1,5 m", 1.5), (GERMAN, SPAN, "1 ft 1,5 in", 0.3429),
        (GERMAN, COSTS, "0,25; 4.820; 4 820,5", (0.25, 4820, 4820.5)), (GERMAN, COSTS, "0,25 0,5", (0.25, 0.5)),
        (GERMAN, COSTS, "1,125", (1.125,)), (GERMAN, COSTS, "0.1, 0.2", (0.1, 0.2)),
        (QUEBEC, COST, "4\u202f820,5", 4820.5), (QUEBEC, COST, "200 000 $", 2e5), (QUEBEC, COST, "0.25", 0.25),
        (QUEBEC, COSTS, "200 000 $", (2e5,)), (QUEBEC, COSTS, "4 820,5", (4820.5,)),
        (QUEBEC, COSTS, "12\xa0500", (12500,)), (SWISS, COST, "CHF 4’820.50", 4820.5),
        (HUNGARIAN, COST, "700 Ft", 700), (HUNGARIAN, SPAN, "100 Ft", 30.48),
    ],
)  # fmt: skip
def test_what_each_locale_writes(local, field, text, value):
    use_conventions(local)
    assert typed(field, text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("local", "field", "text", "words"),
    [
        (QUEBEC, COST, "4.820", "Type 4820 or 4,82"), (QUEBEC, SPAN, "4.820 m", "two ways"),
        (SWISS, COUNT, "4,820", "Type 4820 or 4.82"), (GERMAN, SPAN, "1,5 psf", "unit of pressure"),
        (US, COST, "$2M", '"M" does not belong'), (US, SPAN, "$5", "not a number"), (US, COST, "50¢", "not belong"),
        (US, COSTS, "50,100", "one number or several"), (US, COUNTS, "50,100", "one number or several"),
        (US, COSTS, "1,000,2,000", "semicolon"), (QUEBEC, COSTS, "50 100", "semicolon"),
        (US, COSTS, "1,250.5,300", "semicolon"), (US, COSTS, "12,500,15,500", "semicolon"),
        (QUEBEC, COSTS, "1 500 2 500", "semicolon"), (GERMAN, COSTS, "0,15,45", "semicolon"),
    ],
)  # fmt: skip
def test_doubtful_text_is_named_kept_and_valid_nowhere(local, field, text, words):
    use_conventions(local)
    stored = field.from_text(text, "si")
    assert field.to_text(stored, "si") == text
    with pytest.raises(FieldError, match=words):
        field.read(stored)
    for other in (US, GERMAN, QUEBEC, SWISS):
        use_conventions(other)
        assert outcome(field, stored) is None


@given(LOCALES)
def test_stored_text_reads_alike_everywhere(local):
    use_conventions(local)
    stored = [(COST, "4.820"), (COUNT, "4,820"), (SPAN, "1,250.5 m"), (COST, "4,820"), (COST, "0,25"), (SPAN, "1,5 m")]
    assert [outcome(*pair) for pair in stored] == [4.82, 4820, 1250.5, None, None, None]
    assert [typed(field, field.to_text(text, "si")) for field, text in stored[:3]] == [4.82, 4820, 1250.5]


@given(LOCALES, st.lists(st.tuples(st.integers(-(10**9), 10**9), st.integers(0, 6)), min_size=1, max_size=4))
def test_numbers_written_the_local_way_are_read_and_shown_so_that_they_can_be_retyped(local, parts):
    use_conventions(local)
    numbers = [digits / 10**places for digits, places in parts]
    marks = str.maketrans({",": local.group_mark, ".": local.decimal_mark})
    texts = [f"{number:,.{places}f}".translate(marks) for number, (_, places) in zip(numbers, parts, strict=True)]
    for field, unit in ((COST, ""), (COST, f" {local.currency}"), (SPAN, ""), (SPAN, " m"), (STRENGTH, " m")):
        stored = field.from_text(texts[0] + unit, "si")
        assert field.read(stored) == typed(field, field.to_text(stored, "si")) == numbers[0]
    for field in (COSTS, SPANS):
        stored = field.from_text("; ".join([*texts, "1"]), "si")
        assert field.read(stored) == typed(field, field.to_text(stored, "si")) == (*numbers, 1)


PIECES = st.sampled_from([*"0145.,,. ;-/%$?e'", "820", "000", "50", " m", "\xa0"])


@given(LOCALES, LOCALES, FIELDS, st.lists(PIECES, max_size=6).map("".join))
def test_any_text_means_the_same_on_another_computer(here, there, field, text):
    use_conventions(here)
    stored = json.loads(json.dumps(field.from_text(text, "si")))
    value = outcome(field, stored)
    use_conventions(there)
    assert outcome(field, stored) == value
    if value is not None:
        assert typed(field, field.to_text(stored, "si")) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("stored", "us", "si"),
    [
        ("4820 psi", "4820 psi", "33.2327 MPa"), ("8 ksi", "8000 psi", "55.1581 MPa"), (4820.0, "4820", "4820"),
        ("10 kN", "2248.09 lbf", "10 kN"), ("254 mm", "10 in", "254 mm"),
    ],
)  # fmt: skip
def test_a_strength_follows_the_system_with_its_unit_in_view(stored, us, si):
    assert (STRENGTH.to_text(stored, "us"), STRENGTH.to_text(stored, "si")) == (us, si)


def pasted(text):
    layout = Layout("Tests", {"strength": Column(STRENGTH)})
    return finish(read_table(TextSource.from_clipboard("cells", text), layout, Choices())).columns["strength"].tolist()


@pytest.mark.parametrize(
    ("local", "text", "values"),
    [
        (US, "Strength\n4,820\n5,100\n", [4820, 5100]), (US, "Strength\n1,250.5\n5,100\n", [1250.5, 5100]),
        (US, "Strength\n4,820 m\n5,100 m\n", [4820, 5100]), (US, "Strength, m\n4,820\n5,100\n", [4820, 5100]),
        (US, "ID\tStrength\na\t4.820\nb\t5.100\n", [4.82, 5.1]), (US, "Strength\n4,820\n5,1\n", [4.82, 5.1]),
        (GERMAN, "Strength\n4.820\n5.100\n", [4820, 5100]), (GERMAN, "Strength\n4,820\n5,100\n", [4.82, 5.1]),
        (GERMAN, "ID,Strength\na,4.820\nb,5.100\n", [4.82, 5.1]), (QUEBEC, "Strength\n4,820\n5,100\n", [4.82, 5.1]),
        (QUEBEC, "Strength\n4 820,5 $\n200 000 $\n", [4820.5, 2e5]),
    ],
)  # fmt: skip
def test_pasted_cells_follow_the_locale(local, text, values):
    use_conventions(local)
    assert pasted(text) == values


def test_pasted_cells_that_the_locale_does_not_write_are_asked_about():
    use_conventions(QUEBEC)
    with pytest.raises(Question, match="ambiguous"):
        pasted("Strength\n4.820\n5.100\n")


@pytest.mark.skipif("sys.platform == 'win32'", reason="Windows does not take its locale from the environment.")
@pytest.mark.parametrize("name", ["C", "xx_XX.UTF-8"])
def test_a_batch_run_with_no_locale_shows_dollars(monkeypatch, name):
    monkeypatch.setenv("LC_ALL", name)
    assert system_currency() == "$"
