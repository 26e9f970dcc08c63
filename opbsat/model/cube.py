"""The side-marking cube {0,1}^n. Bit j of a corner is its side in column j.

The edges of direction j are the forced matching of column j. They are numbered by their corners with bit j removed,
which orders them like their lower corners.
"""

from __future__ import annotations

from collections.abc import Iterator

# A face is (free, base): the bits of its free directions, and its lowest corner.
Face = tuple[int, int]


def edge(j: int, corner: int) -> int:
    """The edge of direction j at a corner."""
    return corner >> (j + 1) << j | corner & ((1 << j) - 1)


def ends(j: int, e: int) -> tuple[int, int]:
    """The lower and the upper corner of edge e of direction j."""
    low = e >> j << (j + 1) | e & ((1 << j) - 1)
    return low, low | 1 << j


def directions(mask: int) -> list[int]:
    return [j for j in range(mask.bit_length()) if mask >> j & 1]


def faces(n: int) -> Iterator[Face]:
    """All 3^n faces, each after its own faces."""
    for free in range(2**n):
        yield from ((free, base) for base in range(2**n) if not base & free)


def halves(face: Face, j: int) -> tuple[Face, Face]:
    """The two sides of a face across its free direction j."""
    free, base = face
    return (free ^ 1 << j, base), (free ^ 1 << j, base | 1 << j)


def corners(face: Face) -> list[int]:
    found = [face[1]]
    for j in directions(face[0]):
        found += [corner | 1 << j for corner in found]
    return found
