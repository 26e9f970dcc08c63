"""Which cells are complements of which: signed integers, marked letters, kets and cube-tiling digits.

Some grids can be read in several ways. A reading that gives orthogonal rows beats one that does not, since that hardly
happens by chance. Two such readings that differ are an error.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, combinations
from typing import NamedTuple

from opbsat.formats.cells import KETS, Letter, letter
from opbsat.formats.numbering import signed_table
from opbsat.formats.source import Grid, Source
from opbsat.model.errors import InputError, brief
from opbsat.model.table import MAX_QUBITS, Rows, Table
from opbsat.model.validity import non_orthogonal_pair

_KET_LETTERS = {cell: (f"|{KETS[k - k % 2]}⟩", k % 2 == 1) for k, cell in enumerate(KETS)} | {"i": ("|+i⟩", False)}
_SAMPLE_ROWS = 64

Letters = Mapping[str, Letter]


class Reading(NamedTuple):
    """A table, the `--notation` that gives it, and what that means in words if it is not plain to see."""

    table: Table
    option: str
    meaning: str = ""


def read_cells(grid: Grid, source: Source) -> Table:
    """The table of a grid with one letter in each cell. Doubtful readings get a note."""
    table, option, meaning = best_reading(grid, source)
    if meaning and source.notation.alphabet is None:
        changed = False
        if option.startswith(("digits", "pairs")):
            changed, source.digit_rule = source.digit_rule not in (None, option), option
        if changed:
            message = f"read {meaning}, unlike the code before it. --notation digits:S sets one rule for all."
            source.note("changed", grid.lines, message)
        elif option in ("pairs", "case") or not _is_basis(table):
            source.note(option, grid.lines, f"read {meaning} (--notation {option}).")
    return table


def is_orthogonal(grid: Grid, source: Source) -> bool:
    """Whether the grid reads as orthogonal rows. It raises nothing and notes nothing."""
    try:
        return non_orthogonal_pair(best_reading(grid, source).table.rows) is None
    except InputError:
        return False


def best_reading(grid: Grid, source: Source) -> Reading:
    readings = list(_readings(grid, source))
    if len(readings) == 1:
        return readings[0]
    sound = [reading for reading in readings if non_orthogonal_pair(reading.table.rows) is None]
    if not sound:
        return max(readings, key=lambda reading: _orthogonal_pairs(reading.table.rows))
    for other in sound[1:]:
        if _pattern(other.table.rows) != _pattern(sound[0].table.rows):
            raise source.error(
                grid.lines,
                f"two readings give different orthogonal states: {sound[0].meaning}, and {other.meaning or 'without'}. "
                f"Give --notation {sound[0].option} or --notation {other.option}.",
            )
    return sound[0]


def _readings(grid: Grid, source: Source) -> Iterator[Reading]:
    letters = _letters(grid, source)
    alphabet = source.notation.alphabet
    numbers = {cell: found.number for cell, found in letters.items() if found.number is not None}
    if alphabet in ("signed", "digits", "pairs"):
        _require(grid, source, numbers.__contains__, f"--notation {alphabet} takes integers")
    if len(numbers) < len(letters) or alphabet in ("letters", "primed", "case", "kets"):
        yield from _lettered(grid, source, letters)
    elif alphabet is None and set(numbers.values()) <= {0, 1}:
        yield Reading(_table(grid, source, {cell: _KET_LETTERS[str(k)] for cell, k in numbers.items()}), "kets")
    elif alphabet == "signed" or (alphabet is None and (min(numbers.values()) < 0 or _is_lone(grid, numbers))):
        entries = [numbers[cell] for row in grid.rows for cell in row]
        yield Reading(signed_table(entries, len(grid.rows[0]), source, grid.lines), "signed")
    else:
        yield from _coded(grid, source, numbers)


def _is_lone(grid: Grid, numbers: Mapping[str, int]) -> bool:
    return len(grid) == 1 and 0 not in numbers.values()


def _letters(grid: Grid, source: Source) -> Letters:
    width = grid.width
    if not width:
        raise source.error(grid.lines, "the matrix is empty.")
    if width > MAX_QUBITS:
        hint = " If the columns are the states, give --notation columns." * (1 < len(grid) <= MAX_QUBITS)
        raise source.error(grid.lines, f"{width} columns are past the limit of {MAX_QUBITS} qubits.{hint}")
    cells = set(chain.from_iterable(grid.rows))
    letters = {cell: found for cell in cells if (found := letter(cell))}
    if len(letters) < len(cells):
        _require(grid, source, letters.__contains__, "a letter is written like x1, a', b⊥, -2 or one of 0 1 + - +i -i")
    for r, row in enumerate(grid.rows):
        if len(row) != width:
            hint = " If it is a title, put # before it." * (r == 0)
            if cells & {"+i", "-i"}:
                hint = " +i and -i count as one qubit; commas part qubits, as in |+,i>."
            message = f"row {r + 1} has {len(row)} entr{'y' if len(row) == 1 else 'ies'}, but other rows have {width}."
            raise source.error(grid.lines[r : r + 1], message + hint)
    return letters


def _require(grid: Grid, source: Source, fits: Callable[[str], bool], rule: str) -> None:
    for r, row in enumerate(grid.rows):
        for j, cell in enumerate(row):
            if not fits(cell):
                if "\ufffd" in cell:
                    rule = "that is not UTF-8. Save the file as UTF-8"
                elif ">" in cell:
                    rule = "a state is a product of kets, with no sum and no coefficient"
                problem = f"holds {brief(cell)}, but {rule}" if cell else "is empty. Fill it in"
                raise source.error(grid.lines[r : r + 1], f"row {r + 1}, column {j + 1} {problem}.")


def _lettered(grid: Grid, source: Source, letters: Letters) -> Iterator[Reading]:
    """Letters, which may stand beside the fixed states 0, 1, +, -, +i and -i."""
    alphabet = source.notation.alphabet
    marked = [found for found in letters.values() if found.primes or found.barred]
    numerals = any(found.name.isdigit() for found in marked)
    kets = {cell: _KET_LETTERS[cell] for cell in letters if cell in _KET_LETTERS and not (numerals and cell.isdigit())}
    if len(kets) < len(letters) and not kets.keys() & {"+i", "-i"}:
        kets.pop("i", None)
    integers = {cell for cell, found in letters.items() if found.number is not None}
    strays = {cell for cell in integers - kets.keys() if not (numerals and cell.isdigit())}
    if strays:
        if 2 * sum(cell in integers for row in grid.rows for cell in row) > len(grid) * grid.width and not alphabet:
            _require(grid, source, integers.__contains__, "the other entries are integers")
        _require(grid, source, lambda cell: cell not in strays, "the entries here are letters or kets")

    def table(spell: Callable[[Letter], tuple[str, bool]]) -> Table:
        return _table(grid, source, {cell: spell(found) for cell, found in letters.items()} | kets)

    barred, primed = any(found.barred for found in marked), any(found.primes for found in marked)
    doubled = {cell for cell, found in letters.items() if found.primes + found.barred > 1}
    names = {found.name for found in letters.values()}
    if alphabet == "case" or (alphabet is None and not marked and any(n != n.lower() in names for n in names)):
        _require(grid, source, lambda cell: letters[cell] not in marked, "--notation case takes no marks")
        cased = table(lambda found: (found.name.lower(), found.name != found.name.lower()))
        yield Reading(cased, "case", "with a capital as the complement of its small letter")
        if alphabet:
            return
    if alphabet != "primed" and not (alphabet is None and barred and doubled):
        if doubled:
            rule = "two marks may cancel or may name another variable. Use one, or ⊥ with --notation primed"
            _require(grid, source, lambda cell: cell not in doubled, rule)
        meaning = "with a prime as the complement" if barred and primed else ""
        yield Reading(table(lambda found: (found.name, found.barred or found.primes > 0)), "letters", meaning)
    if alphabet == "primed" or (alphabet is None and barred and primed):
        named = table(lambda found: (found.name + "′" * found.primes, found.barred))
        yield Reading(named, "primed", "with a prime as part of the name")


def _coded(grid: Grid, source: Source, numbers: Mapping[str, int]) -> Iterator[Reading]:
    """Cube-tiling codes: 2s digits from 0 or from 1, with x ⊥ x+s. Also codes that pair neighbours."""
    notation = source.notation
    low, high = min(numbers.values()), max(numbers.values())
    if low < 0:
        _require(grid, source, lambda cell: numbers[cell] >= 0, "a cube-tiling code has no negative digits")
    origin = min(low, 1)
    if notation.alphabet != "pairs":
        least = (high - origin) // 2 + 1
        # The first two rows are orthogonal somewhere, so s is one of their differences.
        gaps = {abs(numbers[a] - numbers[b]) for a, b in zip(grid.rows[0], grid.rows[:2][-1], strict=True)}
        for s in [notation.shift] if notation.shift else sorted({least, *(gap for gap in gaps if gap > least)}):
            if s < least:
                rule = f"the digits of this code run from {origin} to {origin + 2 * s - 1}"
                _require(grid, source, {cell for cell, k in numbers.items() if k < origin + 2 * s}.__contains__, rule)
            shifted = {cell: (str(origin + (k - origin) % s), k - origin >= s) for cell, k in numbers.items()}
            yield Reading(_table(grid, source, shifted), f"digits:{s}", f"as a cube-tiling code with x ⊥ x+{s}")
    if notation.alphabet != "digits":
        paired = {cell: (str(k - (k - origin) % 2), (k - origin) % 2 == 1) for cell, k in numbers.items()}
        meaning = f"with {origin} ⊥ {origin + 1}, {origin + 2} ⊥ {origin + 3} and so on"
        yield Reading(_table(grid, source, paired), "pairs", meaning)


def _table(grid: Grid, source: Source, spelling: Mapping[str, tuple[str, bool]]) -> Table:
    return Table.from_letters([tuple(map(spelling.__getitem__, row)) for row in grid.rows], source.name, grid.lines)


def _is_basis(table: Table) -> bool:
    return len(table.rows) == 2**table.qubits and non_orthogonal_pair(table.rows) is None


def _orthogonal_pairs(rows: Rows) -> int:
    return sum(any(a == -b for a, b in zip(*pair, strict=True)) for pair in combinations(rows[:_SAMPLE_ROWS], 2))


def _pattern(rows: Rows) -> list[int]:
    """The entries, renamed and flipped in order of appearance."""
    renamed: dict[int, int] = {}
    for entry in chain.from_iterable(rows):
        if entry not in renamed:
            renamed[entry], renamed[-entry] = len(renamed) + 1, -len(renamed) - 1
    return [renamed[entry] for row in rows for entry in row]
