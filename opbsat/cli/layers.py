"""`opbsat layers`."""

from __future__ import annotations

from typing import Any

import click

from opbsat.cli import exits, options
from opbsat.cli.output import destination, write_json


@click.command()
@click.option("--spectrum", metavar="PARTS", help="Count the layers with this spectrum, such as 3,1.")
@click.option("-n", "--qubits", type=int, metavar="N", help="Number of qubits, up to 10. There are 2^N rows.")
@click.option("--rows", type=int, metavar="N", help="Any even number of rows, up to 1024.")
@click.option("--table", is_flag=True, help="Count each spectrum, for up to 64 rows.")
@options.together(options.as_json, options.output)
def layers_command(as_json: bool, output: str | None, **question: Any) -> int:
    """Count labelled colour layers: L_N(λ) for a spectrum, and L_N by both the sum and the recurrence.

    \b
    opbsat layers --spectrum 3,1
    opbsat layers -n 3 --table
    """
    from opbsat.questions.layers import layers

    with destination(output) as stream:
        result = layers(**question)
        if as_json:
            write_json(stream, result.to_json())
        else:
            stream.write(f"{result}\n")
    return exits.of(result.status)
