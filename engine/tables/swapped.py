"""Noticing a latitude and a longitude that have changed places."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

# Hardly a pole stands beyond these latitudes, which as longitudes are those of the Americas and of Asia.
SOUTHMOST, NORTHMOST = -56.0, 72.0


def swapped_notes(columns: Mapping[str, Any]) -> list[str]:
    """One note at most, for any columns whose keys end in latitude and longitude."""
    for key, latitudes in columns.items():
        if key.endswith("latitude") and (longitudes := columns.get(key.replace("latitude", "longitude"))) is not None:
            is_given = (np.abs(latitudes) <= 180) & (np.abs(longitudes) <= 180) & (latitudes != 0)
            is_odd = is_given & ((latitudes < SOUTHMOST) | (latitudes > NORTHMOST))
            is_odd &= (longitudes > SOUTHMOST) & (longitudes < NORTHMOST)
            if (count := int(is_odd.sum())) > 0:
                first = int(np.argmax(is_odd))
                where = "" if count == is_given.sum() else f" in {count:,} of {int(is_given.sum()):,} rows"
                return [
                    f"Latitude and longitude look swapped{where}, as in latitude {latitudes[first]:.4f}, longitude "
                    f"{longitudes[first]:.4f}. They were read as given, so check the two columns."
                ]
    return []
