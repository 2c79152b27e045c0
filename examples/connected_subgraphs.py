"""Counts the connected spanning subgraphs of a graph: here the dodecahedron, with 20 vertices.

Any subgraph on a set of vertices is a partition of the set into connected ones. So the counts of
all subgraphs are the `exp` of the counts of connected ones, and `log` goes back.
"""

import numpy as np

import fastwalsh as fw
from fastwalsh import modular

Edges = list[tuple[int, int]]

# An outer ring of ten, a spoke from each, and an inner ring that skips every other vertex.
DODECAHEDRON: Edges = [
    edge
    for i in range(10)
    for edge in [(i, (i + 1) % 10), (i, 10 + i), (10 + i, 10 + (i + 2) % 10)]
]


def edges_within(vertices: int, edges: Edges) -> np.ndarray:
    """For each set of vertices, how many edges have both ends in it: a sum over subsets."""
    ends = np.array([1 << u | 1 << v for u, v in edges], int)
    return fw.transform(np.bincount(ends, minlength=1 << vertices), "or")


def connected_subgraphs(vertices: int, edges: Edges, mod: int | None = None) -> int:
    # No count passes 2^edges, so modulo twice that they are all exact.
    mod = mod or 2 << len(edges)
    subgraphs = modular.power(2, edges_within(vertices, edges), mod=mod)
    return int(fw.set_series.log(subgraphs, mod=mod)[-1])


if __name__ == "__main__":
    print(connected_subgraphs(20, DODECAHEDRON))
