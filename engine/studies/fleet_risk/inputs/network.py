"""From a table of spans, or a layer of lines, to the spans that leave each pole."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.errors import UserError
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.places import DEGREES, GRID, Axes, bearings, distances, has_axes, points_of
from engine.studies.fleet_risk.inputs.rules import value_key
from engine.studies.fleet_risk.inputs.span_table import ENDS
from engine.tables.dataset import Dataset

STEP = 50_000
NOWHERE = -1
SHORTEST, LONGEST = 1.0, 1500.0  # m. A span outside these is a mistake in the data.
SAME_POINT = 0.05  # m. Points of lines that round to the same multiple of this are one.
# A length and the coordinates disagree if they differ by more than both of these.
SLACK, SLACK_SHARE = 10.0, 0.25


@dataclass(frozen=True)
class Network:
    """Each span once for each pole that it leaves, in the order of the poles."""

    pole: Indices  # A position in the inventory.
    length: Array  # m. NaN if unknown, and infinite if it cannot be right.
    bearing: Array  # Degrees. NaN if unknown.
    unknown_ids: tuple[str, ...]
    unused_rows: Indices  # The table's row numbers, for spans that join a pole to itself or name no pole.
    loose_poles: Indices  # Those from which a line runs on to no pole, or forks on its way.
    repeats: int
    unlike_repeats: Indices  # Poles with a span that is listed at two lengths.
    is_snapped: bool


def _axes(spans: Dataset, table: Dataset) -> Axes:
    """The kind of coordinates that both tables have, or else that either has."""
    return max((DEGREES, GRID), key=lambda axes: has_axes(spans, axes, "from_") + 2 * has_axes(table, axes))


def _positions(ids: Labels, spans: Dataset, is_standing: Mask) -> Generator[None, None, list[Indices]]:
    """The inventory's row for each end. Of several with one ID, it is the first that stands."""
    rows, ends = np.argsort(~is_standing, kind="stable")[::-1], []
    by_name: dict[str, int] = {}
    by_key: dict[str, int] = {}
    for start in range(0, len(rows) if "from" in spans.columns or "to" in spans.columns else 0, STEP):
        yield
        by_name.update(zip(ids[rows[start : start + STEP]], rows[start : start + STEP].tolist(), strict=True))
    by_name[""] = NOWHERE
    for end in ENDS:
        labels, found = spans.columns.get(end, Labels([""], np.zeros(len(spans), int))), []
        for place, name in enumerate(labels.names):
            if place % STEP == 0:
                yield
            if name not in by_name and not by_key:
                for count, (other, row) in enumerate(by_name.items()):
                    by_key[value_key(other)] = NOWHERE if value_key(other) in by_key else row
                    if count % (STEP // 5) == 0:
                        yield
            found.append(by_name[name] if name in by_name else by_key.get(value_key(name), NOWHERE))
        ends.append(np.array(found)[labels.codes])
    return ends


def _snap(points: Array, poles: Array, is_standing: Mask, reach: float) -> Generator[None, None, Indices]:
    """For each point its pole, or else a number past the poles' that it shares with any point at the same place."""
    from scipy.spatial import KDTree  # Kept off the start-up path.

    placed = np.flatnonzero(is_standing & np.isfinite(poles).all(axis=1))
    tree, nodes = KDTree(poles[placed], balanced_tree=False, compact_nodes=False), np.empty(len(points), int)
    for start in range(0, len(points), STEP):
        yield
        nearest = tree.query(points[start : start + STEP], distance_upper_bound=reach)[1]
        nodes[start : start + STEP] = np.r_[placed, NOWHERE][nearest]
    free, cells = nodes == NOWHERE, np.zeros(np.count_nonzero(nodes == NOWHERE), np.int64)
    for axis in np.round(points[free] / SAME_POINT).T:
        yield
        cells = np.unique(cells * len(axis) + np.unique(axis, return_inverse=True)[1], return_inverse=True)[1]
    nodes[free] = len(poles) + cells
    return nodes


def _through_vertices(nodes: Indices, ends: Array, count: int) -> tuple[Indices, Indices, Array, Array]:
    """Follows lines through points that are no pole. `nodes` and `ends` have a row for each end of the segments.

    Returns the pairs of poles that they join. Then, for lines that stop short or fork: the pole, the point toward which
    the line leaves it, and the whole length of that line.
    """
    from scipy.sparse import coo_array  # Kept off the start-up path.
    from scipy.sparse.csgraph import connected_components

    size = int(nodes.max()) + 1
    once = np.unique(nodes.min(axis=0) * size + nodes.max(axis=0), return_index=True)[1]
    nodes, ends = nodes[:, once], ends[:, once]
    (low, high), lengths = np.sort(nodes, axis=0), distances(*ends)
    inner = low >= count
    graph = coo_array((np.ones(np.count_nonzero(inner)), (low[inner], high[inner])), shape=(size, size))
    line = connected_components(graph, directed=False)[1][high].astype(np.int64)
    totals, leaving = np.bincount(line, lengths), np.flatnonzero(~inner)
    leaving = leaving[np.unique(line[leaving] * count + low[leaving], return_index=True)[1]]
    is_pair = np.bincount(line[leaving], minlength=len(totals))[line[leaving]] == 2
    loose = leaving[~is_pair]
    toward = ends[np.argmax(nodes[:, loose], axis=0), loose]
    return low[leaving[is_pair]].reshape(-1, 2).T, low[loose], toward, totals[line[loose]]


def _lengths(spans: Dataset) -> Array:
    lengths = spans.numbers("length").copy()
    lengths[[cell.position for cell in spans.unreadable if cell.key == "length"]] = np.inf
    return lengths


def trace(inputs: FleetInputs, spans: Dataset, is_standing: Mask) -> Generator[None, None, Network]:
    table, count = inputs.inventory, len(inputs.inventory)
    axes, has_ids = _axes(spans, table), set(ENDS) <= spans.columns.keys()
    unit = inputs.coordinate_unit or table.kept_units.get("x") or spans.kept_units.get("from_x")
    is_drawn = all(has_axes(spans, axes, f"{end}_") for end in ENDS)
    can_snap = is_drawn and has_axes(table, axes)
    if not (has_ids or can_snap):
        raise UserError(
            "spans: It needs the IDs of the From and To poles, or else lines in the same kind of coordinates as the "
            "inventory's poles: both in latitude and longitude, or both in X and Y."
        )
    is_unscaled = axes == GRID and not unit
    if is_unscaled and not (has_ids and "length" in spans.columns):
        raise UserError('coordinate_unit: The spans need the unit of X and Y. Choose "Unit of X and Y", under More.')
    # Angles need no unit, and the lengths give the grid its scale.
    unit, can_snap = unit or "m", can_snap and not is_unscaled
    poles = points_of(table, axes, unit)
    yield
    ends = np.array([points_of(spans, axes, unit, f"{end}_") for end in ENDS])
    nodes = np.array((yield from _positions(table.columns["pole_id"], spans, is_standing)))
    # A line's IDs and length belong to the whole of it, and not to each of its segments.
    is_whole, lengths = ~(spans.numbers("segments") > 1), _lengths(spans)
    snaps = can_snap & np.isfinite(ends).all(axis=(0, 2)) & ~(is_whole & (nodes >= 0).all(axis=0))
    unknown = [spans.columns[end][(row < 0) & ~snaps] for end, row in zip(ENDS, nodes, strict=True) if has_ids]
    unknown_ids = tuple(dict.fromkeys(name for labels in unknown for name in labels if name))
    if snaps.any():
        found = yield from _snap(ends[:, snaps].reshape(-1, 3), poles, is_standing, inputs.snap_distance)
        nodes[:, snaps], lengths[snaps & ~is_whole] = found.reshape(2, -1), np.nan
    is_unused = ~snaps & (nodes[0] == nodes[1])
    is_direct = (nodes[0] != nodes[1]) & (nodes < count).all(axis=0)
    indirect = (nodes >= count).any(axis=0)
    yield
    # The poles' own places are preferred, since a line's end may be drawn beside its pole.
    at_poles = np.vstack([poles, np.full(3, np.nan)])[nodes[:, is_direct]]
    yield
    drawn = np.where(is_whole[is_direct, None], ends[:, is_direct], np.nan)
    start, end = np.where(np.isfinite(at_poles).all(axis=(0, 2))[:, None], at_poles, drawn)
    yield
    # An end that names no known pole is told from the others by its ID.
    for side, key in enumerate(ENDS if has_ids else ()):
        if (is_stray := is_direct & (nodes[side] < 0)).any():
            places = {name: place for place, name in enumerate(("", *unknown_ids))}
            nodes[side, is_stray] = [count + places[name] for name in spans.columns[key][is_stray]]
    (one, other), lengths = nodes[:, is_direct], lengths[is_direct]
    loose = np.empty(0, int)
    yield
    if indirect.any():
        pairs, loose, toward, reach = _through_vertices(nodes[:, indirect], ends[:, indirect], count)
        one = np.r_[one, pairs[0], loose]
        other = np.r_[other, pairs[1], count + len(unknown_ids) + 1 + np.arange(len(loose))]
        start, end = np.vstack([start, poles[pairs[0]], poles[loose]]), np.vstack([end, poles[pairs[1]], toward])
        lengths = np.r_[lengths, np.full(pairs.shape[1], np.nan), reach]
    if not len(one):
        how = "come near enough to a pole" if can_snap else "name a pole of the inventory"
        raise UserError(f"spans: None of them {how}. Check that the two tables are of the same lines.")
    yield
    apart = distances(start, end)
    if is_unscaled:
        is_known = (apart > 0) & np.isfinite(lengths)
        apart *= np.median(lengths[is_known] / apart[is_known]) if is_known.any() else np.nan
    is_aimed = (apart >= SHORTEST) & ~(np.abs(lengths - apart) > np.maximum(SLACK, SLACK_SHARE * apart))
    is_aimed[len(is_aimed) - len(loose) :] = True
    lengths = np.where(np.isnan(lengths), apart, lengths)
    lengths[(lengths < SHORTEST) | (lengths > LONGEST)] = np.inf
    yield
    # Of a span that is listed again, as for each phase, the longest sound length is kept.
    pair = np.minimum(one, other) * (max(one.max(), other.max()) + 1) + np.maximum(one, other)
    worth = np.nan_to_num(lengths, nan=-2.0, posinf=-1.0)
    order = np.lexsort((-worth, pair))
    is_first = np.r_[True, np.diff(pair[order]) != 0]
    kept, best = order[is_first], worth[order[is_first]][np.cumsum(is_first) - 1]
    unlike = order[(worth[order] > 0) & (worth[order] < 0.95 * best)]
    yield
    aims = []
    for here, there in ((start, end), (end, start)):
        for part in np.array_split(kept, len(kept) // STEP + 1):
            yield
            aims.append(np.where(is_aimed[part], bearings(here[part], there[part], axes), np.nan))
    pole = np.r_[one[kept], other[kept]]
    by_pole = np.argsort(pole, kind="stable")[: np.count_nonzero(pole < count)]
    return Network(
        pole=pole[by_pole],
        length=np.tile(lengths[kept], 2)[by_pole],
        bearing=np.concatenate(aims)[by_pole],
        unknown_ids=unknown_ids,
        unused_rows=spans.rows[is_unused].astype(np.int64),
        loose_poles=np.unique(loose),
        repeats=len(pair) - len(kept),
        unlike_repeats=np.unique(np.minimum(one, other)[unlike]),
        is_snapped=bool(snaps.any()),
    )
