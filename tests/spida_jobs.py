"""A SPIDAcalc job in the schema's shape, with illustrative figures."""

import json

from engine.basics.stepping import finish
from engine.project.spida import read_job


def of(value, unit):
    return {"unit": unit, "value": value}


def feet(value):
    return of(value, "FOOT")


def pounds(value):
    return of(value, "POUND_FORCE")


def by_material(wood, metal):
    return {"WOOD": wood, "METAL": metal}


def case(name="Light C", **changes):
    applied = {
        "windPressure": of(9, "POUND_FORCE_PER_SQUARE_FOOT"),
        "temperature": of(30, "FAHRENHEIT"),
        "ice": of(0, "INCH"),
        "linearConstant": of(0.05, "POUND_FORCE_PER_FOOT"),
        "poleStrengthFactors": by_material(0.85, 1),
        "poleVerticalLoadMultipliers": by_material(1.9, 1.5),
        "poleWindMultipliers": by_material(1.75, 1.75),
        "poleTensionMultipliers": by_material(1.3, 1.1),
        "areaMultipliers": {"ROUND": 1, "SQUARE": 1.6},
        "guyStrengthFactor": 0.9,
        "anchorStrengthFactor": 1,
    }
    for part in ("guy", "anchor"):
        applied |= {f"{part}VerticalLoadMultiplier": 1.5, f"{part}WindMultiplier": 1.75}
        applied |= {f"{part}TensionMultiplier": 1.1}
    details = {"name": name, "type": "NESC 2012-2017", "displacementBasedLoadChangesLevel": "NONE"}
    return details | {"loadZone": "LIGHT", "constructionGrade": "C", "valuesApplied": applied} | changes


def wire_entry(size, strands, diameter, tensions, **changes):
    table = [{"distance": feet(distance), "tension": pounds(tension)} for distance, tension in tensions]
    return {
        "size": size,
        "conductorStrands": strands[0],
        "coreStrands": strands[1],
        "calculation": "STATIC",
        "diameter": of(diameter, "INCH"),
        "weight": of(0.2, "POUND_FORCE_PER_FOOT"),
        "crossArea": of(0.08, "SQUARE_INCH"),
        "strength": pounds(15000),
        "modulus": of(25e6, "POUND_FORCE_PER_SQUARE_INCH"),
        "expansionCoefficient": of(6.4e-6, "PER_FAHRENHEIT"),
        "usageGroups": ["PRIMARY"],
        "tensionGroups": [{"name": "Full", "temperature": of(15, "CELSIUS"), "groups": table}],
    } | changes


def catalogue():
    pole = {
        "species": "Southern Pine",
        "classOfPole": "4",
        "height": feet(40),
        "shape": "ROUND",
        "materialCategory": "WOOD",
        "ptc": of(21, "INCH"),
        "taper": 0.117,
        "maximumAllowableStress": of(8000, "POUND_FORCE_PER_SQUARE_INCH"),
        "modulus": of(2e6, "POUND_FORCE_PER_SQUARE_INCH"),
        "density": of(40, "POUND_PER_CUBIC_FOOT"),
        "wallThickness": of(-1, "INCH"),
    }
    iron = pole | {"species": "Ductile Iron", "materialCategory": "METAL", "wallThickness": of(4, "SIXTEENTH_INCH")}
    iron |= {"maximumAllowableStress": None, "allowable": of(90000, "POUND_FORCE_FOOT")}
    iron |= {"modulus": of(165e6, "KILO_PASCAL"), "density": of(7100, "KILOGRAM_PER_CUBIC_METRE")}
    fitting = {"shape": "ROUND", "lateralArea": of(4, "SQUARE_FOOT"), "poleSideArea": of(3, "SQUARE_FOOT")}
    part = {"size": "Fibre", "diameter": of(0.5, "INCH"), "weight": of(0.1, "POUND_PER_FOOT")}
    return {
        "name": "Sample.client",
        "poles": [pole | {"height": feet(45)}, pole, iron],
        "wires": [
            wire_entry("1/0", (7, 0), 0.37, [(900, 100)], aliases=[{"id": "Seven", "tensionGroupName": "Full"}]),
            wire_entry("1/0", (6, 1), 0.4, [(300, 900), (100, 500), (200, 700), (150, 600)]),
            wire_entry("3/8 EHS", (7, 0), 0.36, [(900, 2000)], usageGroups=["GUY"]),
        ],
        "bundleComponents": [part],
        "bundles": [
            {
                "size": "Two fibres",
                "diameter": of(1.1, "INCH"),
                "messenger": {"size": "3/8 EHS", "coreStrands": 0, "conductorStrands": 7},
                "bundleComponents": [{"size": "Fibre"}, {"size": "Fibre"}],
            }
        ],
        "anchors": [{"size": "Helix", "strength": pounds(20000)}],
        "equipments": [
            fitting | {"size": "25", "type": {"name": "CAPACITOR"}, "weight": pounds(90)},
            fitting | {"size": "25", "type": {"name": "TRANSFORMER"}, "weight": pounds(400), "offset": feet(1)},
            fitting | {"size": "4", "type": {"name": "RISER"}, "weight": pounds(20), "valuePerLength": feet(10)},
        ],
        "insulators": [fitting | {"size": "Pin", "lateralArea": of(9, "SQUARE_INCH"), "poleSideArea": None}
                       | {"weight": pounds(2)}],
        "crossArms": [
            {"size": "8 ft", "length": feet(8), "width": of(3, "INCH"), "height": of(6, "INCH"), "shape": "SQUARE"}
            | {"density": of(40, "POUND_PER_CUBIC_FOOT")}
        ],
    }  # fmt: skip


def wire(name, height=33, **changes):
    item = {"size": "1/0", "conductorStrands": 6, "coreStrands": 1}
    part = {"id": name, "owner": {"id": "PRIVATE"}, "attachmentHeight": feet(height), "clientItem": item}
    return part | {"tensionGroup": "Full"} | changes


def guy(name, **changes):
    item = {"size": "3/8 EHS", "conductorStrands": 7, "coreStrands": 0}
    return {"id": name, "attachmentHeight": feet(32), "clientItem": item} | changes


def end(name, kind, direction, distance, wires, **changes):
    part = {"id": name, "type": kind, "direction": direction, "distance": feet(distance), "wires": wires}
    return part | {"comments": "PRIVATE"} | changes


def tangent():
    """One wire that runs north and south."""
    item = {"species": "Southern Pine", "classOfPole": "4", "height": of(12.19, "METRE")}
    return {
        "pole": {"id": "Pole", "agl": feet(34), "glc": of(33.5, "INCH"), "clientItem": item},
        "wireEndPoints": [end("WEP#1", "NEXT_POLE", 0, 120, ["A"]), end("WEP#2", "PREVIOUS_POLE", 180, 140, ["B"])],
        "wires": [wire("A", connectedWire="B"), wire("B", connectedWire="A")],
    }


def busy():
    """With something of every kind."""
    found = tangent()
    found["wireEndPoints"] += [end("WEP#3", "OTHER_POLE", 90, 100, ["C"], spanGuys=["S"], relativeElevation=feet(-3))]
    found["wires"] += [wire("C", 22, clientItem={"size": "Two fibres"})]
    transformer = {"size": "25", "type": "TRANSFORMER"}
    return found | {
        "anchors": [{"id": "Anchor#1", "direction": 270, "distance": feet(20), "clientItem": "Helix", "guys": ["G"]}],
        "guys": [guy("G", attachmentHeight=feet(22))],
        "spanGuys": [guy("S", type="SUPPORT", height=feet(20))],
        "equipments": [
            {"id": "E", "attachmentHeight": feet(28), "bottomHeight": feet(24), "clientItem": transformer},
            {"id": "R", "attachmentHeight": feet(25), "bottomHeight": feet(0), "clientItem": {"size": "4"}},
        ],
        "crossArms": [
            {"id": "X", "clientItem": "8 ft", "attachmentHeight": feet(32.5), "direction": 90, "offset": feet(4)}
            | {"insulators": ["I"]}
        ],
        "insulators": [{"id": "I", "clientItem": "Pin", "offset": feet(7), "direction": 90, "wires": ["A", "B"]}],
        "pointLoads": [{"id": "P", "attachHeight": feet(20), "XForce": pounds(10), "YForce": pounds(20)}],
        "notePoints": [{"id": "N", "note": "PRIVATE"}],
    }


def result(component="Pole", actual=25.0, kind="STRESS", **changes):
    return {"component": component, "analysisType": kind, "actual": actual, "unit": "PERCENT"} | changes


def job(structure=None, details=None, results=None):
    details = details or case()
    analysis = {"id": details["name"], "analysisCaseDetails": details, "results": results or [result()]}
    design = {"label": "Measured", "structure": structure or tangent(), "analysis": [analysis]}
    location = {"label": "P1", "technician": "PRIVATE", "address": {"street": "PRIVATE"}, "designs": [design]}
    return {"label": "Job", "version": 11, "clientData": catalogue(), "leads": [{"locations": [location]}]}


def designs(document):
    return document["leads"][0]["locations"][0]["designs"]


def written(folder, document):
    path = folder / "job.json"
    path.write_text(json.dumps(document), encoding="utf-8")
    return path


def imported(folder, document):
    return finish(read_job(written(folder, document)))
