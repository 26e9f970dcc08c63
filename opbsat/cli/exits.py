"""Exit statuses."""

from __future__ import annotations

YES = 0
NO = 1
BAD_INPUT = 2
UNKNOWN = 3
INTERNAL = 70
INTERRUPTED = 130
BROKEN_PIPE = 141

_BY_SEVERITY = (YES, NO, UNKNOWN, BAD_INPUT, INTERNAL, INTERRUPTED)


def of(status: str) -> int:
    """The exit status of an answer."""
    return {"yes": YES, "no": NO, "unknown": UNKNOWN}[status]


def worst(*statuses: int) -> int:
    """With several inputs: a failure outranks bad input, which outranks "unknown", which outranks "no"."""
    return max(statuses, key=_BY_SEVERITY.index, default=YES)
