"""Constraints that every basis meets, and that a solver would be slow to find for itself."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from opbsat.encodings.search.layers import Unknown
from opbsat.model import cube
from opbsat.model.spectra import can_share_row

# Bounds on the size of `row_sizes` and on the search for its clauses. Any subset of them is sound.
_CLAUSES = 200_000
_TRIALS = 50_000


def single_twins(basis: Unknown) -> None:
    """The two rows of a variable of size 1 are twins."""
    for j, layer in enumerate(basis.layers):
        for e in basis.edges if layer.singles else ():
            for i in range(basis.n):
                basis.formula.add(-layer.label[e][0], basis.same(i, *cube.ends(j, e)))


def row_sizes(basis: Unknown) -> None:
    """In any k columns, the sizes of a row's variables sum to at least 2^k - 1."""
    given = [(j, layer) for j, layer in enumerate(basis.layers) if layer.spectrum]
    choices = [sorted(set(layer.spectrum or ())) for _, layer in given]
    for sizes in islice(_too_small(choices), _CLAUSES // len(basis.corners)):
        first_larger = [
            sum((d or 0) <= size for d in layer.sizes) for (_, layer), size in zip(given, sizes, strict=True)
        ]
        for r in basis.corners:
            basis.formula.add(
                *[layer.above[cube.edge(j, r)][b] for (j, layer), b in zip(given, first_larger, strict=True)]
            )


def tarsi(basis: Unknown) -> None:
    """The paper's bound: a basis has at most 2^n - 1 variables."""
    constraints = basis.constraints
    asked = max(constraints.variables[0] if constraints.variables else 0, len(constraints.global_spectrum or ()))
    if max(asked, sum(len(spectrum) if spectrum else 1 for spectrum in constraints.spectra)) >= 2**basis.n:
        basis.formula.add()


def _too_small(choices: list[list[int]]) -> Iterator[tuple[int, ...]]:
    """Lists of sizes that no row can have, but could if any one size were replaced by the next larger."""
    stack: list[tuple[int, ...]] = [()]
    largest = tuple(column[-1] for column in choices)
    for _ in range(_TRIALS):
        if not stack:
            return
        head = stack.pop()
        sizes = head + largest[len(head) :]
        if not can_share_row(sizes):
            raised = (
                (*sizes[:j], column[column.index(size) + 1], *sizes[j + 1 :])
                for j, (size, column) in enumerate(zip(sizes, choices, strict=True))
                if size != column[-1]
            )
            if all(map(can_share_row, raised)):
                yield sizes
        elif len(head) < len(choices):
            stack += [(*head, size) for size in choices[len(head)]]
