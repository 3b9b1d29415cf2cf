"""The library's entries as a picker lists them. Nothing is loaded until a picker is used and a library exists."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from engine.basics.errors import UserError
from engine.inputs.named import CatalogueItem

if TYPE_CHECKING:
    from engine.library.file import Entry

SUFFIX = " (library)"


class ShelvedItems:
    def __init__(self, field: CatalogueItem) -> None:
        self._field = field

    def texts(self, typed: str = "") -> list[str]:
        return [entry.name + SUFFIX for entry in self._entries(typed)]

    def stored(self, text: str) -> dict[str, Any] | None:
        """The values of the entry that `text` means, if any. A bare name means the catalogue's item first."""
        name = text.strip().removesuffix(SUFFIX)
        if not name or (not text.strip().endswith(SUFFIX) and self._field.named_by(text)):
            return None
        for entry in self._entries(name):
            if entry.name.casefold().split() == name.casefold().split():
                from engine.library.copying import use
                from engine.library.shelves import SHELVES

                return use(SHELVES[self._field.shelf], entry, self._field.model, {}).stored
        return None

    def _entries(self, typed: str) -> list[Entry]:
        from engine.library.file import own_library, search

        try:
            entries = search(own_library().entries(self._field.shelf), typed)
        except UserError:
            return []  # The catalogue still serves, and the library's own commands name the damage.
        if not entries:
            return []
        from engine.library.copying import fits
        from engine.library.shelves import SHELVES

        return [entry for entry in entries if fits(self._field.model, SHELVES[self._field.shelf], entry)]
