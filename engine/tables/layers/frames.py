"""What a layer's coordinates are: degrees, or a projected grid with a unit."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.basics.catalogues import catalogue_rows

DEGREES, GRID, WEB_MERCATOR, UNSTATED = "degrees", "grid", "Web Mercator", "unstated"
FOOT = 0.3048
SPHERE_RADIUS = 6_378_137.0  # Web Mercator's, in m.
WEB_MERCATOR_CODES = (3785, 3857, 102100, 102113, 900913)
# Projections of the whole world, whose unit is no length on the ground.
_STRETCHED = re.compile(r'(?:PROJECTION|METHOD)\s*[\[(]\s*"(?:Mercator|Plate|Equirect|Equidistant.Cyl)', re.I)
_WEB_MERCATOR = re.compile(r"pseudo.?mercator|web.?mercator|auxiliary.?sphere|popular.?visual|google.?maps", re.I)
_UNIT = re.compile(r'UNIT\s*[\[(]\s*"[^"]*"\s*,\s*(\d*\.?\d+(?:e[-+]?\d+)?)', re.I)


@dataclass(frozen=True)
class Frame:
    kind: str = UNSTATED
    unit: str = ""  # Of a grid, where it is known.
    scale: float = 1.0  # From the file's numbers to that unit, or to degrees.
    name: str = ""

    def titles(self) -> tuple[str, str]:
        if self.kind != GRID:
            return "Longitude", "Latitude"
        return (f"X ({self.unit})", f"Y ({self.unit})") if self.unit else ("X", "Y")

    def converted(self, positions: Array) -> Array:
        """Web Mercator's metres are too long by 1 / cos(latitude), so they go back to degrees on its sphere:
        longitude = x / R, latitude = atan(sinh(y / R))."""
        if self.kind != WEB_MERCATOR:
            return positions * self.scale
        angles = positions / SPHERE_RADIUS
        angles[:, 1::2] = np.arctan(np.sinh(np.clip(angles[:, 1::2], -50, 50)))
        return np.degrees(angles)

    def settled(self, size: float) -> tuple[Frame, list[str]]:
        """With notes. `size` is a typical position's larger coordinate, since files also misstate their system."""
        if self.kind == WEB_MERCATOR:
            return self, ["Coordinates were converted from Web Mercator to latitude and longitude."]
        if self.unit and size <= 180:
            return self, [
                f"The layer says that its coordinates are in {self.unit}, but they are small enough to be degrees. "
                "Check its coordinate system."
            ]
        if self.unit:
            return self, [f"Coordinates were read as X and Y in {self.unit}, on the grid {self.name}."]
        if self.kind == GRID or size * self.scale > 360:
            cause = (
                f"the unit of {self.name} is not a known length on the ground"
                if self.name
                else "the layer does not give their unit"
            )
            cause = "they are too large to be degrees" if self.kind == DEGREES else cause
            return Frame(GRID), [f"The coordinates were read as X and Y with no unit, since {cause}."]
        if self.kind == UNSTATED:
            return self, ["The layer does not say what its coordinates are. They were taken as longitude and latitude."]
        return self, []


def frame_of_code(code: int) -> Frame:
    """From an EPSG code, or one of Esri's."""
    name = f"{'EPSG' if code < 100_000 else 'ESRI'}:{code}"
    if code in WEB_MERCATOR_CODES:
        return Frame(WEB_MERCATOR)
    unit = next((row["unit"] for row in catalogue_rows("coordinate-units") if _has_code(row["codes"], code)), "")
    return Frame(DEGREES) if unit == DEGREES else Frame(GRID if unit else UNSTATED, unit, name=name)


def _has_code(codes: str, code: int) -> bool:
    runs = (run.partition("-") for run in codes.split())
    return any(int(first) <= code <= int(last or first) for first, _, last in runs)


def frame_of_text(text: str) -> Frame:
    """From well-known text of either version, or a name such as "urn:ogc:def:crs:EPSG::2249"."""
    text = text[:20_000].strip()
    if projected := re.search(r'\b(?:PROJCS|PROJCRS|PROJECTEDCRS|LOCAL_CS|ENGCRS)\s*[\[(]\s*"([^"]*)"', text, re.I):
        if _WEB_MERCATOR.search(text):
            return Frame(WEB_MERCATOR)
        return _grid(_body(text, projected.start()), projected[1].replace("_", " ")[:80])
    if re.search(r"\b(?:GEOGCS|GEOGCRS|GEODCRS|GEOGRAPHICCRS)\s*[\[(]|CRS:?(?:84|83|27)h?$|^WGS ?84$", text, re.I):
        unit = _UNIT.search(text)
        is_grads = unit is not None and math.isclose(float(unit[1]), math.pi / 200, rel_tol=1e-6)
        return Frame(DEGREES, scale=0.9 if is_grads else 1.0)
    code = re.search(r"(?:EPSG|ESRI).*?(\d{4,6})$", text[:200], re.I)
    return frame_of_code(int(code[1])) if code else Frame()


def _body(text: str, start: int) -> str:
    """Up to the bracket that closes it, so that the unit of a height system after it is not taken."""
    depth = 0
    for mark in re.finditer(r'"[^"]*"|[][()]', text[start:]):
        depth += (mark[0] in "[(") - (mark[0] in "])")
        if depth == 0:
            return text[start : start + mark.end()]
    return ""


def _grid(text: str, name: str) -> Frame:
    """The last unit is that of the axes. The US survey foot passes as a foot, being 2 parts in a million longer."""
    units = _UNIT.findall(text)
    metres = float(units[-1]) if units else 0.0
    if not 0 < metres < 1e4 or math.isclose(metres, math.pi / 180, rel_tol=1e-4) or _STRETCHED.search(text):
        return Frame(GRID, name=name)
    if math.isclose(metres, FOOT, rel_tol=2e-5):
        return Frame(GRID, "ft", name=name)
    return Frame(GRID, "m", metres, name)
