"""A splitting tree as projective measurements on one qubit each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from opbsat.model.tree import Tree
from opbsat.quantum.arrays import Amplitudes
from opbsat.quantum.realization import Realization, amplitude_text, pairs, printable


@dataclass(frozen=True, eq=False)
class Measurement:
    """When the outcomes so far are `after`, `party` applies `projectors`: |x⟩⟨x| (outcome 0) and |x^⊥⟩⟨x^⊥| (1).

    In the last round `rows` holds the row that each outcome identifies. Before, it is empty.
    """

    after: tuple[int, ...]
    party: int
    variable: int
    projectors: Amplitudes
    rows: tuple[int, ...]

    def to_json(self) -> dict[str, Any]:
        record = {"after": list(self.after), "party": self.party + 1, "variable": self.variable + 1}
        last = {"rows": [r + 1 for r in self.rows]} if self.rows else {}
        return record | {"projectors": pairs(self.projectors)} | last


def measurements(tree: Tree, realization: Realization) -> list[Measurement]:
    """The nodes round by round. The tree is complete, so outcome b of measurement i leads to measurement 2i + 1 + b."""
    kets = realization.kets()
    projectors = np.einsum("kba,kbc->kbac", kets, kets.conj())
    projectors.flags.writeable = False
    nodes: list[tuple[tuple[int, ...], Tree]] = [((), tree)]
    found = []
    for after, node in nodes:
        inner = [((*after, b), child) for b, child in enumerate(node.children) if isinstance(child, Tree)]
        nodes += inner
        rows = () if inner else tuple(node.leaves())
        found.append(Measurement(after, node.party, node.variable, projectors[node.variable], rows))
    return found


def operator_arrays(tree: Tree, realization: Realization) -> dict[str, Any]:
    """The content of an .npz file, counting from 0. `rows[m]` is identified by the outcomes that spell m in binary."""
    steps = measurements(tree, realization)
    return {
        "parties": np.array([step.party for step in steps]),
        "projectors": np.array([step.projectors for step in steps]),
        "rows": np.array(list(tree.leaves())),
        "factors": realization.factors(),
    }


def operator_lines(tree: Tree, realization: Realization) -> Iterator[str]:
    for step in measurements(tree, realization):
        name = printable(realization.matrix.names[step.variable])
        when = f"after the outcomes {''.join(map(str, step.after))}" if step.after else "first"
        yield f"{when}: party {step.party + 1} measures {{{name}, {name}'}}"
        for b, projector in enumerate(step.projectors):
            entries = ", ".join(f"[{', '.join(map(amplitude_text, row))}]" for row in projector)
            yield f"  {b}: [{entries}]" + (f" → row {step.rows[b] + 1}" if step.rows else "")
