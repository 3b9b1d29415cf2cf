"""What `pole-loading` finds. SI units, with bearings in radians."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from engine.basics.arrays import Array
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.wires.strands import NamedStrand
from engine.studies.pole_loading.inputs import LoadCase

PartKind = Literal["pole", "foundation", "guy", "anchor"]
ChangeKind = Literal["class", "wall", "capacity", "strand", "lead", "anchor", "depth", "guy"]


@dataclass(frozen=True)
class Part:
    kind: PartKind
    place: int = 0  # Among the guys or the anchors.
    is_strut: bool = False  # With the guys taking the whole load, as GO 95 asks.


POLE, FOUNDATION = Part("pole"), Part("foundation")


@dataclass(frozen=True, eq=False, kw_only=True)
class Use:
    """One part in one case, in the wind that is worst for it."""

    part: Part
    load: float  # The pole's is a stress, or a moment if it is described by its capacity.
    allowed: float
    wind: int  # Its place in the case's winds.
    height: float | None
    by_wind: Array  # The utilisation in each.

    @property
    def utilisation(self) -> float:
        return float(self.by_wind[self.wind])


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """Up the pole, in the wind that is worst for it."""

    heights: Array
    loads: Array  # As in `Use`.
    allowed: Array
    deflections: Array  # (height, 2), east and north.


@dataclass(frozen=True, eq=False, kw_only=True)
class Shares:
    """The parts of the greatest groundline moment, each taken in the plane of the whole."""

    wind: int
    wires: Array  # By row of the inputs.
    equipment: Array
    loads: Array
    guys: Array  # With their own wind and weight.
    pole: float  # Its own wind and weight.
    allowed: float  # The moment that the groundline section may take.


@dataclass(frozen=True, eq=False, kw_only=True)
class Standing:
    """All that only a pole that stands in every wind of a case has. Reactions are each the worst over the winds."""

    uses: tuple[Use, ...]
    moment: float
    shear: float
    axial: float
    least_axial: float  # Negative for uplift.
    torque: float
    tip_deflection: float  # NaN where the stiffness is not known.
    profile: Profile
    shares: Shares
    wire_forces: Array  # (wire, 3), factored: the greatest along the span, across it and downward.
    in_second_order: float | None  # The greatest utilisation, for a case that was checked in first order.


@dataclass(frozen=True, eq=False, kw_only=True)
class CaseResult:
    winds: Array  # The bearings that they blow from.
    has_wind: bool
    standing: Standing | None
    fallen_wind: int | None  # One in which it does not stand.
    stability_factor: float | None  # None where the stiffness is not known.
    tensions: Array  # Each wire's greatest: horizontal, and unfactored.
    pull: Array  # The groundline moment, east and north, of the wires' tensions and the given loads.

    @property
    def uses(self) -> tuple[Use, ...]:
        return self.standing.uses if self.standing else ()

    @property
    def utilisation(self) -> float:
        """Infinite if it does not stand."""
        return max((use.utilisation for use in self.uses), default=math.inf)


@dataclass(frozen=True, kw_only=True)
class Change:
    """A new value for an input, or for one cell of several rows."""

    kind: ChangeKind
    value: float = 0.0  # The wall, capacity, lead, strength or depth. For a new guy, its anchor's strength.
    name: str = ""  # Of the class or the strand.
    places: tuple[int, ...] = ()  # The guys or anchors that change.
    length: float | None = None  # Of a longer pole, where setting this one deeper would bring its top too low.
    bearing: float = 0.0  # Of a new guy, whose lead equals its height.
    height: float = 0.0


@dataclass(frozen=True)
class Remedy:
    """Changes with which every case has been solved again, and passes."""

    changes: tuple[Change, ...]
    utilisation: float
    in_metres: Remedy | None = None  # The same with its lengths in round metric figures, if that passes too.


@dataclass(frozen=True, eq=False, kw_only=True)
class Results:
    assembly: Assembly
    load_cases: tuple[LoadCase, ...]
    cases: tuple[CaseResult, ...]
    remedies: tuple[Remedy, ...] = ()  # Alternatives.
    tried: tuple[ChangeKind, ...] = ()
    guy_bearing: float | None = None  # Where a failing pole is pulled one way, and no guy holds it.
    strands: tuple[NamedStrand, ...] = ()  # Those of the guys and of the remedies, each once.
    estimates: tuple[tuple[str, str], ...] = ()  # Each wire whose tension rests on estimated curves, and how they were.
    illustrative_items: tuple[str, ...] = ()
    setting_depth: float | None = None  # As entered, or the standard one.

    @property
    def governing_case(self) -> int:
        """Of those that do not stand, the one furthest from standing."""
        ranks = [(case.utilisation, -(case.stability_factor or 0.0)) for case in self.cases]
        return ranks.index(max(ranks))

    @property
    def governing(self) -> Use | None:
        """None if the pole does not stand."""
        return max(self.cases[self.governing_case].uses, key=lambda use: use.utilisation, default=None)

    @property
    def passes(self) -> bool:
        return all(case.utilisation <= 1 for case in self.cases)
