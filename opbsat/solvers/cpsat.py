"""The OR-Tools adapter. Sums and counters become native linear constraints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from opbsat.encodings.formula import TRUE, Assignment, Formula
from opbsat.model.errors import InternalError
from opbsat.model.status import Status


def lower(formula: Formula, named: bool = False) -> Any:
    """The CpModel in which variable k - 1 is the formula's variable k."""
    model = cp_model.CpModel()
    for k in range(1, formula.size + 1):
        model.new_bool_var(formula.name(k) if named else "")
    constraints = model.proto.constraints
    for clause in [(TRUE,), *formula.clauses]:
        constraints.add().bool_or.literals.extend(_references(clause))

    def bound(literals: Sequence[int], low: int, high: int, *condition: int) -> None:
        constraint, negated = constraints.add(), sum(k < 0 for k in literals)
        constraint.enforcement_literal.extend(_references(condition))
        constraint.linear.vars.extend([abs(k) - 1 for k in literals])
        constraint.linear.coeffs.extend([1 if k > 0 else -1 for k in literals])
        constraint.linear.domain.extend([low - negated, high - negated])

    for literals, low, high in formula.sums:
        if low == high == 1:
            constraints.add().exactly_one.literals.extend(_references(literals))
        else:
            bound(literals, low, high)
    for literals, outputs in formula.counters:
        for k, more in enumerate(outputs):
            bound(literals, k + 1, len(literals), more)
            bound(literals, 0, k, -more)
    return model


def _references(literals: Sequence[int]) -> list[int]:
    """CP-SAT counts variables from 0 and writes the negation of i as -i - 1."""
    return [k - 1 if k > 0 else k for k in literals]


class CpSatSolver:
    def __init__(self, formula: Formula, seed: int, jobs: int) -> None:
        self._model, self._solver = lower(formula), cp_model.CpSolver()
        parameters = self._solver.parameters
        parameters.num_workers, parameters.random_seed = jobs, seed
        parameters.catch_sigint_signal = False
        # On these clause-heavy models the LP, probing and symmetry detection cost more than they save.
        parameters.linearization_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
        parameters.max_presolve_iterations = 1

    def add(self, clause: Sequence[int]) -> None:
        self._model.proto.constraints.add().bool_or.literals.extend(_references(clause))
        self._solver.parameters.cp_model_presolve = False  # it would be repeated for each of many small solves

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> Status:
        self._model.clear_assumptions()
        self._model.proto.assumptions.extend(_references(assumptions))
        self._solver.parameters.max_number_of_conflicts = 2**63 - 1 if conflicts is None else conflicts
        status = self._solver.solve(self._model)
        if status == cp_model.UNKNOWN and conflicts is not None:
            return Status.UNKNOWN
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Status.YES
        if status == cp_model.INFEASIBLE:
            return Status.NO
        raise InternalError(f"CP-SAT stopped with the status {self._solver.status_name(status)}.")

    def model(self) -> Assignment:
        return Assignment(k for k, value in enumerate(self._solver.response_proto.solution, 1) if value)
