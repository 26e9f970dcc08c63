"""`locc`, and `search --locc`."""

from __future__ import annotations

from collections.abc import Iterator

import opbsat
from benchmarks.measure import OPBSAT, Figure, Run, median, saved, timed

_REGIMES = [regime.value for regime in opbsat.Regime]


def run() -> Iterator[Figure]:
    runs = {n: _slowest(n, "graph") for n in (12, 14, 16)}
    yield Figure("`locc`, 14 qubits, the slowest regime", runs[14].cost, "under 5 s and 1 GB")
    rates = ", ".join(f"{run.seconds / (n * 2**n) * 1e6:.1f}" for n, run in runs.items())
    yield Figure("The same, in µs for each entry of the matrix at 12, 14 and 16 qubits", rates, "about flat")
    for backend, target in (("sat", "under 10 s"), ("cpsat", "")):
        yield Figure(f"`locc --backend {backend}`, 8 qubits, the slowest regime", _slowest(8, backend).cost, target)
    for backend, target in (("auto", "under 30 s"), ("sat", "")):
        options = [("-n", n, "--locc", regime, "--backend", backend) for n in range(4, 8) for regime in _REGIMES]
        slowest = max((timed(*OPBSAT, "search", *more, expect=0) for more in options), key=lambda run: run.seconds)
        yield Figure(f"`search --locc`, `{backend}`, the slowest regime for n = 4 to 7", slowest.cost, target)


def _slowest(n: int, backend: str) -> Run:
    runs = []
    for regime in _REGIMES:
        path = saved(opbsat.relabel(opbsat.random_basis(n, 1, regime)))
        runs.append(median(*OPBSAT, "locc", path, "--backend", backend, repeats=3, expect=regime != "distinguishable"))
    return max(runs, key=lambda run: run.seconds)
