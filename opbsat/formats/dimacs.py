"""DIMACS formulas, and what solvers print about them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from opbsat.model.errors import InputError, brief
from opbsat.model.status import Status

# The SAT competition's `s` line, MiniSat's result file, and the `status:` of a CP-SAT response in text form.
_VERDICTS = {
    **dict.fromkeys(("SATISFIABLE", "SAT", "OPTIMUM", "OPTIMAL", "FEASIBLE"), Status.YES),
    **dict.fromkeys(("UNSATISFIABLE", "UNSAT", "INFEASIBLE"), Status.NO),
    **dict.fromkeys(("UNKNOWN", "INDETERMINATE", "INDET"), Status.UNKNOWN),
}
_INTEGER = re.compile(r"-?[0-9]{1,10}")


def clause_lines(size: int, clauses: Sequence[Sequence[int]]) -> Iterator[str]:
    yield f"p cnf {size} {len(clauses)}\n"
    for clause in clauses:
        yield f"{' '.join(map(str, clause))} 0\n"


def read_solution(lines: Iterable[str]) -> tuple[Status, list[int]]:
    """A solver's verdict and the literals of its model. Output without a verdict, as after a crash, is "unknown"."""
    verdicts: set[Status] = set()
    literals: list[int] = []
    bare, ended, values = False, True, 0
    for number, line in enumerate(lines, 1):
        first, *rest = line.replace(",", " ").replace("[", " ").replace("]", " ").split() or [""]
        if first in ("s", "status:") and rest:
            if rest[0] not in _VERDICTS:
                raise InputError(f"line {number}: {brief(rest[0])} is not a solver's verdict.")
            verdicts.add(_VERDICTS[rest[0]])
        elif first in _VERDICTS and not rest:
            verdicts.add(_VERDICTS[first])
            bare = True
        elif first in ("v", "solution:") or (bare and _INTEGER.fullmatch(first)):
            words = rest if first in ("v", "solution:") else [first, *rest]
            if stray := next((word for word in words if not _INTEGER.fullmatch(word)), None):
                raise InputError(f"line {number}: {brief(stray)} is not a literal.")
            if first == "solution:":
                literals += [k if word != "0" else -k for k, word in enumerate(words, values + 1)]
                values += len(words)
            elif words:
                literals += filter(None, map(int, words))
                ended = words[-1] == "0"
    if len(verdicts) > 1:
        raise InputError("it holds several different verdicts. Give the output of one run.")
    status = verdicts.pop() if verdicts else Status.YES if literals else Status.UNKNOWN
    if status is Status.YES and not literals:
        raise InputError("the solver says SATISFIABLE, but printed no `v` lines. Run it so that it prints its model.")
    if status is Status.YES and not ended:
        raise InputError("the `v` lines do not end with 0, so the output is cut short.")
    return status, literals
