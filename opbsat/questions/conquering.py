"""Cube-and-conquer: one search on many cores. The cubes are the leaves of a decision tree, so they cover everything."""

from __future__ import annotations

import contextlib
from functools import lru_cache

from opbsat.encodings import cubes, search
from opbsat.encodings.cubes import Cube
from opbsat.encodings.problem import SearchProblem
from opbsat.model.constraints import Constraints
from opbsat.model.errors import InternalError
from opbsat.model.status import Status
from opbsat.questions.deciding import Verdict, checked, decide, first_catch
from opbsat.questions.hunting import Hunt
from opbsat.solvers import process
from opbsat.solvers.deadline import Deadline
from opbsat.solvers.method import Method, Solver
from opbsat.solvers.pool import Pool, Task

_CUBES_PER_CORE = 16
# From this size on, one core goes on hunting while the others work through the cubes.
_HUNTED_QUBITS = 7


def conquer(constraints: Constraints, method: Method, pool: Pool, deadline: Deadline) -> Verdict:
    if search.too_large(search.merged(constraints)):
        return process.call(decide, constraints, method, deadline=deadline)
    verdict = process.call(decide, constraints, method, True, deadline=deadline)
    if verdict.status is not Status.UNKNOWN:
        return verdict
    return in_cubes(constraints, method, pool, deadline)


def in_cubes(constraints: Constraints, method: Method, pool: Pool, deadline: Deadline) -> Verdict:
    problem = SearchProblem(constraints)
    open_cubes = process.call(split, problem, pool.size * _CUBES_PER_CORE, deadline=deadline)
    tasks = [Task(_solve_cube, (problem, method, cube), tag=cube) for cube in open_cubes]
    if method.backend == "auto" and not constraints.no_twins and pool.size > 1:
        attempts = range(2, 2**31) if constraints.qubits >= _HUNTED_QUBITS else range(2, 4)
        tasks.insert(0, Task(first_catch, (Hunt(constraints, method.seed), attempts)))
    remaining = set(open_cubes)
    with contextlib.closing(pool.run(tasks, deadline)) as outcomes:
        for outcome in outcomes:
            answer: Verdict | None = outcome.result()
            if answer and answer.status is Status.YES:
                return answer
            if answer and answer.status is Status.NO:
                remaining.discard(outcome.task.tag)
                if not remaining:
                    return answer
    raise InternalError(f"{len(remaining)} cubes were left unsolved.")


def split(problem: SearchProblem, count: int) -> list[Cube]:
    from opbsat.solvers.sat import SatSolver

    basis = problem.encode()
    return cubes.split(cubes.branching_literals(basis), SatSolver(basis.formula, "minisat22", 0).implied, count)


def _solve_cube(problem: SearchProblem, method: Method, cube: Cube) -> Verdict:
    basis, solver = _loaded(problem, method)
    status = solver.solve(cube)
    if status is Status.YES:
        return checked(basis.decode(solver.model()), problem.constraints, method.engine)
    return Verdict(status, method.engine)


@lru_cache(maxsize=1)
def _loaded(problem: SearchProblem, method: Method) -> tuple[search.Unknown, Solver]:
    """A worker keeps its solver from cube to cube, and with it the clauses that it has learnt."""
    basis = problem.encode()
    return basis, method.start(basis.formula)
