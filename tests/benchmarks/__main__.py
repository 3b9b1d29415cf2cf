"""Run the benchmarks: `python installer/bootstrap.py benchmark [NAME ...]`. Exits 1 if a target is missed."""

import importlib
import sys
from pathlib import Path

names = sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
missed = 0
for name in names:
    print(f"== {name}", flush=True)
    for is_met, line in importlib.import_module(f"tests.benchmarks.bench_{name}").run():
        print(f"{'      ' if is_met is None else 'met   ' if is_met else 'MISSED'} {line}", flush=True)
        missed += is_met is not None and not is_met
sys.exit(bool(missed))
