"""The constraint families that state the question. Each adds nothing if the question does not call for it."""

from __future__ import annotations

from itertools import combinations

from opbsat.encodings.formula import FALSE, TRUE
from opbsat.encodings.search.layers import Unknown
from opbsat.model import cube


def orthogonality(basis: Unknown) -> None:
    """Any two corners differ in a direction in which they hold the same variable."""
    differing = [cube.directions(mask) for mask in basis.corners]
    rows = [[layer.same[cube.edge(j, r)] for j, layer in enumerate(basis.layers)] for r in basis.corners]
    edges = [[cube.edge(j, r) for j in range(basis.n)] for r in basis.corners]
    for r, s in combinations(basis.corners, 2):
        basis.formula.add(*[rows[r][j][edges[s][j]] for j in differing[r ^ s]])


def spectra(basis: Unknown) -> None:
    """Each block has its size, and no spectrum has too many parts. Free columns are held by their labels."""
    most = basis.constraints.max_per_column
    for layer in basis.layers:
        if layer.spectrum is not None:
            if most is not None and len(layer.spectrum) > most:
                basis.formula.add()
            for b, size in enumerate(layer.sizes):
                count = layer.spectrum.count(1) if size == 1 else size
                basis.formula.exactly((labels[b] for labels in layer.label), count or 0)


def variables(basis: Unknown) -> None:
    """The number of blocks in all layers lies in the given range."""
    if basis.constraints.variables is None:
        return
    used = []
    for j, layer in enumerate(basis.layers):
        if layer.spectrum is None:
            used += [
                basis.formula.any_of(edges, "used", j, b) for b, edges in enumerate(zip(*layer.label, strict=True))
            ]
        else:
            used += [TRUE] * len(layer.spectrum)
    low, high = basis.constraints.variables
    basis.formula.between(used, low, len(used) if high is None else high)


def global_spectrum(basis: Unknown) -> None:
    """For each k, as many blocks have more than k edges as the global spectrum has parts above k."""
    parts = basis.constraints.global_spectrum
    if parts is None:
        return
    cap = min(parts[0], len(basis.edges)) + 1
    larger = []
    for j, layer in enumerate(basis.layers):
        if layer.spectrum is None:
            blocks = enumerate(zip(*layer.label, strict=True))
            larger += [basis.formula.counter(edges, cap, "larger", j, b) for b, edges in blocks]
        else:
            larger += [[TRUE if size > k else FALSE for k in range(cap)] for size in layer.spectrum]
    for k in range(cap):
        basis.formula.exactly((block[k] for block in larger), sum(part > k for part in parts))


def no_twins(basis: Unknown) -> None:
    """Twins are the two ends of a forced-matching edge, so these must differ in some other direction."""
    if basis.constraints.no_twins:
        for j in range(basis.n):
            for e in basis.edges:
                basis.formula.add(*(-basis.same(i, *cube.ends(j, e)) for i in range(basis.n) if i != j))


def locc(basis: Unknown) -> None:
    """A basis is indistinguishable exactly when some face is stuck: none of its free directions is uniform on it."""
    wanted, formula = basis.constraints.locc, basis.formula
    if wanted is None:
        return
    whole = (2**basis.n - 1, 0)
    uniform: dict[tuple[cube.Face, int], int] = {}

    def is_uniform(face: cube.Face, j: int) -> int:
        """All j-edges of the face lie in one block: so they do in two halves of it, and the halves agree."""
        if face[0] == 1 << j:
            return TRUE
        if (face, j) not in uniform:
            low, high = cube.halves(face, cube.directions(face[0] ^ 1 << j)[0])
            terms = [is_uniform(low, j), is_uniform(high, j), basis.same(j, low[1], high[1])]
            uniform[face, j] = formula.all_of(terms, "uniform", *face, j)
        return uniform[face, j]

    def stuck(face: cube.Face) -> int:
        return formula.all_of([-is_uniform(face, j) for j in cube.directions(face[0])], "stuck", *face)

    if wanted == "irreducible":
        formula.add(stuck(whole))
        return
    states = {face: stuck(face) for face in cube.faces(basis.n) if face[0]}
    if wanted == "distinguishable":
        for state in states.values():
            formula.add(-state)
    else:
        formula.add(*states.values())
    if wanted == "reducible-indistinguishable":
        formula.add(-states[whole])
