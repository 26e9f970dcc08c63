"""Wall-clock limits."""

from __future__ import annotations

import math
import time
from typing import Any

from opbsat.model.errors import InputError, OpbsatError, brief


class TimeLimitError(OpbsatError):
    """The deadline passed. A question turns this into the status "unknown"."""


class Deadline:
    """The moment, `seconds` from now, at which work must stop. None means never."""

    def __init__(self, seconds: Any = None) -> None:
        if seconds is not None and (
            isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0
        ):
            raise InputError(f"--time-limit: give a positive number of seconds, not {brief(seconds)}.")
        self.seconds: float | None = seconds
        self._start = time.monotonic()

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def remaining(self) -> float:
        return math.inf if self.seconds is None else min(self.seconds, 1e15) - self.elapsed()

    def check(self) -> None:
        if self.remaining() <= 0:
            raise TimeLimitError(f"the time limit of {self.seconds:g} s was reached")
