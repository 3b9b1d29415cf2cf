"""How this computer writes numbers and money. It governs what is typed and shown, and never how a project reads."""

from __future__ import annotations

import locale
from dataclasses import dataclass


@dataclass(frozen=True)
class Conventions:
    decimal_mark: str = "."  # A point or a comma.
    currency: str = "$"
    group_mark: str = ","  # Between thousands.

    @property
    def list_separator(self) -> str:
        return "; " if self.decimal_mark == "," else ", "


_in_use = Conventions()


def conventions() -> Conventions:
    return _in_use


def use_conventions(chosen: Conventions) -> None:
    """Once, at start-up."""
    global _in_use
    _in_use = chosen


def system_currency() -> str:
    """For a run with no Qt. POSIX's "C", and a locale that is not installed, have no sign of their own."""
    before = locale.setlocale(locale.LC_MONETARY)
    try:
        locale.setlocale(locale.LC_MONETARY, "")
        return locale.localeconv()["currency_symbol"].strip() or Conventions.currency
    except (locale.Error, UnicodeError):
        return Conventions.currency
    finally:
        locale.setlocale(locale.LC_MONETARY, before)
