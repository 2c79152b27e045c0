"""The rows of the benchmark, with one table for each kind of work."""

from . import arithmetic, convolutions, first, operations, programs, scale, small, transforms

TABLES = [
    module.TABLE
    for module in (small, first, convolutions, operations, transforms, arithmetic, scale, programs)
]
