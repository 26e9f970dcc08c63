"""The baselines: what an expert would write in an afternoon. `python -m benchmarks.plain sat|cpsat SPECTRA`.

One-hot block labels per forced-matching edge, sequential counters, "same block" variables that imply equal labels,
one clause per pair of rows, and no symmetry breaking. It shares no code with opbsat. Exit status 0 is yes, 1 is no.
"""

import sys
from collections.abc import Callable
from itertools import combinations, count
from typing import Any


def build(
    spectra: list[list[int]], new: Callable[[], Any], neg: Callable[[Any], Any], clause: Any, exactly: Any
) -> None:
    n = len(spectra)
    edges = range(2 ** (n - 1))
    same = {}
    for j, spectrum in enumerate(spectra):
        label = [[new() for _ in spectrum] for _ in edges]
        for e in edges:
            exactly(label[e], 1)
        for b, size in enumerate(spectrum):
            exactly([label[e][b] for e in edges], size)
        for e, f in combinations(edges, 2):
            same[j, e, f] = same[j, f, e] = new()
            for x, y in zip(label[e], label[f], strict=True):
                clause([neg(same[j, e, f]), neg(x), y])
                clause([neg(same[j, e, f]), x, neg(y)])

    def edge(j: int, r: int) -> int:
        return r >> (j + 1) << j | r & ((1 << j) - 1)

    for r, s in combinations(range(2**n), 2):
        if (r ^ s).bit_count() > 1:
            clause([same[j, edge(j, r), edge(j, s)] for j in range(n) if (r ^ s) >> j & 1])


def with_sat(spectra: list[list[int]]) -> bool:
    from pysat.card import CardEnc, EncType
    from pysat.solvers import Solver

    solver, numbers = Solver(name="cadical195"), count(1)

    def exactly(literals: list[int], bound: int) -> None:
        nonlocal numbers
        top = next(numbers)
        counter = CardEnc.equals(literals, bound, top_id=top, encoding=EncType.seqcounter)
        solver.append_formula(counter.clauses)
        numbers = count(max(top, counter.nv) + 1)

    build(spectra, lambda: next(numbers), int.__neg__, solver.add_clause, exactly)
    return bool(solver.solve())


def with_cpsat(spectra: list[list[int]]) -> bool:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    build(
        spectra, lambda: model.new_bool_var(""), lambda x: ~x, model.add_bool_or, lambda xs, k: model.add(sum(xs) == k)
    )
    solver.parameters.num_workers = 1
    return {cp_model.OPTIMAL: True, cp_model.INFEASIBLE: False}[solver.solve(model)]


if __name__ == "__main__":
    solve = {"sat": with_sat, "cpsat": with_cpsat}[sys.argv[1]]
    found = solve([[int(part) for part in column.split(",")] for column in sys.argv[2].split("/")])
    print("yes" if found else "no")
    sys.exit(0 if found else 1)
