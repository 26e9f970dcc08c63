"""Is this a basis, and what is it like?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from opbsat.formats.read import as_table
from opbsat.model.errors import InvalidMatrixError
from opbsat.model.matrix import Matrix
from opbsat.model.spectra import Spectrum, format_spectra, format_spectrum
from opbsat.model.status import Result, Status
from opbsat.model.table import Table
from opbsat.model.validity import require_distinct_names


@dataclass(frozen=True)
class CheckResult(Result):
    """`matrix` is the basis. If there is none, `reason` says why and `rows` are the rows at fault, from 0."""

    table: Table
    matrix: Matrix | None = None
    reason: str | None = None
    rows: tuple[int, ...] = ()

    @property
    def qubits(self) -> int:
        return self.table.qubits

    @property
    def variables(self) -> int:
        return len(self.table.names)

    @property
    def spectra(self) -> tuple[Spectrum, ...] | None:
        return None if self.matrix is None else self.matrix.spectra

    def to_json(self) -> dict[str, Any]:
        table = self.table
        record = super().to_json() | {"qubits": self.qubits, "variables": self.variables}
        if self.matrix is None:
            record |= {"spectra": None, "reason": self.reason, "rows": [r + 1 for r in self.rows]}
        else:
            record["spectra"] = [list(spectrum) for spectrum in self.matrix.spectra]
            record["global_spectrum"] = list(self.matrix.global_spectrum)
            record["twins"] = len(self.matrix.twins())
        if table.source:
            record["source"] = table.source
        if table.lines:
            record["lines"] = [min(table.lines), max(table.lines)]
        return record

    def __str__(self) -> str:
        if self.matrix is None:
            faulty = self.table.lines and self.rows and len(set(self.table.lines)) > 1
            lines = " and ".join(str(self.table.lines[r]) for r in self.rows) if faulty else ""
            where = f"\n  at line{'s' * (len(self.rows) > 1)} {lines}" if lines else ""
            return f"{self.table.place()}not a basis: {self.reason}{where}"
        spectra, twins = self.matrix.spectra, len(self.matrix.twins())
        single = [str(j) for j, spectrum in enumerate(spectra, 1) if len(spectrum) == 1]
        return (
            f"{self.table.place()}a basis of {_count(self.qubits, 'qubit')} with {_count(self.variables, 'variable')}\n"
            f"  spectra:            {format_spectra(spectra)}\n"
            f"  global spectrum:    {format_spectrum(self.matrix.global_spectrum)}\n"
            f"  twin rows:          {_count(twins, 'pair') if twins else 'none'}\n"
            f"  can measure first:  {'party ' + ', '.join(single) if single else 'no party (locally irreducible)'}"
        )

    def __repr__(self) -> str:
        return f"<CheckResult {self.status}: {str(self).splitlines()[0]}>"


def check(
    value: Any, *, strict: bool = False, notation: str | None = None, tolerance: float | None = None
) -> CheckResult:
    """Whether a matrix is an orthogonal product basis. Input that cannot be read raises InputError.

    With `strict`, a name may appear in one column only. `tolerance` is for state vectors.

    >>> check("a b; a b'; a' c; a' c'").spectra
    ((2,), (1, 1))
    >>> check("a b; a b'; a' c; a' b").rows
    (2, 3)
    """
    table = as_table(value, notation, tolerance)
    try:
        matrix = Matrix(table)
        if strict:
            require_distinct_names(table)
    except InvalidMatrixError as error:
        return CheckResult(Status.NO, table, reason=error.reason, rows=error.rows)
    return CheckResult(Status.YES, table, matrix)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
