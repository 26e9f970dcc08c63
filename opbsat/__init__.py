"""Checkable SAT and CP-SAT answers about multiqubit orthogonal product bases. docs/python.md is the guide.

The names in `__all__` are the public API. Each is imported on first use, so that the command line starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from opbsat.model.version import VERSION as __version__

if TYPE_CHECKING:
    from opbsat.algorithms.constructions import join, merge, random_basis, relabel, split
    from opbsat.batch.run import run_batch
    from opbsat.batch.sweep import sweep
    from opbsat.formats.read import read, read_all
    from opbsat.formats.write import write
    from opbsat.model.errors import InputError, InternalError, InvalidMatrixError, OpbsatError
    from opbsat.model.isomorphism import Isomorphism
    from opbsat.model.matrix import Matrix
    from opbsat.model.status import Regime, Result, Status
    from opbsat.model.tree import Leaf, Tree
    from opbsat.quantum.recover import from_states
    from opbsat.questions.bounds import bounds
    from opbsat.questions.canon import canon, unique
    from opbsat.questions.census import enumerate_classes
    from opbsat.questions.check import check
    from opbsat.questions.complete import complete
    from opbsat.questions.draw import draw
    from opbsat.questions.equivalence import equiv
    from opbsat.questions.exchange import decode, encode
    from opbsat.questions.layers import layers
    from opbsat.questions.listing import search_all
    from opbsat.questions.locc import locc
    from opbsat.questions.protocol import protocol
    from opbsat.questions.realize import realize
    from opbsat.questions.search import search
    from opbsat.questions.verify import export_proof, verify, verify_witness

_HOMES = {
    "algorithms.constructions": ("join", "merge", "random_basis", "relabel", "split"),
    "batch.run": ("run_batch",),
    "batch.sweep": ("sweep",),
    "formats.read": ("read", "read_all"),
    "formats.write": ("write",),
    "model.errors": ("InputError", "InternalError", "InvalidMatrixError", "OpbsatError"),
    "model.isomorphism": ("Isomorphism",),
    "model.matrix": ("Matrix",),
    "model.status": ("Regime", "Result", "Status"),
    "model.tree": ("Leaf", "Tree"),
    "quantum.recover": ("from_states",),
    "questions.bounds": ("bounds",),
    "questions.canon": ("canon", "unique"),
    "questions.census": ("enumerate_classes",),
    "questions.check": ("check",),
    "questions.complete": ("complete",),
    "questions.draw": ("draw",),
    "questions.equivalence": ("equiv",),
    "questions.exchange": ("decode", "encode"),
    "questions.layers": ("layers",),
    "questions.listing": ("search_all",),
    "questions.locc": ("locc",),
    "questions.protocol": ("protocol",),
    "questions.realize": ("realize",),
    "questions.search": ("search",),
    "questions.verify": ("export_proof", "verify", "verify_witness"),
}
_HOME = {name: module for module, names in _HOMES.items() for name in names}
__all__ = [
    "InputError",
    "InternalError",
    "InvalidMatrixError",
    "Isomorphism",
    "Leaf",
    "Matrix",
    "OpbsatError",
    "Regime",
    "Result",
    "Status",
    "Tree",
    "__version__",
    "bounds",
    "canon",
    "check",
    "complete",
    "decode",
    "draw",
    "encode",
    "enumerate_classes",
    "equiv",
    "export_proof",
    "from_states",
    "join",
    "layers",
    "locc",
    "merge",
    "protocol",
    "random_basis",
    "read",
    "read_all",
    "realize",
    "relabel",
    "run_batch",
    "search",
    "search_all",
    "split",
    "sweep",
    "unique",
    "verify",
    "verify_witness",
    "write",
]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'opbsat' has no attribute {name!r}")
    return getattr(importlib.import_module(f"opbsat.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
