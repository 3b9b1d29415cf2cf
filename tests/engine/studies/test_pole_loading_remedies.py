"""Each change that `pole-loading` offers is read from its words and entered. It passes, and one step less fails."""

import re

import pytest

from engine.studies.pole_loading.report.words import percent
from tests.engine.studies.loaded_poles import (
    ANCHOR,
    DEAD_END,
    GUY,
    HEAVY_B,
    HEAVY_C,
    KIND,
    NORTH,
    STILL,
    TANGENT,
    TUBE,
    UNGUYED,
    summary,
    wires,
)
from tests.support import result_of

CLASSES, STRANDS = (
    ["6", "5", "4", "3", "2", "1", "H1", "H2", "H3", "H4", "H5", "H6"],
    ["1/4 EHS", "5/16 EHS", "3/8 EHS", "7/16 EHS", "1/2 EHS"],
)
PUSHED = TUBE | {"loads": [{"height": "10 m", "east": "7 kN"}], "load_cases": [STILL]}
RATED = {key: value for key, value in PUSHED.items() if key != "bending_strength"} | {"strength_as": "capacity"}


def number(text, less, step):
    return float(text.replace(",", "")) - less * step


def cells(inputs, table, **values):
    return {table: [*inputs[table][:-1], inputs[table][-1] | values]}


# Words -> the inputs that they give, or with `less` those of one step down.
READINGS = {
    r"new class (\w+)": lambda _, name, less: {
        "pole_class": CLASSES[CLASSES.index(name) - less],
        "remaining_strength": None,
    },
    r"wall of (\S+) in": lambda _, wall, less: {"wall": f"{number(wall, less, 0.01)} in"},
    r"capacity of (\S+) kip": lambda _, moment, less: {"capacity": f"{number(moment, less, 1)} kip*ft"},
    r"(\S+ EHS) strand": lambda inputs, name, less: cells(inputs, "guys", strand=STRANDS[STRANDS.index(name) - less]),
    r"lead of (\S+) ft": lambda inputs, lead, less: cells(inputs, "anchors", lead=f"{number(lead, less, 1)} ft"),
    r"strength of (\S+) lbf": lambda inputs, force, less: cells(
        inputs, "anchors", strength=f"{number(force, less, 100)} lbf"
    ),
    r"depth of (\S+) ft": lambda _, depth, less: {"setting_depth": f"{number(depth, less, 0.5)} ft"},
    r"takes a (\S+) ft pole": lambda _, length, less: {"length": f"{length} ft"},
}
NEW_GUY = (
    r"a (\S+ EHS) guy (\S+ ft) above the ground, to an anchor of (\S+) lbf that is (\S+ ft) away on a bearing of (\d+)°"
)


def entered(inputs, sentence, lessened=None):
    if found := re.search(NEW_GUY, sentence):
        strand, height, strength, lead, bearing = found.groups()
        anchor = {"name": "New", "bearing": int(bearing), "lead": lead, "strength": f"{number(strength, 0, 0)} lbf"}
        guy = {"anchor": "New", "height": height, "strand": strand}
        inputs = inputs | {"anchors": [*inputs.get("anchors", []), anchor], "guys": [*inputs.get("guys", []), guy]}
    for words, read in READINGS.items():
        if found := re.search(words, sentence):
            inputs = inputs | read(inputs, found[1], words == lessened)
    return result_of(KIND, inputs)["values"]


@pytest.mark.parametrize(
    ("inputs", "offered"),
    [
        (TANGENT | {"pole_class": "6", "load_cases": [STILL, HEAVY_B]}, ["class"]),
        (TANGENT | {"remaining_strength": 0.6}, ["new class 4"]),
        (PUSHED, ["wall"]),
        (RATED | {"capacity": "40 kN*m"}, ["capacity"]),
        (DEAD_END | {"anchors": [ANCHOR | {"lead": "14 ft"}]}, ["7/16 EHS", "lead"]),
        (DEAD_END | {"anchors": [ANCHOR | {"strength": "9000 lbf"}]}, ["strength of 10,100", "lead"]),
        (TANGENT | {"soil": "poor"}, ["depth of 7 ft"]),
        (TANGENT | {"soil": "poor", "load_cases": [HEAVY_B | {"wind_factor": 3.1}]}, ["takes a 45 ft pole"]),
        (DEAD_END | {"anchors": [ANCHOR | {"lead": "5 ft"}]}, ["lead"]),
        (
            DEAD_END | {"anchors": [ANCHOR | {"strength": "5000 lbf"}], "guys": [GUY | {"strand": "1/4 EHS"}]},
            ["strand.* and a strength"],
        ),
        (TANGENT | {"pole_class": "6", "soil": "poor"}, ["class.* and a setting depth"]),
        (UNGUYED | {"spans": [NORTH | {"bearing": 40}], "wires": wires("North", 3000)}, ["bearing of 220°"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_each_remedy_passes_and_one_step_less_fails(inputs, offered):
    remedies = re.findall(r"t passes, at (\S+), with (.*?)\.(?: |$)", summary(inputs))
    assert all(any(re.search(words, sentence) for _, sentence in remedies) for words in offered), remedies
    for promised, sentence in remedies:
        values = entered(inputs, sentence)
        assert (values["passes"], percent(values["utilisation"])) == (True, promised)
        for words in READINGS:
            if re.search(words, sentence) and "takes" not in words and "remaining_strength" not in inputs:
                assert not entered(inputs, sentence, lessened=words)["passes"], (sentence, words)


def test_a_short_lead_is_lengthened_and_not_made_up_for_with_the_heaviest_pole():
    inputs = DEAD_END | {"pole_class": "6", "anchors": [ANCHOR | {"lead": "2 ft"}], "wires": wires("North", 2500)}
    *_, sentence = re.findall(r"t passes, at \S+, with (.*?)\.(?: |$)", summary(inputs))
    assert "lead" in sentence
    assert "class H" not in sentence
    assert entered(inputs, sentence)["passes"]
    assert not entered(inputs, sentence, lessened=r"lead of (\S+) ft")["passes"]


def test_a_dead_end_that_no_class_saves_is_told_where_its_guy_goes():
    assert "needs a guy on a bearing of 180°" in summary(UNGUYED | {"wires": wires("North", 3000)})


def test_a_remedy_holds_in_a_case_that_did_not_govern():
    down = HEAVY_C | {"name": "Broken", "spans_removed": ["South"], "tension_factor": 0.2}
    inputs = TANGENT | {"pole_class": "6", "load_cases": [HEAVY_B, down]}
    for sentence in re.findall(r"t passes, at \S+, with (.*?)\.(?: |$)", summary(inputs)) or [""]:
        assert entered(inputs, sentence)["passes"]


def test_it_says_when_nothing_passes():
    crushed = TUBE | {"loads": [{"height": "10 m", "down": "2000 kN"}], "load_cases": [STILL]}
    assert "Nothing that was tried passes (a thicker wall)" in summary(crushed)


def test_a_pole_that_passes_gets_no_advice():
    assert "passes" not in summary(DEAD_END)
