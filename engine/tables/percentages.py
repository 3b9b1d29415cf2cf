"""Whether the plain numbers in a column of fractions are percentages."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from engine.basics.arrays import Array
from engine.fields.numbers import Number
from engine.reporting.formats import plain_number
from engine.tables.layout import Choices, Question

PERCENT, FRACTION, EACH = "percent", "fraction", "each"
_OPTIONS = {
    PERCENT: "all percentages: 0.5 is 0.5%",
    FRACTION: "all fractions: 0.5 is 50%",
    EACH: "percentages above 1, and fractions up to 1",
}
_NOTES = {
    PERCENT: "Column {} was read as percentages, so 85 is 0.85.",
    FRACTION: "Column {} is marked as percentages but holds fractions, so 0.85 is 85%.",
    EACH: "In column {}, numbers above 1 were read as percentages and the rest as fractions.",
}


def percent_key(key: str) -> str:
    return f"{key}_scale"


@dataclass
class Percentages:
    """Decides once for a whole column, since a workbook's 85% is stored as 0.85 whatever its heading says."""

    key: str
    described: Number
    name: str
    heading: str = ""  # PERCENT or FRACTION, where the heading says.
    signed: set[float] = field(default_factory=set)  # The cells that have their own %, as fractions.

    def fractions(self, values: Array, choices: Choices | None) -> tuple[Array, list[str]]:
        """The column, and notes. With no `choices` nothing can be asked, and a doubtful column stays as it is."""
        is_plain = np.isfinite(values) & ~np.isin(values, list(self.signed))
        plain = values[is_plain]
        scale, doubt = self._evidence(plain[plain > 0])
        if choices and (doubt or percent_key(self.key) in choices.answers):
            words = f"Column {self.name} {doubt or 'may hold percentages or fractions'}."
            scale = Question(percent_key(self.key), f"Scale of {self.described.label}", words, _OPTIONS).answer(choices)
        notes = [] if scale == (self.heading or FRACTION) else [_NOTES[scale].format(self.name)]
        if scale == FRACTION:
            return values, notes
        return np.where(is_plain & ((values > 1) | (scale == PERCENT)), values / 100, values), notes

    def _evidence(self, numbers: Array) -> tuple[str, str]:
        """The likelier scale, and what is doubtful about it, if anything."""
        if self.heading == FRACTION or not numbers.size:
            return self.heading or FRACTION, ""
        if self.described.adds_to_whole:
            return PERCENT if numbers.sum() > 2 else FRACTION, ""
        small = numbers[(numbers <= 1) & self.described.allows(numbers)]
        # With no % in the heading, 1.05 is a fraction that is too large. 999 is a bad cell on either scale.
        is_large = (numbers > (1 if self.heading else 2)) | (bool(self.heading) & ~self.described.allows(numbers))
        large = numbers[is_large & (numbers <= 100) & self.described.allows(numbers / 100)]
        if small.size and large.size:
            one, other = plain_number(small[0]), plain_number(large[0])
            return FRACTION, f"has both {one} and {other}, so it may mix fractions with percentages"
        if not small.size:
            return PERCENT if large.size else self.heading or FRACTION, ""
        # What never reaches 100%, such as a COV, is as likely to be 0.5% as 50%.
        top, allows = float(small.max()), self.described.allows
        if self.heading and top >= 0.5 and not allows(1.0) and allows(small / 100).all():
            return FRACTION, f"has {top:g}, which could be {top:g}% or {100 * top:g}%"
        return FRACTION, ""
