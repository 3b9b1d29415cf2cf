"""The one description of a pole and all that hangs on it. SI units.

Bearings are radians clockwise from north, from the pole to the thing. Heights are above the ground at the pole, and a
wire, a fitting or a load may stand above the top, on a rigid arm. Vectors run east, north and up.
"""

from __future__ import annotations

from dataclasses import dataclass

from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT
from engine.mechanics.wires.stress_strain import Wire


@dataclass(frozen=True, kw_only=True)
class LineSpan:
    """The way to the next structure."""

    bearing: float
    length: float
    rise: float = 0.0  # Of the far attachments over these.
    ruling_span: float | None = None  # Tension changes with the weather as on a level span of this length.


@dataclass(frozen=True, kw_only=True)
class StrungWire:
    """One wire in one span. A wire that runs through the pole is two."""

    span: int  # Its place in the assembly's spans.
    wire: Wire
    height: float
    offset: float = 0.0  # To the right of the span's bearing.
    tension: float  # Horizontal.
    # The temperature at which the bare wire has that tension, K. None holds the tension in every weather.
    temperature: float | None = SIXTY_FAHRENHEIT


@dataclass(frozen=True, kw_only=True)
class Fitting:
    """Equipment, which shows the wind the same area from every side and takes no ice."""

    height: float
    bearing: float = 0.0
    offset: float = 0.0  # From the pole's axis, along the bearing.
    wind_area: float = 0.0
    weight: float = 0.0


@dataclass(frozen=True, kw_only=True)
class PointLoad:
    """A force that enters every case as given, with no factor."""

    height: float
    bearing: float = 0.0
    offset: float = 0.0
    east: float = 0.0
    north: float = 0.0
    down: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Anchor:
    """A rigid point: in the ground, or at the far end of a span guy."""

    bearing: float
    lead: float  # From the pole's face.
    height: float = 0.0
    strength: float


@dataclass(frozen=True, kw_only=True)
class Strand:
    diameter: float
    weight: float  # N/m.
    axial_stiffness: float  # EA, N.
    rated_strength: float


@dataclass(frozen=True, kw_only=True)
class Guy:
    """Straight from the pole's face on its anchor's side. It only pulls."""

    anchor: int  # Its place in the assembly's anchors.
    height: float
    strand: Strand
    pretension: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Assembly:
    shaft: Shaft
    spans: tuple[LineSpan, ...] = ()
    wires: tuple[StrungWire, ...] = ()
    fittings: tuple[Fitting, ...] = ()
    loads: tuple[PointLoad, ...] = ()
    anchors: tuple[Anchor, ...] = ()
    guys: tuple[Guy, ...] = ()
