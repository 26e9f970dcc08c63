"""Many jobs at once. Cubes, shards and batches are written against `Pool`, so they also run on a cluster."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from opbsat.solvers import process, worker
from opbsat.solvers.deadline import Deadline, TimeLimitError


@dataclass(frozen=True)
class Task:
    """`job(*args)`, to be stopped after `time_limit` seconds. `tag` stays with the caller."""

    job: Callable[..., Any]
    args: tuple[Any, ...] = ()
    time_limit: float | None = None
    tag: Any = None


@dataclass(frozen=True)
class Outcome:
    """What became of a task: its `value`, or an `error`, which is a TimeLimitError if its own limit was reached."""

    task: Task
    value: Any = None
    error: Exception | None = None

    def result(self) -> Any:
        if self.error:
            raise self.error
        return self.value


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many tasks run at once."""

    def run(self, tasks: Iterable[Task], deadline: Deadline) -> Generator[Outcome, None, None]:
        """One outcome per task, as each ends. Tasks are drawn lazily, and a failure costs its own task alone.

        Closing the generator stops the running tasks. So does the deadline, which raises TimeLimitError.
        """


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class LocalPool:
    """`size` long-lived worker processes on this machine."""

    size: int

    def run(self, tasks: Iterable[Task], deadline: Deadline) -> Generator[Outcome, None, None]:
        waiting = iter(tasks)
        busy: dict[int, tuple[process.Worker, Task, float]] = {}
        ended: list[Outcome] = []
        try:
            while True:
                # Refill first, so that the workers are busy while the caller handles the outcomes.
                while len(busy) < self.size and (task := next(waiting, None)):
                    child = process.Worker.acquire()
                    busy[child.replies] = child, task, time.monotonic() + (task.time_limit or math.inf)
                    child.submit(task.job, task.args)
                yield from ended
                if not busy:
                    return
                deadline.check()
                soonest = min(end for _, _, end in busy.values()) - time.monotonic()
                ready = worker.readable(list(busy), min(process.TICK, soonest, deadline.remaining()))
                late = [fd for fd, (_, _, end) in busy.items() if fd not in ready and end <= time.monotonic()]
                ended = []
                for fd in ready + late:
                    ended.append(_collect(*busy[fd][:2], answered=fd in ready))
                    del busy[fd]
        finally:
            for child, _, _ in busy.values():
                child.kill()
            if busy:
                process.dismiss_idle()


def _collect(child: process.Worker, task: Task, answered: bool) -> Outcome:
    if answered:
        kind, value = child.receive()
    else:
        kind, value = "late", TimeLimitError(f"the time limit of {task.time_limit:g} s was reached")
    if kind == "done":
        child.release()
        return Outcome(task, value)
    child.kill()
    return Outcome(task, error=value)
