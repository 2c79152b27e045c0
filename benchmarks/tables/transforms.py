"""Large transforms: Walsh-Hadamard in each order and type, and dense matrices on every digit."""

from functools import partial

import definitions
import numpy as np
import peers
from definitions import N, P, agree, residues, signs
from measuring import Call
from report import RATIO_COLUMNS, Table
from row import Rival, Row, floor_of, yardstick

import fastwalsh as fw


def in_place(dtype: type, shape: tuple[int, ...], axis: int, target: float) -> Row:
    """Both sides work in place on the same memory: zeros, which stay finite however often."""
    x = np.full(shape, 0.0, dtype)

    def prepare() -> Call:
        ours = signs(shape, dtype)
        theirs = peers.fht_cpu_call(ours.copy(), axis)()
        if not np.array_equal(theirs, fw.fwht(ours, axis=axis, out=ours)):
            raise AssertionError("fht-cpu gives another answer")
        return peers.fht_cpu_call(x, axis)

    return Row(lambda: fw.fwht(x, axis=axis, out=x), [Rival("fht-cpu", prepare, target)])


def ordered(order: str, length: int) -> Row:
    x = signs(N if length == N else (N // length, length), np.float32)
    return Row(
        lambda: fw.fwht(x, order=order),
        [yardstick("our natural order", lambda: fw.fwht(x), 0.5)],
        lambda result: agree(result, definitions.walsh(x, order)),
    )


def floats_in_place(target: float) -> Rival:
    x = np.full(N, 0.0, np.float32)
    return yardstick("our float32 in place", lambda: fw.fwht(x, out=x), target)


def int32_in_place() -> Row:
    """It is timed on zeros, as anything else would soon overflow, and checked on signs."""
    x, y = np.full(N, 0, np.int32), signs(N, np.int32)
    return Row(
        lambda: fw.fwht(x, out=x),
        [floats_in_place(0.5)],
        lambda _: agree(fw.fwht(y, out=y), definitions.walsh(signs(N))),
    )


def int8_signs() -> Row:
    x = signs(N, np.int8)
    return Row(
        lambda: fw.fwht(x),
        [floats_in_place(0.4)],
        lambda result: agree(result, definitions.walsh(signs(N))),
    )


def int64_signs() -> Row:
    x = signs(N)
    rival = Rival("pyfwht", partial(peers.pyfwht_call, x))
    return Row(lambda: fw.transform(x), [rival], floor=floor_of(x))


def dense_floats(radix: int, digits: int, target: float) -> Row:
    generator = np.random.default_rng(0)
    x, matrix = generator.normal(size=radix**digits), generator.normal(size=(radix, radix))
    rival = Rival("NumPy matmul", partial(peers.matmul_call, x, matrix, digits), target)
    return Row(lambda: fw.kron_transform(x, matrix), [rival])


def dense_modular() -> Row:
    a, matrix = residues(N)[0], residues((2, 2))[1]
    return Row(
        lambda: fw.kron_transform(a, matrix, mod=P),
        [yardstick("our xor transform", lambda: fw.transform(a, mod=P), 0.33)],
        lambda result: agree(result, definitions.kron(a, [matrix] * 20, P)),
    )


def other_order(batch: tuple[int, ...], order: int, length: int, our_order: int) -> Row:
    """The rival's matrix has the least order that exists; Paley's constructions may need more."""
    n = order * length
    x, matrix = signs((*batch, n), np.float32), signs((order, order), np.float32)

    def then_matmul() -> np.ndarray:
        return matrix @ fw.fwht(x.reshape(*batch, order, length))

    def check(result: np.ndarray) -> bool:
        rows = definitions.walsh(x.reshape(*batch, our_order, -1))
        return agree(result, (fw.hadamard(our_order) @ rows).reshape(x.shape))

    return Row(lambda: fw.fwht(x, n), [yardstick("our fwht, then matmul", then_matmul, 1)], check)


TABLE = Table(
    "transforms",
    "Large transforms",
    {
        **{
            f"fwht {dtype.__name__} 2^{bits}": partial(in_place, dtype, (1 << bits,), -1, 1.3)
            for dtype in (np.float32, np.float64)
            for bits in (10, 16, 20, 24)
        },
        "fwht 4096 x 1024, last axis": partial(in_place, np.float32, (4096, 1024), -1, 1.3),
        "fwht 4096 x 1024, first axis": partial(in_place, np.float32, (4096, 1024), 0, 10),
        **{
            f"fwht {order}, {name}": partial(ordered, order, length)
            for order in ("sequency", "dyadic")
            for name, length in {
                "2^20": N,
                **{f"rows of {n}": n for n in (16, 64, 512, 4096)},
            }.items()
        },
        "fwht int32 2^20, in place": int32_in_place,
        "fwht of 2^20 int8 signs": int8_signs,
        "transform of 2^20 int64 signs": int64_signs,
        "fwht of order 28 * 512, 256 rows": partial(other_order, (256,), 28, 512, 28),
        "fwht of order 172 * 64": partial(other_order, (), 172, 64, 344),
        "kron_transform float64 2^20": partial(dense_floats, 2, 20, 3),
        "kron_transform float64 3^12": partial(dense_floats, 3, 12, 3),
        "kron_transform float64 4^10": partial(dense_floats, 4, 10, 3),
        "kron_transform float64 10^6": partial(dense_floats, 10, 6, 1.5),
        "kron_transform 2^20 mod P": dense_modular,
    },
    (*RATIO_COLUMNS, "peak MB", "x floor"),
)
