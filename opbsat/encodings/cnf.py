"""Lowers a formula to clauses.

The cardinality encoding is our own and not PySAT's, because a verifier must rebuild the very same clauses in the very
same order, whatever the version of any library. Stored certificates depend on this order.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from opbsat.encodings.formula import FALSE, TRUE, Formula

_PAIRWISE = 12


@dataclass
class Cnf:
    """Variables 1..size. The formula's own variables keep their numbers, and the counters' come after them."""

    size: int
    clauses: list[Sequence[int]]

    def fresh(self, count: int) -> list[int]:
        self.size += count
        return list(range(self.size - count + 1, self.size + 1))


def lower(formula: Formula) -> Cnf:
    """The only unit clause is the last one, which makes TRUE true, and no clause is empty.

    CaDiCaL propagates a unit as soon as it is added, and what it derives then takes clause numbers. With this order
    the numbers in its proofs are the positions in the list.
    """
    cnf = Cnf(formula.size, list(formula.clauses))
    for literals, low, high in formula.sums:
        _between(cnf, literals, low, high)
    for literals, outputs in formula.counters:
        _count(cnf, literals, len(outputs), outputs)
    if not all(cnf.clauses):
        (contradiction,) = cnf.fresh(1)
        cnf.clauses = [*filter(None, cnf.clauses), (contradiction,), (-contradiction,)]
    cnf.clauses = [clause if len(clause) > 1 else (clause[0], FALSE) for clause in cnf.clauses]
    cnf.clauses.append((TRUE,))
    return cnf


def _between(cnf: Cnf, literals: Sequence[int], low: int, high: int) -> None:
    size = len(literals)
    if low + high > size:  # count the false ones, which are fewer
        literals, low, high = [-k for k in literals], size - high, size - low
    if high == 0:
        cnf.clauses += [(-k,) for k in literals]
    elif low <= 1 and (high == size or (high == 1 and size <= _PAIRWISE)):
        cnf.clauses += [tuple(literals)] * low
        cnf.clauses += [(-a, -b) for a, b in combinations(literals, 2)] if high < size else []
    else:
        more_than = _count(cnf, literals, high + 1 if high < size else low)
        cnf.clauses += [(k,) for k in more_than[:low]] + [(-k,) for k in more_than[high:]]


def _count(cnf: Cnf, literals: Sequence[int], cap: int, outputs: Sequence[int] | None = None) -> Sequence[int]:
    """A totalizer, cut off at `cap`, with both implications: output k says that more than k literals are true."""
    if len(literals) == 1:
        if outputs:
            cnf.clauses += [(-literals[0], outputs[0]), (literals[0], -outputs[0])]
        return literals
    half = len(literals) // 2
    left, right = _count(cnf, literals[:half], cap), _count(cnf, literals[half:], cap)
    total = outputs or cnf.fresh(min(cap, len(literals)))
    add = cnf.clauses.append
    for i in range(len(left) + 1):
        above, below = ((-left[i - 1],) if i else ()), left[i : i + 1]
        for k in range(min(len(right), len(total) - i) + 1):
            if i + k:
                add((*above, -right[k - 1], total[i + k - 1]) if k else (*above, total[i - 1]))
            if i + k < len(total):
                add((*below, *right[k : k + 1], -total[i + k]))
    return total
