"""What came with a design from another program: its percentages, and warnings of what was not carried over."""

from __future__ import annotations

from typing import Annotated

from engine.fields.base import Text
from engine.fields.numbers import Number
from engine.inputs.model import Inputs, Rows

LONGEST_CAUTION = 1000


class ReferenceRow(Inputs):
    load_case: Annotated[str, Text("Load case", "Its name in this study.", refers_to="load_cases")]
    component: Annotated[str, Text("Part", "Pole, or the name of a guy or an anchor.")] = "Pole"
    percent: Annotated[float, Number("Percent", "Of what the part is allowed.", at_least=0, at_most=1e5, suffix="%")]


class CautionRow(Inputs):
    text: Annotated[str, Text("Warning", "The result repeats it.", longest=LONGEST_CAUTION)]


REFERENCE = Rows(
    "Imported percentages",
    "What another program found for the design as it was imported. The result shows them beside its own.",
    model=ReferenceRow,
    fewest=0,
    most=5000,
    blank="None",
    more=True,
)
CAUTIONS = Rows(
    "Import warnings",
    "What the import could not carry over. Delete a row once you have allowed for it.",
    model=CautionRow,
    fewest=0,
    most=100,
    blank="None",
    more=True,
)
