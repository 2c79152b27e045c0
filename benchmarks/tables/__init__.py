"""The rows of the benchmark, with one table for each kind of work."""

from . import arithmetic, convolutions, first, new, operations, programs, scale, small, transforms

TABLES = [
    module.TABLE
    for module in (
        small,
        new,
        first,
        convolutions,
        operations,
        transforms,
        arithmetic,
        scale,
        programs,
    )
]
