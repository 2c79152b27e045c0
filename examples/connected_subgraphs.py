"""Counts the connected spanning subgraphs of a graph: here the dodecahedron, with 20 vertices.

Any subgraph on a set of vertices is a partition of the set into connected ones. So the counts of
all subgraphs are the `exp` of the counts of connected ones, and `log` goes back.
"""

from graphs import DODECAHEDRON, Edges, edges_within

import fastwalsh as fw
from fastwalsh import modular


def connected_subgraphs(vertices: int, edges: Edges, mod: int | None = None) -> int:
    # No count passes 2^edges, so modulo twice that they are all exact.
    mod = mod or 2 << len(edges)
    subgraphs = modular.power(2, edges_within(vertices, edges), mod=mod)
    return int(fw.set_series.log(subgraphs, mod=mod)[-1])


if __name__ == "__main__":
    print(connected_subgraphs(20, DODECAHEDRON))
