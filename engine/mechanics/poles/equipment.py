"""The usual equipment on a distribution pole."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from engine.basics.catalogues import catalogue_rows
from engine.basics.units import si


@dataclass(frozen=True, kw_only=True)
class UsualItem:
    wind_area: float  # m², times any force coefficient.
    weight: float  # N.
    offset: float  # m, from the pole's axis.
    source: str  # Empty where the figures are illustrative.


@cache
def equipment_catalogue() -> dict[str, UsualItem]:
    return {
        row["name"]: UsualItem(
            wind_area=si(float(row["wind_area_ft2"]), "ft2"),
            weight=si(float(row["weight_lbf"]), "lbf"),
            offset=si(float(row["offset_ft"]), "ft"),
            source=row["source"],
        )
        for row in catalogue_rows("equipment")
    }
