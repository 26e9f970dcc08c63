"""The baseline of `equiv`: networkx's VF2 on Γ(M), under each permutation of the colours that keeps the spectra.

`python -m benchmarks.vf2 A B` exits 0 if the bases are equivalent.
"""

import sys
from itertools import permutations

import networkx as nx

import opbsat

if __name__ == "__main__":
    a, b = map(opbsat.read, sys.argv[1:])
    first, second = a.multigraph(), b.multigraph()
    orders = (o for o in permutations(range(a.qubits)) if tuple(b.spectra[k] for k in o) == a.spectra)
    found = any(
        nx.is_isomorphic(first, second, edge_match=lambda x, y, order=order: {order[j] for j in x} == set(y))
        for order in orders
    )
    sys.exit(0 if found else 1)
