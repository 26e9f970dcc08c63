"""The steps that all questions share: run a solver on a problem, and check the place of the certificate."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from opbsat.formats.atomic import PathLike, require_writable
from opbsat.model.errors import InputError, InternalError, brief
from opbsat.model.matrix import Matrix
from opbsat.model.status import Status
from opbsat.solvers.method import Method

if TYPE_CHECKING:
    from opbsat.encodings.problem import Problem


def solve(problem: Problem, method: Method) -> Any:
    """The decoded solution, which is not yet checked, or None if there is none. Call it in a worker."""
    encoding = problem.encode()
    solver = method.start(encoding.formula)
    status = solver.solve()
    if status is Status.UNKNOWN:
        raise InternalError("the solver gave up although it had no limit.")
    return encoding.decode(solver.model()) if status is Status.YES else None


def found_basis(rows: Iterable[Iterable[int]]) -> Matrix:
    """Rows that opbsat made itself, so that a fault in them is not the user's."""
    try:
        return Matrix(rows)
    except InputError as error:
        raise InternalError(f"a witness failed its independent check: {error}") from error


def require_destination(certificate: PathLike | None) -> None:
    if certificate is not None:
        if not isinstance(certificate, str | os.PathLike) or certificate == "-":
            raise InputError(f"--certificate: give the name of a file, not {brief(certificate)}.")
        require_writable(certificate)


def require_flag(value: Any, name: str) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name}: give true or false, not {brief(value)}.")
