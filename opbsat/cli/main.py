"""The `opbsat` command: finds a subcommand, runs it, and turns its end into an exit status."""

from __future__ import annotations

import gc
import importlib
import io
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

import click

from opbsat.algorithms import bliss
from opbsat.cli import exits
from opbsat.model.errors import InputError, InternalError
from opbsat.model.version import VERSION
from opbsat.solvers import launching

# Section, then command: (module of opbsat.cli, summary). Only the command that runs is imported.
COMMANDS = {
    "Questions": {
        "search": ("search", "Find a basis with given spectra or properties, or show there is none."),
        "check": ("check", "Validate and describe matrices."),
        "equiv": ("equiv", "Decide whether two bases are equivalent."),
        "canon": ("canon", "Print canonical forms and automorphism groups."),
        "locc": ("locc", "Decide whether LOCC can tell the states apart."),
        "complete": ("complete", "Complete orthogonal product states to a basis."),
    },
    "Evidence": {
        "verify": ("verify", "Check certificates, without a solver."),
        "encode": ("exchange", "Write a question as DIMACS or as a CP-SAT model."),
        "decode": ("exchange", "Turn another solver's output into a checked answer."),
    },
    "Counting": {
        "enumerate": ("enumerate", "List or count all equivalence classes."),
        "layers": ("layers", "Count colour layers."),
        "bounds": ("bounds", "Print bounds on the number of classes."),
    },
    "Constructions": {
        "join": ("construct", "Join two bases into one with a qubit more."),
        "split": ("construct", "Split variables."),
        "merge": ("construct", "Merge two variables of a column."),
        "relabel": ("construct", "Relabel a basis at random."),
        "random": ("construct", "Make random bases."),
    },
    "Many instances": {
        "batch": ("batch", "Solve instance files, resumably."),
        "sweep": ("sweep", "Write instance files of many spectra."),
    },
    "Notations and pictures": {
        "convert": ("convert", "Write matrices in another notation."),
        "realize": ("realize", "Turn a matrix into state vectors."),
        "protocol": ("protocol", "Export the LOCC protocol as a circuit or as operators."),
        "draw": ("draw", "Draw the layers, the protocol or the obstruction."),
    },
}
_MODULES = {name: module for section in COMMANDS.values() for name, (module, _) in section.items()}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            from difflib import get_close_matches

            if ctx.resilient_parsing or not (close := get_close_matches(cmd_name, _MODULES, n=1)):
                return None
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {close[0]!r}?")
        command: click.Command = getattr(
            importlib.import_module(f"opbsat.cli.{_MODULES[cmd_name]}"), f"{cmd_name}_command"
        )
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(9), summary) for name, (_, summary) in section.items()])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 yes or done, 1 no, 2 bad input, 3 unknown (a limit was reached), 70 internal failure, "
    "130 interrupted.",
)
@click.version_option(VERSION, message="opbsat %(version)s")
def opbsat() -> None:
    """Checkable answers about multiqubit orthogonal product bases.

    \b
    Try:  opbsat search --spectra 3,1/3,1/3,1
          opbsat search -n 5 --locc irreducible | opbsat locc - --core
    """


def run(args: list[str] | None = None) -> int:
    """Run a command line and return its exit status. A command returns its own, or None for 0."""
    try:
        status = opbsat.main(args, prog_name="opbsat", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return exits.BAD_INPUT
    except (KeyboardInterrupt, click.Abort):
        return _fail("interrupted.", exits.INTERRUPTED)
    except InputError as error:
        return _fail(str(error), exits.BAD_INPUT)
    except (BrokenPipeError, SystemExit):  # click turns a broken pipe into exit 1, which would read as "no"
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return exits.BROKEN_PIPE
    except Exception as error:
        if os.environ.get("OPBSAT_DEBUG"):
            import traceback

            traceback.print_exc()
        cause = str(error) if isinstance(error, InternalError | OSError) else f"{type(error).__name__}: {error}"
        return _fail(f"internal failure, no answer: {cause} (OPBSAT_DEBUG=1 shows details)", exits.INTERNAL)
    return int(status or 0)


def main() -> NoReturn:
    sys.set_int_max_str_digits(1_000_000)  # group orders and bounds are exact
    bliss.skip_plotting()
    gc.set_threshold(100_000)
    launching.allow_fork()
    signal.signal(signal.SIGTERM, _interrupt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    status = run()
    gc.freeze()  # spares the interpreter a last collection
    sys.exit(status)


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _fail(message: str, status: int) -> int:
    print(f"opbsat: {message}", file=sys.stderr)
    return status
