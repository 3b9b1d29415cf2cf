"""The templates and sketches of `pole-loading`."""

import pytest

from engine.inputs.validation import validate
from engine.studies.pole_loading.inputs import STARTING_INPUTS, TEMPLATES, StudyInputs, sketches

ANSWERS = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "district": "heavy", "span": "200 ft"}
ANSWERS |= {"conductor": "Raven ACSR", "neutral": "Sparrow ACSR", "tension": "600 lbf", "bearing": 30, "angle": 20}
ANSWERS |= {"lead": "20 ft", "strand": "3/8 HS", "strength": "20000 lbf", "tap_bearing": 100}
ANCHORS = {"Tangent": [], "Angle": [290], "Dead-end": [210], "Corner": [210, 10], "Tap": [280]}


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda template: template.name)
def test_a_template_builds_a_valid_structure_with_its_anchors_against_the_pull(template):
    answers = validate(template.answers, {key: ANSWERS[key] for key in template.answers.model_fields if key in ANSWERS})
    inputs = validate(StudyInputs, STARTING_INPUTS | template.build(answers, STARTING_INPUTS).inputs)
    assert [anchor.bearing for anchor in inputs.anchors] == ANCHORS[template.name]
    assert len(inputs.assembly.wires) == 4 * len(inputs.spans)
    assert inputs.wires[0].height == pytest.approx(33 * 0.3048)
    ends = [shape.points[1] for shape in sketches(inputs)[0].shapes if shape.style == "wire"]
    assert ends[0] == pytest.approx((0.5, 0.75**0.5))
