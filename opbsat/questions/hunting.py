"""Quick ways to find a basis. None of them can refute anything, and every candidate is checked against the question."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from opbsat.algorithms import guessing, halving
from opbsat.certificates.counting import counting_reason
from opbsat.certificates.witnesses import basis_fault
from opbsat.encodings import search
from opbsat.model.constraints import Constraints
from opbsat.model.matrix import Matrix
from opbsat.model.spectra import Spectrum
from opbsat.model.status import Status
from opbsat.model.table import Row
from opbsat.questions.solving import found_basis
from opbsat.solvers.method import Method

# A basis, and the name of the method that found it.
Catch = tuple[Matrix, str]

_CONFLICTS = 2000
_GUESSES = 8
_SWEEPS = 100


def hunt(constraints: Constraints, seed: int, attempt: int) -> Iterator[Catch]:
    """The bases that one attempt finds. Attempt 0 is the cheapest, and later ones differ in their random choices."""
    if constraints.no_twins:  # the constructions all start from twins
        return
    rng = random.Random(f"{seed}/{attempt}")
    for matrix, name in _candidates(search.merged(constraints), rng, attempt):
        if basis_fault(matrix, constraints) is None:
            yield matrix, name


def _candidates(constraints: Constraints, rng: random.Random, attempt: int) -> Iterator[Catch]:
    given = [spectrum for spectrum in constraints.spectra if spectrum]
    if len(given) == constraints.qubits:
        yield from _with_spectra(given, rng, attempt)
        return
    if spectra := guessing.guess_spectra(constraints, rng):
        yield from _with_spectra(spectra, rng, attempt)
    for _ in range(0 if given else _GUESSES):
        yield guessing.guess_basis(constraints, rng), "sampling"
    # Few labels make a much smaller formula, and most questions that have a solution have a narrow one.
    width = max([2 + attempt, *map(len, given)])
    narrow = replace(constraints, max_per_column=width)
    if attempt < 3 and width < search.free_labels(constraints) and (rows := _briefly(narrow)):
        yield found_basis(rows), "sat"


def _with_spectra(spectra: Sequence[Spectrum], rng: random.Random, attempt: int) -> Iterator[Catch]:
    def smaller(halved: list[Spectrum]) -> Sequence[Row] | None:
        return _briefly(Constraints(tuple(halved))) if len(halved) < len(spectra) > 5 else None

    if attempt == 0:
        rows, name = halving.by_halving(spectra, smaller), "halving"
    else:
        rows, name = halving.by_annealing(spectra, rng, _SWEEPS * (attempt & -attempt)), "annealing"
    if rows:
        yield found_basis(rows), name


def _briefly(constraints: Constraints) -> Sequence[Row] | None:
    if counting_reason(constraints) or search.too_large(constraints):
        return None
    basis = search.encode(constraints)
    solver = Method().start(basis.formula)
    return basis.decode(solver.model()) if solver.solve(conflicts=_CONFLICTS) is Status.YES else None
