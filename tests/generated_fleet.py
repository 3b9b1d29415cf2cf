"""An invented inventory, for tests, the benchmark and the examples. None of it is a utility's data."""

import numpy as np


def _wires(conductor, tension, *places):
    return [
        {"conductor": conductor, "below_top": f"{below} ft", "offset": f"{offset} ft", "tension": f"{tension} lbf"}
        for below, offset in places
    ]


THREE_PHASE = _wires("Linnet ACSR", 1400, (1, -3.5), (0, 0), (1, 3.5)) + _wires("Penguin ACSR", 900, (7, 0.5))
SINGLE_PHASE = _wires("Raven ACSR", 500, (0, 0), (5, 0.5))
CROSSARM = {"name": "Crossarm", "wind_area": "0.2 ft2", "weight": "50 lbf", "below_top": "1.5 ft"}
TRANSFORMER = {
    "name": "Transformer",
    "wind_area": "5 ft2",
    "weight": "450 lbf",
    "below_top": "8 ft",
    "offset": "1.4 ft",
}
FRAMINGS = [
    {"name": "Three phase", "wires": THREE_PHASE, "equipment": [CROSSARM]},
    {"name": "Single phase", "wires": SINGLE_PHASE},
    {"name": "Single phase, transformer", "wires": SINGLE_PHASE, "equipment": [TRANSFORMER]},
    {"name": "Three phase, transformer", "wires": THREE_PHASE, "equipment": [CROSSARM, TRANSFORMER]},
]


def _guy(strand, below_top, lead):
    return {"strand": strand, "below_top": f"{below_top} ft", "lead": f"{lead} ft", "anchor_strength": "24000 lbf"}


_LIGHT_GUYS, _HEAVY_GUYS = [_guy("3/8 EHS", 2, 20)], [_guy("7/16 EHS", 1.5, 30), _guy("3/8 EHS", 4, 24)]
GUYED_FRAMINGS = [
    *FRAMINGS,
    FRAMINGS[0] | {"name": "Three phase, guyed", "guys": _HEAVY_GUYS},
    FRAMINGS[1] | {"name": "Single phase, guyed", "guys": _LIGHT_GUYS},
]
WIND = {"model": "gumbel", "location": "55 mph", "scale": "7.5 mph"}
ICE = {"model": "pareto", "location": "0.1 in", "scale": "0.2 in", "shape": 0.05, "rate": 0.5}
DECAY = {"shape": 2.57, "scale": 50.35, "time_shift": 9.9}
SITE = {"wind": WIND, "ice": ICE, "concurrent_wind": "40 mph", "decay": DECAY}


def inventory(
    count,
    seed=1,
    species=("Southern pine", "Douglas-fir", "Western red cedar"),
    groups=(),
    prefix="P",
    is_real=False,
    has_feeders=True,
):
    """As an embedded table. The poles stand along ten feeders that leave one point.

    If `is_real` it names the feeders, has bearings, and needs `GUYED_FRAMINGS`: a quarter are guyed.
    """
    random = np.random.default_rng(seed)
    framing, feeder = random.choice(4, count, p=(0.35, 0.35, 0.2, 0.1)), np.sort(random.integers(10, size=count))
    is_heavy = np.isin(framing, (0, 3))
    along = (np.arange(count) - np.searchsorted(feeder, feeder) + 2) / (count / 10)
    bearing = feeder * 0.63 + 0.25 * np.sin(3 * along + feeder)
    age = np.clip(random.uniform(15, 55, 10)[feeder] + random.normal(0, 12, count), 0, 80).astype(int)
    is_measured = (random.random(count) < 0.15) & (age > 20)
    columns = {
        "pole_id": [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)],
        "species": random.choice(species, count),
        "length (ft)": 35 + 5 * (is_heavy + random.integers(3, size=count)),
        "class": 4 - is_heavy + random.integers(-1, 2, size=count),
        "age": age,
        "span (ft)": np.clip(random.normal(260, 60, count), 110, 400).round(0 if count < 5000 else 1),
        "framing": np.array([f'"{item["name"]}"' for item in FRAMINGS])[framing],
        "line_angle": np.where(random.random(count) < 0.15, random.uniform(0, 5, count).round(1), 0),
        "guyed": np.where(random.random(count) < 0.01, "yes", "no"),
        "remaining_strength": np.where(is_measured, random.uniform(0.6, 1, count).round(2).astype(str), ""),
        "x": (3000 * along * np.cos(bearing)).round().astype(int),
        "y": (2000 * along * np.sin(bearing)).round().astype(int),
    }
    if is_real:
        is_guyed = random.random(count) < 0.25
        is_dead_end = is_guyed & (random.random(count) < 0.3)
        angle = np.where(is_dead_end, 0, random.uniform(5, 60, count).round(1))
        guyed_framing = np.where(is_heavy, '"Three phase, guyed"', '"Single phase, guyed"')
        columns |= {
            "framing": np.where(is_guyed, guyed_framing, columns["framing"]),
            "line_angle": np.where(is_guyed, angle, columns["line_angle"]),
            "guyed": np.where(is_guyed, "yes", "no"),
            "dead_end": np.where(is_dead_end, "yes", "no"),
            "feeder": np.array([f"F{number:02}" for number in range(1, 11)])[feeder],
            "line_bearing": ((90 - np.degrees(bearing) + random.normal(0, 15, count)).round() % 360).astype(int),
        }
    if not has_feeders:
        columns.pop("feeder", None)
    if groups:
        columns["group"] = np.array(groups)[feeder % len(groups)]
    rows = zip(*(map(str, np.asarray(values).tolist()) for values in columns.values()), strict=True)
    return {"source": "a generator", "csv": "\n".join([",".join(columns), *map(",".join, rows), ""])}
