"""Writes the manual's page of published against computed values: `python installer/bootstrap.py validate`."""

import importlib
import sys

from engine.reporting.formats import plain_number
from tests.support import ROOT
from tests.validation.coverage import PAGE_EFFORT
from tests.validation.test_outside_figures import fleet_text, fragility_text
from tests.validation.test_whole_lives import lives_text

PAGE = ROOT / "docs" / "validation.md"
SOURCES = {
    "dagher": "Grade C reliability",
    "asce_111": "Nominal strength",
    "thesis": "Concrete pole",
    "de_leeuw": "Service life",
    "parent": "Equivalent MRI",
    "handbooks": "Wires and wood poles",
    "pole_closed_forms": "Pole loading: closed forms",
    "opensees": "Pole loading: OpenSees",
}
INTRODUCTION = """# Validation

Published figures beside those that Polewright computes. `python installer/bootstrap.py validate` writes this page, and
a test fails if a figure strays. [Methods](methods.md) explains each departure. The tests also
check the numerics against closed forms, scipy.stats and simulation.

Nothing published could check the failure probabilities of Pole Risk, or its law of decay. Their arithmetic is checked
by [simulating whole lives](#pole-risk-whole-lives), and their size is set beside
[a published fragility](#pole-risk-a-published-fragility) and [reported breaks](#pole-risk-reported-breaks).
"""
RISKS = "\n## Pole risk: reported breaks"  # It follows the coverages.
COVERAGE = """
## Coverage of the intervals

How often each interval that Polewright prints holds the truth, in seeded simulations with a known answer.
The tests repeat each with a tenth of the trials.

| Interval | Simulated case | Stated | Held | Trials | Remark |
|---|---|--:|--:|--:|---|
"""


def _row(item):
    published = plain_number(item.published, 6)
    computed = plain_number(item.computed, max(3, len(published.split("e")[0].replace(".", "").strip("-0")) + 1))
    difference = f"{item.computed / item.published - 1:z.1%}"
    remark = item.departure[0] if item.departure else ""
    return f"| {item.what} | {published} | {computed} | {difference} | {remark if item.holds else '**Not met**'} |\n"


def page_text():
    parts = [INTRODUCTION]
    for name, title in SOURCES.items():
        module = importlib.import_module(f"tests.validation.test_{name}")
        parts.append(f"\n## {title}\n\n{module.__doc__.strip()}\n\n")
        parts.append("| Figure | Published | Computed | Difference | Remark |\n|---|--:|--:|--:|---|\n")
        parts += map(_row, module.comparisons())
    return "".join([*parts, fragility_text()])


def simulated_coverages():
    for path in sorted((ROOT / "tests" / "validation").glob("test_coverage_*.py")):
        yield from importlib.import_module(f"tests.validation.{path.stem}").coverages(PAGE_EFFORT)


def coverage_text(coverages):
    """Intervals named "Subject: part" share a row for each case, and their parts are listed under the table."""
    rows, parts = {}, {}
    for item in coverages:
        subject, _, part = item.interval.partition(": ")
        rows.setdefault((subject, item.case), []).append(item)
        parts.setdefault(subject, {})[part] = None
    lines = []
    for (subject, case), items in rows.items():
        shares = sorted(item.share for item in items)
        held = " to ".join(dict.fromkeys(f"{share:.1%}" for share in (shares[0], shares[-1])))
        remark = ". ".join(dict.fromkeys(item.remark for item in items if item.remark))
        lines.append(f"| {subject} | {case} | {items[0].stated:.0%} | {held} | {items[0].trials:,} | {remark} |\n")
    lists = [f"- {subject}: {'; '.join(names)}.\n" for subject, names in parts.items() if len(names) > 1]
    return "".join([COVERAGE, *lines, "\nA range runs over these intervals:\n\n", *lists])


if __name__ == "__main__":
    # The simulations take minutes. "--published" keeps those that the page has, and "--risk" keeps its coverages.
    stored = "".join(PAGE.read_text(encoding="utf-8").partition(COVERAGE)[1:])
    coverages, *risks = stored.partition(RISKS)
    if "--published" not in sys.argv:
        risks = [fleet_text(), lives_text()]
    if not {"--published", "--risk"} & set(sys.argv):
        coverages = coverage_text(simulated_coverages())
    text = "".join([page_text(), coverages, *risks])
    PAGE.write_text(text, encoding="utf-8", newline="\n")
    print(f"Wrote {PAGE}")
    sys.exit("**Not met**" in text)
