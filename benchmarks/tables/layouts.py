"""Calls whose shape or strides take a path of their own in the core, with one row for each path.

Most rows have no target. Each is here so that the loss shows if its path is changed or removed.
The paths are in src/core: families/transforms.pxi, families/matmul.pxi and transforms/sweeps.pxi.
"""

from collections.abc import Callable
from functools import partial

import definitions
import numpy as np
from definitions import P, agree, residues, signs
from report import Table
from row import Rival, Row, yardstick

import fastwalsh as fw


def one_digit(radix: int) -> Row:
    """Return the row for a digit with too few columns to fill a strip (`has_few_columns`)."""
    a, b = residues(radix)

    def by_running_sums() -> np.ndarray:
        """Return the "max" convolution as the differences of a product of running sums."""
        return np.diff(a.cumsum() % P * (b.cumsum() % P) % P, prepend=0) % P

    return Row(
        partial(fw.convolve, a, b, "max", mod=P, radix=radix),
        [Rival("NumPy cumsum and diff", lambda: by_running_sums)],
    )


def columns_of_residues(length: int, columns: int) -> Row:
    """Return the row for a transform down columns, whose lanes are narrower than their entries.

    A power of two of columns become low bits of one long row, which are skipped. Any other
    number are staged as dense lanes for the butterflies (`MOST_STAGED_BYTES`).
    """
    x = residues((length, columns), count=1)[0]
    along_rows = partial(fw.transform, np.ascontiguousarray(x.T), mod=P)
    return Row(
        partial(fw.transform, x, mod=P, axis=0),
        [Rival("ours along dense rows", lambda: along_rows, as_array=np.transpose)],
    )


def sliced_columns_in_place() -> Row:
    """Return the row for columns that lie close together, and so share a block (`lie_close`).

    It is timed on zeros, which stay finite however often, and checked on signs.
    """
    digits, shape, kept = 10, (3**10, 40), 32
    matrix = np.random.default_rng(0).normal(size=(3, 3))

    def in_place(x: np.ndarray) -> np.ndarray:
        """Transform the columns of x in place, and return it."""
        return fw.kron_transform(x, matrix, axis=0, out=x)

    def check(_: np.ndarray) -> bool:
        """Return whether the same call on signs agrees with the definition."""
        x = signs(shape, np.float64)[:, :kept]
        expected = definitions.kron(x.T, [matrix] * digits).T
        return agree(in_place(x), expected)

    sliced, dense = np.full(shape, 0.0)[:, :kept], np.full((shape[0], kept), 0.0)
    rival = Rival("ours on a dense array", lambda: partial(in_place, dense), same_answer=False)
    return Row(partial(in_place, sliced), [rival], check)


def sliced_fwht(shape: tuple[int, ...], kept: int, axis: int) -> Row:
    """Return the row for fwht of the first `kept` places along axis 1, beside a dense copy.

    Along the last axis, the rows are batched by the long axis and not by the short sliced one
    (`prefer_long_axis`). Down sliced columns, the operand is first copied (`fold_inner_axis`).
    """
    x = signs(shape, np.float64)[:, :kept]
    on_dense = partial(fw.fwht, np.ascontiguousarray(x), axis=axis)
    return Row(partial(fw.fwht, x, axis=axis), [Rival("ours on a dense array", lambda: on_dense)])


def far_axis_of_slice(function: Callable[..., np.ndarray], dtype: type, **options: int) -> Row:
    """Return the row for the first axis of an array whose other two are sliced (`lay_out_copy`)."""
    x = signs((4096, 70, 70), dtype)[:, 1:, 1:]
    call = partial(function, axis=0, **options)
    return Row(partial(call, x), [Rival("ours after a copy", lambda: lambda: call(x.copy()), 1)])


def few_columns(shape: tuple[int, ...], columns: int, mod: int = P) -> Row:
    """Return the row for a product with too few columns to fill the lanes (`is_transposed`)."""
    x, eight = residues(shape, mod)[0], residues((*shape[:-2], shape[-1], 8), mod)[1]
    y = eight[..., :columns].copy()
    return Row(
        partial(fw.modular.matmul, x, y, mod=mod),
        [yardstick("ours by 8 columns", partial(fw.modular.matmul, x, eight, mod=mod), 0.7)],
        lambda result: agree(result[..., -2:, :], x[..., -2:, :].astype(object) @ y % mod),
    )


TABLE = Table(
    "layouts",
    "Shapes and strides with a path of their own",
    {
        "max, one digit of 1000": partial(one_digit, 1000),
        "transform mod P, 2^16 x 128, first axis": partial(columns_of_residues, 1 << 16, 128),
        "transform mod P, 4096 x 100, first axis": partial(columns_of_residues, 4096, 100),
        "kron_transform in place, 32 of 40 columns of 3^10": sliced_columns_in_place,
        "fwht, 5000 x (2 of 3) x 64": partial(sliced_fwht, (5000, 3, 64), kept=2, axis=-1),
        "fwht, 500 of 1000 columns of 1024": partial(sliced_fwht, (1024, 1000), kept=500, axis=0),
        "transform mod P, 4096 x (69 of 70)^2, first axis": partial(
            far_axis_of_slice, fw.transform, np.int64, mod=P
        ),
        "fwht, 4096 x (69 of 70)^2, first axis": partial(far_axis_of_slice, fw.fwht, np.float32),
        **{
            f"matmul mod P, 1000 x 1000 by {columns}": partial(few_columns, (1000, 1000), columns)
            for columns in (1, 2, 4, 7)
        },
        "matmul mod 2^61-1, 1000 x 1000 by 7": partial(few_columns, (1000, 1000), 7, 2**61 - 1),
        "matmul mod P, 3 x 10^5 by 7": partial(few_columns, (3, 10**5), 7),
        "matmul mod P, 2000 of 8 x 8 by 4": partial(few_columns, (2000, 8, 8), 4),
    },
)
