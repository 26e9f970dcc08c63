"""`opbsat sweep`."""

from __future__ import annotations

from typing import Any

import click

from opbsat.batch.sweep import sweep
from opbsat.cli import options
from opbsat.cli.output import destination, write_json
from opbsat.model.constraints import LOCC_CHOICES


@click.command()
@click.option("-n", "--qubits", type=int, required=True, metavar="N", help="Number of qubits.")
@click.option("--sample", type=int, metavar="K", help="K distinct multisets, drawn uniformly.  [default: all]")
@options.seed
@click.option("--max-per-column", type=int, metavar="K", help="Only spectra with at most K parts.")
@click.option("--no-twins", is_flag=True, help="Ask each time for a basis without twin rows.")
@click.option("--locc", type=click.Choice(list(LOCC_CHOICES)), help="Ask each time for a basis of this kind.")
@click.option("--count", "count_only", is_flag=True, help="Print the number of multisets, and no instances.")
@click.option("--json", "as_json", is_flag=True, help="With --count, print JSON. Instances are always JSON Lines.")
@click.option("-o", "--output", metavar="PATH", help="Write the instances to PATH, atomically.")
def sweep_command(count_only: bool, as_json: bool, output: str | None, **family: Any) -> None:
    """Write an instance file for `opbsat batch`: a search for each multiset of N spectra.

    \b
    opbsat sweep -n 4 -o four.jsonl
    opbsat sweep -n 5 --sample 1000 --seed 7 | opbsat batch - -o five.jsonl --time-limit 10
    """
    instances = sweep(**family)
    with destination(output) as out:
        if count_only and as_json:
            write_json(out, {"status": "yes", "count": instances.total})
        elif count_only:
            out.write(f"{instances.total}\n")
        else:
            for instance in instances:
                write_json(out, instance)
