"""A splitting tree as an OpenQASM 3 dynamic circuit.

Party j writes its outcome to a bit of its own, whenever it measures. So the register ends as the side marking of the
state, which no two rows share, and decoding needs no knowledge of the path.
"""

from __future__ import annotations

from collections.abc import Iterator

from opbsat.model.tree import Tree
from opbsat.quantum.realization import CONVENTION, Realization, printable


def circuit(tree: Tree, realization: Realization, prepare: int | None = None) -> str:
    """The program. With `prepare` it first makes the state of that row; otherwise the qubits are its input."""
    n = realization.matrix.qubits
    lines = [
        "OPENQASM 3.0;",
        f"// Identifies a state of a {n}-qubit orthogonal product basis by adaptive local measurements.",
        f"// It measures in the directions from {realization.origin}.",
        "// Party j holds q[j-1] and writes c[j-1]: 0 for the letter x, 1 for its complement x'.",
        f"// Bit strings below are written c[{n - 1}]...c[0], as in Qiskit's counts.",
        f"// {CONVENTION}",
        f"qubit[{n}] q;",
        f"bit[{n}] c;",
    ]
    if prepare is not None:
        lines.append(f"// Prepare row {prepare + 1}.")
        for j, letter in enumerate(realization.matrix[prepare]):
            theta, phi = realization.angles[abs(letter) - 1]
            lines += [f"U(pi, 0, pi) q[{j}];"] * (letter < 0) + [f"U({_number(theta)}, {_number(phi)}, 0) q[{j}];"]
    return "\n".join([*lines, *_statements(tree, realization, ""), ""])


def bit_string(row: tuple[int, ...]) -> str:
    """The register after the circuit has run on this row, the last party first."""
    return "".join("01"[letter < 0] for letter in reversed(row))


def _statements(node: Tree, realization: Realization, indent: str) -> Iterator[str]:
    j, name = node.party, printable(realization.matrix.names[node.variable])
    theta, phi = realization.angles[node.variable]
    # U(-θ, 0, -φ) is the inverse of U(θ, φ, 0).
    yield f"{indent}U({_number(-theta)}, 0, {_number(-phi)}) q[{j}];  // party {j + 1} measures {{{name}, {name}'}}"
    plain, complement = node.children
    if isinstance(plain, Tree) and isinstance(complement, Tree):
        yield f"{indent}c[{j}] = measure q[{j}];"
        yield f"{indent}if (c[{j}]) {{"
        yield from _statements(complement, realization, indent + "  ")
        yield f"{indent}}} else {{"
        yield from _statements(plain, realization, indent + "  ")
        yield f"{indent}}}"
    else:
        ends = ", ".join(f"{bit_string(realization.matrix[r])} is row {r + 1}" for r in node.leaves())
        yield f"{indent}c[{j}] = measure q[{j}];  // {ends}"


def _number(value: float) -> str:
    return f"{value:z.15g}"
