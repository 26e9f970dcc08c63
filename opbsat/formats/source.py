"""What all readers share: the `--notation` option, the input being read, and grids of cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from opbsat.model.errors import InputError, brief
from opbsat.model.table import Table

MAX_BYTES = 64 * 2**20
MAX_DEPTH = 16
MAX_CELL = 400

ALPHABETS = ("letters", "primed", "case", "signed", "kets", "digits", "pairs")
ORIENTATIONS = ("rows", "columns")
LAYOUTS = ("text", "csv", "json", "matlab", "mathematica", "latex", "edges", "graphml")

Cells = tuple[str, ...]
Found = Table | InputError


@dataclass(frozen=True)
class Notation:
    """What the user has settled. None is left to detection."""

    alphabet: str | None = None
    shift: int | None = None
    states: str | None = None
    layout: str | None = None

    @classmethod
    def parse(cls, value: object) -> Notation:
        """From names joined by commas, such as `digits:2,columns`."""
        if value is None or value == "auto":
            return cls()
        words = re.split(r"\s*,\s*", value.strip().lower()) if isinstance(value, str) else [""]
        shifts = [int(match[1]) for word in words if (match := re.fullmatch(r"digits:([1-9][0-9]{0,8})", word))]
        words = [re.sub(r"^digits:[1-9][0-9]{0,8}$", "digits", word) for word in words]
        groups = [[word for word in words if word in group] for group in (ALPHABETS, ORIENTATIONS, LAYOUTS)]
        if sum(map(len, groups)) < len(words):
            names = ", ".join((*ALPHABETS, "digits:S", *ORIENTATIONS, *LAYOUTS))
            raise InputError(f"--notation: cannot read {brief(value)}. Give one of {names}, or several with commas.")
        for group in groups:
            if len(group) > 1:
                raise InputError(f"--notation: {group[0]} and {group[1]} exclude each other. Give one of them.")
        alphabet, states, layout = (group[0] if group else None for group in groups)
        return cls(alphabet, shifts[0] if shifts else None, states, layout)


@dataclass
class Source:
    """One input. `digit_rule` is how the digits of its latest cube-tiling code were paired."""

    name: str
    notation: Notation
    digit_rule: str | None = None
    _notes: Counter[str] = field(default_factory=Counter)

    def error(self, lines: Sequence[int], message: str) -> InputError:
        return InputError(self._place(lines) + message)

    def note(self, topic: str, lines: Sequence[int], message: str, times: int = 1) -> None:
        """Tell the user of a choice that was made for them. Python prints the log on stderr unless told otherwise."""
        self._notes[topic] += 1
        if self._notes[topic] <= times:
            import logging

            last = " Further lines like it get no note." if self._notes[topic] == times > 1 else ""
            logging.getLogger("opbsat").warning("note: %s%s%s", self._place(lines), message, last)

    def _place(self, lines: Sequence[int]) -> str:
        where = ", ".join(filter(None, (self.name, span(lines))))
        return where + ": " if where else ""


@dataclass(slots=True)
class Grid:
    """Rows of cells as text. `lines` has an entry per row, or none. `indexed`: a header calls column 1 an index."""

    rows: list[Cells]
    lines: list[int]
    indexed: bool = False

    @classmethod
    def joined(cls, grids: Iterable[Grid]) -> Grid:
        parts = list(grids)
        rows, lines = [row for part in parts for row in part.rows], [line for part in parts for line in part.lines]
        return cls(rows, lines, parts[0].indexed)

    @property
    def width(self) -> int:
        """The commonest length of a row."""
        return Counter(map(len, self.rows)).most_common(1)[0][0] if self.rows else 0

    def part(self, start: int, stop: int | None = None) -> Grid:
        return Grid(self.rows[start:stop], self.lines[start:stop], self.indexed)

    def transposed(self) -> Grid:
        columns = list(zip(*self.rows, strict=True))
        return Grid(columns, self.lines[:1] * len(columns))

    def __len__(self) -> int:
        return len(self.rows)


def span(lines: Sequence[int]) -> str:
    """`line 3` or `lines 3-10`."""
    if not lines:
        return ""
    first, last = min(lines), max(lines)
    return f"line {first}" if first == last else f"lines {first}-{last}"
