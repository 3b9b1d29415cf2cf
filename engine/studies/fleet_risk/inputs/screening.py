"""From the inventory's rows to poles that can be computed. Each of the others is set aside with its reason."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.errors import FieldError, UserError, did_you_mean, listed, quoted
from engine.fields.numbers import Number
from engine.forms.framing import fittings_on
from engine.forms.risk import OLDEST_POLE, Decay
from engine.mechanics.poles.wood_catalogue import wood_size
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.identity import FREE_KEYS, GUYED, NAMING_KEYS, Identity, identify, read_cells
from engine.studies.fleet_risk.inputs.inventory import INVENTORY, MAP_KEYS
from engine.studies.fleet_risk.inputs.names import folded, group_key, read_name
from engine.studies.fleet_risk.inputs.standing import removal_reason, status_reason
from engine.tables.dataset import Dataset, factorise
from engine.tables.layout import JOINER

MOST_DISTINCT = 20_000  # Of species, lengths, classes and framings together.
GENERAL_DECAY = -1  # Its place in `Fleet.decays`.


@dataclass(frozen=True)
class Build:
    """What poles of one kind share."""

    species: str
    length: float
    pole_class: str
    framing: int  # A place in the study's framings.


@dataclass(frozen=True)
class Fleet:
    """Each array has a value for each pole that can be computed."""

    inventory: Dataset
    reasons: Labels  # Why each row of the inventory was set aside. Empty if it runs.
    positions: Indices  # In the inventory.
    builds: tuple[Build, ...]
    build: Indices
    decays: tuple[Decay | None, ...]  # Those by group, then the general one.
    decay: Indices
    span: Array  # m.
    line_angle: Array  # Degrees.
    is_dead_end: Mask
    age: Array
    inspected_age: Array
    remaining: Array

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def is_pulled(self) -> Mask:
        """Whether the wires' tension bends each pole."""
        return (self.line_angle > 0) | self.is_dead_end

    @property
    def says_nothing_of_guys(self) -> Mask:
        return np.isnan(self.inventory.numbers("guyed")[self.positions])

    def column(self, key: str, poles: Indices | int | slice) -> Any:
        """One of the inventory's, for these poles: words or numbers."""
        return self.inventory.columns[key][self.positions[poles]]


class SetAside:
    """The first reason found for each row. Code 0 is a row that runs."""

    def __init__(self, count: int) -> None:
        self.codes = np.zeros(count, np.int32)
        self.reasons: dict[str, int] = {"": 0}

    def code(self, key: str, reason: str) -> int:
        return self.reasons.setdefault(f"{INVENTORY.columns[key].field.label}: {reason}", len(self.reasons))

    def add_codes(self, codes: NDArray[np.integer]) -> None:
        np.copyto(self.codes, codes, where=self.codes == 0, casting="unsafe")

    def add(self, rows: Mask, key: str, reason: str) -> None:
        if rows.any():
            self.add_codes(rows * self.code(key, reason))

    def add_by_label(self, labels: Labels, key: str, reason_for: Callable[[Any], str]) -> None:
        codes = [self.code(key, reason) if (reason := reason_for(name)) else 0 for name in labels.names]
        if any(codes):
            self.add_codes(np.array(codes, np.int32)[labels.codes])

    def interpret(
        self, parts: list[Indices], read: Callable[..., Any], key: str
    ) -> Generator[None, None, tuple[list[Any], Indices]]:
        """`read` sees each distinct set of codes once. Returns its answers, and each row's place among them."""
        sound = self.codes == 0
        places = np.zeros(np.count_nonzero(sound), np.int64)
        for part in parts:
            yield
            _, first, places = np.unique(
                places * (part.max() + 1) + part[sound], return_index=True, return_inverse=True
            )
        if len(first) > MOST_DISTINCT:
            raise FieldError(f"inventory: It has over {MOST_DISTINCT:,} kinds of pole. Check which column is which.")
        answers, codes = [], np.zeros(len(first) + 1, np.int32)
        for place, row in enumerate(np.flatnonzero(sound)[first]):
            yield
            try:
                answers.append(read(*(int(part[row]) for part in parts)))
            except FieldError as error:
                answers.append(None)
                codes[place] = self.code(str(error.path[0]) if error.path else key, str(error))
        everywhere = np.full(len(sound), -1)
        everywhere[sound] = places
        self.add_codes(codes[everywhere])
        return answers, everywhere


def prepare(inputs: FleetInputs) -> Generator[None, None, Fleet]:
    table = inputs.inventory
    aside = SetAside(len(table))
    if not table.columns.keys() & {*NAMING_KEYS}:
        raise UserError('inventory: No column was found for "species" and "class". Choose the columns that hold them.')
    cells = yield from read_cells(table)
    _exclude(inputs, cells, aside)
    yield from _check_cells(table, aside)
    age, inspected_age = _ages(table, inputs.this_year, aside)
    lengths, length_codes = np.unique(table.numbers("length", 0.0), return_inverse=True)
    framings = table.columns["framing"]
    by_name = {folded(framing.name): place for place, framing in enumerate(inputs.framings)}

    def identity_of(length: int, *codes: int) -> Identity:
        row = {key: labels.names[code] for (key, labels), code in zip(cells.items(), codes, strict=True)}
        return identify(row, float(lengths[length]))

    parts = [length_codes, *(labels.codes for labels in cells.values())]
    identities = Labels(*(yield from aside.interpret(parts, identity_of, "class")))

    def build_of(identity: int, framing: int) -> Build:
        return _read_build(inputs, by_name, identities.names[identity], framings.names[framing])

    builds, build = yield from aside.interpret([identities.codes, framings.codes], build_of, "class")
    distinct = {item: place for place, item in enumerate(dict.fromkeys(filter(None, builds)))}
    build = np.array([distinct.get(item, -1) for item in (*builds, None)])[build]
    span, angle, is_dead_end = table.numbers("span"), table.numbers("line_angle", 0.0), table.numbers("dead_end") == 1
    longest = np.array(
        [*(min(wire.longest_span for wire in inputs.framings[item.framing].wires) for item in distinct), 0]
    )
    is_pulled = (angle > 0) | is_dead_end
    aside.add(is_pulled & (longest[build] == 0), "framing", "At an angle or a dead-end each wire needs its tension.")
    aside.add(is_pulled & (span >= longest[build]), "span", "The framing's tension cannot hold a wire up over it.")
    decay = yield from _decays(inputs, identities, aside)
    kept, reasons = np.flatnonzero(aside.codes == 0), Labels(tuple(aside.reasons), aside.codes)
    if not len(kept):
        rows = (f"row {row}, {reason.rstrip('.')}" for row, reason in zip(table.rows[:3], reasons[:3], strict=True))
        raise UserError(f"inventory: No row can be computed. {listed(rows)}.")
    return Fleet(
        inventory=table,
        reasons=reasons,
        positions=kept,
        builds=tuple(distinct),
        build=build[kept],
        decays=(*inputs.decay_by_group, inputs.decay),
        decay=decay[kept],
        span=span[kept],
        line_angle=angle[kept],
        is_dead_end=is_dead_end[kept],
        age=age[kept],
        inspected_age=inspected_age[kept],
        remaining=table.numbers("remaining_strength")[kept],
    )


def _exclude(inputs: FleetInputs, cells: dict[str, Labels], aside: SetAside) -> None:
    """Poles that this study is not for. They come first, since their other cells are often empty."""
    table = inputs.inventory

    def by_any_part(key: str, reason_for: Callable[[str], str]) -> None:
        aside.add_by_label(table.columns[key], key, lambda text: max(map(reason_for, text.split(JOINER))))

    if "status" in table.columns:
        statuses = {part for text in table.columns["status"].names for part in text.split(JOINER)}
        by_any_part("status", lambda text: status_reason(text, statuses))
    if "removed" in table.columns:
        by_any_part("removed", lambda text: removal_reason(text, inputs.this_year))
    for key, labels in cells.items():
        aside.add_by_label(labels, key, lambda cell: cell.exclusion)
    aside.add(table.numbers("guyed") == 1, "guyed", GUYED)


def _check_cells(table: Dataset, aside: SetAside) -> Generator[None, None, None]:
    """A bad coordinate only keeps its pole off the map, and a spreadsheet's error in a remark is passed over."""
    for cell in (cell for cell in table.unreadable if cell.key not in (*MAP_KEYS, *FREE_KEYS, "treatment")):
        aside.codes[cell.position] = aside.codes[cell.position] or aside.code(cell.key, cell.reason)
    for key, values in table.columns.items():
        if key not in MAP_KEYS and isinstance(field := INVENTORY.columns[key].field, Number):
            yield
            rows = np.flatnonzero(~field.allows(values) & ~np.isnan(values) & (aside.codes == 0))
            distinct, places = np.unique(values[rows], return_inverse=True)
            # Past so many, one reason serves for all.
            complaints = [field.complaint(value) for value in distinct[:1000]] + ["It is out of range."]
            aside.codes[rows] = np.array([aside.code(key, text) for text in complaints])[np.minimum(places, 1000)]


def _ages(table: Dataset, today: float, aside: SetAside) -> tuple[Array, Array]:
    def years_since(key: str) -> Array:
        """A bare year is compared with today's year alone, and so is a date if today is a bare year."""
        dates = table.numbers(key)
        return np.where((dates % 1 == 0) | (today % 1 == 0), math.floor(today) - np.floor(dates), today - dates)

    given, derived = table.numbers("age"), years_since("installed")
    age = np.where(np.isnan(given), derived, given)
    aside.add(np.isnan(age), "age", "It has neither an age nor a year installed.")
    aside.add(age < 0, "installed", "It is in the future.")
    aside.add(age > OLDEST_POLE, "installed", f"It is over {OLDEST_POLE} years ago.")
    aside.add(np.abs(given - derived) > 1.5, "age", 'It does not match the year installed. Check "Today is".')
    given, derived = table.numbers("inspected_age"), age - years_since("inspected")
    inspected = np.where(np.isnan(given), derived, given)
    aside.add(given > age, "inspected_age", "It is more than the pole's age today.")
    aside.add(np.abs(given - derived) > 1.5, "inspected_age", "It does not match the date of the inspection.")
    aside.add(inspected > age, "inspected", "It is in the future.")
    aside.add(inspected < -1, "inspected", "It is before the pole was installed.")
    return age, np.where(np.isnan(inspected), age, np.maximum(inspected, 0.0))


def _read_build(inputs: FleetInputs, framings: dict[str, int], pole: Identity, framing: str) -> Build:
    species, pole_class = pole.species, pole.pole_class
    found = wood_size(species, pole.length, pole_class)
    if folded(framing) not in framings:
        nearest = did_you_mean(framing, (item.name for item in inputs.framings))
        raise FieldError(f"{quoted(framing)} is not one of the framings.{nearest}", "framing")
    chosen = inputs.framings[framings[folded(framing)]]
    try:
        fittings_on(found.height, chosen.wires, chosen.equipment)
    except FieldError:
        raise FieldError(f"{quoted(framing)} does not fit on a pole of this length.", "framing") from None
    return Build(species=species, length=found.length, pole_class=pole_class, framing=framings[folded(framing)])


def _decays(inputs: FleetInputs, identities: Labels, aside: SetAside) -> Generator[None, None, Indices]:
    """A pole takes the decay of its group, or else of its species and treatment, its species, or the general one."""
    table = inputs.inventory
    if not inputs.decay_by_group:
        return np.full(len(table), GENERAL_DECAY)
    blank = Labels([""], np.zeros(len(table), int))
    written, groups, treatments = (table.columns.get(key, blank) for key in ("species", "group", "treatment"))
    by_name = {group_key(row.group): place for place, row in enumerate(inputs.decay_by_group)}
    by_treatment: dict[tuple[frozenset[str], frozenset[str]], list[int]] = {}
    for place, row in enumerate(inputs.decay_by_group):
        if (named := read_name(row.group)).treatments and not (named.rest or named.classes or named.says_use):
            by_treatment.setdefault((named.species, named.treatments), []).append(place)
    woods, places = factorise([pole and (pole.species, pole.treatments) for pole in (*identities.names, None)])

    def decay_of(wood: int, text: int, group: int, treatment: int) -> int:
        (kind, treated), name = woods[wood], groups.names[group]
        for key in (group_key(name), folded(f"{written.names[text]} {name}")):
            if key in by_name:
                return by_name[key]
        treated = treated | read_name(name).treatments | read_name(treatments.names[treatment]).treatments
        if len(matches := by_treatment.get((frozenset({kind}), treated), [])) == 1:
            return matches[0]
        if kind in by_name:
            return by_name[kind]
        if inputs.decay is None:
            name = name or " ".join([kind, *sorted(treated)])
            nearest = did_you_mean(name, (row.group for row in inputs.decay_by_group))
            raise FieldError(f"There is no decay for {quoted(name)}.{nearest}")
        return GENERAL_DECAY

    parts = [places[identities.codes], written.codes, groups.codes, treatments.codes]
    found, rows = yield from aside.interpret(parts, decay_of, "group")
    return np.array([GENERAL_DECAY if place is None else place for place in (*found, None)])[rows]
