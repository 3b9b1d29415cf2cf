"""The least changes with which a failing pole passes.

Each candidate is screened in the few winds that have proved worst. One that gets through is solved in every wind of
every case, and if it fails there, that wind joins the screen.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Generator, Sequence
from dataclasses import replace
from typing import TypeVar

from engine.basics.arrays import Array
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.solve.cases import Checker
from engine.studies.pole_loading.solve.changes import (
    anchor_changes,
    changed,
    in_round_metres,
    needed_guy,
    options,
    pole_change,
)
from engine.studies.pole_loading.solve.results import POLE, Change, ChangeKind, Part, PartKind, Remedy, Results, Use

Found = TypeVar("Found")
Searching = Generator[None, None, Found]
Changes = tuple[Change, ...]
Used = dict[Part, float]  # The greatest utilisation of each part.

FALLEN: Used = {POLE: math.inf}  # Also for changes that could not be entered.
ALL: tuple[PartKind, ...] = ("pole", "guy", "anchor", "foundation")
BUT_ANCHORS: tuple[PartKind, ...] = ("pole", "guy", "foundation")
MOST_ROUNDS = 6


def _over(used: Used, kinds: Collection[PartKind] = ALL) -> list[Part]:
    """A pole that falls fails whatever is asked."""
    return [part for part, share in used.items() if share > 1 and (part.kind in kinds or math.isinf(share))]


def _moves_anchor(remedy: Remedy | None) -> bool:
    return remedy is not None and any(change.kind == "lead" for change in remedy.changes)


class Search:
    def __init__(self, inputs: StudyInputs, results: Results, tensions: Sequence[Array]) -> None:
        self._inputs, self._results, self._tensions = inputs, results, tensions
        self._cases = cases = results.cases
        self._screen: dict[int, set[int]] = {}  # Places of cases -> places of their winds.
        self._known: dict[tuple[Changes, bool], Used] = {}
        self._used = self._note([(place, case.uses, case.fallen_wind) for place, case in enumerate(cases)])
        self._known[(), True] = self._used
        self.new_guy = needed_guy(results) if _over(self._used, ("pole", "foundation")) else None
        self.tried: list[ChangeKind] = []

    def remedies(self) -> Searching[tuple[Remedy, ...]]:
        """Each single change that passes, or else a combination or two."""
        failing = {part.kind for part in _over(self._used)}
        found: list[Remedy | None] = []
        if self.new_guy and self._results.assembly.shaft.stiffness:
            found.append((yield from self._verified(self._guyed, sizes_anchors=True)))
        helps: dict[ChangeKind, bool] = {
            pole_change(self._inputs): "pole" in failing,
            "strand": bool(failing & {"pole", "guy"}),
            "lead": True,
            "depth": failing == {"foundation"},
        }
        if failing == {"anchor"}:
            found.append((yield from self._sized(())))
        for kind in (kind for kind, is_worth_trying in helps.items() if is_worth_trying):

            def alone(kind: ChangeKind = kind) -> Searching[Changes | None]:
                return self._least((), self._options(kind, self._used), ALL)

            found.append((yield from self._verified(alone, sizes_anchors=False)))
        if not any(found):
            found += yield from self._combinations("pole" in failing)
        remedies = []
        for remedy in filter(None, found):
            remedies.append((yield from self._with_metres(remedy)))
        return tuple(remedies)

    def _with_metres(self, remedy: Remedy) -> Searching[Remedy]:
        """A longer lead or a deeper setting is not sure to help every part, so the rounded figures are solved too."""
        rounded = tuple(map(in_round_metres, remedy.changes))
        used = yield from self._trial(rounded, is_whole=True)
        # A new guy that is a little lower pulls harder, so its anchor is sized again.
        rounded = tuple(map(in_round_metres, anchor_changes(self._inputs, rounded, used)[: len(rounded)]))
        used = yield from self._trial(rounded, is_whole=True)
        return remedy if _over(used) else replace(remedy, in_metres=Remedy(rounded, max(used.values())))

    def _combinations(self, is_pole_failing: bool) -> Searching[list[Remedy | None]]:
        """One that keeps the anchors where they are if it can, and one that keeps the pole as light as it can."""
        stout = yield from self._verified(lambda: self._combined(()), sizes_anchors=True)
        if not (is_pole_failing and self._options("lead", self._used)):
            return [stout]
        light = yield from self._verified(lambda: self._combined((), is_lead_first=True), sizes_anchors=True)
        if not _moves_anchor(light):
            return [stout or light]
        # The first moves an anchor only as a last resort, and so may ask for the heaviest pole that is made.
        return [light] if _moves_anchor(stout) else [stout, light]

    def _verified(
        self, propose: Callable[[], Searching[Changes | None]], sizes_anchors: bool
    ) -> Searching[Remedy | None]:
        for _ in range(MOST_ROUNDS):
            changes = yield from propose()
            if changes is None:
                break
            used = yield from self._trial(changes, is_whole=True)
            if sizes_anchors and not _over(used, BUT_ANCHORS):
                return (yield from self._sized(changes))
            if not _over(used):
                return Remedy(changes, max(used.values()))
        return None

    def _sized(self, changes: Changes) -> Searching[Remedy | None]:
        """With anchors that are strong enough. They are rigid, so their strength changes no load."""
        sized = anchor_changes(self._inputs, changes, (yield from self._trial(changes, is_whole=True)))
        if sized != changes and "anchor" not in self.tried:
            self.tried.append("anchor")
        used = yield from self._trial(sized, is_whole=True)
        return None if _over(used) else Remedy(sized, max(used.values()))

    def _guyed(self) -> Searching[Changes | None]:
        strands = self._options("guy", self._used)
        changes = yield from self._least((), strands, BUT_ANCHORS)
        return changes or (yield from self._combined((strands[-1],)))

    def _combined(self, changes: Changes, is_lead_first: bool = False) -> Searching[Changes | None]:
        """Mends one kind of part at a time, and then takes back whatever the later changes have made needless."""
        stronger = pole_change(self._inputs)
        ways: dict[PartKind, tuple[ChangeKind, ...]] = {
            "pole": ("lead", stronger) if is_lead_first else (stronger, "lead"),
            "guy": ("strand", "lead"),
            "foundation": ("depth",),
        }
        ladders = {change.kind: self._options(change.kind, self._used) for change in changes}
        for _ in range(MOST_ROUNDS):
            used = yield from self._trial(changes)
            failing = next((kind for kind in ways if _over(used, (kind,))), None)
            if failing is None:
                break
            for kind in ways[failing]:
                kept = {place for change in changes if change.kind == kind for place in change.places}
                if not (ladder := self._options(kind, used, kept)):
                    continue
                ladders[kind], others = ladder, tuple(change for change in changes if change.kind != kind)
                least = yield from self._least(others, ladder, (failing,))
                changes = least or (*others, ladder[-1])
                if least:
                    break
            else:
                return None
        for change in changes:
            others = tuple(other for other in changes if other.kind != change.kind)
            if change.kind != "guy" and not _over((yield from self._trial(others)), BUT_ANCHORS):
                changes = others
            else:
                changes = (yield from self._least(others, ladders[change.kind], BUT_ANCHORS)) or changes
        return changes

    def _options(self, kind: ChangeKind, used: Used, kept: Collection[int] = ()) -> list[Change]:
        ladder = options(self._inputs, kind, used, kept, self.new_guy)
        if ladder and kind not in self.tried:
            self.tried.append(kind)
        return ladder

    def _least(self, others: Changes, ladder: list[Change], kinds: Collection[PartKind]) -> Searching[Changes | None]:
        """The first rung at which these parts pass the screen: by doubling strides, and then by halving."""
        low, high = -1, None
        while (low < len(ladder) - 1) if high is None else (high - low > 1):
            rung = min(2 * low + 2, len(ladder) - 1) if high is None else (low + high) // 2
            if _over((yield from self._trial((*others, ladder[rung]))), kinds):
                low = rung
            else:
                high = rung
        return None if high is None else (*others, ladder[high])

    def _trial(self, changes: Changes, is_whole: bool = False) -> Searching[Used]:
        for key in ((changes, True), (changes, is_whole)):
            if key in self._known:
                return self._known[key]
        yield
        inputs = changed(self._inputs, changes)
        if inputs is None:
            return FALLEN
        checker, found = Checker(inputs), []
        for place in range(len(self._cases)) if is_whole else self._screen:
            rows = slice(None) if is_whole else sorted(self._screen[place])
            winds, tensions = self._cases[place].winds[rows], self._tensions[place][rows]
            solved = yield from checker.solve(self._results.load_cases[place], winds, tensions)
            found.append((place, checker.uses(solved), solved.fallen_wind))
            if solved.fallen_wind is not None:
                break
        used = self._note(found) if is_whole else _greatest(found)
        self._known[changes, is_whole] = used
        return used

    def _note(self, found: list[tuple[int, tuple[Use, ...], int | None]]) -> Used:
        """Adds to the screen the wind that is worst for each failing part, from a trial in every wind."""
        used = _greatest(found)
        fallen = [(place, wind) for place, _, wind in found if wind is not None]
        fallen.sort(key=lambda item: self._cases[item[0]].stability_factor or 0.0)
        worst = {
            use.part: (place, use.wind)
            for place, uses, _ in found
            for use in uses
            if use.utilisation > 1 and use.utilisation == used.get(use.part)
        }
        for place, wind in [*fallen[:1], *worst.values()]:
            self._screen.setdefault(place, set()).add(wind)
        if _over(used):
            self._known = {key: known for key, known in self._known.items() if key[1] or known == FALLEN}
        return used


def _greatest(found: list[tuple[int, tuple[Use, ...], int | None]]) -> Used:
    used: Used = {}
    for _, uses, fallen_wind in found:
        if fallen_wind is not None:
            return FALLEN
        for use in uses:
            used[use.part] = max(used.get(use.part, 0.0), use.utilisation)
    return used
