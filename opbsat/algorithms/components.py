"""How far the variables of a column can be split.

Join two rows when that column alone makes them orthogonal. Joined rows must keep a common variable, and nothing else
is needed. So the bases that agree outside the column are got by giving each component a variable and an orientation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from opbsat.model.table import Row


def column_components(rows: Sequence[Row], column: int) -> list[list[int]]:
    """The components of that graph, as lists of rows. Each has as many plain letters as complements."""
    opposite = opposite_rows(rows)
    unseen = (1 << len(rows)) - 1
    components = []
    while unseen:
        component = [(unseen & -unseen).bit_length() - 1]
        unseen &= unseen - 1
        for r in component:
            row = rows[r]
            joined = opposite[row[column]] & unseen
            for j, letter in enumerate(row):
                if joined and j != column:
                    joined &= ~opposite[letter]
            unseen ^= joined
            component += bits(joined)
        components.append(component)
    return components


def is_maximal(rows: Sequence[Row]) -> bool:
    """Whether no variable can be split."""
    return all(len(column_components(rows, j)) * 2 == len({row[j] for row in rows}) for j in range(len(rows[0])))


def opposite_rows(rows: Sequence[Row]) -> defaultdict[int, int]:
    """For each letter, the bitset of the rows that hold its complement."""
    opposite: defaultdict[int, int] = defaultdict(int)
    for r, row in enumerate(rows):
        bit = 1 << r
        for letter in row:
            opposite[-letter] |= bit
    return opposite


def bits(mask: int) -> Iterator[int]:
    """The members of a bitset, smallest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low
