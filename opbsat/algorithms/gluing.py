"""Pairs of bases over one alphabet, counted up to symmetry by how many variables they have and share.

By Burnside's lemma, the count is a sum over two automorphisms and the ways to identify cycles of one with cycles of
the other. Two cycles of length ℓ and signs ε, ε' can be identified in ℓ(1 + εε') ways. Expanding that product, a
*joint* names the shared cycles and says for each whether it takes the 1 or the εε'. The two bases then contribute
separately to each joint, so the pairs of classes are never listed.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from math import factorial, inf, prod
from typing import TYPE_CHECKING, Any, NamedTuple

from opbsat.algorithms.counting import repeats
from opbsat.algorithms.cycle_index import CycleIndex, Cycles, Type
from opbsat.model.errors import InternalError

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Joint(NamedTuple):
    """What is shared on one cycle of columns: how many variables, and each cycle's length and exponent of ε."""

    period: int
    width: int
    cycles: tuple[tuple[int, int], ...]


class Shape(NamedTuple):
    """The variables of a glued pair: those of A, those of B, those of both, and the fewest that a column has."""

    first: int
    second: int
    shared: int
    narrowest: int


class _Rest:
    """The cycles of columns of a type that are yet to be placed: each with its width, its copies and what it leaves."""

    def __init__(self, choices: Iterable[tuple[int, int, int, _Rest]]) -> None:
        self.choices = tuple(choices)


# Weights by the numbers of variables in the columns that are placed so far, which are the bytes of the key.
Widths = dict[int, int]
Pending = dict[_Rest, Widths]
# For each cycle of columns, its joints in increasing order, and the ways to make each.
Offers = list[list[tuple[int, int]]]


def glued_pairs(index: CycleIndex, parts: list[Counter[Shape]]) -> dict[Shape, int]:
    """The classes of ordered pairs (A, B) over one alphabet by their shape, from all the `partial_sums`."""
    total: Counter[Shape] = Counter()
    for part in parts:
        total.update(part)
    scale = factorial(index.qubits) * index.denominator**2
    if any(value % scale or value < 0 for value in total.values()):
        raise InternalError("Burnside's lemma did not give whole numbers of glued pairs.")
    return {shape: value // scale for shape, value in sorted(total.items()) if value}


def partial_sums(index: CycleIndex, part: int = 0, parts: int = 1) -> Counter[Shape]:
    """One of several independent shares of the sum over the joints, scaled to integers."""
    joints, offers, roots = _numbered(index)
    first = [[(joint, ways) for joint, ways in offered if joint % parts == part] for offered in offers]
    groups = defaultdict(list)
    for chosen, weights in _sides(roots, (), first, offers):
        ways = prod([_identifications(joints[joint]) for joint in chosen])
        groups[tuple([joints[joint][:2] for joint in chosen])].append(
            (ways * factorial(index.qubits) // repeats(chosen), weights)
        )
    total: Counter[Shape] = Counter()
    for outline, members in groups.items():
        total.update(_pair_up(outline, members))
    return total


@cache
def _identifications(joint: Joint) -> int:
    """The ways to turn a cycle of columns and its shared cycles, and to pair up the equal ones."""
    return joint.period * prod(length for length, _ in joint.cycles) * repeats(joint.cycles)


def _numbered(index: CycleIndex) -> tuple[list[Joint], Offers, Pending]:
    """The joints in order, what each cycle of columns offers, and the types. Numbers hash faster than nested tuples."""
    columns = sorted({column for kind in index.weights for column in kind})
    offered = [_offers(*column) for column in columns]
    joints = sorted(set().union(*offered))
    rank = {joint: i for i, joint in enumerate(joints)}
    number = {column: i for i, column in enumerate(columns)}

    @cache
    def rest(kind: Type) -> _Rest:
        return _Rest(
            (number[column], sum(length for length, _ in column[1]), kind.count(column), rest(kind[:i] + kind[i + 1 :]))
            for i, column in enumerate(kind)
            if kind.index(column) == i
        )

    offers = [sorted((rank[joint], ways) for joint, ways in offer.items()) for offer in offered]
    return joints, offers, {rest(kind): {0: weight} for kind, weight in index.weights.items()}


def _sides(
    pending: Pending, joints: tuple[int, ...], offers: Offers, later: Offers
) -> Iterator[tuple[tuple[int, ...], Widths]]:
    """For each decreasing list of joints, what one basis contributes. Each level places one more cycle of columns."""
    most, shift = joints[-1] if joints else inf, 8 * len(joints)
    branches: dict[int, Pending] = defaultdict(dict)
    for kind, weights in pending.items():
        if not kind.choices:
            yield joints, weights
        for column, width, copies, rest in kind.choices:
            wider = [(key + (width << shift), weight * copies) for key, weight in weights.items() if weight]
            for joint, ways in offers[column] if wider else ():
                if joint > most:
                    break
                target = branches[joint].setdefault(rest, {})
                for key, weight in wider:
                    target[key] = target.get(key, 0) + weight * ways
    while branches:
        joint, branch = branches.popitem()
        yield from _sides(branch, (*joints, joint), later, later)


def _offers(period: int, cycles: Cycles) -> dict[Joint, int]:
    """The joints of a cycle of columns, each with the sum of the products of its signs."""
    offers: Counter[tuple[tuple[int, int], ...]] = Counter({(): 1})
    for length, sign in cycles:
        for shared, ways in list(offers.items()):
            offers[tuple(sorted((*shared, (length, 0))))] += ways
            offers[tuple(sorted((*shared, (length, 1))))] += ways * sign
    return {Joint(period, sum(c[0] for c in shared), shared): ways for shared, ways in offers.items() if ways}


def _pair_up(outline: tuple[tuple[int, ...], ...], members: list[tuple[int, Widths]]) -> Counter[Shape]:
    """Σ ways * weights[a] * weights[b] by the shape of (a, b), over joints with the same periods and widths."""
    import numpy as np

    place = {key: i for i, key in enumerate(set().union(*(weights for _, weights in members)))}
    left, right = np.zeros((2, len(members), len(place)), np.int64)
    for row, (ways, weights) in enumerate(members):
        places = [place[key] for key in weights]
        left[row, places], right[row, places] = [ways * w for w in weights.values()], list(weights.values())
    periods, shared = np.array(outline).T
    widths = np.array(list(place))[:, None] >> 8 * np.arange(len(outline)) & 255
    totals = widths @ periods
    narrowest = (widths[:, None] + widths[None, :] - shared).min(axis=2)
    shapes = (np.add.outer(totals * 64, totals) * 64 + narrowest).ravel()
    kinds, kind_of = np.unique(shapes, return_inverse=True)
    # The products would overflow, so the factors are cut into limbs that are short enough for the longest sum.
    limb = (63 - (len(members) * int(np.bincount(kind_of).max())).bit_length()) // 2
    sums = np.zeros(len(kinds), object)
    for a_shift, a in _limbs(left, limb):
        for b_shift, b in _limbs(right, limb):
            partial = np.zeros(len(kinds), np.int64)
            np.add.at(partial, kind_of, np.einsum("ja,jb->ab", a, b).ravel())
            sums += partial.astype(object) << a_shift + b_shift
    both = int(shared @ periods)
    return Counter(
        {Shape(k >> 12, k >> 6 & 63, both, k & 63): total for k, total in zip(kinds.tolist(), sums, strict=True)}
    )


def _limbs(numbers: NDArray[Any], bits: int) -> Iterator[tuple[int, NDArray[Any]]]:
    signs = 1 - 2 * (numbers < 0)
    sizes: NDArray[Any] = signs * numbers
    for shift in range(0, int(sizes.max()).bit_length(), bits):
        yield shift, signs * (sizes >> shift & (1 << bits) - 1)
