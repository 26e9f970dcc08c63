"""The formal matrix of numerical product states.

The shape of the data says what it is. Where it does not, the states are the rows, and a square array is never
transposed on a guess: the Bell basis, written as rows, has columns that form a product basis.
"""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator
from numbers import Integral, Number, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opbsat.model.errors import InputError, InvalidMatrixError, brief
from opbsat.model.matrix import Matrix
from opbsat.model.table import MAX_QUBITS, Table
from opbsat.quantum import files
from opbsat.quantum.arrays import is_state_object, numbers_of, qubits_of, require_order
from opbsat.quantum.directions import DEFAULT_TOLERANCE, MAX_TOLERANCE, MIN_TOLERANCE
from opbsat.quantum.factors import factorize, normalized, table_of_factors

LAYOUTS = ("rows", "columns", "factors")

_SHAPES = "Give full vectors, of the shape (states, 2^n), or local factors, of the shape (states, n, 2)."
_SETTLE = (
    'Say which is meant with layout="{}" or layout="{}", in `from_states` or beside the array in an .npz file: '
    'numpy.savez(path, states=array, layout="{}").'
)


def from_states(
    states: Any, tolerance: float | None = None, order: str | None = None, layout: str | None = None
) -> Matrix:
    """The formal matrix of a product basis, up to phases and norms. Row r is state r.

    `states` holds full vectors or local factors: an array, lists, or the objects of Qiskit or QuTiP.
    `tolerance` (1e-6) is the largest sqrt(1 - |<u|v>|^2) at which two states count as the same.
    `order` is "big" if party 1 is the most significant bit of an index, as in `numpy.kron`, and "little" if it is the
    least. The default is "little" for Qiskit's objects, so that party 1 is qubit 0, and "big" for all else.
    `layout` is "rows", "columns" or "factors", for when the shape leaves that open.

    >>> from_states([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1j], [0, 0, 1, -1j]])
    Matrix([[1, 2], [1, -2], [-1, 3], [-1, -3]])
    """
    return Matrix(table_from_states(states, tolerance, order, layout))


def table_from_states(
    value: Any, tolerance: float | None = None, order: str | None = None, layout: str | None = None, source: str = ""
) -> Table:
    """As `from_states`, for any number of pairwise orthogonal product states."""
    with _placed(source):
        tolerance = _checked_tolerance(tolerance)
        if order is not None:
            require_order(order)
        if layout is not None and (not isinstance(layout, str) or layout not in LAYOUTS):
            raise InputError(f"layout: {brief(layout)} is not one of {', '.join(LAYOUTS)}.")
        numbers = numbers_of(list(value) if isinstance(value, Iterator) else value)
        array, layout = _arranged(numbers.array, layout or numbers.layout)
        order = order or numbers.order or "big"
        if layout == "factors":
            return table_of_factors(normalized(array), tolerance, source)

        def read(vectors: NDArray[Any]) -> Table:
            return table_of_factors(factorize(vectors, tolerance, order), tolerance, source)

        if layout is not None:
            return read(array)
        try:
            transposed = read(array.T)
        except InputError:
            transposed = None
        try:
            table = read(array)
        except InputError as error:
            if transposed is None:
                raise
            raise InputError(
                f"as the rows of the array, {error} Its columns are a product basis. "
                + _SETTLE.format("rows", "columns", "columns")
            ) from None
        if transposed is None or transposed.rows == table.rows:
            return table
        if not _equivalent(table, transposed):
            raise InputError(
                "the rows of this square array are a product basis, and its columns are an inequivalent one. "
                + _SETTLE.format("rows", "columns", "rows")
            )
        logging.getLogger("opbsat").warning(
            "note: %sread the rows as the states. The columns are an equivalent basis, numbered otherwise. %s",
            table.place(),
            _SETTLE.format("rows", "columns", "rows"),
        )
        return table


def table_from_file(data: bytes, source: str, tolerance: float | None = None, layout: str | None = None) -> Table:
    """The table in the content of an .npy or .npz file: states, or a matrix of signed integers.

    The arguments outrank the settings in the file. `layout` says whether the states are its rows or its columns.
    """
    with _placed(source):
        name, value, settings = files.load(data)
        if tolerance is not None:
            settings["tolerance"] = tolerance
        if name == "factors":
            settings.setdefault("layout", "factors")
        declared = name in ("states", "factors") or "layout" in settings or "order" in settings
        letters = name == "matrix" and not looks_like_states(value)
        if not (declared or letters or looks_like_states(value)) and np.ndim(value) == 2:
            if _orthogonal_vectors(np.asarray(value)):
                raise InputError(
                    "these integers could be signed letters or the amplitudes of states. "
                    "Say which with numpy.savez(path, matrix=array) or numpy.savez(path, states=array)."
                )
            height, width = np.shape(value)  # no letter is zero
            letters = not (qubits_of(width) and height <= width and (np.asarray(value) == 0).any())
        if letters and np.shape(value)[:1] > (2**MAX_QUBITS,):
            raise InputError(f"{len(value)} rows are past the limit of {MAX_QUBITS} qubits.")
    if letters:
        return Table.from_integers((np.transpose(value) if layout == "columns" else np.asarray(value)).tolist(), source)
    if layout is not None and np.ndim(value) == 2:
        settings["layout"] = layout
    return table_from_states(value, source=source, **settings)


def looks_like_states(value: Any) -> bool:
    """Whether a value holds amplitudes. Rows of integers do only if they cannot be letters."""
    if is_state_object(value):
        return True
    if isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.size:
        return is_state_object(value.flat[0])
    if isinstance(value, list | tuple):
        if not value or not isinstance(value[0], list | tuple | np.ndarray):
            return bool(value) and is_state_object(value[0])
        if np.ndim(value[0]) == 0 if isinstance(value[0], np.ndarray) else len(value[0]) == 0:
            return False
        if not isinstance(entry := value[0][0], Number):
            return isinstance(entry, list | tuple | np.ndarray) or is_state_object(entry)
        if isinstance(entry, Integral) and len(value[0]) < len(value):
            return False
        try:
            value = np.asarray(value)
        except ValueError:
            return len(value[0]) > MAX_QUBITS or not isinstance(entry, Integral)
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "biufc" or value.ndim < 2 or not value.size:
        return False
    if value.ndim > 2 or value.dtype.kind == "c":
        return True
    if value.shape[1] > MAX_QUBITS:
        return bool(qubits_of(value.shape[1]) or (value.dtype.kind == "f" and qubits_of(len(value))))
    if value.dtype.kind == "f" and not np.array_equal(value, value.round()):
        return True
    return not value.all() and (_orthogonal_vectors(value) or (value.dtype.kind == "f" and bool(abs(value).max() <= 1)))


def _orthogonal_vectors(array: NDArray[Any]) -> bool:
    """Whether a small table of integers is also two or more orthogonal vectors of some qubits."""
    if array.dtype.kind not in "biuf" or not qubits_of(array.shape[1]) or not 2 <= len(array) <= array.shape[1]:
        return False
    vectors = np.asarray(array, dtype=float)
    return not np.triu(vectors @ vectors.T, 1).any()


def _arranged(array: NDArray[Any], layout: str | None) -> tuple[NDArray[Any], str | None]:
    """The array with a state at each first index, and its layout. That stays None for a square array."""
    given = array.shape
    if array.ndim > 2 and given[-1] == 1:  # kets as column vectors
        array = array[..., 0]
        layout = layout or ("rows" if array.ndim == 2 else None)
    if array.ndim == 1:
        array, layout = array[None], "rows"
    if array.ndim == 3 and array.shape[2] == 2 and layout in (None, "factors") and array.size:
        if array.shape[1] > MAX_QUBITS:
            raise InputError(f"the shape {given} has factors of more than {MAX_QUBITS} qubits, the limit. {_SHAPES}")
        if layout is None and array.shape[1] == 2 and _two_qubit_tensors(array):
            raise InputError(
                f"the shape {given} could hold two factors of each state, or its four amplitudes. "
                + _SETTLE.format("factors", "rows", "rows")
            )
        return _counted(array, array.shape[1]), "factors"
    if array.ndim > 2 and set(array.shape[1:]) == {2} and layout in (None, "rows") and array.size:
        array, layout = array.reshape(len(array), -1), "rows"
    if array.ndim != 2 or layout == "factors" or not array.size:
        raise InputError(f"an array of the shape {given} does not hold {layout or 'states'}. {_SHAPES}")
    height, width = array.shape
    if layout is None and height != width:
        layout = "columns" if height > width and qubits_of(height) else "rows"
    if layout == "columns":
        array = array.T
    n = qubits_of(array.shape[1])
    if not 1 <= n <= MAX_QUBITS:
        raise InputError(
            f"the states have {array.shape[1]} amplitudes, which is not 2^n for n from 1 to {MAX_QUBITS}. {_SHAPES}"
        )
    return _counted(array, n), layout


def _counted(array: NDArray[Any], n: int) -> NDArray[Any]:
    if len(array) > 2**n:
        reason = f"there are {len(array)} states, but at most {2**n} states of {n} qubit{'s' * (n > 1)} are orthogonal."
        raise InvalidMatrixError(reason)
    return array


def _two_qubit_tensors(array: NDArray[Any]) -> bool:
    """Whether each 2 by 2 block has the norm of one unit vector. Two unit factors have the norm sqrt(2)."""
    with np.errstate(all="ignore"):
        return bool(np.allclose((abs(array.astype(complex)) ** 2).sum(axis=(1, 2)), 1, atol=MAX_TOLERANCE))


def _equivalent(a: Table, b: Table) -> bool:
    from opbsat.algorithms.canonical import LetterGraph

    return LetterGraph(a.rows).canonical_rows() == LetterGraph(b.rows).canonical_rows()


def _checked_tolerance(tolerance: object) -> float:
    if tolerance is None:
        return DEFAULT_TOLERANCE
    if isinstance(tolerance, Real) and MIN_TOLERANCE <= float(tolerance) <= MAX_TOLERANCE:
        return float(tolerance)
    raise InputError(f"the tolerance is {brief(tolerance)}, but it must lie from {MIN_TOLERANCE:g} to {MAX_TOLERANCE}.")


@contextlib.contextmanager
def _placed(source: str) -> Iterator[None]:
    """Puts the file's name before the message of an InputError."""
    try:
        yield
    except InputError as error:
        if source:
            error.args = (f"{source}: {error}",)
        raise
