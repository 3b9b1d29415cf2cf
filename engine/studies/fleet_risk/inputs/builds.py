"""The kinds of pole in an inventory. They are kept few, since each has its own tables of loads."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.errors import FieldError, did_you_mean, quoted
from engine.basics.units import si
from engine.forms.framing import fittings_on
from engine.forms.pole import PoleSize, RatedPole, WoodByClass
from engine.mechanics.poles.wood_catalogue import WoodSize
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.guys import FramingGuy
from engine.studies.fleet_risk.inputs.identity import Identity, identify, identify_rated
from engine.studies.fleet_risk.inputs.inventory import ADVICE, SIZE_KEYS
from engine.studies.fleet_risk.inputs.names import folded
from engine.studies.fleet_risk.inputs.rated import CAPACITY_STEP, MATERIALS, rated_pole
from engine.studies.fleet_risk.inputs.set_aside import SetAside
from engine.tables.dataset import Dataset

GIRTH_STEP = 1.01
MOST_MEASURED = 200_000  # Of builds, where rows give their own girths, capacities or sizes.


@dataclass(frozen=True)
class Build:
    """What poles of one kind share."""

    species: str  # For a rated pole, its material as a table shows it.
    length: float
    pole_class: str  # Empty for a rated pole. For a measured one with no class, the nearest.
    framing: int  # A place in the study's framings.
    guys: tuple[FramingGuy, ...] = ()
    is_terminal: bool = False  # A guyed end of the line, which has one span.
    girth: float | None = None  # m at the groundline, to the nearest step, if it was measured.
    rated: RatedPole | None = None  # Its capacity is to the nearest step.

    @property
    def material(self) -> str:
        """As the NESC's factors name it."""
        return self.rated.material if self.rated else "wood"

    @property
    def pole(self) -> WoodByClass | RatedPole:
        return self.rated or _wood(self.species, self.length, self.pole_class, self.girth)


@dataclass(frozen=True)
class Kinds:
    """Each array has a value for each row of the inventory."""

    identities: Labels
    builds: tuple[Build, ...]  # Before any guys.
    build: Indices  # -1 where the row is set aside.
    strength_scale: Array

    def where(self, values: list[Any], otherwise: Any = False) -> Any:
        """From a value for each build, one for each row."""
        return np.array([*values, otherwise])[self.build]


def _wood(species: str, length: float, pole_class: str, girth: float | None) -> WoodByClass:
    size = PoleSize.model_construct(species=species, length=length, pole_class=pole_class or None, circumference=girth)
    try:
        return size.as_wood()
    except FieldError as error:
        raise FieldError(str(error), "class" if error.path == ("pole_class",) else error.path[0]) from None


def _stepped(values: Array, step: float) -> Array:
    """To the nearest power of `step`, and 0 where there is no value."""
    is_given = np.isfinite(values) & (values > 0)
    stepped = np.zeros(len(values))
    stepped[is_given] = step ** np.round(np.log(values[is_given]) / np.log(step))
    return stepped


def _labels(values: Array) -> Labels:
    if not values.any():
        return Labels([0.0], np.zeros(len(values), int))
    distinct, codes = np.unique(values, return_inverse=True)
    return Labels(distinct.tolist(), codes)


def distinct_builds(builds: list[Build | None], places: Indices) -> tuple[tuple[Build, ...], Indices]:
    """From what `SetAside.interpret` returns."""
    distinct = {item: place for place, item in enumerate(dict.fromkeys(filter(None, builds)))}
    return tuple(distinct), np.array([distinct[item] if item else -1 for item in (*builds, None)])[places]


def _identities(
    table: Dataset, cells: Mapping[str, Labels], assume: Mapping[str, Any], is_rated: Mask, aside: SetAside
) -> Generator[None, None, Labels]:
    lengths = _labels(table.numbers("length", 0.0))
    is_sized = ~np.isnan(np.where(is_rated, table.numbers("above_ground"), table.numbers("circumference")))

    def identity_of(length: int, way: int, *codes: int) -> Identity:
        row = {key: labels.names[code] for (key, labels), code in zip(cells.items(), codes, strict=True)}
        return (identify_rated if way // 2 else identify)(row, lengths.names[length], assume, bool(way % 2))

    parts = [lengths.codes, 2 * is_rated + is_sized, *(labels.codes for labels in cells.values())]
    return Labels(*(yield from aside.interpret(parts, identity_of, "class")))


def read_builds(
    inputs: FleetInputs,
    table: Dataset,
    cells: Mapping[str, Labels],
    assume: Mapping[str, Any],
    framings: Labels,
    aside: SetAside,
) -> Generator[None, None, Kinds]:
    """A girth or a capacity is rounded to a step, and `strength_scale` carries the rest exactly."""
    capacity, girth = table.numbers("capacity"), table.numbers("circumference")
    identities = yield from _identities(table, cells, assume, ~np.isnan(capacity), aside)
    is_rated = np.array([bool(pole and pole.material) for pole in (*identities.names, None)])[identities.codes]
    girths = _labels(_stepped(np.where(is_rated, np.nan, girth), GIRTH_STEP))
    yield
    ratings = [_labels(_stepped(np.where(is_rated, capacity, np.nan), CAPACITY_STEP))]
    ratings += [_labels(np.where(is_rated, table.numbers(key, 0.0), 0.0)) for key in SIZE_KEYS]
    by_name = {folded(framing.name): place for place, framing in enumerate(inputs.framings)}

    @cache
    def framing_on(name: str, height: float) -> int:
        if not name:
            raise FieldError(f"It names none, and matches no rule. {ADVICE['framing']}", "framing")
        if folded(name) not in by_name:
            nearest = did_you_mean(name, (item.name for item in inputs.framings))
            raise FieldError(f"{quoted(name)} is not one of the framings.{nearest}", "framing")
        chosen = inputs.framings[by_name[folded(name)]]
        try:
            fittings_on(height, chosen.wires, chosen.equipment)
        except FieldError:
            raise FieldError(f"{quoted(name)} does not fit on a pole of this length.", "framing") from None
        return by_name[folded(name)]

    def build_of(identity: int, framing: int, girth: int, *codes: int) -> Build:
        pole = identities.names[identity]
        sizes = (labels.names[code] for labels, code in zip(ratings, codes, strict=True))
        build = _rated_build(pole, *sizes) if pole.material else _wood_build(pole, girths.names[girth] or None)
        return replace(build, framing=framing_on(framings.names[framing], build.pole.height))

    parts = [identities.codes, framings.codes, girths.codes, *(labels.codes for labels in ratings)]
    most = {"most": MOST_MEASURED} if table.columns.keys() & {"capacity", "circumference"} else {}
    builds, build = distinct_builds(*(yield from aside.interpret(parts, build_of, "class", **most)))
    kinds = Kinds(identities, builds, build, strength_scale=np.ones(len(table)))
    if not most:
        return kinds
    own = []
    for item in builds:
        yield
        own.append(_capacity(inputs, item))
    by_girth = (girth / kinds.where([item.girth or np.nan for item in builds], np.nan)) ** 3
    scale = np.where(np.isnan(capacity), by_girth, capacity / kinds.where(own, np.nan))
    is_odd = ~is_rated & ((scale > 5) | (scale < 0.1))
    aside.add(is_odd, "capacity", "It is far from that of this species and class. Check its unit.")
    return replace(kinds, strength_scale=np.nan_to_num(scale, nan=1.0))


def _capacity(inputs: FleetInputs, build: Build) -> float:
    """In N·m, at the groundline."""
    if isinstance(pole := build.pole, RatedPole):
        return pole.capacity
    tested = inputs.tested(build.species)
    return float(pole.shaft(fibre_strength=tested.fibre_strength if tested else None).capacities(0.0))


def _wood_build(pole: Identity, girth: float | None) -> Build:
    wood = _wood(pole.species, pole.length, pole.pole_class, girth)
    return Build(species=pole.species, length=wood.size.length, pole_class=wood.pole_class, framing=0, girth=girth)


def _rated_build(pole: Identity, capacity: float, height: float, top: float, base: float, wall: float) -> Build:
    """With only its length or its height, it is set as deep as a wood pole: a tenth of its length plus 2 ft."""
    if height > pole.length > 0:
        raise FieldError("This is more than the pole's length.", "above_ground")
    length, material = pole.length or (height + si(2, "ft")) / 0.9, MATERIALS[pole.material]
    rated = rated_pole(material, capacity, height or WoodSize(length, 0.0, 0.0).height, top, base, wall)
    return Build(species=material.label, length=length, pole_class="", framing=0, rated=rated)
