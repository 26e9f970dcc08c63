"""Matrices as text, in each main notation."""

from __future__ import annotations

import json

from opbsat.model.matrix import Matrix


def write(matrix: Matrix, notation: str = "text") -> str:
    """The matrix in this notation, without a final newline."""
    return json.dumps({"matrix": matrix.to_json()}) if notation == "json" else str(matrix)
