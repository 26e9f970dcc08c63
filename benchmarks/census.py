"""The four-qubit census beside the simple method, and the bounds. Each figure is a whole process, on two cores."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator

from benchmarks.measure import OPBSAT, Figure, Run, median, timed


def run() -> Iterator[Figure]:
    simple = timed(sys.executable, "-m", "benchmarks.closure", 4, cap=1800, expect=0)
    classes, candidates = map(int, simple.stdout.split())
    yield Figure(f"The simple method: {classes:,} classes from {candidates:,} candidates, on one core", simple.cost)
    for what, options, target in (
        ("every class as JSON", ["--jobs", 2], "10× faster, under 1 GB"),
        ("`--count`", ["--jobs", 2, "--count"], ""),
        ("`--count`, on one core", ["--jobs", 1, "--count"], ""),
    ):
        census = median(*OPBSAT, "enumerate", "-n", 4, "--json", *options, repeats=3)
        if _summary(census)["count"] != classes:
            raise SystemExit(f"enumerate, {what}: the count differs from that of the simple method")
        speed = f"{simple.seconds / census.seconds:.1f}× faster"
        yield Figure(f"`enumerate -n 4`: {what}", f"{census.cost}, {speed}", target)
    for options in ("--limit 10000", "--variables ..7 --count"):
        part = timed(*OPBSAT, "enumerate", "-n", 5, "--json", "--jobs", 2, *options.split(), expect=0)
        yield Figure(f"`enumerate -n 5 {options}`: {_summary(part)['count']:,} classes", part.cost)
    yield Figure("`bounds --paper`", median(*OPBSAT, "bounds", "--paper").cost, "at once")
    yield Figure("`bounds`", median(*OPBSAT, "bounds", "--jobs", 2, repeats=3).cost, "under 30 s")


def _summary(run: Run) -> dict[str, int]:
    return json.loads(run.stdout.splitlines()[-1])
