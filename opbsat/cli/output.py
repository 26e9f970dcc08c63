"""Results go to stdout or to `-o`; notes and progress go to stderr."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

from opbsat.cli import exits
from opbsat.formats.atomic import atomic_file
from opbsat.model.errors import InputError
from opbsat.model.status import Result

# Runs shorter than this show no progress, and do not pay for importing rich.
_QUIET_SECONDS = 0.7


@contextlib.contextmanager
def destination(path: str | None) -> Iterator[IO[str]]:
    """Where results go. A file appears only if the block ends well, and a bad path is refused on entry."""
    if path is None or path == "-":
        yield _Stdout()  # type: ignore[misc]
    else:
        with atomic_file(path) as stream:
            yield stream


class _Stdout:
    """Looks sys.stdout up on each use, because a progress display swaps it to keep results above the bar."""

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stdout, name)


def write_json(stream: IO[str], record: dict[str, Any]) -> None:
    stream.write(json.dumps(record) + "\n")


def show(stream: IO[str], result: Result, as_json: bool) -> int:
    """Print a result, and return its exit status."""
    if as_json:
        write_json(stream, result.to_json())
    else:
        stream.write(f"{result}\n")
    return exits.of(result.status)


def require_apart(written: dict[str, str | None], read: Iterable[str | None] = ()) -> None:
    """No file that a command writes may be one that it reads, or another that it writes."""
    taken = {os.path.realpath(path): "an input" for path in read if path and os.path.isfile(path)}
    for option, path in written.items():
        if path is None or path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            continue
        if (other := taken.setdefault(os.path.realpath(path), option)) != option:
            raise InputError(f"{option}: {path} is also {other}. Give another file name.")


def note(message: str) -> None:
    print(message, file=sys.stderr)


@contextlib.contextmanager
def progress(description: str) -> Iterator[Callable[[int, int | None], None]]:
    """On a terminal, shows the elapsed time of a long run. Call the value with (done, total or None) for a bar."""
    state: list[Any] = [0, None]
    finished = threading.Event()

    def update(done: int, total: int | None) -> None:
        state[:] = done, total

    display = threading.Thread(target=_show, args=(description, state, finished), daemon=True)
    if sys.stderr.isatty():
        display.start()
    try:
        yield update
    finally:
        finished.set()
        if display.is_alive():
            display.join()


def _show(description: str, state: list[Any], finished: threading.Event) -> None:
    if finished.wait(_QUIET_SECONDS):
        return
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=24),
        bars.TextColumn("{task.fields[count]}"),
        bars.TimeElapsedColumn(),
        bars.TimeRemainingColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(description, total=None, count="")
        while not finished.wait(0.1):
            done, total = state
            count = f"{done:,}/{total:,}" if total else f"{done:,}" if done else ""
            bar.update(task, completed=done, total=total, count=count)
