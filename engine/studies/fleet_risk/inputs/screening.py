"""From the inventory's rows to poles that can be computed. Each of the others is set aside with its reason."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.errors import FieldError, UserError, did_you_mean, listed, quoted
from engine.fields.numbers import Number
from engine.forms.framing import fittings_on
from engine.forms.risk import OLDEST_POLE, Decay
from engine.mechanics.poles.wood_catalogue import wood_size
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.assumed import assumptions, blanks, filled, unnamed
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.identity import (
    FREE_KEYS,
    GUYED,
    LABELS_PER_STEP,
    Identity,
    hints_otherwise,
    identify,
    read_cells,
)
from engine.studies.fleet_risk.inputs.inventory import ADVICE, INVENTORY, MAP_KEYS
from engine.studies.fleet_risk.inputs.lines import SUPPOSED, Lines, lines_of
from engine.studies.fleet_risk.inputs.names import folded, group_key, read_name
from engine.studies.fleet_risk.inputs.rules import choose_framings
from engine.studies.fleet_risk.inputs.set_aside import SetAside
from engine.studies.fleet_risk.inputs.standing import removal_reason, status_reason
from engine.tables.dataset import Dataset, factorise
from engine.tables.layout import JOINER

_NAMED = ("species", "length", "class")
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

    inventory: Dataset  # With the assumed values filled in.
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
    line_bearing: Array  # Degrees clockwise from north, with the inside of any angle to the right. NaN if unknown.
    assumed: Mapping[str, Mask]  # By the key of a column or of `SUPPOSED`, the poles of which it is assumed.
    lacking: Mapping[str, int]  # By key, how many unguyed wood poles in service need an assumption.
    idle_rules: tuple[int, ...]  # The places of the framing rules that no row took.
    lines: Lines  # For every row of the inventory.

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


def prepare(inputs: FleetInputs) -> Generator[None, None, Fleet]:
    fleet = yield from screen(inputs)
    if not len(fleet):
        first = zip(fleet.inventory.rows[:3], fleet.reasons[:3], strict=True)
        rows = (f"row {row}, {reason.rstrip('.')}" for row, reason in first)
        raise UserError(f"inventory: No row can be computed. {listed(rows)}.")
    return fleet


def screen(inputs: FleetInputs) -> Generator[None, None, Fleet]:
    """The fleet may be empty."""
    table, assume = inputs.inventory, assumptions(inputs.assume)
    aside = SetAside(len(table))
    cells = yield from read_cells(table)
    _exclude_absent(inputs, aside)
    is_standing = aside.codes == 0
    table, assumed = filled(table, assume, cells)
    if "material" in assumed:
        cells = yield from read_cells(table)
    for key, labels in cells.items():
        aside.add_by_label(labels, key, lambda cell: cell.exclusion)
    aside.add(table.numbers("guyed") == 1, "guyed", GUYED)
    is_wanted = aside.codes == 0
    assumed |= {key: unnamed(len(table), cells, key) for key in _NAMED}
    assumed["length"] &= blanks(table, "length")
    yield from _check_cells(table, aside)
    yield from _check_remarks(table, {key: (assume[key], assumed[key]) for key in _NAMED if key in assume}, aside)
    age, inspected_age = _ages(table, inputs.this_year, aside)
    lengths, length_codes = np.unique(table.numbers("length", 0.0), return_inverse=True)
    names = [framing.name for framing in inputs.framings]
    framings, assumed["framing"], idle_rules = choose_framings(
        inputs.inventory, inputs.framing_rules, names, assume.get("framing")
    )
    by_name = {folded(framing.name): place for place, framing in enumerate(inputs.framings)}

    def identity_of(length: int, *codes: int) -> Identity:
        row = {key: labels.names[code] for (key, labels), code in zip(cells.items(), codes, strict=True)}
        return identify(row, float(lengths[length]), assume)

    parts = [length_codes, *(labels.codes for labels in cells.values())]
    identities = Labels(*(yield from aside.interpret(parts, identity_of, "class")))

    def build_of(identity: int, framing: int) -> Build:
        return _read_build(inputs, by_name, identities.names[identity], framings.names[framing])

    builds, build = yield from aside.interpret([identities.codes, framings.codes], build_of, "class")
    distinct = {item: place for place, item in enumerate(dict.fromkeys(filter(None, builds)))}
    build = np.array([distinct.get(item, -1) for item in (*builds, None)])[build]
    longest = np.array(
        [*(min(wire.longest_span for wire in inputs.framings[item.framing].wires) for item in distinct), 0]
    )
    lines = yield from lines_of(inputs, table, is_standing, longest[build] > 0, aside)
    span, angle, is_dead_end = lines.span, lines.angle, lines.is_dead_end
    for flag, denial in (("guyed", "no_guy"), ("dead_end", "no_dead_end")):
        if flag in assume and not assume[flag]:
            assumed[denial] = assumed.pop(flag)
    assumed |= {key: rows | assumed.get(key, False) for key, rows in lines.assumed.items()}
    is_pulled = (angle > 0) | is_dead_end
    aside.add(is_pulled & (longest[build] == 0), "framing", "At an angle or a dead-end each wire needs its tension.")
    aside.add(is_pulled & (span >= longest[build]), "span", "The framing's tension cannot hold a wire up over it.")
    decay = yield from _decays(inputs, table, identities, aside)
    kept, reasons = np.flatnonzero(aside.codes == 0), Labels(tuple(aside.reasons), aside.codes)
    gaps = assumed | {"age": blanks(inputs.inventory, "age")}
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
        line_bearing=lines.bearing[kept],
        assumed={
            key: rows
            for key in (*INVENTORY.columns, *SUPPOSED)
            if key in assumed and (rows := assumed[key][kept]).any()
        },
        lacking={key: int(np.count_nonzero(gaps[key] & is_wanted)) for key in ADVICE},
        idle_rules=idle_rules,
        lines=lines,
    )


def _exclude_absent(inputs: FleetInputs, aside: SetAside) -> None:
    """Poles that are not there. They come first, since their other cells are often empty."""
    table = inputs.inventory

    def by_any_part(key: str, reason_for: Callable[[str], str]) -> None:
        aside.add_by_label(table.columns[key], key, lambda text: max(map(reason_for, text.split(JOINER))))

    if "status" in table.columns:
        statuses = {part for text in table.columns["status"].names for part in text.split(JOINER)}
        by_any_part("status", lambda text: status_reason(text, statuses))
    if "removed" in table.columns:
        by_any_part("removed", lambda text: removal_reason(text, inputs.this_year))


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


def _check_remarks(
    table: Dataset, taken: Mapping[str, tuple[Any, Mask]], aside: SetAside
) -> Generator[None, None, None]:
    """No assumption overrides what a remark seems to say. `taken` has each assumed value, and the rows that took it."""
    for column in (column for column in ("size", *FREE_KEYS) if column in table.columns):
        labels = table.columns[column]
        for key, (value, rows) in taken.items():
            differs = np.zeros(len(labels.names), bool)
            for count, code in enumerate(np.unique(labels.codes[rows & (aside.codes == 0)]).tolist()):
                if count % LABELS_PER_STEP == 0:
                    yield
                differs[code] = any(hints_otherwise(part, key, value) for part in labels.names[code].split(JOINER))
            aside.add(rows & differs[labels.codes], column, f"It seems to give another {key} than the assumed one.")


def _ages(table: Dataset, today: float, aside: SetAside) -> tuple[Array, Array]:
    def years_since(key: str) -> Array:
        """A bare year is compared with today's year alone, and so is a date if today is a bare year."""
        dates = table.numbers(key)
        return np.where((dates % 1 == 0) | (today % 1 == 0), math.floor(today) - np.floor(dates), today - dates)

    given, derived = table.numbers("age"), years_since("installed")
    age = np.where(np.isnan(given), derived, given)
    aside.add(np.isnan(age), "age", f"It has neither an age nor a year installed. {ADVICE['age']}")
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
    if not framing:
        raise FieldError(f"It names none, and matches no rule. {ADVICE['framing']}", "framing")
    if folded(framing) not in framings:
        nearest = did_you_mean(framing, (item.name for item in inputs.framings))
        raise FieldError(f"{quoted(framing)} is not one of the framings.{nearest}", "framing")
    chosen = inputs.framings[framings[folded(framing)]]
    try:
        fittings_on(found.height, chosen.wires, chosen.equipment)
    except FieldError:
        raise FieldError(f"{quoted(framing)} does not fit on a pole of this length.", "framing") from None
    return Build(species=species, length=found.length, pole_class=pole_class, framing=framings[folded(framing)])


def _decays(inputs: FleetInputs, table: Dataset, identities: Labels, aside: SetAside) -> Generator[None, None, Indices]:
    """A pole takes the decay of its group, or else of its species and treatment, its species, or the general one."""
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
