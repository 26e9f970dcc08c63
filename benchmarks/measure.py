"""Timing of whole processes."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OUT = ROOT / "benchmarks" / "out"
OPBSAT = [sys.executable, "-m", "opbsat"]

_SAMPLE_SECONDS = 0.05


@dataclass(frozen=True)
class Figure:
    """One line of a suite's table."""

    what: str
    measured: str
    target: str = ""


@dataclass(frozen=True)
class Run:
    """`status` is None if the cap was reached. `megabytes` is the peak of the process and its workers together."""

    seconds: float
    megabytes: float
    status: int | None
    stdout: str


def timed(*command: object, cap: float = 600, one_core: bool = False, expect: int | None = None) -> Run:
    """Runs a command to its end or to the cap. With `expect`, any other exit status stops the benchmark."""
    core = {max(os.sched_getaffinity(0))} if one_core else None
    with tempfile.TemporaryFile("w+") as out:
        start = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=out,
            cwd=ROOT,
            preexec_fn=(lambda: os.sched_setaffinity(0, core)) if core else None,
        )
        ended, capped, peak = threading.Event(), threading.Event(), [0.0]

        def watch() -> None:
            while not ended.wait(_SAMPLE_SECONDS):
                peak[0] = max(peak[0], _tree_megabytes(child.pid))
                if time.perf_counter() - start > cap:
                    capped.set()
                    child.kill()

        threading.Thread(target=watch, daemon=True).start()
        child.wait()
        seconds = time.perf_counter() - start
        ended.set()
        out.seek(0)
        run = Run(min(seconds, cap), peak[0], None if capped.is_set() else child.returncode, out.read())
    if expect is not None and run.status != expect:
        raise SystemExit(f"{' '.join(map(str, command))}: expected exit status {expect}, got {run.status}")
    return run


def median(*command: object, repeats: int = 5, expect: int = 0) -> Run:
    """The run of median length."""
    runs = [timed(*command, expect=expect) for _ in range(repeats)]
    middle = statistics.median_low(run.seconds for run in runs)
    return next(run for run in runs if run.seconds == middle)


def _tree_megabytes(pid: int) -> float:
    """The sum of the resident high-water marks of a process and its descendants, from Linux's /proc."""
    try:
        status = Path(f"/proc/{pid}/status").read_text()
        children = [
            int(c) for task in Path(f"/proc/{pid}/task").iterdir() for c in (task / "children").read_text().split()
        ]
    except OSError:
        return 0
    own = sum(int(line.split()[1]) for line in status.splitlines() if line.startswith("VmHWM"))
    return own / 1024 + sum(map(_tree_megabytes, children))
