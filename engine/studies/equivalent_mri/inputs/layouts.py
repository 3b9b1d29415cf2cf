"""A site, and the flat form in which a spreadsheet holds it."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Field, Text
from engine.forms.hazard import CONCURRENT_WIND, IceHazard, IcePoint, WindHazard, WindPoint
from engine.inputs.model import Inputs, Nested, fields_of
from engine.inputs.named import NameOf, names_in
from engine.mechanics.weather.nesc import DISTRICT_NAMES
from engine.tables.layout import Column, Layout

MOST_SITES = 5000
TABULATED_MRIS = (10, 25, 50, 100, 200, 250, 300, 500, 700, 1000, 1400, 1700, 3000)
DISTRICT = NameOf(
    "District",
    "An NESC loading district (heavy, medium, light, warm-islands), or one of your own.",
    names=names_in("districts", *DISTRICT_NAMES),
    aliases=("nesc district", "loading district"),
)


class Site(Inputs):
    name: Annotated[
        str, Text("Site", "Labels the site in the results.", aliases=("city", "location", "station", "site name"))
    ]
    district: Annotated[str, DISTRICT]
    concurrent_wind: Annotated[float | None, CONCURRENT_WIND] = None
    wind: Annotated[WindHazard, Nested("Wind hazard", "The annual maximum 3 s gust.", model=WindHazard)]
    ice: Annotated[
        IceHazard | None, Nested("Ice hazard", "Freezing rain.", model=IceHazard, blank="No ice at this site")
    ] = None

    def check(self) -> None:
        if self.ice and self.concurrent_wind is None:
            advice = ""
            if self.wind.model == "csa":
                advice = (
                    f" {self.wind.suggested_concurrent_wind()} mph is suggested, from 0.4 to 0.5 of the 100-year gust."
                )
            raise FieldError(f"A site with ice needs its concurrent wind.{advice}", "concurrent_wind")


def _optional(field: Field, label: str, help_text: str, *aliases: str) -> Column:
    return Column(replace(field, label=label, help=help_text, aliases=aliases), required=False, may_be_blank=True)


def _flat_layout() -> Layout:
    site, wind, ice = fields_of(Site), fields_of(WindHazard), fields_of(IceHazard)
    gust, thickness = fields_of(WindPoint)["value"], fields_of(IcePoint)["value"]
    columns = {
        "name": Column(site["name"]),
        "district": Column(site["district"]),
        "concurrent_wind": Column(site["concurrent_wind"], required=False, may_be_blank=True),
        "wind_location": _optional(wind["location"], "Wind location", "With the next, a Gumbel wind."),
        "wind_scale": _optional(wind["scale"], "Wind scale", "With the last, a Gumbel wind."),
        "csa_wind": _optional(wind["value_50"], "CSA wind", "Or the Canadian 50-year 10-minute mean."),
    }
    for key, field, words in (("gust", gust, ("gust", "wind", "v")), ("ice", thickness, ("ice",))):
        for mri in TABULATED_MRIS:
            forms = ("{0} {1}", "{0}{1}", "{1} year {0}", "{1} yr {0}", "{0} {1} yr", "{0} {1} year")
            aliases = (form.format(word, mri) for word in words for form in forms)
            columns[f"{key}_{mri}"] = _optional(
                field, f"{key.title()} {mri}", f"Or the {mri}-year {key}, with at least one other.", *aliases
            )
    columns |= {
        "mri": _optional(
            fields_of(WindPoint)["mri"],
            "MRI",
            "Or a row for each MRI of a site, with its gust or ice.",
            "return period",
        ),
        "gust": _optional(gust, "Gust", "The gust at this row's MRI.", "wind", "wind speed"),
        "ice": _optional(thickness, "Ice", "The ice at this row's MRI."),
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
        if "mri" not in row and ("gust" in row or "ice" in row):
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
        points += [{"mri": row["mri"], "value": row[column]} for row in rows if column in row]
        found = [{"model": "pareto" if fitted.keys() & {"shape", "rate"} else "gumbel", **fitted}] if fitted else []
        found += [{"model": "points", "points": points}] if points else []
        if f"csa_{kind}" in cells:
            found.append(
                {"model": "csa", "value_50": cells[f"csa_{kind}"]}
                | ({"averaging": "ten-minute"} if kind == "wind" else {})
            )
        if len(found) > 1:
            raise FieldError(f"{quoted(name)} gives its {kind} in {len(found)} ways, and needs exactly one.")
        if kind == "wind" and not found:
            raise FieldError(
                f"{quoted(name)} has no wind. Give columns such as Gust 50 and Gust 300, or MRI and Gust, or Wind "
                "location and Wind scale, or CSA wind."
            )
        if found:
            site[kind] = found[0]
    return site
