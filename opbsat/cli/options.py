"""Options that several commands share. Their values are checked where the Python API checks them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

from opbsat.model.constraints import LOCC_CHOICES

F = TypeVar("F", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON Lines, one object per result.")
output = click.option("-o", "--output", metavar="PATH", help="Write the results to PATH, atomically.")
time_limit = click.option("--time-limit", type=float, metavar="SECONDS", help='Stop then and answer "unknown".')
seed = click.option("--seed", type=int, default=0, metavar="N", help="Seed of all random choices.  [default: 0]")
jobs = click.option("-j", "--jobs", type=int, default=1, metavar="N", help="Cores to use.  [default: 1]")
solver = click.option("--solver", metavar="NAME", help="The PySAT solver.  [default: cadical195]")
certificate = click.option("--certificate", metavar="PATH", help="Write a certificate for `opbsat verify`.")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler (the `cluster` extra).")


def backend(*extra: str) -> Callable[[F], F]:
    choices = click.Choice(["auto", *extra, "sat", "cpsat"])
    return click.option(
        "--backend", type=choices, default="auto", help="`auto`, the default, picks the fastest method."
    )


def solving(*extra_backends: str) -> Callable[[F], F]:
    """The options of every command that may run a solver."""
    return together(backend(*extra_backends), solver, time_limit, seed, jobs, certificate, as_json, output)


# The arguments of Constraints.parse.
constraints = together(
    click.option("--spectra", metavar="SPECTRA", help="Column spectra, such as 3,1/2,1^2/any."),
    click.option("-n", "--qubits", type=int, metavar="N", help="Number of qubits. Columns past --spectra are free."),
    click.option("--variables", metavar="K|LO..HI", help="Number of variables in all."),
    click.option("--global-spectrum", metavar="PARTS", help="Sizes of all variables, such as 3,3,3,1,1,1."),
    click.option("--max-per-column", type=int, metavar="K", help="At most K variables in each column."),
    click.option("--no-twins", is_flag=True, help="No two rows differ in one column only."),
    click.option("--locc", type=click.Choice(list(LOCC_CHOICES)), help="What LOCC can do with the basis."),
)
