"""What may be changed about a failing pole, in rising order, and the inputs that each change gives."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import FieldError, FieldErrors
from engine.basics.units import si
from engine.forms.strand import resolve_strand
from engine.inputs.model import Inputs
from engine.mechanics.poles.wood_catalogue import classes_of
from engine.mechanics.structures.general.points import heading
from engine.mechanics.wires.strands import strand_catalogue
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.inputs.rows import AnchorRow, GuyRow
from engine.studies.pole_loading.solve.results import Change, ChangeKind, Part, Results

Model = TypeVar("Model", bound=Inputs)

FOOT = si(1, "ft")
WALL_STEP, DEPTH_STEP, ANCHOR_STEP, LENGTH_STEP = si(0.01, "in"), FOOT / 2, si(100, "lbf"), 5 * FOOT
LONGEST_LEAD = 1.5  # Times the height of the anchor's highest guy. More gains little.
MOST_WALL, MOST_CAPACITY = 4, 10  # Times the pole's own.
MOST_DEPTH = 8 * FOOT  # Beyond its own.
GUYED_PULL = 0.5  # A standing pull of this share of what the pole may take is a guy's work.
MEASURED = ("circumference", "top_circumference", "remaining_strength", "sound_circumference", "shell_thickness")


def pole_change(inputs: StudyInputs) -> ChangeKind:
    kinds: dict[str, ChangeKind] = {"class": "class", "tube": "wall", "capacity": "capacity"}
    return kinds[inputs.strength_as]


def options(
    inputs: StudyInputs, kind: ChangeKind, used: Mapping[Part, float], kept: Collection[int], new_guy: Change | None
) -> list[Change]:
    """For the parts that are `used` past their limits, and the guys or anchors that are `kept` from an earlier try."""
    assembly = inputs.assembly
    match kind:
        case "class":
            return _classes(inputs)
        case "wall":
            solid = assembly.shaft.diameter_base / 2
            wall = inputs.wall or solid
            return [Change(kind=kind, value=own) for own in _steps(wall, min(MOST_WALL * wall, solid), WALL_STEP)]
        case "capacity":
            assert inputs.capacity
            step = si(10.0 ** (math.floor(math.log10(inputs.capacity / si(1, "kip*ft"))) - 1), "kip*ft")
            return [
                Change(kind=kind, value=own) for own in _steps(inputs.capacity, MOST_CAPACITY * inputs.capacity, step)
            ]
        case "strand":
            return _stronger_strands(inputs, sorted({*kept, *_strained_guys(inputs, used, ("guy",))}))
        case "lead":
            anchors = {assembly.guys[place].anchor for place in _strained_guys(inputs, used, ("guy", "anchor"))}
            return _leads(inputs, sorted({*kept, *anchors}))
        case "depth":
            return _depths(inputs)
    assert new_guy
    return [replace(new_guy, name=name) for name in _strands("EHS")]


def _steps(after: float, most: float, step: float) -> list[float]:
    return [count * step for count in range(math.floor(after / step + 1e-6) + 1, math.floor(most / step + 1e-6) + 1)]


def _classes(inputs: StudyInputs) -> list[Change]:
    """A pole that has decayed, or is not of its class's size, may be mended by a new one of that class."""
    pole = inputs.as_wood()
    names = classes_of(pole.species, pole.length)
    is_measured = any(getattr(inputs, key) is not None for key in MEASURED)
    own = names.index(pole.pole_class)
    return [Change(kind="class", name=name) for name in reversed(names[: own + is_measured])]


def _strained_guys(inputs: StudyInputs, used: Mapping[Part, float], kinds: Collection[str]) -> list[int]:
    """Those that fail, or whose anchors do. If it is the pole that fails, all that are not known to be slack."""
    over = {(part.kind, part.place) for part, share in used.items() if share > 1 and part.kind in kinds}
    guys = list(enumerate(inputs.assembly.guys))
    failing = [place for place, guy in guys if over & {("guy", place), ("anchor", guy.anchor)}]
    return failing or [place for place, _ in guys if used.get(Part("guy", place), 1.0) > 0]


def _strands(*grades: str) -> list[str]:
    """Weakest first."""
    strands = [strand for strand in strand_catalogue().values() if strand.grade in grades]
    return [strand.name for strand in sorted(strands, key=lambda strand: float(strand.wire.rated_strength))]


def _stronger_strands(inputs: StudyInputs, places: Sequence[int]) -> list[Change]:
    """Of the guys' own grades, and extra high strength. A guy that is as strong already keeps its strand."""
    ladder, guys = [], inputs.assembly.guys
    for name in _strands("EHS", *(resolve_strand(inputs.guys[place].strand).grade for place in places)):
        strength = strand_catalogue()[name].wire.rated_strength
        if weaker := tuple(place for place in places if guys[place].strand.rated_strength < strength):
            ladder.append(Change(kind="strand", name=name, places=weaker))
    return ladder


def _leads(inputs: StudyInputs, places: Sequence[int]) -> list[Change]:
    """In whole feet. An anchor that is as far out already stays, as does the far end of a span guy."""
    assembly = inputs.assembly
    tops = {place: max(guy.height for guy in assembly.guys if guy.anchor == place) for place in places}
    leads = {
        place: assembly.anchors[place].lead for place in places if assembly.anchors[place].height < tops[place] / 3
    }
    if not leads:
        return []
    return [
        Change(kind="lead", value=lead, places=tuple(place for place in leads if leads[place] < lead))
        for lead in _steps(min(leads.values()), LONGEST_LEAD * max(tops.values()), FOOT)
    ]


def _depths(inputs: StudyInputs) -> list[Change]:
    """Everything keeps its height, so a wood pole is made longer once its top would sink below what it carries."""
    assert inputs.embedment
    (length, depth), assembly, ladder = inputs.embedment, inputs.assembly, []
    heights = [
        item.height for items in (assembly.wires, assembly.fittings, assembly.loads, assembly.guys) for item in items
    ]
    needed = min(max(heights, default=0.0), assembly.shaft.height)
    for deeper in _steps(depth, depth + MOST_DEPTH, DEPTH_STEP):
        extra = math.ceil((needed + deeper - length) / LENGTH_STEP - 1e-6) * LENGTH_STEP
        is_longer = extra > 0 and inputs.strength_as == "class"
        ladder.append(Change(kind="depth", value=deeper, length=length + extra if is_longer else None))
    return [change for change in ladder if not change.length or _is_made(inputs, change.length)]


def _is_made(inputs: StudyInputs, length: float) -> bool:
    try:
        return inputs.pole_class in (None, *classes_of(inputs.species or "", length))
    except FieldError:
        return False


def needed_guy(results: Results) -> Change | None:
    """Against the standing pull that no guy can hold, at the height of that pull. Its strand is yet to be chosen."""
    assembly = results.assembly
    holds = heading(np.array([assembly.anchors[guy.anchor].bearing for guy in assembly.guys], float))[:, :2]
    allowed = [float(assembly.shaft.capacities(0.0)) * case.pole_strength for case in results.load_cases]
    pulls = [_unheld(case.pull, holds) / limit for case, limit in zip(results.cases, allowed, strict=True)]
    pull = max(pulls, key=lambda pull: math.hypot(*pull))
    if math.hypot(*pull) < GUYED_PULL:
        return None
    bearing = math.radians(round(math.degrees(math.atan2(*-pull))) % 360)
    forces = [
        *(
            (wire.height, wire.tension * heading(np.array(assembly.spans[wire.span].bearing))[:2])
            for wire in assembly.wires
        ),
        *((load.height, np.array([load.east, load.north])) for load in assembly.loads),
    ]
    weights = [max(float(force @ pull), 0.0) for _, force in forces]
    height = min(float(np.average([height for height, _ in forces], weights=weights)), assembly.shaft.height - FOOT / 2)
    return Change(
        kind="guy", bearing=bearing, height=max(math.floor(height / FOOT + 1e-6), 1) * FOOT, value=ANCHOR_STEP
    )


def _unheld(pull: Array, holds: Array) -> Array:
    """What is left once guys along `holds` have pulled as best they can: least squares, one guy at a time."""
    tensions = np.zeros(len(holds))
    for _ in range(20):
        for place, hold in enumerate(holds):
            step = max(-float(pull @ hold), -tensions[place])
            tensions[place] += step
            pull = pull + step * hold
    return pull


def anchor_changes(inputs: StudyInputs, changes: tuple[Change, ...], used: Mapping[Part, float]) -> tuple[Change, ...]:
    """The same changes, with the strength that each failing or new anchor needs."""

    def needed(place: int, strength: float) -> float:
        share = max(used.get(Part("anchor", place, is_strut), 0.0) for is_strut in (False, True))
        return math.ceil(strength * share / ANCHOR_STEP) * ANCHOR_STEP if share > 1 else strength

    anchors = inputs.assembly.anchors
    sized = [replace(own, value=needed(len(anchors), own.value)) if own.kind == "guy" else own for own in changes]
    for place, anchor in enumerate(anchors):
        if (strength := needed(place, anchor.strength)) > anchor.strength:
            sized.append(Change(kind="anchor", value=strength, places=(place,)))
    return tuple(sized)


def in_round_metres(change: Change) -> Change:
    """To 0.1 m and 0.1 kN. A lead, a depth and a strength go up, and a new guy goes down, to stay on the pole."""
    if change.kind in ("lead", "depth"):
        return replace(change, value=math.ceil(change.value * 10 - 1e-6) / 10)
    if change.kind in ("anchor", "guy"):
        height = math.floor(change.height * 10 + 1e-6) / 10
        return replace(change, value=math.ceil(change.value / 100) * 100.0, height=height)
    return change


def _with(model: Model, **values: Any) -> Model:
    """Unlike `model_copy`, it keeps nothing that was worked out from the old values."""
    return type(model).model_construct(**({key: getattr(model, key) for key in type(model).model_fields} | values))


def _with_cells(rows: Iterable[Model], places: Collection[int], **values: Any) -> tuple[Model, ...]:
    return tuple(_with(row, **values) if place in places else row for place, row in enumerate(rows))


def changed(inputs: StudyInputs, changes: Iterable[Change]) -> StudyInputs | None:
    """None if the form would refuse them."""
    for change in changes:
        inputs = _with(inputs, **_values(inputs, change))
    try:
        inputs.check()
    except (FieldError, FieldErrors):
        return None
    return inputs


def _values(inputs: StudyInputs, change: Change) -> dict[str, Any]:
    match change.kind:
        case "class":
            return {"pole_class": change.name, **dict.fromkeys(MEASURED)}
        case "wall" | "capacity":
            return {change.kind: change.value}
        case "strand":
            return {"guys": _with_cells(inputs.guys, change.places, strand=change.name)}
        case "lead":
            return {"anchors": _with_cells(inputs.anchors, change.places, lead=change.value)}
        case "anchor":
            return {"anchors": _with_cells(inputs.anchors, change.places, strength=change.value)}
        case "depth":
            return {"setting_depth": change.value, "length": change.length or inputs.length}
        case "guy":
            taken = [*(row.name for row in inputs.anchors), *(row.name for row in inputs.guys)]
            name = "New" + max(taken, key=len, default="")  # Longer than any other, so like none.
            anchor = AnchorRow.model_construct(
                name=f"{name} anchor", bearing=math.degrees(change.bearing), lead=change.height, strength=change.value
            )
            guy = GuyRow.model_construct(name=name, anchor=anchor.name, height=change.height, strand=change.name)
            return {"anchors": (*inputs.anchors, anchor), "guys": (*inputs.guys, guy)}
