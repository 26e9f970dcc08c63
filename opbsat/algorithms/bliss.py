"""The one module that touches igraph, for BLISS's canonical labelling and automorphism groups."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

_skip_plotting = False


def skip_plotting() -> None:
    """Declare that this process never plots with igraph, whose import otherwise spends half a second on pyplot."""
    global _skip_plotting
    _skip_plotting = True


@cache
def _graph_type() -> Any:
    hide = _skip_plotting and "matplotlib" not in sys.modules
    if hide:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        import igraph
    finally:
        if hide:
            del sys.modules["matplotlib"]
    return igraph.GraphBase


class ColouredGraph:
    """A simple undirected graph on the vertices 0..len(colours)-1."""

    def __init__(self, colours: Sequence[int], edges: Iterable[tuple[int, int]]) -> None:
        self._colours = colours
        self._graph = _graph_type()(len(colours), edges)

    def canonical_order(self) -> list[int]:
        """The vertices in canonical order: isomorphic graphs become equal when they are renumbered by it."""
        return self._graph.canonical_permutation(sh="fsm", color=self._colours)  # type: ignore[no-any-return]

    def group_order(self) -> int:
        limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)  # igraph passes the order as a decimal string
        try:
            return int(self._graph.count_automorphisms(sh="fsm", color=self._colours))
        finally:
            sys.set_int_max_str_digits(limit)

    def generators(self) -> list[list[int]]:
        """Generators of the automorphism group, each as the list of the vertices' images."""
        return self._graph.automorphism_group(sh="fsm", color=self._colours)  # type: ignore[no-any-return]
