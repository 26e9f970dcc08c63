"""Turns CaDiCaL's raw proofs into one small standard LRAT proof. Nothing here is trusted: its output is checked.

A cube is a list of literals. A refutation of the formula under a cube becomes a derivation of the cube's negation
once that negation is added to every lemma. The cubes are the leaves of a decision tree, so their negations resolve
to the empty clause. A verifier therefore needs to know nothing about cubes.
"""

from __future__ import annotations

import mmap
import zlib
from collections.abc import Iterator, Sequence
from typing import IO

from opbsat.encodings.formula import FALSE
from opbsat.model.errors import InternalError

Cube = tuple[int, ...]


def with_cube(clauses: Sequence[Sequence[int]], cube: Cube) -> list[Sequence[int]]:
    """The clauses that CaDiCaL is given. The formula's only unit clause stays last."""
    return [*clauses[:-1], *((k, FALSE) for k in cube), clauses[-1]]


def trimmed(raw: IO[bytes], count: int, cube: Cube) -> bytes:
    """The needed steps of a refutation of `with_cube`, as a compressed derivation of the cube's negation.

    It refers to the `count` clauses of the formula alone, and it deletes each lemma after its last use.
    """
    given = count + len(cube)
    needed: set[int] = set()
    steps: list[tuple[int, bytes, list[int]]] = []
    for line in _backwards(raw):
        first, _, rest = line.partition(b" ")
        if rest.startswith(b"d") or not (int(first) in needed if steps else rest.startswith(b"0 ")):
            continue
        needed.discard(int(first))
        hints = (b" " + rest).partition(b" 0 ")[2].split()
        expiring = [h for h in dict.fromkeys(map(int, hints)) if h > given and h not in needed]
        needed.update(expiring)
        steps.append((int(first), rest, expiring))
    if not steps:
        raise InternalError("CaDiCaL's proof has no empty clause.")

    packer, packed = zlib.compressobj(1), []
    number, last = {given: count}, count
    negation = [-k for k in cube]
    while steps:
        old, rest, expiring = steps.pop()
        words = list(map(int, rest.split()))
        literals, hinted = words[: words.index(0)], words[words.index(0) + 1 : -1]
        # A step that only restates a literal of the cube is dropped, as are the cube's own clauses.
        if set(cube).isdisjoint(literals):
            number[old] = last = last + 1
            kept = [h if h < count else number[h] for h in hinted if h < count or h in number]
            packed.append(packer.compress(_line(last, *dict.fromkeys(literals + negation), 0, *kept)))
        if steps and (dead := [number.pop(h) for h in expiring if h in number]):
            packed.append(packer.compress(_line(last, "d", *dead)))
    return b"".join(packed) + packer.flush()


class Assembler:
    """Writes the derivations of the cubes, in any order, and then the steps that join them."""

    def __init__(self, out: IO[bytes], count: int) -> None:
        self._out, self._count, self._last = out, count, count
        self._refuted: dict[Cube, int] = {}

    def add(self, cube: Cube, derivation: bytes) -> None:
        count, shift = self._count, self._last - self._count
        created: set[int] = set()
        for line in _unpacked(derivation):
            first, *words = line.split()
            self._last = int(first) + shift
            if words[0] == b"d":
                dead = [int(word) + shift for word in words[1:-1]]
                created.difference_update(dead)
                self._out.write(_line(self._last, "d", *dead))
                continue
            created.add(self._last)
            if shift:
                end = words.index(b"0") + 1
                hints = (h + shift if h > count else h for h in map(int, words[end:-1]))
                line = _line(self._last, b" ".join(words[:end]).decode(), *hints)
            self._out.write(line)
        if cube and (spent := sorted(created - {self._last})):
            self._out.write(_line(self._last, "d", *spent))
        self._refuted[cube] = self._last
        while cube and (other := self._refuted.get((*cube[:-1], -cube[-1]))):
            cube = cube[:-1]
            self._out.write(_line(self._last + 1, *(-k for k in cube), 0, other, self._last))
            self._refuted[cube] = self._last = self._last + 1


def _line(*words: object) -> bytes:
    return f"{' '.join(map(str, words))} 0\n".encode()


def _backwards(raw: IO[bytes]) -> Iterator[bytes]:
    with mmap.mmap(raw.fileno(), 0, access=mmap.ACCESS_READ) as text:
        end = text.rfind(b"\n")
        while end > 0:
            start = text.rfind(b"\n", 0, end)
            yield text[start + 1 : end]
            end = start


def _unpacked(data: bytes) -> Iterator[bytes]:
    unpacker, tail = zlib.decompressobj(), b""
    for start in range(0, len(data), 1 << 16):
        *lines, tail = (tail + unpacker.decompress(data[start : start + (1 << 16)])).split(b"\n")
        yield from (line + b"\n" for line in lines)
