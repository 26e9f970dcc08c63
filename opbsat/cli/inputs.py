"""Reading the files that a command is given."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import IO

import click

from opbsat.cli import exits
from opbsat.cli.output import note
from opbsat.formats.read import read_tables
from opbsat.model.errors import InputError
from opbsat.model.matrix import Matrix
from opbsat.model.table import Table

notation = click.option("--notation", metavar="NAME", help="How the input is written.  [default: detected]")


def for_each_matrix(
    paths: Sequence[str], notation: str | None, handle: Callable[[Matrix, Table], int], out: IO[str], as_json: bool
) -> int:
    """Call `handle` on each basis, report the other matrices on stderr, and return the worst exit status."""
    if not paths and sys.stdin.isatty():
        raise InputError("give a file, or pipe matrices in.")
    status = exits.YES
    for path in paths or ["-"]:
        for table in read_tables(path, notation):
            try:
                if isinstance(table, InputError):
                    raise table
                status = exits.worst(status, handle(Matrix(table), table))
            except InputError as error:
                note(f"opbsat: {error}")
                status = exits.worst(status, exits.BAD_INPUT)
    return status
