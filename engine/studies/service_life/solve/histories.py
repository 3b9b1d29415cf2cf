"""Follows each pole through a sheet of findings, so that it is one pole and fails at most once."""

from __future__ import annotations

import re
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.studies.service_life.inputs import Findings
from engine.studies.service_life.inputs.findings import NO_DATE
from engine.studies.service_life.solve.results import Oddity
from engine.tables.dataset import Dataset

IDS_PER_STEP = 20_000
OVERDUE_CYCLES = 2
_LEADING_ZEROS = re.compile(r"0(?<![\d.]0)0*(?=\d)")
_NO_ID = NO_DATE - {"m", "mm", "x"} | {"", "untagged", "no id", "no number"}


def trace(records: Dataset, recording: Findings) -> Generator[None, None, tuple[Dataset, dict[Oddity, Indices]]]:
    """The inspections that count, and the numbers of the untidy rows.

    Each has its date `inspected`, its `age`, the age `start` at which it was known sound, the `cycle` in years since
    the inspection before, the pole's first start as `entry`, and whether it `is_last` of its pole and leaves that pole
    standing.
    """
    ids, spellings = yield from _identify(records)
    groups = records.columns["group"].codes if "group" in records.columns else np.zeros(len(records), np.intp)
    installed, inspected, failed = (records.numbers(key) for key in ("installed", "inspected", "failed"))
    order = yield from _sorted_by(ids, groups, installed)
    pole = _poles(ids[order], groups[order], installed[order])
    # Of two results on one day the reject comes first, and stands.
    within = yield from _sorted_by(pole, inspected[order], -failed[order])
    set_on = installed[order][_lasts(pole)][pole]  # A full date, where the pole has a bare year too.
    order = order[within]
    ids, spellings, seen, is_reject = ids[order], spellings[order], inspected[order], failed[order] == 1
    yield
    follows = np.r_[False, pole[1:] == pole[:-1]]
    firsts, lasts = np.flatnonzero(~follows), _lasts(pole)
    is_same_day = follows & (seen == np.roll(seen, 1))
    is_repeat = is_same_day & (is_reject == np.roll(is_reject, 1))
    rejects_before = np.cumsum(is_reject) - is_reject
    is_late = rejects_before > rejects_before[firsts][pole]
    is_used = ~is_repeat & ~is_late
    is_last = is_used & ((np.cumsum(is_used)[lasts][pole]) == np.cumsum(is_used))
    yield
    is_replaced, is_replacement, is_shared = yield from _successions(ids[firsts], set_on[firsts], seen[is_last])
    is_standing = is_last & ~is_reject & ~is_replaced[pole]
    interval = recording.interval or np.inf
    is_respelt = yield from _respelt(records, spellings, follows)
    oddities: dict[Oddity, Mask] = {
        "respelt": is_respelt,
        "out of order": follows & ~is_same_day & (order < np.roll(order, 1)),
        "repeated": is_repeat,
        "contradicted": is_same_day & ~is_repeat,
        "rejected again": is_late & is_reject & ~is_same_day,
        "passed after reject": is_late & ~is_reject & ~is_same_day,
        "replacement": ~follows & is_replacement[pole],
        "replaced sound": is_last & ~is_reject & is_replaced[pole],
        "shared id": ~follows & is_shared[pole],
        # Within one round of inspections, no pole is likely to be seen twice.
        "no id": (spellings < 0) & ((spellings >= 0).any() or np.ptp(seen) >= (recording.interval or 5)),
        "overdue": is_standing & (seen < seen.max() - OVERDUE_CYCLES * interval),
    }
    yield
    found = {name: np.sort(records.rows[order[mask]]).astype(np.intp) for name, mask in oddities.items() if mask.any()}
    used = np.flatnonzero(is_used)
    ages, follows = _ages(set_on[used], seen[used]), follows[used]
    yield
    # A reject dated by its year alone may seem no later than a pass in that year.
    earlier = np.minimum(np.roll(ages, 1), np.maximum(ages - 1 / 365, 0.0))
    starts = np.where(follows, earlier, np.maximum(np.round(ages - interval, 9), 0.0))
    columns = {
        "age": ages,
        "inspected": seen[used],
        "start": starts,
        "cycle": np.where(follows, np.maximum(ages - earlier, 1 / 365), recording.interval or ages),
        "entry": starts[~follows][pole[used]],
        "failed": is_reject[used].astype(float),
        "is_last": is_last[used],
        "is_standing": is_standing[used],
    }
    yield
    # Back in the sheet's order, which is that of the groups in the results.
    back = np.argsort(order[used])
    places = order[used][back]
    kept = {key: values[back] for key, values in columns.items()}
    labels = {"group": records.columns["group"][places]} if "group" in records.columns else {}
    return replace(records, columns=kept | labels, rows=records.rows[places]), found


def _identify(records: Dataset) -> Generator[None, None, tuple[Indices, Indices]]:
    """A number for each row's ID whatever its capitals and leading zeros, and one for its spelling.

    A row with no ID has a number of its own, and the spelling -1.
    """
    if (labels := records.columns.get("pole_id")) is None:
        return np.arange(len(records)), np.full(len(records), -1)
    known = dict.fromkeys(_NO_ID, -1)
    numbers = np.empty(len(labels.names), np.intp)
    for start in range(0, len(numbers), IDS_PER_STEP):
        yield
        names = _LEADING_ZEROS.sub("", "\n".join(labels.names[start : start + IDS_PER_STEP]).casefold()).split("\n")
        numbers[start : start + len(names)] = list(map(known.setdefault, names, range(start, start + len(names))))
    ids = numbers[labels.codes]
    return np.where(ids < 0, len(numbers) + np.arange(len(ids)), ids), np.where(ids < 0, -1, labels.codes)


def _respelt(records: Dataset, spellings: Indices, follows: Mask) -> Generator[None, None, Mask]:
    """Which rows spell their pole's ID unlike the row before. Each sheet numbers the same spelling in its own way."""
    differs: Mask = follows & (spellings != np.roll(spellings, 1))
    places = np.flatnonzero(differs)
    for start in range(0, len(places), IDS_PER_STEP):
        yield
        some, names = places[start : start + IDS_PER_STEP], records.columns["pole_id"].names
        pairs = zip(spellings[some].tolist(), spellings[some - 1].tolist(), strict=True)
        differs[some] = [names[one] != names[other] for one, other in pairs]
    return differs


def _sorted_by(*keys: Array | Indices) -> Generator[None, None, Indices]:
    """As `np.lexsort` with the first key foremost, a key at a time."""
    order = np.arange(len(keys[0]))
    for key in reversed(keys):
        yield
        # Ranks sort by their 16-bit digits in linear time, which makes several short steps of one long one.
        ranks = np.unique(key, return_inverse=True)[1] if key.dtype.kind == "f" else key.astype(np.intp)
        for shift in range(0, int(ranks.max(initial=0)).bit_length(), 16):
            yield
            order = order[np.argsort((ranks[order] >> shift).astype(np.uint16), kind="stable")]
    return order


def _lasts(pole: Indices) -> Indices:
    return np.flatnonzero(np.diff(pole, append=-1))


def _poles(ids: Indices, groups: Indices, installed: Array) -> Indices:
    """Numbers the poles of sorted rows. One ID, group and date set make a pole, and a bare year fits its dates."""
    before, after = installed[:-1], installed[1:]
    is_same = (ids[1:] == ids[:-1]) & (groups[1:] == groups[:-1]) & ((after == before) | (np.floor(after) == before))
    return np.r_[0, np.cumsum(~is_same)]


def _successions(ids: Indices, set_on: Array, last_seen: Array) -> Generator[None, None, tuple[Mask, Mask, Mask]]:
    """Which poles were replaced under their ID, which replaced one, and which share an ID with one that still stood."""
    order = yield from _sorted_by(ids, set_on)
    earlier, later = order[:-1], order[1:]
    is_same, born = ids[later] == ids[earlier], set_on[later]
    is_after = np.where(born % 1 == 0, born + 1 > last_seen[earlier], born >= last_seen[earlier])
    is_after &= born > set_on[earlier]
    is_replaced, is_replacement, is_shared = np.zeros((3, len(ids)), bool)
    is_replaced[earlier] = is_replacement[later] = is_same & is_after
    is_shared[later] = is_same & ~is_after
    return is_replaced, is_replacement, is_shared


def _ages(installed: Array, inspected: Array) -> Array:
    """A bare year stands for its middle, or for the middle of the part of it that the other date leaves."""
    is_bare_start, is_bare_end = installed % 1 == 0, inspected % 1 == 0
    start = np.where(is_bare_start, (installed + np.minimum(installed + 1, inspected + is_bare_end)) / 2, installed)
    end = np.where(is_bare_end, (np.maximum(inspected, installed) + inspected + 1) / 2, inspected)
    # Rounding lets equal ages collapse, whichever dates they came from.
    return np.round(np.maximum(end - start, 0.0), 9)
