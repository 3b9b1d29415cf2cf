"""Equipment, crossarms and insulators, and where they hold the wires."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from engine.project.spida.client import item_name
from engine.project.spida.draft import Draft
from engine.project.spida.items import PoleShape, face_area
from engine.project.spida.values import LONGEST_NAME, Node, Stored, amount, degrees, given, ids, stored, text

LOWEST = 0.1  # m. The form takes nothing nearer the ground.
ShapeFactor = Callable[[str], float]


@dataclass(frozen=True)
class Place:
    height: float | None  # m, as is the offset from the pole's axis.
    bearing: float = 0.0  # Degrees.
    offset: float = 0.0

    def right_of(self, bearing: float) -> float:
        return self.offset * math.sin(math.radians(self.bearing - bearing))


def _row(part: Node, place: Place, area: float | None, weight: float | None) -> Stored:
    is_known = area is not None and weight is not None  # The form would take one that is left empty as nothing.
    return given(
        name=f"{text(part, 'id')} {item_name(part)}"[:LONGEST_NAME].strip(),
        height=stored(None if place.height is None else max(place.height, LOWEST), "m"),
        bearing=round((place.bearing + 180 * (place.offset < 0)) % 360, 4),
        offset=stored(round(abs(place.offset), 4), "m"),
        wind_area=stored(area if is_known else None, "m2"),
        weight=stored(weight if is_known else None, "N"),
    )


def equipment(draft: Draft, pole: PoleShape, factor: ShapeFactor) -> Iterator[Stored]:
    """Each at the middle of its height. A riser's figures are for each `valuePerLength` of it."""
    for part in draft.parts("equipments"):
        entry, height = draft.entry("equipments", part), amount(part, "attachmentHeight", "m")
        count, offset = 1.0, amount(entry, "offset", "m") or 0.0
        if height is not None:
            top, bottom = height + (amount(entry, "distanceToTop", "m") or 0.0), amount(part, "bottomHeight", "m")
            each = amount(entry, "valuePerLength", "m") or 0.0
            if bottom is None or (bottom <= 0 and each <= 0):  # Not measured.
                bottom = 0.0 if each > 0 else height - abs(amount(entry, "distanceToBottom", "m") or 0.0)
            height, count = (top + bottom) / 2, abs(top - bottom) / each if each > 0 else 1.0
        area, weight = face_area(entry), amount(entry, "weight", "N")
        place = Place(height, degrees(part, "direction") or 0.0, pole.radius(height or 0.0) + offset)
        draft.note("Equipment has the greater of its two wind areas from every side, times the case's shape factor.")
        yield _row(part, place, area and area * count * factor(text(entry, "shape")), weight and weight * count)


def insulator_places(draft: Draft, pole: PoleShape) -> list[Place]:
    """An arm's `offset` is where the pole is along it, and an insulator's on it is from the same end."""
    arms, places = draft.parts("crossArms"), []
    for part, holder in draft.holders("insulators", "crossArms"):
        entry, along = draft.client.find("insulators", part) or {}, amount(part, "offset", "m")
        rise = (amount(entry, "verticalOffset", "m") or 0.0) / 2
        if holder is None:
            reach = pole.radius(along or 0.0) + (amount(entry, "horizontalOffset", "m") or 0.0)
            places.append(Place(None if along is None else along + rise, degrees(part, "direction") or 0.0, reach))
            continue
        arm = arms[holder]
        height, offset = amount(arm, "attachmentHeight", "m"), (along or 0.0) - (amount(arm, "offset", "m") or 0.0)
        places.append(Place(None if height is None else height + rise, degrees(arm, "direction") or 0.0, offset))
    return places


def insulators(draft: Draft, places: list[Place], factor: ShapeFactor) -> Iterator[Stored]:
    for part, place in zip(draft.parts("insulators"), places, strict=True):
        if draft.client.is_absent:
            draft.warn("With no catalogue in the file, the wind and weight of {} are left out.", text(part, "id"))
            continue
        entry, count = draft.entry("insulators", part), 2 if part.get("doubleInsulator") is True else 1
        area, weight = face_area(entry), amount(entry, "weight", "N")
        yield _row(part, place, area and area * count * factor(text(entry, "shape")), weight and weight * count)


def _line_bearings(draft: Draft, arm: Node) -> list[float]:
    """Of the spans whose wires it holds."""
    held = set(ids(arm, "insulators"))
    wires = {name for part in draft.parts("insulators") if text(part, "id") in held for name in ids(part, "wires")}
    ends = [end for end in draft.parts("wireEndPoints") if wires.intersection(ids(end, "wires"))]
    return [degrees(end, "direction") or 0.0 for end in ends]


def crossarms(draft: Draft, factor: ShapeFactor) -> Iterator[Stored]:
    """The wind that governs a through line blows across it, and so along the arm. Any other arm shows its face."""
    for arm in draft.parts("crossArms"):
        entry, bearing = draft.entry("crossArms", arm), degrees(arm, "direction") or 0.0
        length, width, depth = (amount(entry, key, "m") for key in ("length", "width", "height"))
        density, area, weight = amount(entry, "density", "N/m3"), None, None
        if length and width and depth and density is not None:
            count, wall = 2 if entry.get("doubleCrossArm") is True else 1, amount(entry, "wallThickness", "m") or 0.0
            hollow = max(width - 2 * wall, 0) * max(depth - 2 * wall, 0) if wall > 0 else 0.0
            section = (width * depth - hollow) * (math.pi / 4 if text(entry, "shape") == "ROUND" else 1)
            turns = [math.radians(line - bearing) for line in _line_bearings(draft, arm)]
            seen = [length * abs(math.cos(turn)) + count * width * abs(math.sin(turn)) for turn in turns]
            area = depth * (max(seen) if len(seen) > 1 else length) * factor(text(entry, "shape") or "SQUARE")
            weight = count * section * length * density
        offset = length / 2 - (amount(arm, "offset", "m") or 0.0) if length else 0.0
        draft.note("A crossarm on a through line has the area that a wind across the line sees; any other, its face.")
        yield _row(arm, Place(amount(arm, "attachmentHeight", "m"), bearing, offset), area, weight)
