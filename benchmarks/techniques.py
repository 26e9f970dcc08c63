"""What each technique is worth. Times are CPU times inside one process, so they leave start-up out."""

from __future__ import annotations

import gc
import time
from collections.abc import Iterator, Sequence

from benchmarks.cases import samples
from benchmarks.measure import CAP, OPBSAT, Figure, on_each_core, timed
from opbsat.encodings import search
from opbsat.model.constraints import Constraints
from opbsat.solvers.method import Method

_SYMMETRY = ("block-order", "first-row", "flips", "column-order")
_IMPLIED = ("single-twins", "row-sizes")


def run() -> Iterator[Figure]:
    gc.set_threshold(100_000)  # as in a worker
    refuted = [Constraints.parse(case.spectra) for case in samples() if case.expect == "no"]
    listed = Constraints.parse("7,1/6,2/6,2/6,2")
    for dropped in ((), *((name,) for name in (*_SYMMETRY, *_IMPLIED)), _SYMMETRY, _IMPLIED, _SYMMETRY + _IMPLIED):
        families = [name for name in search.LISTING if name not in dropped]
        start = time.process_time()
        for constraints in refuted:
            if Method().start(search.encode(constraints, families).formula).solve() != "no":
                raise SystemExit(f"wrong answer without {dropped}")
        seconds = time.process_time() - start
        what = f"Without {', '.join(f'`{name}`' for name in dropped)}" if dropped else "All families"
        yield Figure(
            what,
            f'{seconds:.1f} s for the five-qubit "no" samples; {_forms(listed, families)} forms of 7,1/6,2/6,2/6,2',
        )
    larger = [case.spectra for case in samples() if case.qubits > 5]
    for backend in ("auto", "sat"):
        command = (*OPBSAT, "search", "--backend", backend, "--spectra")
        runs = on_each_core(lambda spectra, core, command=command: timed(*command, spectra, cap=CAP, core=core), larger)
        capped = sum(run.status is None for run in runs)
        what = f"The {len(runs)} six- and seven-qubit samples, `--backend {backend}`, whole processes"
        yield Figure(what, f"{sum(run.seconds for run in runs):.1f} s, {capped} capped")


def _forms(constraints: Constraints, families: Sequence[str], most: int = 5_000) -> str:
    unknown = search.encode(constraints, families)
    solver = Method().start(unknown.formula)
    for count in range(most):
        if solver.solve() == "no":
            return f"{count:,}"
        solver.add(unknown.exclusion(unknown.decode(solver.model())))
    return f"over {most:,}"
