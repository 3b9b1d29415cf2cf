"""The files of NOAA and Environment Canada: where each keeps its gusts, and what its marks mean."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from typing import Any, Literal, NamedTuple

from engine.basics.errors import listed, quoted
from engine.fields.bearings import point_degrees
from engine.reporting.progress import Progress, Work
from engine.tables.cells import cell_text
from engine.tables.dataset import rows_were
from engine.tables.headers import Header
from engine.tables.layout import TableError
from engine.tables.sheet import Block, Sheet
from engine.tables.titles import simplified, split_qualifier

CALM = "0"
FEWEST_YEARS = 5
LONGEST_BLANK_CALM = 30  # Days. A judgement: a longer run of blanks is taken for a gauge that was not working.
EXTRA_COLUMNS = 150  # The yearly files of one hourly station differ in their columns.
_CLOCK = re.compile(r"[T ]+\d\d?:\d\d.*")
_HOURLY_GUST = re.compile(r"(\d{4}),(\w)")
_SUSPECT = frozenset("2367")  # ISD's quality codes for suspect and erroneous, from either kind of source.


class Gusts(NamedTuple):
    """Headings, in lower case and without their units."""

    speed: str
    direction: str
    flag: str = ""


@dataclass(frozen=True, kw_only=True)
class Service:
    kind: Literal["summaries", "hourly", "canada"]
    title: str
    gusts: tuple[Gusts, ...]  # The best first.
    dates: tuple[str, ...] = ("date",)
    stations: tuple[str, ...] = ("station", "name")
    unit: str = ""


SERVICES = (
    Service(
        kind="summaries",
        title="NOAA's daily or monthly summaries",
        gusts=tuple(Gusts(f"wsf{end}", f"wdf{end}", f"wsf{end} attributes") for end in "5g"),
    ),
    Service(kind="hourly", title="NOAA's hourly reports (ISD)", gusts=(Gusts("oc1", "wnd"),), unit="m/s"),
    Service(
        kind="canada",
        title="Environment Canada's climate data",
        gusts=(
            Gusts("spd of max gust", "dir of max gust", "spd of max gust flag"),
            Gusts("vit raf max", "dir raf max", "vit raf max indicateur"),
        ),
        dates=("date time", "date heure", "date"),
        stations=("climate id", "id climatologique", "station name", "nom de la station"),
        unit="km/h",
    ),
)


class Reading(NamedTuple):
    row: int
    station: str
    day: str
    speed: Any
    direction: Any


def plain_title(cell: Any) -> str:
    name = simplified(split_qualifier(unicodedata.normalize("NFKC", cell_text(cell)[:100]))[0])
    # The French heading is abbreviated in more than one way.
    return re.sub(r"^(vit|dir)\w* (?:de )?(?:la )?raf\w* max\w*", r"\1 raf max", name)


def day_text(cell: Any) -> str:
    """A date or a timestamp, without its time."""
    if not isinstance(cell, str):
        return cell_text(cell)
    return cell[:10] if cell[10:11] == "T" else _CLOCK.sub("", cell) if ":" in cell and cell[:1].isdigit() else cell


@lru_cache(maxsize=2000)
def degrees_of(cell: Any, scale: int = 1) -> float | str:
    """From a number or a point of the compass. Empty for a variable wind, a code such as 999, or anything else."""
    text = cell_text(cell).upper().rstrip("° ")
    if (point := point_degrees(text)) is not None:
        return point
    if not re.fullmatch(r"\d{1,3}([.,]\d+)?", text, re.ASCII):
        return ""
    degrees = scale * float(text.replace(",", "."))
    return degrees if degrees <= 360 else ""


def find_service(head: list[list[Any]]) -> tuple[Service, Header] | None:
    for row, cells in enumerate(head):
        if not re.search(r"(?i)wsf|oc1|gust|raf", " ".join(map(str, cells))):
            continue
        names = [plain_title(cell) for cell in cells]
        for service in SERVICES:
            found = [gusts for gusts in service.gusts if gusts.speed in names]
            if found and not set(service.dates).isdisjoint(names):
                wanted = {"value": (found[0].speed,), "station": service.stations, "date": service.dates}
                matches = {
                    key: tuple(names.index(name) for name in options if name in names)[:1]
                    for key, options in (wanted | {"direction": (found[0].direction,)}).items()
                }
                titles = [cell_text(cell)[:200] for cell in cells]
                kept = {key: indices for key, indices in matches.items() if indices}
                return service, Header(row, row + 1, titles, [split_qualifier(title)[1] for title in titles], kept)
    return None


class ServiceFile:
    """One pass over a file, or over several pasted together with their headings, that keeps only the gusts."""

    def __init__(self, service: Service, sheet: Sheet, header: Header, is_chosen: bool) -> None:
        """`is_chosen` says that the user named the column of gusts."""
        self._sheet, self._header = sheet, header
        self._names = [plain_title(title) for title in header.titles]
        self._wanted = {key: self._names[indices[0]] for key, indices in header.matches.items()}
        name = self._wanted["value"]
        if is_chosen and service.kind != "canada":
            own = Gusts(name, name.replace("wsf", "wdf") if "wsf" in name else "", f"{name} attributes")
            service = replace(service, gusts=(next((one for one in service.gusts if one.speed == name), own),))
        self.service = service
        self._readings: defaultdict[tuple[str, str], list[Reading]] = defaultdict(list)  # By station and column.
        self._days: set[tuple[str, str]] = set()
        self._flagged: defaultdict[str, list[int]] = defaultdict(list)
        self._last_calms: dict[tuple[str, str], int] = {}  # By station and year, the last row that says "<31".
        self._places: dict[str, str] = {}
        self._station = ""  # Where the lines above the headings name it.
        for cells in sheet.head[: header.row]:
            self._read_preamble(cells)
        self.notes = [f"It was read as {service.title}."]

    def read(self) -> Work[list[Reading]]:
        with closing(self._sheet.blocks(self._header.skip, len(self._names) + EXTRA_COLUMNS)) as blocks:
            for block in blocks:
                yield Progress(block.fraction, f"Reading row {block.rows[0]:,}")
                self._add(block)
        if self.service.kind == "canada":
            yield from self._settle_blanks()
        return sorted(self._chosen())

    def _read_preamble(self, cells: Sequence[Any]) -> None:
        if len(cells) > 1 and plain_title(cells[0]) in ("station name", "nom de la station"):
            self._station = cell_text(cells[1])

    def _column(self, block: Block, name: str, part: slice) -> Sequence[Any]:
        is_there = name and name in self._names
        return block.columns[self._names.index(name)][part] if is_there else ("",) * (part.stop - part.start)

    def _add(self, block: Block) -> None:
        """Rows whose date has no digit may be another file's headings, or the lines above them."""
        start, count = 0, len(block.rows)
        while start < count:
            dates = self._column(block, self._wanted["date"], slice(start, count))
            odd = (place for place, cell in enumerate(map(str, dates), start) if not "0" <= cell < ":")
            end = next((place for place in odd if self._is_no_record(block, place)), count)
            self._add_records(block, slice(start, end))
            if end < count:
                cells = block.row(end)
                self._read_preamble(cells)
                if self._wanted["date"] in (names := [plain_title(cell) if cell else "" for cell in cells]):
                    self._names = names[: max(place for place, name in enumerate(names) if name) + 1]
            start = end + 1

    def _is_no_record(self, block: Block, place: int) -> bool:
        filled = [cell for cell in block.row(place) if cell != ""]
        is_short = len(filled) <= 2 and self.service.kind == "canada"
        return not filled or is_short or any(plain_title(cell) == self._wanted["date"] for cell in filled)

    def _add_records(self, block: Block, part: slice) -> None:
        rows = block.rows[part].tolist()
        for beyond in {id(column): column for column in block.columns[len(self._names) :]}.values():
            if any(beyond[part]):
                row = next(row for row, cell in zip(rows, beyond[part], strict=True) if cell)
                raise TableError(f"Row {row} has more cells than there are headings above it.")
        stations = self._column(block, self._wanted.get("station", ""), part)
        days = [day_text(cell) for cell in self._column(block, self._wanted["date"], part)]
        for name in ("name", "station name", "nom de la station"):
            if name in self._names and name != self._wanted.get("station"):
                self._places |= dict(zip(stations, self._column(block, name, part), strict=True))
        for gusts in self.service.gusts:
            if gusts.speed in self._names:
                cells = zip(rows, stations, days, *(self._column(block, name, part) for name in gusts), strict=True)
                if gusts.speed == "oc1":
                    self._add_hourly(gusts.speed, cells)
                else:
                    self._add_summaries(gusts.speed, cells, self._are_attended(block, part))

    def _are_attended(self, block: Block, part: slice) -> list[bool]:
        """Whether a blank gust may be a calm. Environment Canada also lists days with no reading of any kind."""
        count = part.stop - part.start
        if self.service.kind != "canada":
            return [False] * count
        names = (name for name in self._names if re.search(r"temp|pr.cip", name))
        others = [self._column(block, name, part) for name in names if not name.endswith(("flag", "indicateur"))]
        return [any(cell != "" for cell in row) for row in zip(*others, strict=True)] if others else [True] * count

    def _add_hourly(self, name: str, cells: Iterator[tuple[Any, ...]]) -> None:
        """A report of the wind with no gust in it shows that the station was working that day."""
        for row, station, day, gust, wind, _ in cells:
            if not gust and (station, day) in self._days:
                continue
            parts, speed = str(wind).split(","), CALM
            if gust := cell_text(gust):
                if not (found := _HOURLY_GUST.fullmatch(gust)):
                    raise TableError(f'Row {row}, column OC1: {quoted(gust)} is not a gust such as "0144,5".')
                if found[1] != "9999" and found[2] in _SUSPECT:
                    self._flagged[name].append(row)
                elif found[1] != "9999":
                    speed = f"{int(found[1]) / 10}"
            if speed != CALM or parts[3:4] != ["9999"]:
                is_known = speed != CALM and len(parts) > 1 and parts[1] not in _SUSPECT
                direction = degrees_of(parts[0]) if is_known else ""
                self._days.add((station, day))
                self._readings[station, name].append(Reading(row, station, day, speed, direction))

    def _add_summaries(self, name: str, cells: Iterator[tuple[Any, ...]], are_attended: list[bool]) -> None:
        is_canadian = self.service.kind == "canada"
        for (row, station, day, speed, direction, flag), is_attended in zip(cells, are_attended, strict=True):
            if speed == "" or (text := cell_text(speed)) in ("", "-9999"):
                if is_attended and speed == flag == direction == "" and len(re.findall(r"\w+", day)) == 3:
                    station = station or self._station
                    self._readings[station, name].append(Reading(row, station, day, None, ""))
                continue
            # A day's attributes are its measurement, quality and source flags. A month's have no quality flag.
            flags = cell_text(flag).split(",")
            if flags == ["M"] if is_canadian else len(flags) > 2 and flags[1].strip():
                self._flagged[name].append(row)
                continue
            station, degrees = station or self._station, degrees_of(direction, 10 if is_canadian else 1)
            reading = Reading(row, station, day, CALM if text.startswith("<") else speed, degrees)
            self._readings[station, name].append(reading)
            if text.startswith("<"):
                self._last_calms[station, year_in(day)] = row

    def _settle_blanks(self) -> Work[None]:
        """Newer files leave the gust and its flag empty on a calm day. While "<31" is in use, that is missing."""
        calms = gaps = 0
        for (station, name), readings in list(self._readings.items()):
            yield Progress(1.0, "Looking at the empty cells")
            kept = []
            for is_blank, group in groupby(readings, lambda reading: reading.speed is None):
                run = list(group)
                if not is_blank:
                    kept += run
                elif len(run) > LONGEST_BLANK_CALM or len(run) == len(readings):
                    gaps += len(run)
                else:
                    run = [one for one in run if one.row > self._last_calms.get((station, year_in(one.day)), 0)]
                    kept += (one._replace(speed=CALM) for one in run)
                    calms += len(run)
            self._readings[station, name] = kept
            if not kept:
                del self._readings[station, name]
        if calms:
            self.notes.append(
                f"Days with an empty gust and no flag were taken to have no strong gust: {calms:,}."
                + f" Those in runs of over {LONGEST_BLANK_CALM} days were taken as missing: {gaps:,}." * bool(gaps)
            )

    def _chosen(self) -> Iterator[Reading]:
        """One instrument for each station, since a record that changes instrument is two records."""
        used: set[str] = set()
        for station in dict.fromkeys(station for station, _ in self._readings):
            names = [gusts.speed for gusts in self.service.gusts if (station, gusts.speed) in self._readings]
            years = {name: _years_with(self._readings[station, name]) for name in names}
            best = max(names, key=lambda name: min(len(years[name]), FEWEST_YEARS))
            used.add(best)
            yield from self._readings[station, best]
            for other in names:
                if more := sorted(set(years[other]) - set(years[best])):
                    self.notes.append(
                        f"{cell_text(station) or 'The station'} also has {other.upper()} in {len(more)} other years, "
                        f"from {more[0]} to {more[-1]}. They were not used, being from another kind of instrument "
                        f"than {best.upper()}. To fit them instead, choose that column as Speed."
                    )
        if not used:
            names_sought = " or ".join(gusts.speed.upper() for gusts in self.service.gusts)
            sought = "its column of gusts" if self.service.kind == "canada" else names_sought
            raise TableError(f"It has no usable gust under {sought}. Download a station or years that have them.")
        if self.service.kind != "canada":
            self.notes.append(f"It was read from {' and '.join(sorted(used)).upper()}.")
        if self._places:
            places = (f"{cell_text(station)} is {cell_text(name)}" for station, name in self._places.items())
            self.notes.append(f"It was read by station: {listed(places, 20)}.")
        if flagged := sorted(row for name in used for row in self._flagged[name]):
            self.notes.append(f"{rows_were(flagged)} left out as flagged suspect or missing by the weather service.")
        if "oc1" in used:
            self.notes.append(
                "Hourly reports can miss a gust between them, so their maxima may run low. Compare with the "
                "station's daily summaries."
            )


def year_in(day: Any) -> str:
    found = re.search(r"(?:18|19|20)\d\d", str(day))
    return found[0] if found else ""


def _years_with(readings: list[Reading]) -> list[str]:
    """Those with about as many readings as the fullest."""
    counts = Counter(year_in(reading.day) for reading in readings)
    return [year for year, count in counts.items() if count >= 0.8 * max(counts.values())]
