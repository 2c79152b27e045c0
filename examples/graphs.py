"""What the two graph examples share."""

import numpy as np

import fastwalsh as fw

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
