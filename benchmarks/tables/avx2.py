"""The headline on the AVX2 build, which is what most laptops and judges run."""

from collections.abc import Callable
from functools import partial

import numpy as np
from report import Table
from row import Row

from .convolutions import COLUMNS, HEADLINE, and_or, xor
from .first_calls import FirstCall
from .rarer_operations import truncated
from .transforms import in_place

# Of its target on the widest build, for a row that has none of its own here.
SHARE = 2 / 3


def with_share(make: Callable[[], Row]) -> Row:
    row = make()
    row.rivals[0].target *= SHARE
    return row


def binary(op: str, size: int) -> Row:
    row = xor(size) if op == "xor" else and_or(op, size)
    del row.rivals[1:]
    row.rivals[0].target = 4
    return row


BINARY = {
    f"{op} 2^{bits} mod P": partial(binary, op, 1 << bits)
    for op in ("xor", "and", "or")
    for bits in (18, 20, 22)
}
TABLE = Table(
    "avx2",
    "The AVX2 build, beside C++ compiled for AVX2",
    {
        **BINARY,
        **{
            name: partial(with_share, make) for name, make in HEADLINE.items() if name not in BINARY
        },
        **{
            f"first call, {op} 2^20 mod P": partial(FirstCall, f"{op}_convolve", target)
            for op, target in {"xor": 4, "and": 5, "or": 4}.items()
        },
        **{
            f"fwht {dtype.__name__} {name}": partial(in_place, dtype, shape, -1, 1.3)
            for dtype in (np.float32, np.float64)
            for name, shape in {
                **{f"2^{bits}": (1 << bits,) for bits in (13, 16, 20, 24)},
                "4096 x 1024": (4096, 1024),
                "64 x 2^14": (64, 1 << 14),
            }.items()
        },
        "truncated, one digit of 2^18": partial(truncated, 1 << 18),
        "truncated 512^2": partial(truncated, 512, 512),
        "truncated 2^16 * 3": partial(truncated, *[2] * 16, 3),
        "truncated 2^14 * 3 * 5": partial(truncated, *[2] * 14, 3, 5),
        "truncated 2^10 * 3^5": partial(truncated, *[2] * 10, *[3] * 5),
        "truncated 2^13 * 31": partial(truncated, *[2] * 13, 31),
    },
    COLUMNS,
)
