"""From the objects that users hold to plain arrays. Qiskit and QuTiP are known by their attributes, never imported."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from opbsat.model.errors import InputError, brief
from opbsat.model.table import MAX_QUBITS

Amplitudes = NDArray[np.complex128]
Reals = NDArray[np.float64]

# A whole basis of this many qubits takes 256 MiB as full vectors.
MAX_VECTOR_QUBITS = 12
MAX_AMPLITUDES = 4**MAX_VECTOR_QUBITS

ORDERS = {
    "big": "party 1 is the most significant bit of an index, as in numpy.kron and QuTiP",
    "little": "party 1 is the least significant bit of an index, as Qiskit's qubit 0 is",
}


@dataclass(frozen=True)
class Numbers:
    """An array, with the layout and the qubit order if the objects that it came from settle them."""

    array: NDArray[Any]
    layout: str | None = None
    order: str | None = None


def numbers_of(value: Any) -> Numbers:
    """The amplitudes in an array, in nested lists, in lists of state objects, or in one operator's columns."""
    orders: set[str] = set()
    budget = MAX_AMPLITUDES

    def unwrap(item: Any, depth: int) -> NDArray[Any]:
        nonlocal budget
        if isinstance(item, np.ndarray) and item.dtype.kind == "O":  # as QuTiP returns eigenstates
            item = item.tolist()
        if isinstance(item, list | tuple) and item and not isinstance(item[0], Number):
            if depth > MAX_QUBITS:
                raise InputError(f"the lists are nested more than {MAX_QUBITS} deep.")
            parts = [unwrap(part, depth + 1) for part in item]
            if odd := next((r for r, part in enumerate(parts) if part.shape != parts[0].shape), 0):
                raise InputError(
                    f"{'entry' if depth else 'state'} {odd + 1} has the shape {parts[odd].shape}, "
                    f"but the first has the shape {parts[0].shape}."
                )
            return np.stack(parts)
        orders.add("little" if _is_qiskit(item) else "big")
        array = _object_array(item, alone=depth == 0) if is_state_object(item) else _plain_array(item)
        if (budget := budget - array.size) < 0:
            require_size(MAX_AMPLITUDES - budget)
        return array

    array = unwrap(value, 0)
    if len(orders) > 1 and array.ndim == 2 and array.shape[1] > 2:
        raise InputError("the list mixes Qiskit states with others, whose qubit order is the reverse. Use one kind.")
    layout = None
    if array.ndim == 2 and is_state_object(value):
        layout = "columns"
    elif array.ndim == 2 and isinstance(value, list | tuple) and not isinstance(value[0], list | tuple):
        layout = "rows"
    return Numbers(array, layout, "little" if orders == {"little"} else None)


def is_state_object(value: Any) -> bool:
    return _is_qiskit(value) or _is_qutip(value)


def require_size(amplitudes: int) -> None:
    if amplitudes > MAX_AMPLITUDES:
        raise InputError(
            f"there are more than {MAX_AMPLITUDES:,} amplitudes, the limit (a basis of {MAX_VECTOR_QUBITS} qubits as "
            "full vectors). Use local factors, of the shape (states, qubits, 2)."
        )


def require_order(order: str) -> None:
    if not isinstance(order, str) or order not in ORDERS:
        raise InputError(f"order: {brief(order)} is neither 'big' (numpy.kron, QuTiP) nor 'little' (Qiskit).")


def qubits_of(dimension: int) -> int:
    """n if the dimension is 2^n, and 0 otherwise."""
    return dimension.bit_length() - 1 if dimension.bit_count() == 1 else 0


def tensor_products(factors: Amplitudes) -> Amplitudes:
    """The full vectors of factors of the shape (states, qubits, 2), the first party most significant."""
    vectors = factors[:, 0]
    for j in range(1, factors.shape[1]):
        vectors = (vectors[:, :, None] * factors[:, None, j]).reshape(len(factors), -1)
    return vectors


def _is_qiskit(value: Any) -> bool:
    return hasattr(value, "num_qubits") and isinstance(getattr(value, "data", None), np.ndarray)


def _is_qutip(value: Any) -> bool:
    return callable(getattr(value, "full", None)) and hasattr(value, "dims")


def _object_array(item: Any, alone: bool) -> NDArray[Any]:
    """A ket as a vector. An operator is taken only on its own, as the change to the basis."""
    if _is_qiskit(item):
        dims = item.dims() if hasattr(item, "dims") else getattr(item, "output_dims", tuple)()
        array = _plain_array(item.data)
    else:
        dims = max(item.dims, key=lambda side: math.prod(np.ravel(side).tolist()))
        require_size(math.prod(getattr(item, "shape", ())))
        array = _plain_array(item.full())
    if np.size(dims) > 1 and set(np.ravel(dims).tolist()) != {2}:
        raise InputError(f"the subsystems have the dimensions {brief(dims)}, but every party must be a qubit.")
    if array.ndim == 2 and 1 in array.shape:
        return array[:, 0] if array.shape[1] == 1 else array[0].conj()
    if array.ndim != 1 and (not alone or (hasattr(item, "purity") and _is_qiskit(item))):
        raise InputError(f"a {type(item).__name__} of the shape {array.shape} is not a ket. Give state vectors.")
    return array


def _plain_array(item: Any) -> NDArray[Any]:
    try:
        array = np.asarray(item)
        if array.dtype.kind == "O" and array.ndim and array.size <= MAX_AMPLITUDES:  # fractions
            array = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or array.dtype.kind not in "biufc":
        raise InputError(f"{brief(item)} is not an array of amplitudes.")
    return array
