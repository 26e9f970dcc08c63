"""What a certificate claims, and whether its evidence shows that. No solver is run.

Each kind of question has a function that states the claim in words and a function that checks it. A check raises
FalseClaimError or InvalidMatrixError if the claim is not shown, and returns the problem whose formula the proof must
still refute, if there is one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from opbsat.algorithms.canonical import LetterGraph
from opbsat.certificates import counting, lrat, stored, witnesses
from opbsat.certificates.file import Header, Json, require_keys
from opbsat.certificates.stored import FalseClaimError
from opbsat.encodings import equivalence, search
from opbsat.encodings.cnf import lower
from opbsat.encodings.problem import (
    CompletionProblem,
    EquivProblem,
    ExtensionProblem,
    Problem,
    SearchProblem,
    known_families,
)
from opbsat.model.constraints import Constraints
from opbsat.model.errors import InputError, InvalidMatrixError, brief
from opbsat.model.invariants import INVARIANTS
from opbsat.model.matrix import Matrix
from opbsat.model.status import Regime
from opbsat.model.tree import tree_from_json
from opbsat.model.validity import require_orthogonal

GOALS = ("minimize", "maximize", "all")


def judge(header: Header, proof: Iterable[bytes]) -> tuple[str, str | None]:
    """The claim in words, and None if it holds or else the reason why not. Malformed data raises InputError."""
    claim = "The certificate's own question is sound"
    try:
        describe, check = _kind(header)
        claim = describe(header)
        problem = check(header)
    except (FalseClaimError, InvalidMatrixError) as error:
        return claim, str(error).rstrip(".")
    return claim, None if problem is None else lrat.proof_fault(lower(problem.encode().formula).clauses, proof)


def refuted_problem(header: Header) -> Problem | None:
    """The problem that the certificate's proof is about."""
    return _kind(header)[1](header)


def better_than(constraints: Constraints, count: int, goal: str) -> Constraints:
    """The constraints that a basis would meet if it improved on one with `count` variables."""
    low, high = constraints.variables or (0, None)
    return replace(constraints, variables=(low, count - 1) if goal == "minimize" else (count + 1, high))


def _kind(header: Header) -> tuple[Callable[[Header], str], Callable[[Header], Problem | None]]:
    kinds = {
        "search": (_search_claim, _check_search),
        "equiv": (_equiv_claim, _check_equiv),
        "locc": (_locc_claim, _check_locc),
        "complete": (_complete_claim, _check_complete),
    }
    name, status = header.question.get("question"), header.answer.get("status")
    if not isinstance(name, str) or name not in kinds:
        raise InputError(f"the question {brief(name)} is not one of {', '.join(kinds)}.")
    if status not in ("yes", "no"):
        raise InputError(f'the answer\'s status must be "yes" or "no", not {brief(status)}.')
    return kinds[name]


def _holds(fault: str | None) -> None:
    if fault is not None:
        raise FalseClaimError(fault)


def _has(data: Json, what: str, **keys: Any) -> None:
    """An answer or its evidence has exactly these keys, and the values that are not given as `...`."""
    try:
        require_keys(data, what, keys)
    except InputError as error:
        raise FalseClaimError(f"{str(error).rstrip('.')}, for this claim") from None
    for key, value in keys.items():
        if value is not ... and (data[key] != value or isinstance(data[key], bool) != isinstance(value, bool)):
            raise FalseClaimError(f"{what} has `{key}` {brief(data[key])} where this claim needs {brief(value)}")


def _goal(question: Json) -> str | None:
    goals = [goal for goal in GOALS if goal in question]
    if len(goals) > 1 or any(question[goal] != (goal == "all" or "variables") for goal in goals):
        raise InputError(
            'a search has at most one of "all": true, "minimize": "variables" and "maximize": "variables".'
        )
    return goals[0] if goals else None


def _search_claim(header: Header) -> str:
    noun, goal, answer = stored.constraints(header.question, *GOALS), _goal(header.question), header.answer
    if answer["status"] == "no":
        return f"There is no {noun}"
    if goal is None:
        return f"There is {noun.with_article()}"
    if goal == "all":
        bound = "exactly" if answer.get("complete") is True else "at least"
        return f"The number of classes that hold {noun.with_article()} is {bound} {brief(answer.get('count'))}"
    extreme = "fewest" if goal == "minimize" else "most"
    return f"The {extreme} variables that {noun.with_article()} can have is {brief(answer.get('variables'))}"


def _check_search(header: Header) -> Problem | None:
    constraints, goal, answer = stored.constraints(header.question, *GOALS), _goal(header.question), header.answer
    if answer["status"] == "no":
        _has(answer, "the answer", status=...)
        return _nothing_meets(constraints, header.evidence)
    if goal == "all":
        return _check_classes(constraints, answer, header.evidence)
    _has(answer, "the answer", status=..., matrix=..., **({"variables": ...} if goal else {}))
    matrix = stored.matrix(answer["matrix"], "the answer's matrix")
    _holds(witnesses.basis_fault(matrix, constraints))
    if goal is None:
        _has(header.evidence, "the evidence", kind="witness")
        return None
    _has(answer, "the answer", status=..., matrix=..., variables=len(matrix.names))
    return _nothing_meets(better_than(constraints, len(matrix.names), goal), header.evidence)


def _nothing_meets(constraints: Constraints, evidence: Json) -> Problem | None:
    if evidence.get("kind") == "counting":
        _has(evidence, "the evidence", kind=...)
        _holds(None if counting.counting_reason(constraints) else "counting the variables gives no contradiction")
    elif evidence.get("kind") == "weights":
        _has(evidence, "the evidence", kind=..., weights=...)
        search.require_size(constraints)
        columns = evidence["weights"]
        if not isinstance(columns, list):
            raise InputError("the weights must be a list with an entry for each column.")
        # A free column is taken to hold one variable, which is the best case for a row.
        spectra = constraints.merged_spectra
        listed = [stored.integers(column, "a column's weights") for column in columns]
        if list(map(len, listed)) != [len(set(spectrum)) for spectrum in spectra]:
            raise FalseClaimError("there must be one weight for each different size in each column")
        weights = [dict(zip(sorted(set(s)), column, strict=True)) for s, column in zip(spectra, listed, strict=True)]
        _holds(counting.weights_fault(spectra, weights))
    else:
        _has(evidence, "the evidence", kind="lrat", families=...)
        return SearchProblem(constraints, known_families(evidence["families"], search.DECIDING))
    return None


def _check_classes(constraints: Constraints, answer: Json, evidence: Json) -> Problem | None:
    """The classes are different, and the proof shows that the marked forms which are listed are the only ones."""

    def bases(data: Any, what: str) -> list[Matrix]:
        if not isinstance(data, list) or not data:
            raise FalseClaimError(f"there is no {what}")
        matrices = [stored.matrix(entry, f"{what} {k}") for k, entry in enumerate(data, 1)]
        for k, matrix in enumerate(matrices, 1):
            _holds((fault := witnesses.basis_fault(matrix, constraints)) and f"{what} {k}: {fault}")
        return matrices

    classes = bases(answer.get("classes"), "class")
    _has(answer, "the answer", status=..., classes=..., count=len(classes), complete=answer.get("complete") is True)
    listed = {}
    for k, matrix in enumerate(classes, 1):
        form, to_form = LetterGraph(matrix.rows).canonical_form()
        if form in listed:
            raise FalseClaimError(f"class {k} is listed twice")
        listed[form] = matrix, to_form.inverse()
    if not answer["complete"]:
        _has(evidence, "the evidence", kind="witness")
        return None
    _has(evidence, "the evidence", kind="lrat", families=..., forms=...)
    forms = bases(evidence["forms"], "marked form")
    for k, matrix in enumerate(forms, 1):
        form, to_form = LetterGraph(matrix.rows).canonical_form()
        if form not in listed:
            raise FalseClaimError(f"marked form {k} is in none of the listed classes")
        representative, from_form = listed[form]
        _holds(witnesses.isomorphism_fault(matrix, representative, to_form.then(from_form)))
    families = known_families(evidence["families"], search.LISTING)
    return SearchProblem(constraints, families, tuple(matrix.rows for matrix in forms))


def _equiv_claim(header: Header) -> str:
    return f"The bases A and B of the certificate are {'not ' * (header.answer['status'] == 'no')}equivalent"


def _check_equiv(header: Header) -> Problem | None:
    question, answer, evidence = header.question, header.answer, header.evidence
    require_keys(question, "the question", ("question", "a", "b"))
    a, b = stored.matrix(question["a"], "A"), stored.matrix(question["b"], "B")
    if answer["status"] == "yes":
        _has(answer, "the answer", status=..., witness=...)
        _has(evidence, "the evidence", kind="witness")
        _holds(witnesses.isomorphism_fault(a, b, stored.isomorphism(answer["witness"])))
        return None
    _has(answer, "the answer", status=...)
    if evidence.get("kind") != "invariant":
        _has(evidence, "the evidence", kind="lrat", families=...)
        return EquivProblem(a, b, known_families(evidence["families"], equivalence.DEFAULT))
    name = evidence.get("name")
    if not isinstance(name, str) or name not in INVARIANTS:
        raise FalseClaimError(f"{brief(name)} is not one of the invariants")
    _has(evidence, "the evidence", kind=..., name=..., a=INVARIANTS[name](a), b=INVARIANTS[name](b))
    _holds(f"A and B have the same {name}" if evidence["a"] == evidence["b"] else None)
    return None


def _locc_claim(header: Header) -> str:
    if header.answer["status"] == "yes":
        return "Finite-round LOCC distinguishes the states of the certificate's basis"
    kind = "irreducible" if header.answer.get("regime") == Regime.IRREDUCIBLE else "reducible"
    return f"The certificate's basis is locally {kind}, and finite-round LOCC cannot distinguish its states"


def _check_locc(header: Header) -> None:
    require_keys(header.question, "the question", ("question", "matrix"))
    matrix, answer = stored.matrix(header.question["matrix"], "the matrix"), header.answer
    _has(header.evidence, "the evidence", kind="witness")
    if answer["status"] == "yes":
        _has(answer, "the answer", status=..., regime=Regime.DISTINGUISHABLE.value, tree=...)
        _holds(witnesses.tree_fault(matrix, tree_from_json(answer["tree"])))
    else:
        reducible = witnesses.obstruction_fault(matrix, range(len(matrix)))
        regime = Regime.REDUCIBLE_INDISTINGUISHABLE if reducible else Regime.IRREDUCIBLE
        _has(answer, "the answer", status=..., regime=regime.value, obstruction=...)
        rows = stored.integers(answer["obstruction"], "the obstruction")
        _holds(witnesses.obstruction_fault(matrix, [r - 1 for r in rows]))


def _complete_claim(header: Header) -> str:
    if header.answer["status"] == "yes":
        return "The certificate's states are part of an orthogonal product basis"
    can = "are an unextendible product basis" if header.answer.get("unextendible") is True else "can be extended"
    return f"The certificate's states {can}, and are part of no orthogonal product basis"


def _check_complete(header: Header) -> Problem | None:
    require_keys(header.question, "the question", ("question", "matrix"))
    table, answer = stored.table(header.question["matrix"], "the states"), header.answer
    require_orthogonal(table)
    if answer["status"] == "yes":
        _has(answer, "the answer", status=..., matrix=...)
        _has(header.evidence, "the evidence", kind="witness")
        _holds(witnesses.completion_fault(table.rows, stored.matrix(answer["matrix"], "the answer's matrix")))
        return None
    _has(header.evidence, "the evidence", kind="lrat")
    if len(table.rows) == 2**table.qubits:
        raise FalseClaimError("the states are a whole basis")
    if answer.get("unextendible") is True:
        _has(answer, "the answer", status=..., unextendible=True)
        return ExtensionProblem(table.rows)
    _has(answer, "the answer", status=..., unextendible=False, extension=...)
    _holds(witnesses.extension_fault(table.rows, stored.integers(answer["extension"], "the extension")))
    return CompletionProblem(table.rows)
