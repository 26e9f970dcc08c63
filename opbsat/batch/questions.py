"""The questions that an instance can ask, and the keys that each takes."""

from __future__ import annotations

from dataclasses import dataclass

from opbsat.model.constraints import KEYS

METHOD = ("backend", "solver", "seed", "jobs")
READING = ("notation", "tolerance")


@dataclass(frozen=True)
class Question:
    """`function` of `opbsat.questions.<module>` answers it. `inputs` are the keys that hold a matrix or name a file."""

    module: str
    function: str
    inputs: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    timed: bool = False
    certified: bool = False
    graph: bool = False


QUESTIONS = {
    "search": Question("search", "search", (), (*KEYS, "minimize", "maximize", *METHOD), timed=True, certified=True),
    "check": Question("check", "check", ("matrix",), ("strict", *READING)),
    "equiv": Question("equivalence", "equiv", ("a", "b"), (*METHOD, *READING), timed=True, certified=True, graph=True),
    "canon": Question("canon", "canon", ("matrix",), ("generators", *READING)),
    "locc": Question("locc", "locc", ("matrix",), ("core", *METHOD, *READING), timed=True, certified=True, graph=True),
    "complete": Question("complete", "complete", ("matrix",), (*METHOD, *READING), timed=True, certified=True),
    "verify": Question("verify", "verify", ("certificate",)),
    "enumerate": Question(
        "census", "enumerate_classes", (), (*KEYS, "maximal", "limit", "shard", "count", "by", "jobs"), timed=True
    ),
    "layers": Question("layers", "layers", (), ("qubits", "rows", "spectrum", "table")),
    "bounds": Question("bounds", "bounds", (), ("qubits", "paper_only", "jobs"), timed=True),
}
# `search` with `"all": true`.
LISTING = Question("listing", "search_all", (), (*KEYS, "all", "limit", "count", *METHOD), timed=True, certified=True)

# Keys that any instance may have. They do not change the answer, so they are no part of its content.
LABELS = ("id", "question", "expect", "note", "time_limit", "memory_limit")
SWITCHES = ("all", "core", "count", "generators", "maximal", "no_twins", "paper_only", "strict", "table")
ALL_KEYS = frozenset(LABELS).union(*(q.inputs + q.options for q in (*QUESTIONS.values(), LISTING)))

_ALIASES = {"n": "qubits", "name": "id", "expected": "expect", "comment": "note", "notes": "note", "states": "matrix"}


def standard_key(key: str) -> str:
    """`--Time-Limit` and `time limit` are `time_limit`."""
    if key in ALL_KEYS:
        return key
    key = "_".join(key.lower().replace("-", " ").split())
    return _ALIASES.get(key, key)


def question_for(name: str, options: dict[str, object]) -> Question:
    return LISTING if name == "search" and options.get("all") else QUESTIONS[name]
