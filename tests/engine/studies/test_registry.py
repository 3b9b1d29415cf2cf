import pytest

from engine.inputs.model import fields_of
from engine.project.examples import worked_example
from engine.studies import KINDS
from tests.support import ROOT, validated

each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.key)


def every_field(fields):
    for key, field in fields.items():
        yield key, field
        yield from every_field(field.parts())


@each_kind
def test_the_worked_example_takes_every_preset(kind):
    # The default basis's presets hold COVs alone, and leave the mean to the user.
    example = worked_example(kind).inputs | ({"mean": 1} if kind.key == "nominal-strength" else {})
    for changes in [{}, *(preset.inputs for preset in kind.presets)]:
        assert isinstance(validated(kind, example | changes), kind.inputs)


@each_kind
def test_every_input_has_help_and_is_in_the_manual(kind):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "studies").glob("*.md"))
    for key, field in every_field(fields_of(kind.inputs)):
        assert field.help.endswith("."), key
        assert f"`{key}`" in manual, key
