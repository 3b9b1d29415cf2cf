"""What one cell says of a pole: its species, treatment, length, class and material, as inventories write them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from engine.basics.units import si

# Each name is also known with its last word first, as in "Pine, Southern".
_SPECIES_NAMES = {
    "Southern pine": "southern pine, sp, syp, southern yellow pine, s pine, so pine, sou pine, south pine, sy pine, "
    "s yellow pine, so yellow pine, southern yel pine, loblolly, loblolly pine, longleaf pine, shortleaf pine, "
    "slash pine, southern yellow",
    "Douglas-fir": "douglas fir, df, doug fir, d fir, douglass fir",
    "Western larch": "western larch, wl, w larch, west larch",
    "Western red cedar": "western red cedar, wc, wrc, western cedar, w red cedar, west red cedar, wr cedar, w cedar",
    "Lodgepole pine": "lodgepole pine, lp, lpp, lodgepole, lp pine",
    "Red pine": "red pine, rp, norway pine",
    "Jack pine": "jack pine, jp, j pine",
}
_TREATMENTS = {
    "penta": "penta, pcp, pentachlorophenol",
    "creosote": "creosote, creo, creosoted",
    "CCA": "cca, cca c, cca et, chromated copper arsenate",
    "ACZA": "acza, chemonite",
    "ACA": "aca",
    "ACQ": "acq",
    "copper naphthenate": "copper naphthenate, cunap, cun",
    "DCOI": "dcoi",
    "cellon": "cellon",
    "untreated": "untreated",
}
_MATERIALS = {
    "steel": "steel, stl, metal, metallic, galv, galvanized, galvanised, corten, lattice, lds",
    "concrete": "concrete, conc, concr, cnc, cement, prestressed, spun",
    "fibreglass": "fibreglass, fiberglass, fiberglas, fbgl, fbg, fg, frp, grp, frc",
    "composite": "composite, comp, polymer, plastic",
    "iron": "iron, ductile",
    "aluminium": "aluminium, aluminum, alum",
    "laminated wood": "laminated, laminate, lam, glulam, gluelam, lamwood, lwp, engineered wood",
    "not wood": "non wood, not wood, wood equivalent",
}
# These name no one species, and are never taken for one.
_FAMILIES = frozenset({"pine", "cedar", "fir", "larch"})
_OTHER_WOODS = (
    "ponderosa|spruce|hemlock|redwood|chestnut|oak|cypress|tamarack|eucalyptus|radiata|scots|white|northern|eastern|"
    "alaska|alaskan|nwc|ayc"
)
_WOOD = "wood|wooden|wd|timber"
_USES = (
    "tangent|tan|angle|corner|dead ?end|de|junction|tap|distribution|dist|(?:sub ?)?transmission|trans|primary|"
    "secondary|service|lift|riser|(?:street ?)?light(?:ing)?|utility|joint(?: use)?|line|power|telephone|"
    "(?:single|three) phase|unguyed"
)
_FILLER = (
    "poles?|nesc|ansi|standard|std|treated|treatment|pressure|full length|butt|round|solid|natural|coast|coastal|"
    "pacific|species|with"
)


def _spellings(table: Mapping[str, str]) -> dict[str, str]:
    """Each spelling without its spaces -> the name that it stands for."""
    return {
        "".join(order): name
        for name, texts in table.items()
        for words in map(str.split, texts.split(", "))
        for order in (words, words[-1:] + words[:-1])
    }


def _any_of(spellings: Mapping[str, str]) -> str:
    """Spaces may fall anywhere, as in "S.Y.P." and "Fiber glass". The longest spelling is tried first."""
    return "|".join(" ?".join(text) for text in sorted(spellings, key=len, reverse=True))


_SPECIES, _TREATMENT, _MATERIAL = map(_spellings, (_SPECIES_NAMES, _TREATMENTS, _MATERIALS))
_SPECIES_WORDS = re.compile(rf"\b({_any_of(_SPECIES)})(?=\b|(?:{'|'.join(_TREATMENT)})\b)")
_TREATMENT_WORDS = re.compile(rf"\b({_any_of(_TREATMENT)})\b")
# A wood pole may carry a steel arm, or be set in concrete.
_MATERIAL_WORDS = re.compile(
    rf"(?<!\bset in )\b({_any_of(_MATERIAL)})\b(?! (?:(?:cross ?|x ?)?arms?|pins?|tags?|"
    r"brackets?|truss(?:ed)?|bands?|conduit|guards?|insulators?|backfill|sidewalk)\b)"
)
_NAMES_A_WOOD = re.compile(
    rf"\b(?:{'|'.join(sorted(_FAMILIES))}|{_OTHER_WOODS}|southern|douglas|western|red|jack|norway|{'|'.join(_SPECIES)})\b"
)
_WOOD_WORDS, _USE_WORDS, _FILLER_WORDS, _OTHER_WOOD_WORDS = (
    re.compile(rf"\b(?:{words})\b") for words in (_WOOD, _USES, _FILLER, _OTHER_WOODS)
)
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_STANDARD = re.compile(r"\b[o0]5\.1\b")
_FEET, _CLASS_WORD = r"(?:['’′]|ft\b\.?|feet\b|foot\b)", r"(?:class|cls|cl|c)[.:]?[ -]?"
_CLASS, _START, _END = r"(?P<name>h[- ]?\d|10|0?\d)(?:\.0)?", r"(?<![\d./-])", r"(?!\d|[a-z]\b|ph|kv|[./-]\d)"
_LENGTH = r"(?P<feet>[2-9]\d|1[0-2]\d)(?:\.0)?"
_JOINED = (
    re.compile(rf"{_START}{_LENGTH}(?:\s*{_FEET}?\s*(?:[-/,x ]|(?=[hc]))|{_FEET})\s*(?:{_CLASS_WORD})?{_CLASS}{_END}"),
    re.compile(rf"{_START}(?<![a-z])(?:{_CLASS_WORD})?{_CLASS}\s*[-/]\s*{_LENGTH}\s*{_FEET}?{_END}"),
)
_APART = (
    re.compile(rf"{_START}{_LENGTH}[ -]?{_FEET}"),
    re.compile(rf"{_START}(?P<metres>\d\d?(?:\.\d+)?) ?m\b"),
    re.compile(rf"\b(?:{_CLASS_WORD}|(?=h[- ]?\d)){_CLASS}{_END}"),
)
_SIZE_HINT = re.compile(r"\d\s*(?:[-‐-―−/,'’′x]|f[teo]|m\b|[hc]\W?\d)|\d \d|\bcl|lodge|loblolly")
_BARE = re.compile(rf"0?{_CLASS}|{_LENGTH}")
_WORD = re.compile(r"[^\W\d_]+|\d+")


@dataclass(frozen=True)
class Named:
    """Everything is a set, so that a cell which contradicts itself can be told."""

    species: frozenset[str] = frozenset()
    families: frozenset[str] = frozenset()  # "pine", where it does not say which.
    treatments: frozenset[str] = frozenset()
    lengths: frozenset[float] = frozenset()  # m.
    classes: frozenset[str] = frozenset()
    says_wood: bool = False
    says_use: bool = False  # Such as "Tangent" or "Distribution".
    rest: str = ""  # The words that were not understood.

    @property
    def is_wood(self) -> bool:
        return self.says_wood or bool(self.species or self.families or self.treatments or self.other_wood)

    @property
    def other_wood(self) -> bool:
        """Whether it names a wood that the catalogue lacks."""
        return bool(_OTHER_WOOD_WORDS.search(self.rest))


def words_of(text: str) -> str:
    return " ".join(_WORD.findall(text.casefold()))


def may_name_a_pole(text: str, words: str) -> bool:
    """A quick look, which spares most remarks the full reading."""
    return bool(_NAMES_A_WOOD.search(words) or _WOOD_WORDS.search(words) or _SIZE_HINT.search(text.casefold()))


def other_material(words: str) -> str | None:
    """The material that `words_of` a cell name, unless it is solid wood."""
    return _MATERIAL[found[1].replace(" ", "")] if (found := _MATERIAL_WORDS.search(words)) else None


def has_joined_size(text: str) -> bool:
    return any(pattern.search(text) for pattern in _JOINED)


def read_name(text: str, holds_sizes: bool = False) -> Named:
    """A number alone is a class or a length only in a column that `holds_sizes`."""
    text = _STANDARD.sub(" ", re.sub("[‐-―−]", "-", text.casefold()).replace("_", " "))
    text = _BRACKETS.sub(lambda found: found[0] if _is_telling(found[0]) else " ", text)
    sizes: list[dict[str, str | None]] = []
    for pattern in (*_JOINED, *_APART):
        sizes += [found.groupdict() for found in pattern.finditer(text)]
        text = pattern.sub(" ", text)
    numbers = re.findall(r"\d+(?:\.\d+)?", text) if holds_sizes and not re.search(r"^-|\d[a-z]", text) else []
    if len(numbers) == 1 and (bare := _BARE.fullmatch(numbers[0])):
        sizes.append(bare.groupdict())
        text = text.replace(numbers[0], " ")
    words, species = _take(words_of(text), _SPECIES_WORDS)
    words, treatments = _take(words, _TREATMENT_WORDS)
    words, wood = _take(words, _WOOD_WORDS)
    words, uses = _take(words, _USE_WORDS)
    rest = _FILLER_WORDS.sub(" ", words).split()
    return Named(
        species=frozenset(_SPECIES[name] for name in species),
        families=_FAMILIES.intersection(rest),
        treatments=frozenset(_TREATMENT[name] for name in treatments),
        lengths=frozenset(
            si(float(number), unit)
            for size in sizes
            for key, unit in (("feet", "ft"), ("metres", "m"))
            if (number := size.get(key))
        ),
        classes=frozenset(re.sub(r"^0(?=\d)|[- ]", "", name).upper() for size in sizes if (name := size.get("name"))),
        says_wood=bool(wood),
        says_use=bool(uses),
        rest=" ".join(word for word in rest if word not in _FAMILIES),
    )


def _is_telling(bracket: str) -> bool:
    """Whether a bracket is part of the name, as in "Pine (Southern)", and no remark such as "(NESC Standard)"."""
    words = words_of(bracket)
    is_size = any(pattern.search(bracket) for pattern in (*_JOINED, *_APART))
    return is_size or bool(_NAMES_A_WOOD.search(words) or _TREATMENT_WORDS.search(words))


def _take(words: str, pattern: re.Pattern[str]) -> tuple[str, list[str]]:
    """The words without the pattern's, and those without their spaces."""
    return pattern.sub("  ", words), [found.replace(" ", "") for found in pattern.findall(words)]


def known_species(text: str) -> str | None:
    """The species, if the text names one and says nothing more."""
    return _SPECIES.get(words_of(text).replace(" ", ""))


def folded(name: str) -> str:
    """The inventory's names are matched whatever their capitals and spacing."""
    return " ".join(name.casefold().split())


def group_key(name: str) -> str:
    return known_species(name) or folded(name)
