"""The base of every input field, and those that hold no number. Each has its label and help, and reads its own values.

A value has three forms: the *text* in a form, the *stored* value in a project file, and the *validated* value in SI.
Text that cannot be read is stored as typed, so that it is reported and never lost.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, get_args

from pydantic_core import CoreSchema, core_schema

from engine.basics.errors import FieldError, did_you_mean, quoted
from engine.basics.spelling import spelling_key
from engine.basics.units import System
from engine.fields.dates import read_typed_date
from engine.reporting.formats import DATE, Format

# Decides, from the other inputs of the same model, whether a field applies.
Condition = Callable[[Mapping[str, Any]], bool]


def among(key: str, *values: object) -> Condition:
    return lambda inputs: inputs.get(key) in values


@dataclass(frozen=True, eq=False)
class Field:
    """Use as `Annotated[float, Number(...)]`. A type that admits None makes the field optional."""

    label: str
    help: str
    _: KW_ONLY
    group: str = ""
    when: Condition | None = None
    needed: bool = False  # Optional in the model, but required wherever it applies.
    asked_when: Condition | None = None  # Where the model's own check will want it, so that a form can ask at once.
    more: bool = False  # The usual job leaves it at its default, so the form folds it under "More".
    hides: tuple[str, ...] = ()  # Inputs beside it that do not apply once it has a value.
    blank: str = ""  # What leaving it empty means.
    aliases: tuple[str, ...] = ()  # Other headings that a spreadsheet may give it.
    shelf: str = ""  # The library's shelf for its value, or for each of its rows. See `engine.library.shelves`.
    group_shelf: str = ""  # The shelf for what it describes together with the fields beside it.
    shelf_key: str = ""  # Its key in a library entry, where its own key means something else there.

    def applies(self, inputs: Mapping[str, Any]) -> bool:
        return self.when is None or self.when(inputs)

    def parts(self) -> Mapping[str, Field]:
        """The fields inside this one."""
        return {}

    def read(self, stored: Any) -> Any:
        raise NotImplementedError

    def to_text(self, stored: Any, system: System) -> str:
        return "" if stored is None else str(stored)

    def from_text(self, text: str, system: System) -> Any:
        return text.strip() or None

    def listed(self, value: Any) -> Any:
        """A validated value as the workbook lists it."""
        return value

    @property
    def format(self) -> Format:
        return Format()

    def format_of(self, value: Any) -> Format:
        return self.format

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        optional = type(None) in get_args(source)

        def validate(stored: Any) -> Any:
            if stored is None and not optional:
                raise FieldError("Enter a value.")
            return None if stored is None else self.read(stored)

        return core_schema.no_info_plain_validator_function(validate)


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Field):
    options: Mapping[str, str]  # Stored key -> what the form shows.
    synonyms: Mapping[str, str] | None = None
    resets: tuple[str, ...] = ()  # Inputs beside it that belong to one option, and are cleared when another is chosen.

    def key_of(self, stored: Any) -> Any:
        """The option that an accepted spelling stands for. Anything else is left as it is."""
        return (self.synonyms or {}).get(str(stored), stored)

    def read(self, stored: Any) -> str:
        if stored == "":  # How a new study asks for a choice that a stored one may leave out.
            raise FieldError("Choose one.")
        stored = self.key_of(stored)
        if not isinstance(stored, str) or stored not in self.options:
            nearest = did_you_mean(str(stored), self.options)
            raise FieldError(f"{quoted(stored)} is not one of: {', '.join(self.options)}.{nearest}")
        return stored

    def to_text(self, stored: Any, system: System) -> str:
        text = super().to_text(stored, system)
        return self.options.get(self.key_of(text), text)

    def from_text(self, text: str, system: System) -> Any:
        wanted = spelling_key(text)
        matches = (key for key, label in self.options.items() if wanted in (spelling_key(key), spelling_key(label)))
        return next(matches, super().from_text(text, system))

    def listed(self, value: Any) -> Any:
        return self.options[value]


@dataclass(frozen=True, eq=False, kw_only=True)
class Ticks(Field):
    """One or more of several choices."""

    options: Mapping[str, str]

    def read(self, stored: Any) -> tuple[str, ...]:
        if not isinstance(stored, list | tuple):
            raise FieldError(f"Must be a list of names, not {quoted(stored)}.")
        chosen = {Choice(self.label, self.help, options=self.options).read(item) for item in stored}
        if not chosen:
            raise FieldError("Choose at least one.")
        return tuple(key for key in self.options if key in chosen)

    def listed(self, value: Any) -> Any:
        return ", ".join(self.options[key] for key in value)


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Field):
    longest: int = 200
    refers_to: str = ""  # The table whose rows it names. It follows a row that is renamed.
    is_list: bool = False  # It holds several of those names, which a table offers to tick.
    is_formula: bool = False  # The names are words inside it.

    def read(self, stored: Any) -> str:
        if not isinstance(stored, str):
            raise FieldError(f"Must be text in quotation marks, not {quoted(stored)}.")
        if not stored.strip():
            raise FieldError("Enter a value.")
        if len(stored) > self.longest:
            raise FieldError(f"Must be at most {self.longest} characters, not {len(stored):,}.")
        return stored


_YES = ("yes", "y", "true", "1")
_NO = ("no", "n", "false", "0")


@dataclass(frozen=True, eq=False, kw_only=True)
class Flag(Field):
    """Yes or no."""

    yes_words: tuple[str, ...] = ()
    no_words: tuple[str, ...] = ()

    def read(self, stored: Any) -> bool:
        word = spelling_key(str(stored))
        if word not in (*_YES, *_NO, *self.yes_words, *self.no_words):
            raise FieldError(f"Must be yes or no, not {quoted(stored)}.")
        return word in _YES or word in self.yes_words

    def to_text(self, stored: Any, system: System) -> str:
        try:
            return self.listed(self.read(stored))
        except FieldError:
            return super().to_text(stored, system)

    def from_text(self, text: str, system: System) -> Any:
        try:
            return self.read(text)
        except FieldError:
            return super().from_text(text, system)

    def listed(self, value: Any) -> Any:
        return "Yes" if value else "No"


@dataclass(frozen=True, eq=False, kw_only=True)
class Date(Field):
    """A date or a bare year, validated to a decimal year. See `engine.fields.dates`."""

    def read(self, stored: Any) -> float:
        return read_typed_date(str(stored))

    @property
    def format(self) -> Format:
        return DATE
