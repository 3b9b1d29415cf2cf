"""Writes the invented tables of the two risk examples again: `python -m tests.risk_examples`.

The record of breaks is drawn from the model itself, with every strength times `TRUE_FACTOR`.
"""

from dataclasses import replace

import numpy as np

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.project.batch import run_studies
from engine.project.examples import load_example
from engine.project.file import write_project
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve.fragilities import expected_breaks
from engine.studies.fleet_risk.solve.poles import FleetModel
from tests.support import ROOT

TRUE_FACTOR, GUST_ERROR = 0.85, 0.1
LIVES = {"Western cedar creosote": (3, 62), "Western cedar penta": (3.5, 56)}  # Weibull shape, and scale in years.
FEEDERS = ("North", "Northeast", "Southeast", "South", "Southwest", "Northwest")
STATION_YEARS, RECORD_YEARS = range(1986, 2026), range(2006, 2026)


def embedded(rows):
    lines = [rows[0], *(row.values() for row in rows)]
    cells = ([f'"{cell}"' if "," in str(cell) else str(cell) for cell in line] for line in lines)
    return {"source": "a generator", "csv": "".join(",".join(line) + "\n" for line in cells)}


def pole(random, is_trunk, turn):
    """Guyed poles come in few sizes and spans, which keeps the examples quick."""
    phases = "Three phase" if is_trunk else "Single phase"
    if turn:
        length, size, span, framing = (45, 2, 240, phases) if is_trunk else (40, 4, 240, phases)
        return {"length (ft)": length, "class": size, "span (ft)": span, "framing": f"{framing}, guyed"}
    span = int(np.clip(random.normal(250, 50), 140, 360))
    size = (3 if is_trunk else 5) - (span > (270 if is_trunk else 300))
    framing = phases + ", transformer" * (random.random() < 0.25)
    return {"length (ft)": 45 if is_trunk else 40, "class": size, "span (ft)": span, "framing": framing}


def inventory(count, species, feeders, groups=(), most_alike=1):
    """Each feeder runs out from one point, three phase and then single phase, and turns at its guyed poles.

    A row stands for up to `most_alike` poles, unless its strength was measured.
    """
    random, rows, each = np.random.default_rng(1), [], count // len(feeders)
    for place, feeder in enumerate(feeders):
        bearing = outward = 360 * place / len(feeders)
        built, position = random.uniform(25, 55), np.zeros(2)
        for step in range(each):
            is_trunk, turn = step < 0.45 * each, random.choice((0, 15, 30), p=(0.8, 0.12, 0.08))
            own, age = pole(random, is_trunk, turn), int(np.clip(random.normal(built, 13), 1, 80))
            position += 0.3048 * own["span (ft)"] * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
            bearing += turn * np.sign(outward - bearing + random.normal(0, 30))
            is_measured, alike = age > 30 and random.random() < 0.15, int(random.integers(most_alike)) + 1
            rows.append(
                {"pole_id": f"Example-{len(rows) + 1:0{len(str(count))}}", "species": species, **own, "age": age}
                | {"line_angle": turn, "guyed": "yes" if turn else "no"}
                | {"remaining_strength": round(random.uniform(0.68, 0.95), 2) if is_measured else ""}
                | {"consequence": 100_000 if is_trunk else 12_000, "feeder": feeder}
                | {"x": round(position[0]), "y": round(position[1])}
                | ({"count": 1 if is_measured else alike} if most_alike > 1 else {})
                | ({"group": groups[place % len(groups)]} if groups else {})
            )
    # A file's Count is queried, since the heading may mean anything.
    return embedded(rows) | ({"source": ""} if most_alike > 1 else {})


def findings(each=400):
    """Rounds in 2015 and 2025, of poles that were sound in 2005."""
    random, rows = np.random.default_rng(1), []
    for group, (shape, scale) in LIVES.items():
        for number in range(each):
            installed = int(random.integers(1945, 2005))
            life = scale * (((2005 - installed) / scale) ** shape + random.exponential()) ** (1 / shape)
            for year in (2015, 2025):
                is_rejected = life <= year - installed
                rows.append(
                    {"pole_id": f"{group.split()[-1][0].upper()}{number + 1}", "group": group, "installed": installed}
                    | {"inspected": year, "failed": int(is_rejected)}
                )
                if is_rejected:
                    break
    return embedded(rows)


def monthly_gusts():
    """In mph, by year and month. The highest of twelve is Gumbel, with location 55 and scale 7.5."""
    return np.random.default_rng(1).gumbel(55 - 7.5 * np.log(12), 7.5, (len(STATION_YEARS), 12)).round().astype(int)


def station():
    gusts = monthly_gusts()
    directions = np.degrees(np.random.default_rng(2).vonmises(np.radians(260), 1, gusts.shape)).round(-1) % 360
    return embedded(
        [
            {
                "date": f"{year}-{month + 1:02}-15",
                "value (mph)": gusts[at, month],
                "direction": int(directions[at, month]),
            }
            for at, year in enumerate(STATION_YEARS)
            for month in range(12)
        ]
    )


def break_record(inputs):
    """Each year's gust at the poles scatters about the station's."""
    random, fleet = np.random.default_rng(1), finish(prepare(inputs))
    model = FleetModel(inputs, fleet).changed(model_factor=TRUE_FACTOR)
    (breaks,) = finish(expected_breaks(model, np.arange(len(fleet.count)), fleet.count))
    (wind,), rows = model.perils, []
    for year, gust in zip(RECORD_YEARS, monthly_gusts().max(axis=1)[-len(RECORD_YEARS) :], strict=True):
        mean = np.interp(si(gust * random.lognormal(0, GUST_ERROR), "mph"), wind.levels, breaks)
        rows.append({"year": year, "breaks": int(random.poisson(mean + inputs.background))})
    return rows


def changed(project, name, **inputs):
    studies = (
        replace(each, inputs={**each.inputs, **inputs}) if each.name == name else each for each in project.studies
    )
    return replace(project, studies=tuple(studies))


if __name__ == "__main__":
    small = changed(load_example("pole-risk"), "Two feeders", inventory=inventory(200, "Southern pine", FEEDERS[::3]))
    plan = changed(load_example("replacement-plan"), "Inspections", records=findings())
    plan = changed(plan, "Gust record", record=station())
    plan = changed(
        plan, "Replacement plan", inventory=inventory(180, "Western red cedar", FEEDERS, list(LIVES), most_alike=80)
    )
    linked = run_studies(changed(plan, "Replacement plan", break_record=[], station_gusts=False, years=1), None)[0]
    plan = changed(plan, "Replacement plan", break_record=break_record(linked.inputs))
    for name, project in (("pole-risk", small), ("replacement-plan", plan)):
        finish(write_project(project, ROOT / "resources/examples" / f"{name}.polewright"))
