"""The inputs of every study that samples."""

from __future__ import annotations

from engine.fields.base import Condition
from engine.fields.numbers import Number

MOST_SAMPLES = 10**12


def target_cov_field(when: Condition | None) -> Number:
    return Number(
        "Sampling error",
        "Sampling stops once its typical error is this share of the answer, such as 1%. 0 draws every sample allowed.",
        at_least=0,
        at_most=0.5,
        fraction=True,
        group="Method",
        when=when,
        more=True,
    )


def max_samples_field(when: Condition | None) -> Number:
    return Number(
        "Most samples",
        "Each estimate stops at this many samples, even if it is short of the sampling error wanted.",
        at_least=1,
        at_most=MOST_SAMPLES,
        whole=True,
        group="Method",
        when=when,
        more=True,
    )


def seed_field(when: Condition | None, group: str = "Method") -> Number:
    return Number(
        "Seed",
        "The same seed repeats the same random numbers, on any number of cores.",
        at_least=0,
        at_most=2**32 - 1,
        whole=True,
        group=group,
        when=when,
        more=True,
    )
