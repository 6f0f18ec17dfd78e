"""Measure speed, and write build/bench.json. Run by `make bench`; parts may be named in ARGS."""

import json
import subprocess
import sys
import tempfile
import time

from cmtlib.article import project
from cmtlib.article.summary import aligned
from tests.bench import explorers, solvers

AT_LEAST = {"linear_repeated": 15, "linear_distinct": 3, "maxwell": 200, "cmt": 500}
AT_MOST = {"scaling": 12, "memory": 1.1, "latency_ms": 200, "reproduce_s": 90}


def reproduce():
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-m", "cmtlib", "reproduce", folder, "--jobs", "2"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return {"reproduce_s": time.perf_counter() - start}


def verdict(key, value):
    if key in AT_LEAST:
        return f"≥ {AT_LEAST[key]}", "met" if value >= AT_LEAST[key] else "MISSED"
    if limit := AT_MOST.get(key.split(".")[0]):
        return f"≤ {limit}", "met" if value <= limit else "MISSED"
    return "", ""


parts = [solvers.linear, solvers.nonlinear, solvers.scaling, explorers.latency, reproduce]
names = [part.__name__ for part in parts]
if unknown := set(sys.argv[1:]) - set(names):
    sys.exit(f"unknown part {unknown.pop()!r}; choose from {', '.join(names)}")
results = {}
for part in parts:
    if part.__name__ in (sys.argv[1:] or names):
        print(f"measuring: {part.__name__}", flush=True)
        try:
            results |= {key: float(f"{value:.3g}") for key, value in part().items()}
        except FileNotFoundError as error:
            print(f"  not measured: {error}")
project.write(project.ROOT / "build" / "bench.json", json.dumps(results, indent=1) + "\n")
rows = [[key, f"{value:g}", *verdict(key, value)] for key, value in results.items()]
print(aligned([["key", "measured", "target", ""], *rows]))
