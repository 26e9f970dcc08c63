"""Batches. Each figure is a whole process, from the instance file to a finished results file."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from benchmarks.measure import OPBSAT, OUT, Figure, Run, timed
from opbsat.batch.sweep import sweep
from opbsat.certificates.counting import counting_reason
from opbsat.model.constraints import Constraints

RESULTS = OUT / "batch-results.jsonl"


def run() -> Iterator[Figure]:
    four = _written(sweep(4))
    # Taking turns spreads any drift in the machine's speed over both sides of the ratio.
    runs = [_solved(four, jobs, {"yes": 1356, "no": 11294}) for jobs in (2, 1) * 3]
    two, one = (sorted(runs[side::2], key=lambda run: run.seconds)[1] for side in (0, 1))
    yield Figure('All 12,650 four-qubit spectra, `--jobs 2`: 1,356 "yes"', two.cost, "under 60 s")
    yield Figure("The same with `--jobs 1`", one.cost)
    turns = ", ".join(f"{runs[k + 1].seconds / runs[k].seconds:.2f}" for k in (0, 2, 4))
    yield Figure("Speed-up of `--jobs 2`", f"{one.seconds / two.seconds:.2f}× (each turn: {turns})", "at least 1.7×")

    small, large = (_solved(_written(islice(_trivial(), count)), 2, {"no": count}) for count in (10_000, 100_000))
    yield Figure("10,000 distinct instances that counting refutes, `--jobs 2`", small.cost)
    yield Figure("100,000 of them", large.cost)
    ratios = f"{large.seconds / small.seconds:.1f}× the time, {large.megabytes / small.megabytes:.2f}× the memory"
    yield Figure("From 10,000 to 100,000", ratios, "linear, and nearly flat")
    resumed = timed(*OPBSAT, "batch", OUT / "batch-instances.jsonl", "-o", RESULTS, expect=0)
    yield Figure("The same command on the 100,000 finished results", resumed.cost)

    alone = _solved(_written(islice(_trivial(), 10_000)), 1, {"no": 10_000}, core=max(os.sched_getaffinity(0)))
    what = "Overhead: the whole time of such an instance, its answer included, on one core"
    yield Figure(what, f"{alone.seconds / 10:.2f} ms", "under 2 ms")


def _trivial() -> Iterator[dict[str, Any]]:
    drawn = sweep(5, sample=10**7, seed=1)
    return (instance for instance in drawn if counting_reason(Constraints.parse(instance["spectra"])))


def _written(instances: Iterable[dict[str, Any]]) -> Path:
    path = OUT / "batch-instances.jsonl"
    with open(path, "w") as stream:
        stream.writelines(json.dumps(instance) + "\n" for instance in instances)
    return path


def _solved(instances: Path, jobs: int, expected: dict[str, int], core: int | None = None) -> Run:
    RESULTS.unlink(missing_ok=True)
    done = timed(*OPBSAT, "batch", instances, "-o", RESULTS, "--jobs", jobs, core=core, expect=0)
    with open(RESULTS) as stream:
        if (found := Counter(json.loads(line)["status"] for line in stream)) != expected:
            raise SystemExit(f"batch: expected {expected}, got {dict(found)}")
    return done
