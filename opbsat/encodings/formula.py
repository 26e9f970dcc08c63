"""The solver-neutral model: named Boolean variables, clauses, bounded sums and unary counters."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

# Variable 1 is always true, so that an encoder can treat a constant like any other literal.
TRUE = 1
FALSE = -1


@dataclass
class Formula:
    """A literal is a variable's number, or its negation.

    `sums` holds `(literals, low, high)`: between low and high of the literals are true.
    `counters` holds `(literals, outputs)`: `outputs[k]` is true exactly when more than k of the literals are.
    """

    size: int = 1
    names: dict[int, tuple[str, tuple[int, ...]]] = field(default_factory=lambda: {TRUE: ("true", ())})
    clauses: list[Sequence[int]] = field(default_factory=list)
    sums: list[tuple[Sequence[int], int, int]] = field(default_factory=list)
    counters: list[tuple[Sequence[int], Sequence[int]]] = field(default_factory=list)

    def variable(self, family: str, *index: int) -> int:
        """A new variable, named like the mathematics: `variable("same", j, e, f)`."""
        self.size += 1
        self.names[self.size] = family, index
        return self.size

    def add(self, *literals: int) -> None:
        """A clause. Constants and repeated literals are folded away."""
        if TRUE not in literals:
            terms = dict.fromkeys(literals)
            terms.pop(FALSE, None)
            self.clauses.append(tuple(terms))

    def between(self, literals: Iterable[int], low: int, high: int) -> None:
        listed = list(literals)
        free, true = [k for k in listed if abs(k) != TRUE], listed.count(TRUE)
        low, high = max(low - true, 0), min(high - true, len(free))
        if low > high:
            self.add()
        elif low > 0 or high < len(free):
            self.sums.append((free, low, high))

    def exactly(self, literals: Iterable[int], count: int) -> None:
        self.between(literals, count, count)

    def counter(self, literals: Iterable[int], cap: int, family: str, *index: int) -> list[int]:
        """`cap` literals, of which the k-th, from 0, says that more than k of `literals` are true."""
        listed = list(literals)
        free, true = [k for k in listed if abs(k) != TRUE], listed.count(TRUE)
        outputs = [self.variable(family, *index, true + k) for k in range(min(cap - true, len(free)))]
        if outputs:
            self.counters.append((free, outputs))
        return ([TRUE] * true + outputs + [FALSE] * cap)[:cap]

    def any_of(self, literals: Iterable[int], family: str, *index: int) -> int:
        """A literal that equals the disjunction."""
        terms = [k for k in dict.fromkeys(literals) if k != FALSE]
        if TRUE in terms:
            return TRUE
        if len(terms) <= 1:
            return terms[0] if terms else FALSE
        result = self.variable(family, *index)
        self.clauses.append((-result, *terms))
        self.clauses += [(result, -k) for k in terms]
        return result

    def all_of(self, literals: Iterable[int], family: str, *index: int) -> int:
        """A literal that equals the conjunction."""
        terms = [k for k in dict.fromkeys(literals) if k != TRUE]
        if FALSE in terms:
            return FALSE
        if len(terms) <= 1:
            return terms[0] if terms else TRUE
        result = self.variable(family, *index)
        self.clauses.append((result, *(-k for k in terms)))
        self.clauses += [(-result, k) for k in terms]
        return result

    def holds(self, model: Assignment) -> bool:
        def count(literals: Sequence[int]) -> int:
            return sum(model[k] for k in literals)

        return (
            all(any(model[k] for k in clause) for clause in self.clauses)
            and all(low <= count(literals) <= high for literals, low, high in self.sums)
            and all(model[more] == (count(inputs) > k) for inputs, out in self.counters for k, more in enumerate(out))
        )

    def name(self, variable: int) -> str:
        """`same(1,2,5)`, with indices counted from 1."""
        family, index = self.names[variable]
        return f"{family}({','.join(str(i + 1) for i in index)})" if index else family


class Assignment:
    """A solver's model. Variables that it leaves out are false."""

    def __init__(self, literals: Iterable[int]) -> None:
        self._true = {k for k in literals if k > 0} | {TRUE}

    def __getitem__(self, literal: int) -> bool:
        return (abs(literal) in self._true) == (literal > 0)
