"""The files beside a table's own that hold part of it."""

from __future__ import annotations

from pathlib import Path

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def shapefile_parts(path: Path) -> dict[str, Path]:
    """By suffix, in any case of letters. A name in the same case comes first, as two layers may differ only so."""
    if path.suffix.lower() not in SHAPEFILE_PARTS:
        return {}
    alike = [other for other in path.parent.iterdir() if other.stem.casefold() == path.stem.casefold()]
    alike.sort(key=lambda other: (other.name == path.name, other.stem == path.stem, other.name))
    found = {other.suffix.lower(): other for other in alike if other.is_file()}
    return {suffix: found[suffix] for suffix in SHAPEFILE_PARTS if suffix in found}


def with_companions(path: Path) -> list[Path]:
    """A GeoPackage that is open in a map program has its latest changes in a log beside it."""
    log = Path(f"{path}-wal")
    others = [log] if log.is_file() and log.stat().st_size else shapefile_parts(path).values()
    return [path, *(other for other in others if other.suffix.lower() != path.suffix.lower())]
