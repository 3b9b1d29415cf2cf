"""From the inventory's rows to poles that can be computed. Each of the others is set aside with its reason."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.errors import UserError, listed
from engine.fields.numbers import Number
from engine.forms.risk import OLDEST_POLE, Decay, SiteInputs
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.assumed import assumptions, blanks, filled, is_empty, unnamed
from engine.studies.fleet_risk.inputs.builds import Build as Build
from engine.studies.fleet_risk.inputs.builds import read_builds
from engine.studies.fleet_risk.inputs.decays import GENERAL_DECAY as GENERAL_DECAY
from engine.studies.fleet_risk.inputs.decays import decays_of, no_decay
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.guying import guy_poles, said_guyed
from engine.studies.fleet_risk.inputs.identity import FREE_KEYS, LABELS_PER_STEP, hints_otherwise, read_cells
from engine.studies.fleet_risk.inputs.inventory import ADVICE, INVENTORY, MAP_KEYS, SIZE_KEYS
from engine.studies.fleet_risk.inputs.lines import SUPPOSED, Lines, lines_of
from engine.studies.fleet_risk.inputs.names import folded
from engine.studies.fleet_risk.inputs.rules import choose_framings, find_column
from engine.studies.fleet_risk.inputs.set_aside import SetAside
from engine.studies.fleet_risk.inputs.standing import removal_reason, status_reason
from engine.tables.dataset import Dataset, factorise
from engine.tables.layout import JOINER

_NAMED = ("species", "length", "class")
NO_FEEDER = "(no feeder)"


@dataclass(frozen=True)
class Fleet:
    """Each array has a value for each pole that can be computed."""

    inventory: Dataset  # With the assumed values filled in.
    reasons: Labels  # Why each row of the inventory was set aside. Empty if it runs.
    positions: Indices  # In the inventory.
    builds: tuple[Build, ...]
    build: Indices
    decays: tuple[Decay | None, ...]  # Those by group, then none, then the general one.
    decay: Indices
    span: Array  # m.
    line_angle: Array  # Degrees.
    is_dead_end: Mask
    age: Array
    inspected_age: Array
    remaining: Array
    line_bearing: Array  # Degrees clockwise from north, with the inside of any angle to the right. NaN if unknown.
    count: Array  # How many poles the row stands for.
    feeder: Labels | None  # Every name has a pole. Poles that name none share `NO_FEEDER`.
    survived_years: Array
    strength_scale: Array  # Multiplies the strength of the pole's build.
    does_decay: Mask  # False where no law of decay applies, as for steel with no decay of its own.
    assumed: Mapping[str, Mask]  # By the key of a column or of `SUPPOSED`, the poles of which it is assumed.
    lacking: Mapping[str, int]  # By key, how many poles in service need an assumption.
    idle_rules: tuple[int, ...]  # The places of the framing rules that no row took.
    lines: Lines  # For every row of the inventory.

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def is_pulled(self) -> Mask:
        """Whether the wires' tension bends each pole."""
        return (self.line_angle > 0) | self.is_dead_end

    @property
    def is_guyed(self) -> Mask:
        return np.array([bool(build.guys) for build in self.builds], bool)[self.build]

    @property
    def is_rated(self) -> Mask:
        """Whether each pole goes by its capacity, and has no class."""
        return np.array([bool(build.rated) for build in self.builds], bool)[self.build]

    @property
    def says_nothing_of_guys(self) -> Mask:
        """Neither its row nor its framing does."""
        return np.isnan(self.inventory.numbers("guyed")[self.positions]) & ~self.is_guyed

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
    table, assume = _without_ruled_count(inputs), assumptions(inputs.assume)
    aside = SetAside(len(table))
    cells = yield from read_cells(table)
    _exclude_absent(inputs, aside)
    is_standing = aside.codes == 0
    table, assumed = filled(table, assume, cells)
    if "material" in assumed:
        cells = yield from read_cells(table)
    has_capacity = ~blanks(table, "capacity")
    for key, labels in cells.items():
        aside.add_by_label(labels, key, lambda cell: "" if cell.material else cell.exclusion)
        aside.add_by_label(labels, key, lambda cell: cell.exclusion, among=~has_capacity)
    is_present = aside.codes == 0
    guyed = said_guyed(inputs, table, cells, aside)
    is_wanted = aside.codes == 0
    assumed |= {key: unnamed(len(table), cells, key) for key in _NAMED}
    assumed["length"] &= blanks(table, "length") & (~has_capacity | blanks(table, "above_ground"))
    assumed["species"] &= ~has_capacity
    assumed["class"] &= ~has_capacity & blanks(table, "circumference")
    if "guyed" in assumed:
        assumed["guyed"] &= guyed == assume["guyed"]
    yield from _check_cells(table, has_capacity, aside)
    yield from _check_remarks(table, {key: (assume[key], assumed[key]) for key in _NAMED if key in assume}, aside)
    age, inspected_age = _ages(table, inputs.this_year, aside)
    names = [framing.name for framing in inputs.framings]
    framings, assumed["framing"], idle_rules = choose_framings(
        inputs.inventory, inputs.framing_rules, names, assume.get("framing")
    )
    kinds = yield from read_builds(inputs, table, cells, assume, framings, aside)
    reach = [min(wire.longest_span for wire in framing.wires) for framing in inputs.framings]
    longest = kinds.where([reach[build.framing] for build in kinds.builds], 0.0)
    lines = yield from lines_of(inputs, table, guyed, is_standing, longest > 0, aside)
    guying = yield from guy_poles(inputs, kinds, guyed, lines, aside)
    span, is_dead_end = lines.span, lines.is_dead_end
    angle = np.where(lines.is_terminal & guying.is_guyed, 0.0, lines.angle)
    for flag, denial in (("guyed", "no_guy"), ("dead_end", "no_dead_end")):
        if flag in assume and not assume[flag]:
            assumed[denial] = assumed.pop(flag)
    assumed |= {key: rows | assumed.get(key, False) for key, rows in lines.assumed.items()}
    assumed["no_guy"] = assumed.get("no_guy", False) & ~guying.is_guyed
    assumed["usual_guy"] = guying.needs_usual
    is_sized = ~np.isnan(table.numbers("diameter_top") + table.numbers("diameter_base"))
    assumed["diameters"] = kinds.where([bool(build.rated) for build in kinds.builds]) & ~is_sized
    is_pulled = (angle > 0) | is_dead_end
    aside.add(is_pulled & (longest == 0), "framing", "At an angle or a dead-end each wire needs its tension.")
    aside.add(is_pulled & (span >= longest), "span", "The framing's tension cannot hold a wire up over it.")
    is_wood = kinds.where([build.material == "wood" for build in kinds.builds])
    decay = yield from decays_of(inputs, table, kinds.identities, is_wood, aside)
    site = inputs if isinstance(inputs, SiteInputs) else None  # A review has no site.
    survived = _survived_years(inputs, site, age, inspected_age, aside)
    bearing = lines.bearing
    if site and site.line_bearing is not None:
        bearing = np.where(np.isnan(bearing), site.line_bearing, bearing)
    kept, reasons = np.flatnonzero(aside.codes == 0), Labels(tuple(aside.reasons), aside.codes)
    gaps = assumed | {"age": blanks(inputs.inventory, "age")}
    lacking = {key: int(np.count_nonzero(gaps[key] & is_wanted)) for key in ADVICE}
    is_unframed = guying.needs_usual & ((kinds.build >= 0) | (not any(item.guys for item in inputs.framings)))
    lacking["guy_strand"] = int(np.count_nonzero(is_unframed & is_present))
    return Fleet(
        inventory=table,
        reasons=reasons,
        positions=kept,
        builds=guying.builds,
        build=guying.build[kept],
        decays=(*inputs.decay_by_group, None, inputs.decay),
        decay=decay[kept],
        span=span[kept],
        line_angle=angle[kept],
        is_dead_end=is_dead_end[kept],
        age=age[kept],
        inspected_age=inspected_age[kept],
        remaining=table.numbers("remaining_strength")[kept],
        line_bearing=bearing[kept],
        count=table.numbers("count", 1.0)[kept],
        feeder=_feeders(table.columns["feeder"], kept) if "feeder" in table.columns else None,
        survived_years=survived[kept],
        strength_scale=kinds.strength_scale[kept],
        does_decay=decay[kept] != no_decay(inputs),
        assumed={
            key: rows
            for key in (*INVENTORY.columns, *SUPPOSED)
            if key in assumed and (rows := assumed[key][kept]).any()
        },
        lacking=lacking,
        idle_rules=idle_rules,
        lines=lines,
    )


def _without_ruled_count(inputs: FleetInputs) -> Dataset:
    """A count that chooses the framing is of phases or wires, and not of poles."""
    table = inputs.inventory
    if not any(find_column(table, heading) == "count" for heading in {rule.column for rule in inputs.framing_rules}):
        return table
    columns = {key: values for key, values in table.columns.items() if key != "count"}
    return replace(table, columns=columns, unreadable=tuple(cell for cell in table.unreadable if cell.key != "count"))


def _feeders(labels: Labels, kept: Indices) -> Labels | None:
    """Names that differ only in capitals or spacing are one."""
    used, codes = np.unique(labels.codes[kept], return_inverse=True)
    spellings: dict[str, str] = {}
    texts = (NO_FEEDER if is_empty(labels.names[code]) else labels.names[code] for code in used.tolist())
    names, places = factorise([spellings.setdefault(folded(text), text) for text in texts])
    return Labels(names, places[codes]) if set(names) - {NO_FEEDER} else None


def _survived_years(
    inputs: FleetInputs, site: SiteInputs | None, age: Array, inspected_age: Array, aside: SetAside
) -> Array:
    """A row's own may pass its age by the year that rounding can make."""
    own = inputs.inventory.numbers("survived_years")
    aside.add(own > age + 1, "survived_years", "It is more than the pole's age.")
    usual = age if site and site.survived_since == "installed" else age - inspected_age
    return np.minimum(
        np.where(np.isnan(own), usual if inputs.survived_years is None else inputs.survived_years, own), age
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


def _check_cells(table: Dataset, has_capacity: Mask, aside: SetAside) -> Generator[None, None, None]:
    """A bad coordinate or bearing is as good as none, and a spreadsheet's error in a remark is passed over."""
    spared = (*MAP_KEYS, "line_bearing")
    for cell in (cell for cell in table.unreadable if cell.key not in (*spared, *FREE_KEYS, "treatment", "feeder")):
        if cell.key not in SIZE_KEYS or has_capacity[cell.position]:
            aside.codes[cell.position] = aside.codes[cell.position] or aside.code(cell.key, cell.reason)
    for key, values in table.columns.items():
        if key not in spared and isinstance(field := INVENTORY.columns[key].field, Number):
            yield
            is_read = (aside.codes == 0) & (has_capacity if key in SIZE_KEYS else True)
            rows = np.flatnonzero(~field.allows(values) & ~np.isnan(values) & is_read)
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
