"""Ground truth by brute force, straight from the paper's definitions. It shares no code with the product."""

import json
from collections import Counter
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product

from samples import ROOT


def cases(name):
    return [json.loads(line) for line in (ROOT / "instances" / name).read_text().splitlines()]


def partitions(total, largest=None):
    if total == 0:
        return [()]
    firsts = range(min(total, largest or total), 0, -1)
    return [(first, *rest) for first in firsts for rest in partitions(total - first, first)]


def multisets(n):
    return list(combinations_with_replacement(partitions(2 ** (n - 1)), n))


def orthogonal(row, other):
    return any(x == -y for x, y in zip(row, other, strict=True))


@cache
def bases(n):
    """Every basis whose rows stand in the order of their signs and whose letters are numbered as they appear."""
    found = []

    def grow(rows):
        if len(rows) == 2**n:
            found.append(tuple(rows))
            return
        signs = [-1 if len(rows) >> j & 1 else 1 for j in range(n)]
        used = [max((abs(row[j]) for row in rows), default=0) for j in range(n)]
        for letters in product(*(range(1, k + 2) for k in used)):
            row = tuple(s * k for s, k in zip(signs, letters, strict=True))
            if all(orthogonal(row, other) for other in rows):
                grow([*rows, row])

    grow([])
    return found


def spectra(rows):
    return tuple(
        tuple(sorted(Counter(k for k in column if k > 0).values(), reverse=True)) for column in zip(*rows, strict=True)
    )


def has_twins(rows):
    return any(sum(x != y for x, y in zip(r, s, strict=True)) == 1 for r, s in combinations(rows, 2))


def splittable(rows, j):
    """The layer of colour j is connected on these rows."""
    reached, frontier = {rows[0]}, [rows[0]]
    for row in frontier:
        new = [other for other in rows if other[j] == -row[j] and other not in reached]
        reached.update(new)
        frontier += new
    return len(reached) == len(rows)


def distinguishable(rows, colours=None):
    """The paper's Algorithm II as it is printed, with backtracking over the colours."""
    colours = range(len(rows[0])) if colours is None else colours
    return len(rows) == 1 or any(
        splittable(rows, j)
        and all(
            distinguishable([row for row in rows if row[j] == side], [i for i in colours if i != j])
            for side in (rows[0][j], -rows[0][j])
        )
        for j in colours
    )


def regime(rows):
    if not any(splittable(rows, j) for j in range(len(rows[0]))):
        return "irreducible"
    return "distinguishable" if distinguishable(list(rows)) else "reducible-indistinguishable"


@cache
def classes(n):
    """One basis of each class, as the orbits of flips and column permutations on `bases`."""

    def normal(rows):
        rows = sorted(rows, key=lambda row: [k < 0 for k in reversed(row)])
        names = [list(dict.fromkeys(map(abs, column))) for column in zip(*rows, strict=True)]
        return tuple(
            tuple((order.index(abs(k)) + 1) * (1 if k > 0 else -1) for k, order in zip(row, names, strict=True))
            for row in rows
        )

    seen, representatives = set(), []
    for start in bases(n):
        if start not in seen:
            representatives.append(start)
            orbit = [start]
            seen.add(start)
            for rows in orbit:
                moves = [[tuple(row[j] for j in order) for row in rows] for order in permutations(range(n))]
                for j, k in {(j, abs(k)) for row in rows for j, k in enumerate(row)}:
                    moves.append([(*row[:j], -row[j], *row[j + 1 :]) if abs(row[j]) == k else row for row in rows])
                new = set(map(normal, moves)) - seen
                seen.update(new)
                orbit += new
    return representatives


def meets(rows, spectra_=None, qubits=None, variables=None, global_spectrum=None, max_per_column=None, **more):
    """Whether some order of the columns meets the constraints of a search."""
    found = spectra(rows)
    parts = tuple(sorted((d for spectrum in found for d in spectrum), reverse=True))
    wanted = Counter(tuple(spectrum) for spectrum in spectra_ or () if spectrum)
    low, high = variables or (0, len(parts))
    return (
        not wanted - Counter(found)
        and low <= len(parts) <= high
        and global_spectrum in (None, parts)
        and max(map(len, found)) <= (max_per_column or len(parts))
        and not (more.get("no_twins") and has_twins(rows))
        and (more.get("locc") is None or more["locc"] in admitted(regime(rows)))
    )


def admitted(name):
    return {name} if name == "distinguishable" else {name, "indistinguishable"}
