"""A SPIDAcalc project as a `pole-loading` study for each design."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.basics.errors import listed
from engine.project.file import MOST_STUDIES, StudyEntry
from engine.project.spida.cases import Analysis, is_load_case
from engine.project.spida.client import Client
from engine.project.spida.design import study
from engine.project.spida.document import EXPORT, Source, opened
from engine.project.spida.draft import FAILS_THERE, Draft
from engine.project.spida.values import Names, Node, Unreadable, child, children, number, text
from engine.reporting.progress import Progress, Work

KIND = "pole-loading"
OLDEST, NEWEST = 6, 12  # Versions of the schema.
LONGEST_LABEL, MOST_ANALYSES = 80, 200


@dataclass(frozen=True)
class Job:
    label: str
    studies: tuple[StudyEntry, ...]
    notes: tuple[str, ...]  # Sentences on the whole job.
    unready: tuple[str, ...] = ()  # The names of the studies that need something before they can run.


class _Cases:
    """The load cases that the job describes anywhere, for a design that only names its own or has none."""

    def __init__(self, document: Node, designs: list[Node]) -> None:
        used = [
            analysis["analysisCaseDetails"]
            for design in designs
            if isinstance(analyses := design.get("analysis"), list)
            for analysis in analyses
            if isinstance(analysis, dict) and isinstance(analysis.get("analysisCaseDetails"), dict)
        ]
        defaults, named = children(document, "defaultLoadCases"), children(_client_data(document), "analysisCases")
        self.known = {text(case, "name"): case for case in (*named, *defaults, *used)}
        usual = (defaults, used, [case for case in named if case.get("addByDefault") is True])
        self.usual = next(filter(None, (self._distinct(found) for found in usual)), [])

    @staticmethod
    def _distinct(found: list[Node]) -> list[Node]:
        return list({text(case, "name"): case for case in found if is_load_case(case)}.values())

    def learn(self, details: Node) -> None:
        """An older file describes its cases only in its detailed results."""
        if text(details, "name") not in self.known:
            self.known[text(details, "name")] = details
            self.usual = self._distinct([*self.usual, details])


def _client_data(document: Node) -> Node:
    return child(document, "clientData")


def _designs(document: Node) -> Iterator[tuple[str, Node]]:
    """Each with its name. A file may also be one location, or one design."""
    locations = [location for lead in children(document, "leads") for location in children(lead, "locations")]
    if "designs" in document or "structure" in document:
        locations = [document if "designs" in document else {"designs": [document]}]
    names = Names(longest=2 * LONGEST_LABEL + 3)
    for place, location in enumerate(locations, 1):
        pole = text(location, "label")[:LONGEST_LABEL] or f"Pole {place}"
        for order, design in enumerate(children(location, "designs") or [{}], 1):
            label = text(design, "label")[:LONGEST_LABEL] or text(design, "layerType")[:20] or f"Design {order}"
            yield names.new(f"{pole} / {label}"), design


def read_job(path: Path) -> Work[Job]:
    """Raises `ProjectError` with the cause."""
    with opened(path) as source:
        document = yield from source.document()
        everything = list(_designs(document))
        designs = [(name, design) for name, design in everything if design.get("structure")]
        _check_designs(document, len(designs))
        client, cases = Client(_client_data(document)), _Cases(document, [design for _, design in designs])
        studies, unready, unread = {}, [], []
        # Those that were analysed go first, as they may be all that describes the cases of the rest.
        for place, (name, design) in enumerate(sorted(designs, key=lambda pair: not pair[1].get("analysis"))):
            yield Progress(place / len(designs), f"Reading {name}")
            try:
                draft, analyses = yield from _draft(design, source, client, cases)
                inputs, notes, is_ready = study(draft, analyses)
            except Unreadable as error:
                inputs, notes, is_ready = {}, f"This design could not be read from SPIDAcalc: {error}", False
                unread.append(f"{name}: {str(error).removesuffix('.')}")
            studies[name] = StudyEntry(KIND, name, inputs, notes)
            unready += [name] * (not is_ready)
        if len(unread) == len(designs):
            raise Unreadable(f"none of its designs can be read. {listed(unread, 2)}.")
        empty = [name for name, design in everything if not design.get("structure")]
        notes_on_job = tuple(_notes(document, client, list(studies.values()), unready, unread, empty))
    label = text(document, "label")[:200] or path.name.partition(".")[0]
    return Job(label, tuple(studies[name] for name, _ in designs), notes_on_job, tuple(unready))


def _check_designs(document: Node, count: int) -> None:
    if count > MOST_STUDIES:
        raise Unreadable(f"it holds {count:,} designs, and a project takes {MOST_STUDIES:,}. Export it in parts.")
    if count:
        return
    if "leads" in document:
        raise Unreadable("it is a SPIDAcalc project with no design in it.")
    if "format" in document and "studies" in document:
        raise Unreadable("it is a Polewright project. Open it instead.")
    if "poles" in document and "wires" in document:
        raise Unreadable("it is a SPIDAcalc catalogue, and holds no design. Import it into the library.")
    raise Unreadable(f'it is JSON, but not a SPIDAcalc project: it has no "leads". {EXPORT}')


def _draft(design: Node, source: Source, client: Client, cases: _Cases) -> Work[tuple[Draft, list[Analysis]]]:
    named, held = children(design, "analysis"), child(design, "analysisDetails")
    if len(named) > MOST_ANALYSES:
        raise Unreadable(f"it has {len(named):,} analyses, and the limit is {MOST_ANALYSES}.")
    own = [analysis for analysis in named if "resultId" not in analysis or "id" in analysis]
    detailed: Node = {}
    # They are large, so they are read only for what the project itself leaves out.
    if client.is_absent or not all(analysis.get("analysisCaseDetails") for analysis in own):
        name = next(filter(None, (text(holder, "resultId") for holder in (held, *named))), "")
        detailed = child(held, "detailedResults") or (yield from source.beside(name))
    if client.is_absent and _client_data(detailed):
        client = Client(_client_data(detailed))
    draft, analyses = Draft(child(design, "structure"), client), []
    results = {text(result, "analysisCase"): result for result in children(detailed, "results")}
    for analysis in own or [{"id": name} for name in results]:
        name = text(analysis, "id") or text(child(analysis, "analysisCaseDetails"), "name")
        result = results.get(name, {})
        details = child(analysis, "analysisCaseDetails") or child(result, "analysisCaseDetails")
        if details:
            cases.learn(details)
        details = details or cases.known.get(name, {})
        if is_load_case(details):
            analyses.append(Analysis(name, details, children(analysis, "results"), children(result, "components")))
        elif any(found.get("passes") is False for found in children(analysis, "results")):
            draft.warn(FAILS_THERE, f"the strength case {name}")
    if not analyses and cases.usual:
        analyses = [Analysis(text(case, "name"), case, [], []) for case in cases.usual[:MOST_ANALYSES]]
        draft.note("The design has no load case of its own, so it takes the job's: {}.", *(a.name for a in analyses))
    if design.get("analysisCurrent") is False and any(analysis.results for analysis in analyses):
        draft.warn("The design was changed after SPIDAcalc analysed it, so the file's percentages are out of date.")
    return draft, analyses


def _notes(
    document: Node, client: Client, studies: list[StudyEntry], unready: list[str], unread: list[str], empty: list[str]
) -> Iterator[str]:
    version = number(document, "version") if isinstance(document.get("version"), int | float) else None
    if version and not OLDEST <= version <= NEWEST:
        yield f"The file's schema is version {version:g}, and Polewright knows {OLDEST} to {NEWEST}. Check each study."
    if client.is_absent:
        yield "The file holds no catalogue. A project that a recent SPIDAcalc exports has one, and imports more fully."
    if empty:
        yield f"Left out, having no structure: {listed(empty)}."
    if unread:
        yield f"Could not be read, and left empty: {listed(unread)}."
    if len(unready) > len(unread):
        asking = {entry.name for entry in studies if entry.inputs}
        yield f"More is needed before these can run, as their notes say: {listed(n for n in unready if n in asking)}."
    if warned := [entry.name for entry in studies if "cautions" in entry.inputs]:
        yield f"Something that could matter is not carried over for these, and their results warn: {listed(warned)}."
