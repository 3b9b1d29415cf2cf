"""A design's analyses as load cases, with the percentages that SPIDAcalc found."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from engine.basics.units import si
from engine.mechanics.weather import go95
from engine.project.spida.draft import FAILS_THERE, Draft
from engine.project.spida.items import MATERIALS
from engine.project.spida.values import Names, Node, Stored, amount, child, children, given, number, stored, text

_FACTORS = {"vertical": "VerticalLoad", "wind": "Wind", "tension": "Tension"}
_WEATHER = {
    "wind_pressure": ("windPressure", "Pa"),
    "ice": ("ice", "m"),
    "temperature": ("temperature", "K"),
    "constant": ("linearConstant", "N/m"),
}
_CHECKED = ("STRESS", "MOMENT", "FORCE")
USUAL_ICE = 913 * 9.80665  # N/m³.
USUAL_SHAPES = {"ROUND": 1.0, "SQUARE": 1.6, "ROUND_LATTICE": 2.0, "SQUARE_LATTICE": 3.2}  # The NESC's.


@dataclass(frozen=True)
class Analysis:
    name: str
    details: Node  # Empty if the file only names the case.
    results: list[Node]
    components: list[Node]  # The detailed results, where they were needed and found.

    @property
    def applied(self) -> Node:
        return {**child(self.details, "overrides"), **child(self.details, "valuesApplied")}

    def factor(self, part: str, kind: str, material: str) -> float | None:
        """Such as "pole" and "WindMultiplier". A pole's are by material, and an unknown one takes the severest."""
        by_material = child(self.applied, f"{part}{kind}s")
        if by_material and material not in MATERIALS:
            severest = min if kind == "StrengthFactor" else max
            return severest(filter(None, (number(by_material, key) for key in by_material)), default=None)
        return number(by_material, material) if by_material else number(self.applied, part + kind)


def is_load_case(details: Node) -> bool:
    """A strength case rates the decay of a pole, and has no weather."""
    return "strength" not in text(details, "type").lower()


def shape_factor(analyses: list[Analysis], shape: str) -> float:
    found = [number(child(analysis.applied, "areaMultipliers"), shape or "ROUND") for analysis in analyses]
    return max(filter(None, found), default=USUAL_SHAPES.get(shape or "ROUND", USUAL_SHAPES["SQUARE"]))


def is_second_order(draft: Draft, analyses: list[Analysis]) -> bool:
    """First order only if every case ran so."""
    linear = [
        text(analysis.details, "displacementBasedLoadChangesLevel") == "NONE"
        and text(analysis.details, "analysisMethod") != "CO_ROTATIONAL"
        for analysis in analyses
    ]
    if linear and all(linear):
        draft.note("It is solved in first order, as SPIDAcalc ran it. Second order is under Load cases, More.")
    elif any(linear):
        draft.note("SPIDAcalc ran some cases in first order. All are solved in second order here.")
    return not (linear and all(linear))


def _coded(details: Node, key: str, prefix: str, scale: float, unit: str) -> float | None:
    """Such as "MPH_90" or "INCH_075", or else a quantity."""
    if isinstance(details.get(key), dict):
        return amount(details, key, unit)
    found = re.fullmatch(rf"{prefix}_(\d{{1,4}})", text(details, key))
    return int(found[1]) * scale if found else None


def _is_go95s_own(applied: Node, zone: str) -> bool:
    """A case may have other weather than its district's with nothing overridden, which then is a custom one."""
    if zone not in go95.DISTRICTS:
        return False
    usual = go95.district_weather(zone)
    pairs = ((amount(applied, "windPressure", "Pa"), usual.wind_pressure), (amount(applied, "ice", "m"), usual.ice))
    return all(own is None or math.isclose(own, other, rel_tol=0.02) for own, other in pairs)


def _rule(draft: Draft, analysis: Analysis) -> Stored:
    """The weather: the file's own, unless it varies with height or the file gives only the code's name for it."""
    details, applied, kind = analysis.details, analysis.applied, text(analysis.details, "type").upper()
    if "EXTREME" in kind:
        draft.note("Polewright's own height and gust factors are used in {}, on a pole of any height.", analysis.name)
        if any(key in child(details, "overrides") for key, _ in _WEATHER.values()):
            draft.warn("The file overrides the weather of {}. The rule's own is used here.", analysis.name)
        gust = stored(_coded(details, "windSpeed", "MPH", si(1, "mph"), "m/s"), "m/s")
        if "ICE" not in kind:
            return given(rule="250C", gust=gust)
        return given(rule="250D", gust=gust, ice=stored(_coded(details, "ice", "INCH", si(0.01, "in"), "m"), "m"))
    zone, grade = text(details, "loadZone").lower(), text(details, "constructionGrade")
    is_overridden = any(key in child(details, "overrides") for key, _ in _WEATHER.values())
    if kind.startswith("GO95") and grade in ("A", "B") and not is_overridden and _is_go95s_own(applied, zone):
        return {"rule": "go95", "district": zone, "grade": grade}
    source = {**details, "ice": details.get("iceThickness"), **applied}
    if source.get("windPressure") is not None and source.get("temperature") is not None:
        weather = {key: amount(source, *how) for key, how in _WEATHER.items()}
        weather["constant"] = None if details.get("analyzeWithoutLinearConstant") else weather["constant"]
        if weather["ice"] and (amount(applied, "iceDensity", "N/m3") or 0.0) > 1.02 * USUAL_ICE:
            draft.warn("The file's ice is denser than Polewright's in {}.", analysis.name)
        if kind.startswith("GO95") and draft.parts("guys"):
            draft.warn("GO 95's check of the guys with the pole as a strut is not made in {}.", analysis.name)
        return given(rule="custom", **{key: stored(weather[key] or None, _WEATHER[key][1]) for key in weather})
    if kind.startswith("NESC") and zone in ("heavy", "medium", "light") and grade in ("B", "C", "C_WITH_CROSSINGS"):
        draft.note("The file gives no figures for {}, so those of NESC Rule 250B are used.", analysis.name)
        if is_overridden or text(details, "constructionType") == "REPLACEMENT":
            draft.warn("The file changes the rule in {}. Check its weather and factors.", analysis.name)
        return given(rule="250B", district=zone, grade=grade[0], crossing=len(grade) > 1 or None)
    return {}


def _strength(analysis: Analysis, part: str, material: str) -> float | None:
    """Under GO 95 it is one over a safety factor, which the results give too."""
    safeties = [analysis.factor(part, "SafetyFactor", material)]
    safeties += [
        number(result, "allowable")
        for result in analysis.results
        if text(result, "unit") == "SAFETY_FACTOR"
        and text(result, "analysisType") in _CHECKED
        and text(result, "component").lower().startswith(part)
    ]
    factor = analysis.factor(part, "StrengthFactor", material)
    if safety := next(filter(None, safeties), None):
        return round(min(1 / safety, factor or 1.0), 6)
    if factor and text(analysis.details, "type").upper().startswith("GO95"):
        return None if factor == 1 else round(min(factor, 1 / factor), 6)
    return factor


def _factors(draft: Draft, analysis: Analysis, material: str, is_guyed: bool) -> Stored:
    found = {f"{key}_factor": analysis.factor("pole", f"{kind}Multiplier", material) for key, kind in _FACTORS.items()}
    found["strength_factor"] = _strength(analysis, "pole", material)
    if not is_guyed:
        return given(**found)
    for key, kind in _FACTORS.items():
        both = {analysis.factor(part, f"{kind}Multiplier", material) for part in ("guy", "anchor")}
        own = [factor for factor in both if factor is not None]
        found[f"guy_{key}_factor"] = max(own, default=None)
        if len(own) > 1:
            draft.note("Guys and anchors both take the greater of their load factors in {}.", analysis.name)
    return given(**found, **{f"{part}_strength_factor": _strength(analysis, part, "") for part in ("guy", "anchor")})


def _case(draft: Draft, analysis: Analysis, material: str, is_guyed: bool) -> Stored:
    name, details, rule = analysis.name, analysis.details, _rule(draft, analysis)
    factors = _factors(draft, analysis, material, is_guyed) if rule else {}
    is_plain = text(details, "type").upper() == "CUSTOM"  # What it does not override is 1.
    needed = ["strength_factor", *["guy_strength_factor", "anchor_strength_factor"] * is_guyed]
    if not text(details, "type").upper().startswith("GO95"):  # That has safety factors alone.
        needed += [f"{key}_factor" for key in _FACTORS]
    if not rule or (rule["rule"] == "custom" and not is_plain and not all(key in factors for key in needed)):
        draft.note("The file does not give the weather and factors of {}. Enter them under Load cases.", name)
        return {"name": name, "rule": "250B"}
    if material not in MATERIALS:
        draft.note("The pole's material is not known, so it has the severest factors of any in {}.", name)
    if text(details, "windType") in ("FIXED", "RANGE"):
        draft.note("SPIDAcalc took only some wind directions in {}. Every one is tried here.", name)
    if details.get("analyzeGroundLineOnly"):
        draft.note("SPIDAcalc checked only the groundline in {}. The whole pole is checked here.", name)
    if is_guyed and details.get("pretensionGuys"):
        draft.warn("SPIDAcalc pretensioned the guys in {}. They have no pretension here.", name)
    if (ratio := number(details, "maximumLoadingRatio")) and ratio < 1:
        draft.warn("The file sets a pass mark below the 100% that is used here: {}.", f"{ratio:.0%} in {name}")
    return {"name": name, **rule, **factors}


def load_cases(draft: Draft, analyses: list[Analysis], material: str, is_guyed: bool) -> list[Stored]:
    if not analyses:
        draft.note("The job names no load case. Enter one under Load cases.")
    return [_case(draft, analysis, material, is_guyed) for analysis in analyses] or [{"rule": "250B"}]


def named(analyses: list[Analysis]) -> list[Analysis]:
    names = Names()
    return [Analysis(names.new(own.name or "Load case"), own.details, own.results, own.components) for own in analyses]


def _share(result: Node) -> float | None:
    actual, allowable, unit = number(result, "actual"), number(result, "allowable"), text(result, "unit")
    if actual is None or actual < 0:
        return None
    if unit == "SAFETY_FACTOR":
        return allowable / actual if allowable and actual else None
    return {"PERCENT": actual / 100, "RATIO": actual}.get(unit)


def reference(draft: Draft, analyses: list[Analysis], parts: Mapping[str, str]) -> Iterator[Stored]:
    """`parts` has the study's name for the id of the pole, and of each guy and anchor."""
    for analysis in analyses:
        shares: dict[str, float] = {}
        for result in analysis.results:
            part, kind = text(result, "component"), text(result, "analysisType")
            if part in parts and kind in _CHECKED:
                if (share := _share(result)) is not None and 0 <= share < 1000:
                    shares[parts[part]] = max(share, shares.get(parts[part], 0.0))
            elif result.get("passes") is False:
                draft.warn(FAILS_THERE, f"{part} ({kind.lower()})")
        for part, share in shares.items():
            yield {"load_case": analysis.name, "component": part, "percent": round(100 * share, 2)}


def tensions_found(analyses: list[Analysis], material: str) -> dict[str, float]:
    """Each wire's greatest tension in N in the detailed results for the pole, without its load factor."""
    found: dict[str, float] = {}
    for analysis in analyses:
        factor = analysis.factor("pole", "TensionMultiplier", material)
        for component in analysis.components:
            if factor and text(component, "id") == "Pole" and text(component, "analysisType") in _CHECKED:
                for wire in children(component, "wires"):
                    tension = (amount(wire, "tension", "N") or 0.0) / factor
                    found[text(wire, "id")] = max(tension, found.get(text(wire, "id"), 0.0))
    return found
