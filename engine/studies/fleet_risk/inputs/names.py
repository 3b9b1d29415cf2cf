"""Species, lengths and classes as inventories write them."""

from __future__ import annotations

import re

from engine.basics.errors import FieldError, did_you_mean, quoted
from engine.basics.units import si
from engine.mechanics.poles.wood_catalogue import CLASSES, SPECIES

_OTHER_NAMES = {
    "Southern pine": "sp, syp, southern yellow pine",
    "Douglas-fir": "df, doug fir",
    "Western larch": "wl",
    "Western red cedar": "wc, wrc, western cedar",
    "Lodgepole pine": "lp, lpp, lodgepole",
    "Red pine": "rp, norway pine",
}


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


_SPECIES = {_letters(text): name for name in SPECIES for text in (name, *_OTHER_NAMES[name].split(", "))}
_SIZE = re.compile(
    r"(?:(\d{2,3})\s*(?:'|FT)?\s*(?:[-–/ ]|(?=[HC]))\s*)?(?:CLASS|CL\.?|C)?\s*(H?)[- ]?0?(\d{1,2})(?:\.0)?"
)


def known_species(text: str) -> str | None:
    return _SPECIES.get(_letters(text))


def folded(name: str) -> str:
    """The inventory's names are matched whatever their capitals and spacing."""
    return " ".join(name.casefold().split())


def group_key(name: str) -> str:
    return known_species(name) or folded(name)


def read_species(text: str) -> str:
    if species := known_species(text):
        return species
    advice = did_you_mean(text, SPECIES) or f" They are: {', '.join(SPECIES)}."
    raise FieldError(f"{quoted(text)} is not one of the catalogue's woods.{advice}", "species")


def read_class(text: str) -> tuple[str, float | None]:
    """The class, and the length in m if it is joined to it."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d|[A-Za-z]{3}-\d\d", text):
        raise FieldError(f"{quoted(text)} is a date. A spreadsheet makes one of 45-4 unless the column is text.")
    match = _SIZE.fullmatch(text.upper())
    if not match or match[2] + match[3] not in CLASSES:
        raise FieldError(f"{quoted(text)} is not an ANSI O5.1 class. They run from H6 to H1, 1 to 7, 9 and 10.")
    return match[2] + match[3], si(float(match[1]), "ft") if match[1] else None
