"""How this computer writes numbers and money."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Conventions:
    decimal_mark: str = "."
    currency: str = "$"


_in_use = Conventions()


def conventions() -> Conventions:
    return _in_use


def use_conventions(chosen: Conventions) -> None:
    """Once, at start-up."""
    global _in_use
    _in_use = chosen
