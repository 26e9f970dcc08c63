"""From files, text and Python values to tables and matrices."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

from opbsat.formats.atomic import PathLike
from opbsat.model.errors import InputError, brief
from opbsat.model.matrix import Matrix
from opbsat.model.multigraph import table_of
from opbsat.model.table import Table

_KETS = {"0": ("z", False), "1": ("z", True), "+": ("x", False), "-": ("x", True)}


def read_tables(path: PathLike, notation: str | None = None) -> Iterator[Table | InputError]:
    """The tables of a file, or of stdin for `-`. A bad one is yielded as its error, and the others go on."""
    source = "stdin" if path == "-" else os.fspath(path)
    try:
        if path == "-":
            data = sys.stdin.buffer.read()
        else:
            with open(path, "rb") as stream:
                data = stream.read()
    except OSError as error:
        yield InputError(f"{source}: cannot read it: {error.strerror}.")
        return
    if data.startswith((b"\x93NUMPY", b"PK")):
        from opbsat.quantum.recover import table_from_file

        yield table_from_file(data, source)
        return
    yield from list(_tables(data.decode("utf-8-sig", "replace"), source)) or [InputError(f"{source}: no matrix.")]


def as_table(value: Any, notation: str | None = None) -> Table:
    """The one table that a path, a text or a Python value holds."""
    value = getattr(value, "matrix", value)
    if isinstance(value, Table):
        return value
    if isinstance(value, Matrix):
        return Table(value.rows, value.names)
    if hasattr(value, "edges"):
        return table_of(value)
    if isinstance(value, list | tuple) and value and isinstance(value[0], str):
        value = "\n".join(value)
    if not isinstance(value, str | os.PathLike):
        return Table.from_integers(value)
    inline = isinstance(value, str) and value != "-" and not os.path.exists(value) and re.search(r"[\s,]", value)
    found = list(_tables(str(value), "") if inline else read_tables(value))
    if len(found) != 1:
        raise InputError(f"{brief(value)} holds {len(found)} matrices, but one is needed.")
    if isinstance(found[0], InputError):
        raise found[0]
    return found[0]


def as_matrix(value: Any, notation: str | None = None) -> Matrix:
    """The one basis that a path, a text or a Python value holds."""
    return value if isinstance(value, Matrix) else Matrix(as_table(value, notation))


def _tables(text: str, source: str) -> Iterator[Table | InputError]:
    block: list[tuple[int, str]] = []
    for number, line in enumerate([*text.splitlines(), ""], 1):
        try:
            if line.startswith(("{", "[")):
                record = json.loads(line)
                if (rows := record.get("matrix") if isinstance(record, dict) else record) is not None:
                    yield Table.from_integers(rows, source, [number] * len(rows))
            elif line.partition("#")[0].strip():
                block += [(number, row) for row in line.partition("#")[0].split(",")]
            elif block and not line.strip():
                numbers, cells, block = [n for n, _ in block], [row.split() for _, row in block], []
                if all(len(row) == 1 and set(row[0]) <= set(_KETS) for row in cells):
                    yield Table.from_letters([[_KETS[c] for c in row[0]] for row in cells], source, numbers)
                else:
                    letters = [[(f"x{c.strip('x-')}".rstrip("'"), "-" in c or "'" in c) for c in row] for row in cells]
                    yield Table.from_letters(letters, source, numbers)
        except ValueError as error:
            yield InputError(str(error))
