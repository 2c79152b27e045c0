"""The rows of the benchmark, with one table for each kind of work."""

from . import (
    arithmetic,
    changing_calls,
    convolutions,
    determinants_and_binomials,
    first_calls,
    large_polynomials,
    layouts,
    modarrays,
    polynomials_and_matrices,
    programs,
    radices,
    rarer_operations,
    scale,
    small_calls,
    solution,
    subsets,
    transforms,
)

TABLES = [
    module.TABLE
    for module in (
        solution,
        small_calls,
        changing_calls,
        first_calls,
        convolutions,
        rarer_operations,
        radices,
        polynomials_and_matrices,
        large_polynomials,
        determinants_and_binomials,
        transforms,
        layouts,
        arithmetic,
        subsets,
        modarrays,
        scale,
        programs,
    )
]
