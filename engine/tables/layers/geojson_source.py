"""GeoJSON, and the JSON of an ArcGIS service."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, BinaryIO

from engine.basics.errors import quoted
from engine.reporting.progress import Progress, Work
from engine.tables.file_kinds import not_a_table
from engine.tables.layers.features import (
    AREAS,
    LINES,
    POINTS,
    Batch,
    Shape,
    as_array,
    batch_of,
    cells_of,
    columns_of,
    reporting_damage,
)
from engine.tables.layers.frames import DEGREES, Frame, frame_of_code, frame_of_text
from engine.tables.layers.json_stream import JsonStream
from engine.tables.layers.layer import Layer
from engine.tables.layers.layer_sheet import LayerSource
from engine.tables.layers.letters import Letters
from engine.tables.layout import TableError

_MALFORMED = (TypeError, KeyError, IndexError, ValueError, AttributeError, OverflowError)
_INCOMPLETE = (
    "The map service sent only part of this layer (exceededTransferLimit), so features are missing. "
    "Download the whole layer."
)


def read_geojson(source: LayerSource, name: str, stream: BinaryIO, size: int) -> Work[None]:
    layer, members, count = Layer(), dict[str, Any](), 0
    with reporting_damage("GeoJSON"):
        for features in _features(JsonStream(Letters(stream, layer.notes)), members):
            yield Progress(stream.tell() / size, f"Opening {source.name}")
            if features:
                layer.add(_batch(features, count + 1))
                count += len(features)
                _keep_system(features[0], members)
        if not count:
            raise TableError("It has no features.") if "features" in members else not_a_table("JSON")
        properties = members.get("properties")
        if any(isinstance(one, dict) and one.get("exceededTransferLimit") for one in (members, properties)):
            layer.notes.append(_INCOMPLETE)
        source.offer_read(name, layer, _frame(members))


def _features(stream: JsonStream, members: dict[str, Any]) -> Iterator[list[Any]]:
    """Puts the other members of the outermost object in `members`."""
    if stream.peek() == "[":
        yield from map(_flattened, stream.items())
    else:
        for key in stream.keys():  # noqa: SIM118
            if key == "features" and stream.peek() == "[":
                members[key] = None
                yield from stream.items()
            else:
                members[key] = stream.value()
                yield []
        if "features" not in members and members.keys() & {"geometry", "coordinates", "geometries"}:
            yield [members if "geometry" in members else {"geometry": members}]
    if stream.peek() == ",":
        stream.take(",")
    yield from map(_flattened, stream.texts())


def _flattened(values: list[Any]) -> list[Any]:
    """Pages of a download may be collections, one after another."""
    return [one for value in values for one in (value["features"] if _is_collection(value) else (value,))]


def _is_collection(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("features"), list)


def _keep_system(feature: dict[str, Any], members: dict[str, Any]) -> None:
    """A feature or its geometry may name the coordinate system in place of the collection."""
    for holder in (feature, feature.get("geometry") or {}):
        for key in holder.keys() & {"crs", "spatialReference"}:
            members.setdefault(key, holder[key])


def _frame(members: dict[str, Any]) -> Frame:
    system = members.get("crs") or members.get("spatialReference")
    if not system:
        return Frame() if "crs" in members else Frame(DEGREES)
    if not isinstance(system, dict):
        return frame_of_text(str(system))
    facts = system["properties"] if isinstance(system.get("properties"), dict) else system
    codes = (str(facts.get(key)) for key in ("latestWkid", "wkid", "code"))
    frames = [frame_of_code(int(code)) for code in codes if code.isdecimal()]
    frames.append(frame_of_text(str(facts.get("name") or facts.get("wkt") or facts.get("href"))))
    return next((frame for frame in frames if frame.kind != Frame().kind), frames[0])


def _batch(features: list[Any], first: int) -> Batch:
    try:
        return _converted(features, first)
    except _MALFORMED:
        for number, feature in enumerate(features, first):
            try:
                Layer().add(_converted([feature], 1))
            except TableError:
                raise
            except _MALFORMED:
                raise TableError(
                    f"Feature {number:,} is damaged: its geometry or properties are not GeoJSON."
                ) from None
        raise


def _converted(features: list[Any], first: int) -> Batch:
    records = [feature.get("properties") or feature.get("attributes") or {} for feature in features]
    if set(map(type, records)) != {dict}:
        raise TypeError
    ids = [feature.get("id") for feature in features]
    own_ids = cells_of(ids) if ids.count(None) < len(ids) else None
    geometries = [feature.get("geometry") for feature in features]
    try:
        points = [geometry["coordinates"] for geometry in geometries if geometry["type"] == "Point"]
        positions = as_array(points) if len(points) == len(features) else None
    except _MALFORMED:
        positions = None
    if positions is not None:
        return Batch(first, columns_of(records), positions, ids=own_ids)
    return batch_of(first, columns_of(records), [_shapes(geometry) for geometry in geometries], own_ids)


def _shapes(geometry: Any) -> list[Shape]:
    if not geometry:
        return []
    if "type" not in geometry:
        return _esri_shapes(geometry)
    kind, coordinates = geometry["type"].lower(), geometry.get("coordinates")
    if kind == "geometrycollection":
        return [shape for inner in geometry["geometries"] for shape in _shapes(inner)]
    if not coordinates:
        return []
    several = coordinates if kind.startswith("multi") else [coordinates]
    match kind.removeprefix("multi"):
        case "point":
            return [Shape(POINTS, [several])]
        case "linestring":
            return [Shape(LINES, several)]
        case "polygon":
            return [Shape(AREAS, [rings[0] for rings in several if rings])]
    raise TableError(f"It has a geometry of the type {quoted(geometry['type'])}, which GeoJSON does not have.")


def _esri_shapes(geometry: dict[str, Any]) -> list[Shape]:
    if "x" in geometry:
        return [Shape(POINTS, [[(geometry["x"], geometry.get("y", "nan"))]])]
    if "points" in geometry:
        return [Shape(POINTS, [geometry["points"]])]
    if geometry.keys() & {"curvePaths", "curveRings"}:
        raise TableError("It has true curves. Export the layer as GeoJSON, which has straight segments.")
    return [Shape(LINES, geometry["paths"]) if "paths" in geometry else Shape(AREAS, geometry["rings"])]
