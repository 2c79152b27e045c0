"""Counts the connected spanning subgraphs of a graph: here the dodecahedron, with 20 vertices.

Any subgraph on a set of vertices is a partition of the set into connected ones. So the counts of
all subgraphs are the `exp` of the counts of connected ones, and `log` goes back.
"""

import numpy as np
from graphs import DODECAHEDRON, Edges, edges_within

import fastwalsh as fw


def connected_subgraphs(vertices: int, edges: Edges, mod: int | None = None) -> int:
    counts = np.array([pow(2, k, mod) for k in range(len(edges) + 1)], object)
    return int(fw.set_series.log(counts[edges_within(vertices, edges)], mod=mod)[-1])


if __name__ == "__main__":
    print(connected_subgraphs(20, DODECAHEDRON))
