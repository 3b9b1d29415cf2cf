"""How a spreadsheet holds the sites, and the base moments from another program."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Field, Text
from engine.fields.numbers import Quantity
from engine.forms.hazard import IceHazard, IcePoint, WindHazard, WindPoint
from engine.inputs.model import fields_of
from engine.reporting import measures
from engine.studies.equivalent_mri.inputs.line import DISTRICT, Site
from engine.tables.layout import Column, Columns, Fault, Layout

MOST_SITES = 5000
TABULATED_MRIS = (10, 25, 50, 100, 200, 250, 300, 500, 700, 1000, 1400, 1700, 3000)


def _optional(field: Field, label: str, help_text: str, *aliases: str) -> Column:
    return Column(replace(field, label=label, help=help_text, aliases=aliases), required=False, may_be_blank=True)


def _on_map(word: str) -> tuple[str, ...]:
    return f"map {word}", f"mapped {word}", f"nesc {word}", f"{word} on the map"


def _flat_layout() -> Layout:
    site, wind, ice = fields_of(Site), fields_of(WindHazard), fields_of(IceHazard)
    interval, gust, thickness = fields_of(WindPoint)["mri"], fields_of(WindPoint)["value"], fields_of(IcePoint)["value"]
    columns = {
        "name": Column(site["name"]),
        "district": Column(site["district"]),
        "concurrent_wind": Column(site["concurrent_wind"], required=False, may_be_blank=True),
        "gust": _optional(
            gust,
            "Gust",
            "From the wind map, or at this row's MRI.",
            "wind",
            "wind speed",
            *_on_map("wind"),
            *_on_map("gust"),
        ),
        "ice": _optional(thickness, "Ice", "From the ice map, or at this row's MRI.", *_on_map("ice")),
        "wind_mri": _optional(wind["mri"], "Wind MRI", "Of the wind map. Empty is 100 years.", "gust mri"),
        "ice_mri": _optional(ice["mri"], "Ice MRI", "Of the ice map. Empty is 50 years."),
        "wind_location": _optional(wind["location"], "Wind location", "With the next, a Gumbel wind."),
        "wind_scale": _optional(wind["scale"], "Wind scale", "With the last, a Gumbel wind."),
        "csa_wind": _optional(wind["value_50"], "CSA wind", "Or the Canadian 50-year 10-minute mean."),
    }
    for key, field, words in (("gust", gust, ("gust", "wind", "v")), ("ice", thickness, ("ice",))):
        for mri in TABULATED_MRIS:
            forms = ("{0} {1}", "{0}{1}", "{1} year {0}", "{1} yr {0}", "{0} {1} yr", "{0} {1} year")
            aliases = (form.format(word, mri) for word in words for form in forms)
            columns[f"{key}_{mri}"] = _optional(
                field, f"{key.title()} {mri}", f"Or the {mri}-year {key}, alone or with others.", *aliases
            )
    columns |= {
        "mri": _optional(interval, "MRI", "Or a row for each MRI of a site, with its gust or ice.", "return period"),
        "ice_location": _optional(
            ice["location"], "Ice location", "With the next, a Gumbel ice; with a shape too, a Pareto."
        ),
        "ice_scale": _optional(ice["scale"], "Ice scale", "The scale of the ice."),
        "ice_shape": _optional(ice["shape"], "Ice shape", "The Pareto shape k."),
        "ice_rate": _optional(ice["rate"], "Ice rate", "Pareto events a year. Empty is 1."),
        "csa_ice": _optional(ice["value_50"], "CSA ice", "Or the Canadian 50-year radial ice."),
    }
    return Layout("Sites", columns, most_rows=20 * MOST_SITES)


FLAT_SITES = _flat_layout()


def nest_sites(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Rows that each give one MRI of the same site become that site's points."""
    by_name: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        by_name.setdefault(row["name"], []).append(row)
    return [_site(name, own) for name, own in by_name.items()]


def _site(name: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for row in rows:
        if len(rows) > 1 and "mri" not in row and ("gust" in row or "ice" in row):
            raise FieldError(f"{quoted(name)} has a gust or an ice with no MRI.")
        for key in row.keys() - {"mri", "gust", "ice"}:
            if cells.setdefault(key, row[key]) != row[key]:
                raise FieldError(f"The rows of {quoted(name)} differ in {FLAT_SITES.columns[key].field.label}.")
    site: dict[str, Any] = {key: cells[key] for key in ("name", "district", "concurrent_wind") if key in cells}
    for kind, column in (("wind", "gust"), ("ice", "ice")):
        fitted = {
            key: cells[f"{kind}_{key}"] for key in ("location", "scale", "shape", "rate") if f"{kind}_{key}" in cells
        }
        points = [{"mri": mri, "value": cells[key]} for mri in TABULATED_MRIS if (key := f"{column}_{mri}") in cells]
        points += [{"mri": row.get("mri"), "value": row[column]} for row in rows if column in row]
        found = [{"model": "pareto" if fitted.keys() & {"shape", "rate"} else "gumbel", **fitted}] if fitted else []
        found += _from_map(name, kind, points, cells.get(f"{kind}_mri"))
        if f"csa_{kind}" in cells:
            found.append(
                {"model": "csa", "value_50": cells[f"csa_{kind}"]}
                | ({"averaging": "ten-minute"} if kind == "wind" else {})
            )
        if len(found) > 1:
            raise FieldError(f"{quoted(name)} gives its {kind} in {len(found)} ways, and needs exactly one.")
        if kind == "wind" and not found:
            raise FieldError(
                f"{quoted(name)} has no wind. Give a column Gust with the map's value, or columns such as Gust 50 and "
                "Gust 300, or Wind location and Wind scale, or CSA wind."
            )
        if found:
            site[kind] = found[0]
    return site


def _from_map(name: str, kind: str, points: list[dict[str, Any]], map_mri: Any) -> list[dict[str, Any]]:
    """One reading is scaled to other MRIs, and several are fitted. A lone 0 of ice is a site with none."""
    if len(points) > 1:
        if any(point["mri"] is None for point in points):
            raise FieldError(f"{quoted(name)} has several values of {kind}, and one has no MRI.")
        return [{"model": "points", "points": points}]
    if not points or (kind == "ice" and fields_of(IcePoint)["value"].read(points[0]["value"]) == 0):
        return []
    mri = map_mri or points[0]["mri"]
    return [{"model": "mapped", "value": points[0]["value"]} | ({"mri": mri} if mri else {})]


def _check_moments(table: Columns) -> Iterator[Fault]:
    districts = table.columns["district"]
    is_design = np.array([bool(name) for name in districts.names])[districts.codes]
    has_wind, has_ice = (~np.isnan(table.numbers(key)) for key in ("wind", "ice"))
    yield is_design & (has_wind | has_ice), "district", "A row for a district takes no wind or ice."
    yield ~is_design & ~has_wind, "wind", "Give a district, or a wind."


_WIND = Quantity(
    "Wind", "The gust, or the concurrent wind in a row with ice.", measure=measures.SPEED, at_least=0, at_most=300
)
_ICE = Quantity(
    "Ice", "Radial ice. Empty for the extreme wind on bare wires.", measure=measures.SMALL_LENGTH, at_least=0, at_most=1
)
MOMENTS = Layout(
    "Base moments",
    {
        "structure": Column(Text("Structure", "The structure that the moment is for.")),
        "district": Column(
            replace(DISTRICT, help="For the factored Rule 250B moment. Empty in other rows."), may_be_blank=True
        ),
        "wind": Column(_WIND, may_be_blank=True),
        "ice": Column(_ICE, required=False, may_be_blank=True),
        "moment": Column(
            Quantity("Moment", "At the base.", measure=measures.MOMENT, above=0, aliases=("base moment",))
        ),
    },
    _check_moments,
    most_rows=100_000,
)
