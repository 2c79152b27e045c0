"""The rows of the benchmark, with one table for each kind of work."""

from . import (
    additions,
    arithmetic,
    convolutions,
    first,
    new,
    operations,
    programs,
    radices,
    scale,
    small,
    transforms,
)

TABLES = [
    module.TABLE
    for module in (
        small,
        new,
        first,
        convolutions,
        operations,
        radices,
        additions,
        transforms,
        arithmetic,
        scale,
        programs,
    )
]
