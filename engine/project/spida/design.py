"""One design as the inputs and notes of a `pole-loading` study."""

from __future__ import annotations

from functools import partial

from engine.basics.errors import listed
from engine.inputs.needs import with_needs
from engine.inputs.validation import InvalidInputs, validate
from engine.project.spida import cases, fittings, items
from engine.project.spida.cases import Analysis
from engine.project.spida.client import item_name, reference_of
from engine.project.spida.draft import BY_NAME, NO_STRUT, Draft, sentences
from engine.project.spida.guys import guying
from engine.project.spida.values import Node, Stored, Unreadable, child, degrees, given, number, spaced, text
from engine.project.spida.wires import spans_and_wires
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.inputs.reference import LONGEST_CAUTION

MOST_PARTS = 500  # Of one kind, on one pole.
_READ = ("pole", "wireEndPoints", "wires", "guys", "spanGuys", "anchors", "equipments", "crossArms", "insulators")
_NO_LOAD = ("pointLoads", "guyAttachPoints", "notePoints", "spanPoints", "assemblies", "foundations")
_LEFT_OUT = {
    "sidewalkBraces": NO_STRUT,
    "pushBraces": "Push braces are left out, and are not checked: {}.",
    "damages": "The pole is taken as sound, but the file records damage: {}. Enter its remaining strength.",
    "trusses": "Trusses are left out, and are not checked: {}.",
    "wirePointLoads": "Loads on the wires are left out: {}.",
    "wireMountedEquipments": "Equipment on the wires is left out: {}.",
}


def _pole(draft: Draft, pole: Node, analyses: list[Analysis]) -> tuple[Stored, items.PoleShape, str]:
    """Its inputs, its shape, and its material as the file names it."""
    entry = draft.client.find("poles", pole)
    shape = items.pole_shape(entry or reference_of(pole), pole)
    material = text(entry or {}, "materialCategory")
    if entry:
        inputs = items.pole_inputs(entry, shape)
    elif draft.client.is_absent and (by_class := items.pole_by_class(reference_of(pole), shape)):
        draft.warn(BY_NAME, f"the pole, {item_name(pole)}")
        inputs, material = by_class, "WOOD"
    else:
        draft.ask(pole)
        inputs = items.pole_inputs({}, shape)
    if (ratio := number(pole, "stressRatio")) is not None and ratio < 1:
        draft.note("The file's stress ratio for the pole is its remaining strength.")
        inputs["remaining_strength"] = ratio
    elif ratio and ratio > 1:
        draft.note("The file's stress ratio of more than 1 is not used.")
    if items.weakens_with_height(inputs):
        draft.warn("The pole has the file's one strength all the way up, but long wood is weaker near its top.")
        inputs["height_effect"] = 0
    if "circumference" in inputs:
        draft.note("The pole has the file's own girths. To try another class, clear both circumferences under More.")
    if shape.cut:
        draft.note("The top has been cut off, so the pole is described by its sizes.")
    if lean := degrees(pole, "leanAngle"):
        draft.warn("The pole is taken as upright, but leans {} in the file.", f"{min(lean, 360 - lean):g}°")
    form = text(entry or {}, "shape")
    if form not in ("", "ROUND") or cases.shape_factor(analyses, form) > 1:
        draft.warn("The pole is taken as round, with a shape factor of 1. That understates its wind and its stress.")
    if (entry or {}).get("momentAtHeights"):
        draft.warn("The file limits the pole's moment at several heights. Those limits are not checked.")
    return inputs, shape, material


def _left_out(draft: Draft) -> None:
    for key, value in draft.structure.items():
        if key in _LEFT_OUT:
            for part in draft.parts(key):
                draft.warn(_LEFT_OUT[key], text(part, "id") or "no id")
        elif key not in (*_READ, *_NO_LOAD) and value and isinstance(value, list | dict):
            draft.warn("The file has parts that Polewright does not know, and leaves out: {}.", spaced(key))
    for assembly in draft.parts("assemblies"):
        if "items" not in assembly:
            draft.warn("An assembly is named but not yet framed, so its parts are left out: {}.", item_name(assembly))
    if draft.parts("crossArms") or draft.parts("insulators"):
        draft.note("Crossarms and insulators add their wind and weight as equipment. Their strength is not checked.")
    if draft.parts("foundations"):
        draft.note("The file's foundation is not carried over. Choose a soil to check one.")


def _needs(inputs: Stored) -> list[str]:
    try:
        validate(StudyInputs, inputs)
    except InvalidInputs as error:
        problems = with_needs(StudyInputs, inputs, error.problems)
        return [f"{problem.by_labels}: {problem.message.removesuffix('.')}" for problem in problems]
    return []


def study(draft: Draft, analyses: list[Analysis]) -> tuple[Stored, str, bool]:
    """The inputs, the notes, and whether it can run as it is."""
    for key, value in draft.structure.items():
        if key in (*_READ, "pointLoads") and isinstance(value, list) and len(value) > MOST_PARTS:
            raise Unreadable(f"it has {len(value):,} {spaced(key)}, and the limit is {MOST_PARTS}.")
    pole, analyses = child(draft.structure, "pole"), cases.named(analyses)
    inputs, shape, material = _pole(draft, pole, analyses)
    places, factor = fittings.insulator_places(draft, shape), partial(cases.shape_factor, analyses)
    averaged = [analysis.details.get("analyzeWithAverageSpan") is True for analysis in analyses]
    if any(averaged) and not all(averaged):
        draft.note("Only some of the file's cases take the mean span. Each wire has its own span's tension here.")
    found = cases.tensions_found(analyses, material)
    spans, wires = spans_and_wires(draft, places, bool(averaged) and all(averaged), found)
    guys = guying(draft)
    equipment = [
        *fittings.equipment(draft, shape, factor),
        *fittings.crossarms(draft, factor),
        *fittings.insulators(draft, places, factor),
    ]
    parts = {key: name for key, name in guys.by_id.items() if name} | {
        "Pole": "Pole",
        text(pole, "id") or "Pole": "Pole",
    }
    _left_out(draft)
    inputs |= given(
        spans=spans or None,
        wires=wires or None,
        anchors=guys.anchors or None,
        guys=guys.guys or None,
        equipment=equipment or None,
        loads=guys.loads or None,
        load_cases=cases.load_cases(draft, analyses, material, bool(guys.guys)),
        second_order=cases.is_second_order(draft, analyses),
        reference=list(cases.reference(draft, analyses, parts)) or None,
    )
    cautions = sentences(draft.cautions)
    inputs |= given(cautions=[{"text": caution[:LONGEST_CAUTION]} for caution in cautions] or None)
    needs = _needs(inputs)
    first = [f"Needed before it can run: {listed(needs, 12)}."] * bool(needs)
    return inputs, "\n".join(["Imported from SPIDAcalc.", *first, *cautions, *sentences(draft.notes)]), not needs
