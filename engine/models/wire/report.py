"""The table of wires, the warnings about them and their method, as reports word them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import listed
from engine.mechanics.wires.catalogue import NamedWire
from engine.reporting import measures
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.report import Heading, Table

HIGH_TENSION = 0.8  # Of the rated strength.
# Against another program's curves, the estimate for Raven ACSR gave up to this share too little sag when hot.
SAG_UNDERESTIMATE = 0.24


def wire_table(wires: Iterable[NamedWire]) -> Table:
    rows = []
    for named in wires:
        curves = "estimated" if named.estimate else "published" if named.is_published else "as entered"
        rows.append({"name": named.name, "curves": curves} | vars(named.wire))
    headings = (
        Heading("name", "Wire"),
        Heading("diameter", "Diameter", Format(digits=4, measure=measures.SMALL_LENGTH)),
        Heading("weight", "Weight", measures.SHOWN_LINE_LOAD),
        Heading("area", "Area", Format(digits=4, measure=measures.AREA)),
        Heading("rated_strength", "Rated strength", measures.SHOWN_FORCE),
        Heading("curves", "Curves"),
    )
    return Table.from_rows("wires", "Wires", headings=headings, rows=rows, in_json=False)


def wire_warnings(wires: Iterable[NamedWire]) -> Iterator[str]:
    by_estimate: dict[str, dict[str, None]] = {}
    for named in wires:
        if named.estimate:
            by_estimate.setdefault(named.estimate, {})[named.name] = None
    if by_estimate:
        parts = " ".join(
            f"For {listed(names).replace(';', ',')}, they are {estimate}." for estimate, names in by_estimate.items()
        )
        yield f"Stress-strain curves are estimated. {parts} Enter the maker's curves for design."


def overload_warnings(shares: Array, labels: Callable[..., str]) -> Iterator[str]:
    """`shares` are tensions over rated strength, and `labels(position)` names one."""
    for least, most, words in (
        (1.0, np.inf, "A wire is loaded past its rated strength, so it would break and these results are notional"),
        (HIGH_TENSION, 1.0, f"A wire passes {HIGH_TENSION:.0%} of its rated strength"),
    ):
        positions = np.flatnonzero((shares > least * (1 + 1e-9)) & (shares <= most * (1 + 1e-9)))
        if len(positions):
            worst = int(positions[np.argmax(shares[positions])])
            others = f", and in {len(positions) - 1:,} more" if len(positions) > 1 else ""
            yield f"{words}: {shares[worst]:.0%} in {labels(worst)}{others}."


def _loads(density: str) -> str:
    return (
        f"A wire of diameter d with ice t at {density} carries wv = w + ρπt(d + t) and wh = p(d + 2t). It hangs as an "
        "exact catenary under √(wv² + wh²) + K, at the tension where its average tension and its stress-strain curve "
        "agree."
    )


def _curves(everyday: str) -> str:
    return (
        "A polynomial wire adds the stresses of its outer strands and its core, each a quartic in strain that "
        "continues along its tangent past 0.5% and takes no compression. The final condition has the permanent set of "
        f"creep at {everyday} or of the stretch weather, whichever sags more at {everyday}."
    )


WIRE_NOTES: tuple[Prose, ...] = (
    Wording(_loads("57 lb/ft³"), _loads("913 kg/m³")),
    Wording(_curves("60 °F"), _curves("15.6 °C")),
    "Catalogue sizes are makers' datasheet values as gathered by the openline project; those of EHS strand are "
    "unchecked. The curves of Drake ACSR are from OTLS Models.",
)
