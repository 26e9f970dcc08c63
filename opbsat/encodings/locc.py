"""The LOCC encoding: a complete splitting tree over the faces of the side-marking cube. See encodings/locc.md."""

from __future__ import annotations

from collections.abc import Sequence

from opbsat.encodings.formula import Assignment, Formula
from opbsat.model import cube
from opbsat.model.errors import InputError
from opbsat.model.matrix import Matrix
from opbsat.model.tree import Leaf, Tree

MAX_QUBITS = 10


class Unknown:
    """`node[F]` says that face F is a node of the tree, and `split[F][j]` that party j measures there.

    `split[F]` has an entry only for the free directions that are splittable on F: its rows hold one variable there.
    """

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.formula = matrix, Formula()
        self.root = (2**matrix.qubits - 1, 0)
        self.row_at = {sum((k < 0) << j for j, k in enumerate(row)): r for r, row in enumerate(matrix.rows)}
        self.node: dict[cube.Face, int] = {}
        self.split: dict[cube.Face, dict[int, int]] = {}
        held: dict[cube.Face, tuple[int, ...]] = {}  # the one variable that a face holds in each column, or 0
        for face in cube.faces(matrix.qubits):
            free = cube.directions(face[0])
            if not free:
                held[face] = tuple(map(abs, matrix[self.row_at[face[1]]]))
                continue
            low, high = cube.halves(face, free[0])
            held[face] = tuple(x if x == y else 0 for x, y in zip(held[low], held[high], strict=True))
            self.node[face] = self.formula.variable("node", *face)
            self.split[face] = {j: self.formula.variable("split", *face, j) for j in free if held[face][j]}

    def decode(self, model: Assignment) -> Tree:
        def child(face: cube.Face) -> Tree | Leaf:
            return grow(face) if face[0] else Leaf(self.row_at[face[1]])

        def grow(face: cube.Face) -> Tree:
            j = next(j for j, k in self.split[face].items() if model[k])
            low, high = cube.halves(face, j)
            return Tree(j, self.matrix[self.row_at[face[1]]][j] - 1, (child(low), child(high)))

        return grow(self.root)

    def obstruction(self) -> tuple[int, ...]:
        """Decodes "no": the rows of a smallest face that cannot be a node because nothing splits it."""
        stuck = (face for face, choices in self.split.items() if not choices)
        face = min(stuck, key=lambda face: face[0].bit_count(), default=(0, 0))
        return tuple(sorted(self.row_at[corner] for corner in cube.corners(face)))


def root(tree: Unknown) -> None:
    """The whole cube is a node."""
    tree.formula.add(tree.node[tree.root])


def choice(tree: Unknown) -> None:
    """A node is split by some splittable colour."""
    for face, choices in tree.split.items():
        tree.formula.add(-tree.node[face], *choices.values())


def children(tree: Unknown) -> None:
    """Both halves of a split are nodes, unless they are single rows."""
    for face, choices in tree.split.items():
        for j, split in choices.items():
            tree.formula.clauses += [(-split, tree.node[half]) for half in cube.halves(face, j) if half[0]]


FAMILIES = {"root": root, "choice": choice, "children": children}
DEFAULT = tuple(FAMILIES)


def encode(matrix: Matrix, families: Sequence[str] = DEFAULT) -> Unknown:
    require_size(matrix)
    tree = Unknown(matrix)
    for name in families:
        FAMILIES[name](tree)
    return tree


def require_size(matrix: Matrix) -> None:
    if matrix.qubits > MAX_QUBITS:
        raise InputError(
            f"{matrix.qubits} qubits are past the limit of {MAX_QUBITS} for the LOCC formula. Use --backend graph."
        )
