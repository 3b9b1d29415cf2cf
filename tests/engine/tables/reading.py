"""Reading small files in tests."""

import pytest

from engine.basics.stepping import finish
from engine.basics.units import Measure
from engine.fields.base import Text
from engine.fields.numbers import Number, Quantity
from engine.studies.service_life.inputs.layouts import LAYOUTS
from engine.tables.layout import Column, Layout, TableError
from engine.tables.stored import load_table

SPANS = Layout(
    "Spans",
    {
        "pole_id": Column(Text("Pole ID", "")),
        "span": Column(Quantity("Span", "", measure=Measure("ft", "m"), above=0)),
        "share": Column(Number("Share", "", fraction=True, at_most=1), required=False, may_be_blank=True),
    },
)
CLEAN = [
    {"group": "Pin gris", "age": 20.5, "inspected": 1200, "failed": 3},
    {"group": "Pin gris", "age": 30, "inspected": 950, "failed": 12},
    {"group": "Cèdre", "age": 40, "inspected": 12000, "failed": 45},
]


def read(path, content=None, layout="inspections", **options):
    if content is not None:
        path = path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return finish(load_table({"file": str(path), **options}, LAYOUTS.get(layout, layout), None))


def refusal(*arguments, **options):
    with pytest.raises(TableError) as caught:
        read(*arguments, **options)
    return str(caught.value)
