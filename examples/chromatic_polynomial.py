"""The chromatic polynomial of a graph: here the dodecahedron, with 20 vertices.

A colouring with k colours splits the vertices into k independent sets, some perhaps empty. Their
number is the last entry of the k-th subset power, and n + 1 such values fix the polynomial.
"""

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


def chromatic_polynomial(vertices: int, edges: Edges) -> list[int]:
    """The coefficients, from the constant term up."""
    independent = edges_within(vertices, edges) == 0
    everything = np.arange(len(independent)) == len(independent) - 1
    values = fw.set_series.power_projection(independent, everything, vertices + 1).astype(object)
    # Newton's form: the k-th difference at 0, over k!, times x (x - 1) ... (x - k + 1).
    polynomial, falling = np.zeros(vertices + 1, object), np.ones(1, object)
    for k in range(vertices + 1):
        polynomial[: k + 1] += values[0] * falling
        values, falling = np.diff(values) // (k + 1), np.convolve(falling, [-k, 1])
    return polynomial.tolist()


if __name__ == "__main__":
    print(*chromatic_polynomial(20, DODECAHEDRON))
