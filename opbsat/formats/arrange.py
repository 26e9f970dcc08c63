"""From grids to matrices: headers, index columns, states in columns, and where one matrix ends."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from string import ascii_uppercase

from opbsat.formats.alphabets import is_orthogonal, read_cells
from opbsat.formats.cells import KETS, is_english, letter, spelled_out
from opbsat.formats.numbering import evident_table
from opbsat.formats.source import Found, Grid, Source
from opbsat.model.errors import InputError, brief
from opbsat.model.table import MAX_QUBITS

INDEX_HEADS = ("", "#", "row", "state", "index", "no", "no.", "id", "label", "name")
# Finding the next matrix after a lost row tries each offset, which is quadratic in the number of rows.
_RESYNC_ROWS = 256
_FEW_PARAGRAPHS = 8


def one_matrix(grid: Grid, source: Source) -> Found:
    """The table of a grid that brackets or an environment mark as a single matrix."""
    try:
        if grid.rows and (table := evident_table(grid, source)):
            return table
        return read_cells(_noted(*_prepared(grid, source), source), source)
    except InputError as error:
        return error


def matrices(paragraphs: Sequence[Grid], source: Source) -> Iterator[Found]:
    """The tables of grids that blank lines or comments part. Such a line may also lie inside a matrix."""
    if len(paragraphs) > 1 and not evident_table(paragraphs[0], source) and _are_one(paragraphs, source):
        paragraphs = [Grid.joined(paragraphs)]
    start = 0
    while start < len(paragraphs):
        if table := evident_table(paragraphs[start], source):
            yield table
            start += 1
            continue
        stop, together = _continuation(paragraphs, start, source)
        for grid in [Grid.joined(paragraphs[start:stop])] if together else paragraphs[start:stop]:
            try:
                yield from _cut(grid, source)
            except InputError as error:
                yield error
        start = stop


def _size(width: int) -> int:
    """The number of rows of a basis."""
    return 1 << min(width, MAX_QUBITS + 1)


def _are_one(paragraphs: Sequence[Grid], source: Source) -> bool:
    """Whether all the breaks are only spacing."""
    try:
        first, whole = (_prepared(grid, source)[0] for grid in (paragraphs[0], Grid.joined(paragraphs)))
    except InputError:
        return False
    if len(first) >= _size(first.width):
        return False
    if len(first) == 1 and all(len(grid) == 1 for grid in paragraphs):
        return True
    if len(whole) > _size(whole.width):
        return False
    complete = len(whole) == _size(whole.width)
    if is_orthogonal(whole, source):
        if not complete:
            source.note("joined", whole.lines, "read as one set of states. A line of ==== would part two sets.")
        return True
    if complete and not all(len(grid) > 2 and is_orthogonal(grid, source) for grid in paragraphs):
        return True
    source.note("parted", whole.lines, "read as several matrices. If it is one, remove the blank and comment lines.")
    return False


def _continuation(paragraphs: Sequence[Grid], start: int, source: Source) -> tuple[int, bool]:
    """The end of the paragraphs to take next, and whether they make whole bases together."""
    try:
        parts = [spelled_out(paragraphs[start], source)]
        size = _size(parts[0].width)
        missing = -len(parts[0]) % size
        while missing > 0 and start + len(parts) < len(paragraphs):
            parts.append(spelled_out(paragraphs[start + len(parts)], source))
            missing -= len(parts[-1])
    except InputError:
        return start + 1, False
    if len(parts) > 1 and missing % size == 0:
        offset = len(parts[0]) // size * size
        if is_orthogonal(Grid.joined(parts).part(offset, offset + size), source):
            return start + len(parts), True
    return start + (len(parts) - 1 if len(parts) > _FEW_PARAGRAPHS else 1), False


def _cut(grid: Grid, source: Source) -> Iterator[Found]:
    """Matrices that follow each other with no separator."""
    if _may_be_edges(grid, source):
        from opbsat.formats.graphs import unmarked_edges

        if graph := unmarked_edges(grid, source):
            yield graph
            return
    grid = _noted(*_prepared(grid, source), source)
    runs = [(width, len(list(rows))) for width, rows in groupby(map(len, grid.rows))]
    if all(count % _size(width) == 0 for width, count in runs):
        sizes = [_size(width) for width, count in runs for _ in range(count // _size(width))]
    else:
        sizes = _uneven_sizes(grid, source)
    parts, start = [], 0
    for size in sizes:
        parts.append(grid.part(start, start + size))
        start += size
    if len(parts) > 1 and any(len(part) == _size(part.width) and is_orthogonal(part, source) for part in parts):
        source.note("cut", grid.lines, f"read as {len(parts)} matrices with no separator between them.")
    else:
        parts = [grid]
    for part in parts:
        try:
            yield evident_table(part, source) or read_cells(part, source)
        except InputError as error:
            yield error


def _uneven_sizes(grid: Grid, source: Source) -> list[int]:
    """Where rows are lost or added, the bases are found and whatever lies between them is one bad matrix."""
    size = _size(grid.width)
    if 2 * len(grid) <= 3 * size:
        return [len(grid)]
    if len(grid) % size == 0 or size > _RESYNC_ROWS:
        return [size] * -(-len(grid) // size)
    sizes, start, skipped = [], 0, 0
    while start + size <= len(grid) and skipped <= 4 * size:
        if is_orthogonal(grid.part(start, start + size), source):
            sizes += [skipped, size]
            start, skipped = start + size, 0
        else:
            start, skipped = start + 1, skipped + 1
    return [count for count in (*sizes, len(grid) - sum(sizes)) if count]


def _may_be_edges(grid: Grid, source: Source) -> bool:
    notation = source.notation
    if notation.alphabet or notation.states or notation.layout or len(grid) < 6:
        return False
    if not all(len(row) == 3 and row[0] != row[1] and re.fullmatch(r"[\w#]+", "".join(row)) for row in grid.rows):
        return False
    return not any(is_orthogonal(grid.part(start, start + 8), source) for start in (0, 8) if start + 6 <= len(grid))


Remark = tuple[str, Sequence[int], str]


def _noted(grid: Grid, remarks: Sequence[Remark], source: Source) -> Grid:
    for remark in remarks:
        source.note(*remark)
    return grid


def _prepared(grid: Grid, source: Source) -> tuple[Grid, list[Remark]]:
    """The grid with a state in each row and a letter in each cell, and what the user should be told of that."""
    while grid.rows and all(len(row) > 1 and not row[0] for row in grid.rows):
        margin = min(next((j for j, cell in enumerate(row) if cell), len(row) - 1) for row in grid.rows)
        grid = Grid([row[margin:] for row in grid.rows], grid.lines)
    if not any(grid.rows):
        return grid, []
    states = source.notation.states
    remarks: list[Remark] = []
    if grid.width == 2 and len(grid) > 2 and all(row[1:] and not _is_letter(row[1]) for row in grid.rows[1:]):
        grid = _trimmed(Grid(grid.rows, grid.lines, indexed=True), remarks, source)  # numbered words
    grid = spelled_out(grid, source)
    rectangular = len(set(map(len, grid.rows))) == 1
    if states == "columns" and rectangular:
        return _trimmed(grid.transposed(), remarks, source), remarks
    if states is None and rectangular and grid.width > len(grid) and (len(grid) > 1 or grid.width == 2):
        others: list[Remark] = []
        turned = _trimmed(grid.transposed(), others, source)
        sound = is_orthogonal(turned, source)
        if len(turned) == _size(turned.width) > 2 and (sound or not is_orthogonal(grid, source)):
            told = ("columns", grid.lines, "the columns are read as the states. --notation rows reads the rows.")
            return turned, [*remarks, told, *others]
        if sound:
            hint = "the rows are read as the states, but the columns are orthogonal. --notation columns reads those."
            remarks.append(("rows", grid.lines, hint))
    return _trimmed(grid, remarks, source), remarks


def _is_letter(cell: str) -> bool:
    """False for `0+1` and for `001`, which are whole states."""
    return letter(cell) is not None and not re.fullmatch(r"0[0-9]+|[+-]?[01]{3,}", cell)


def _trimmed(grid: Grid, remarks: list[Remark], source: Source) -> Grid:
    """Without a header row and a column that numbers the rows."""
    if len(grid) > 2 and _has_header(grid):
        head = grid.rows[0]
        remarks.append(("header", grid.lines[:1], f"{brief(' '.join(head).strip())} is passed over as a header."))
        indexed = grid.indexed or (len(head) == grid.width and head[0].lower() in INDEX_HEADS)
        grid = Grid(grid.rows[1:], grid.lines[1:], indexed)
    if len(grid) < 3 or source.notation.states == "rows" or min(map(len, grid.rows)) < 2:
        return grid
    labels = [row[0] for row in grid.rows]
    if not _counts(labels):
        return grid
    rest = Grid([row[1:] for row in grid.rows], grid.lines)
    cells = {cell for row in rest.rows for cell in row}
    numeric = all(cell.lstrip("-").isdigit() for cell in cells)
    foreign = not numeric if labels[0].isdigit() else numeric and not cells <= {"0", "1"}
    if grid.indexed or len(rest) == _size(rest.width) or foreign:
        remarks.append(("index", grid.lines, "the first column is read as row labels. --notation rows keeps it."))
        return rest
    if len(grid) < _size(grid.width):
        remarks.append(("no index", grid.lines, "the first column is read as a qubit. If it numbers rows, remove it."))
    return grid


def _counts(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1, like 1 2 3 or ψ1 ψ2 ψ3."""
    stem, first = cells[0][:-1], cells[0][-1:]
    return first in ("0", "1") and all(cell == f"{stem}{k}" for k, cell in enumerate(cells, int(first)))


def _has_header(grid: Grid) -> bool:
    """A first row that cannot be a state: it is orthogonal to no other row under any reading."""
    body = grid.part(1)
    head = grid.rows[0][1:] if grid.rows[0][:1] == ("",) else grid.rows[0]
    if not head:
        return False
    numbered = _counts([row[0] if row else "" for row in body.rows])
    whole = len(body) % _size(body.width) == 0 or (numbered and len(body) == _size(body.width - 1))
    below = {found for cell in {cell for row in body.rows for cell in row} if (found := letter(cell))}
    names = {found.name for found in below}
    numeric = bool(below) and all(found.number is not None for found in below)
    if all(cell.isdigit() for cell in head):
        # Among integers, 1 2 3 may well be a state. So may 0 1 2 unless they are signed, and 0 1 among kets.
        signed = numeric and any(name.startswith("-") for name in names)
        lettered = whole and head[-1] > "1" and names.isdisjoint(head)
        labelled = numbered and len(head) == body.width - 1
        return _counts(head) and (labelled or (signed and head[0] == "0") or (lettered and not numeric))
    marked = any(found.primes or found.barred for found in below)
    if not marked:  # a capital may be the complement
        names |= {name.swapcase() for name in names}
    if any(cell in names or cell in (*KETS, "i") or re.search(r"['⊥~]|^[+-]", cell) for cell in head):
        return False
    if head[0].lower() in INDEX_HEADS or (numeric and head[0][:1].isalpha()):
        return all(cell[:1].isalpha() and (letter(cell) or " " in cell) for cell in head[1:] or head)
    if all(map(is_english, head)) and not any(map(is_english, names)):
        return all(letter(cell) or " " in cell for cell in head)
    parties = "".join(head) == ascii_uppercase[: len(head)] or (_counts(head) and head[0][:-1] in ("q", "Q", "P"))
    return (marked or names <= set(KETS)) and (whole or (parties and len(body) > 2))
