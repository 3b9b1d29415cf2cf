"""The licences of everything that an installer carries, as one text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution
from pathlib import Path

from installer.bootstrap import ROOT, SetupError

FILE_NAME = "third-party-licences.txt"
COMMON = Path("/usr/share/common-licenses")  # Debian's copies, for wheels that carry no text of their own.
INTRODUCTION = """Third-party software and data in Polewright

Qt, PySide6 and Shiboken6 are used unmodified under the GNU Lesser General Public License, version 3. They are separate
shared libraries in the folder of the installation, and you may replace them with your own builds. The Qt Company
publishes their source code, with the notices of the libraries that Qt itself includes, for the versions named below.

The conductor catalogue holds makers' datasheet values as gathered by the openline project (MIT licence). The
stress-strain curves of Drake ACSR are from OTLS Models (public domain).
"""
_WITHOUT_TEXT = {"pyside6-essentials": ("LGPL-3", "GPL-3"), "shiboken6": ("LGPL-3",), "ttf-opensans": ("Apache-2.0",)}


def _plain_name(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def is_shipped(distribution: Distribution) -> bool:
    pins = (ROOT / "installer" / "requirements.txt").read_text(encoding="utf-8")
    return f"\n{_plain_name(distribution.name)}==" in f"\n{pins}"


def own_texts(distribution: Distribution) -> Iterator[str]:
    for file in distribution.files or ():
        is_licence = re.match(r"licen[cs]e|copying|notice", file.name, re.IGNORECASE) or "licenses" in file.parts
        if is_licence and file.parts[0].endswith(".dist-info"):
            yield Path(str(file.locate())).read_text(encoding="utf-8", errors="replace")


def licence_text(distributions: Iterable[Distribution], others: dict[str, str]) -> str:
    """`others` has the licence of each part that is not a Python package, by its name."""
    sections = dict(others)
    for distribution in sorted(distributions, key=lambda item: item.name.lower()):
        common = _WITHOUT_TEXT.get(_plain_name(distribution.name), ())
        texts = [*own_texts(distribution), *((COMMON / name).read_text(encoding="utf-8") for name in common)]
        if not texts:
            raise SetupError(f"{distribution.name} carries no licence text, so it cannot be shipped as it is.")
        sections[f"{distribution.name} {distribution.version}"] = "\n\n".join(texts)
    rule = "=" * 78
    return INTRODUCTION + "".join(f"\n\n{rule}\n{name}\n{rule}\n\n{text}" for name, text in sections.items())
