"""Asking Qt how this computer writes numbers, which heeds a user's own changes to the region's settings."""

from __future__ import annotations

from PySide6.QtCore import QLocale

from engine.basics.locale import Conventions


def conventions_of(locale: QLocale) -> Conventions:
    if locale.language() == QLocale.Language.C:
        return Conventions()
    decimal_mark = "," if locale.decimalPoint() == "," else "."
    group_mark = locale.groupSeparator().replace("٬", ",")
    if group_mark not in {".", ",", "'", "’"} - {decimal_mark}:
        group_mark = "\xa0"
    return Conventions(decimal_mark, locale.currencySymbol().strip() or Conventions.currency, group_mark)
