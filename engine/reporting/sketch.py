"""A drawing of a study's geometry, described as plain data in metres with y up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from engine.reporting.formats import Prose

Point = tuple[float, float]


@dataclass(frozen=True)
class Shape:
    """A solid is a filled outline. Dots mark each point. An arrow ends at its last point."""

    style: Literal["solid", "member", "wire", "ground", "guide", "dots", "arrow"]
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Caption:
    at: Point
    text: Prose
    side: Literal["left", "right", "above", "below"] = "right"


@dataclass(frozen=True)
class Sketch:
    title: str
    shapes: tuple[Shape, ...]
    captions: tuple[Caption, ...] = ()
    to_scale: bool = True  # Otherwise it is stretched to fill its space.
