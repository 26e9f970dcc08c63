"""Start-up, a small search, a large check, and how fast a solver is stopped."""

from __future__ import annotations

import signal
import subprocess
import time
from collections.abc import Iterator

import opbsat
from benchmarks.measure import OPBSAT, Figure, median, saved

_ENDLESS = ["search", "-n", "7", "--no-twins", "--max-per-column", "3"]


def run() -> Iterator[Figure]:
    yield Figure("`--help`", f"{median(*OPBSAT, '--help').seconds:.2f} s", "about 0.2 s")
    small = median(*OPBSAT, "search", "--spectra", "7,1/6,2/6,2/6,2")
    yield Figure("`search`, four qubits", f"{small.seconds:.2f} s", "about 0.5 s")
    large = median(*OPBSAT, "check", saved(opbsat.random_basis(14, 1)), repeats=3)
    yield Figure("`check`, 14 qubits", large.cost, "under 5 s and 1 GB")
    late = [_overrun(backend) for backend in ("sat", "cpsat")]
    yield Figure("Return after `time_limit`, the worse solver", f"{max(late):.2f} s", "under 0.5 s")
    late = [_interruption(backend) for backend in ("sat", "cpsat")]
    yield Figure("Exit after Ctrl-C, the worse solver", f"{max(late):.2f} s", "under 0.5 s")


def _overrun(backend: str) -> float:
    start = time.perf_counter()
    opbsat.search(qubits=7, no_twins=True, max_per_column=3, backend=backend, time_limit=4)
    return time.perf_counter() - start - 4


def _interruption(backend: str) -> float:
    with subprocess.Popen([*OPBSAT, *_ENDLESS, "--backend", backend], stderr=subprocess.DEVNULL) as child:
        time.sleep(4)
        start = time.perf_counter()
        child.send_signal(signal.SIGINT)
    return time.perf_counter() - start
