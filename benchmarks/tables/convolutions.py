"""Large convolutions and powers, beside the C++ and the other ways to do them from Python."""

from collections.abc import Callable
from functools import partial

import numpy as np
import peers
from definitions import N, P, residues
from measuring import Call
from report import RATIO_COLUMNS, Table
from row import Rival, Row, baseline, cpp_yardstick, floor_of

import fastwalsh as fw


def xor_entries_agree(a: np.ndarray, b: np.ndarray, mod: int | None, result: np.ndarray) -> bool:
    every = np.arange(len(a))
    sums = {k: a.astype(object) @ b[every ^ k].astype(object) for k in (1, len(a) // 3)}
    return all(int(result[k]) == (total % mod if mod else total) for k, total in sums.items())


def xor(size: int = N) -> Row:
    a, b = residues(size)
    rivals = [
        baseline("xor_convolve", 3, a, b),
        Rival("NumPy", lambda: partial(peers.numpy_convolve, a, b)),
        Rival("Numba", partial(peers.numba_call, a, b)),
    ]
    return Row(
        lambda: fw.convolve(a, b, "xor", mod=P), rivals, None, 16 * max(size, N), floor_of(a, b)
    )


def and_or(op: str, size: int = N) -> Row:
    a, b = residues(size)
    order = slice(None, None, -1 if op == "or" else 1)  # or is and on the complements

    def prepare() -> Call:
        call = peers.cpp("and_convolve", a[order].copy(), b[order].copy())
        return lambda: call()[order]

    rival = Rival("C++ and_convolve", prepare, 3)
    return Row(
        lambda: fw.convolve(a, b, op, mod=P), [rival], None, 16 * max(size, N), floor_of(a, b)
    )


def subset() -> Row:
    a, b = residues(N)
    rival = baseline("subset_convolve", 5, a, b)
    return Row(
        lambda: fw.convolve(a, b, "subset", mod=P), [rival], None, 64 * 10**6, floor_of(a, b)
    )


def exp() -> Row:
    a = residues(N)[0]
    a[0] = 0

    def check(result: np.ndarray) -> bool:
        """The derivative of exp(a) is exp(a) times that of a."""
        low, high = result[::2].copy(), a[1::2].copy()
        return result[0] == 1 and np.array_equal(
            peers.cpp("subset_convolve", low, high)(), result[1::2]
        )

    return Row(
        lambda: fw.set_series.exp(a, mod=P),
        [cpp_yardstick(5, "subset_convolve")],
        check,
        floor=floor_of(a),
    )


def base3() -> Row:
    a, b = residues(3**12)
    rival = baseline("ternary_convolve", 3, a, b)
    return Row(lambda: fw.convolve(a, b, "add", radix=3, mod=P), [rival], floor=floor_of(a, b))


def base10() -> Row:
    n = 10**5
    counts = np.bincount(residues(n, n)[0][1:], minlength=n)
    rival = baseline("decimal_power", 6, counts, n)
    return Row(
        lambda: fw.power(counts, n, "add", radix=10, mod=2**58), [rival], floor=floor_of(counts)
    )


def xor_modulo(mod: int | None, target: float) -> Row:
    a, b = residues(N, mod or 1 << 10)
    limit = 16 * N if mod and mod < 2**31 else None
    check = partial(xor_entries_agree, a, b, mod)
    return Row(lambda: fw.convolve(a, b, "xor", mod=mod), [cpp_yardstick(target)], check, limit)


def from_lists(size: int, target: float) -> Row:
    a, b = (x.tolist() for x in residues(size))
    rival = Rival("pure Python", lambda: partial(peers.python_convolve, a, b), target)
    return Row(lambda: fw.convolve(a, b, "xor", mod=P), [rival])


def beside_sympy() -> Row:
    a, b = (x.tolist() for x in residues(1 << 12))
    return Row(
        lambda: fw.convolve(a, b, "xor", mod=P), [Rival("SymPy", partial(peers.sympy_call, a, b))]
    )


HEADLINE: dict[str, Callable[[], Row]] = {
    "xor 2^20 mod P": xor,
    "and 2^20 mod P": partial(and_or, "and"),
    "or 2^20 mod P": partial(and_or, "or"),
    "subset 2^20 mod P": subset,
    "exp 2^20 mod P": exp,
    "add 3^12 mod P": base3,
    "add power 10^5 mod 2^58": base10,
}
COLUMNS = (*RATIO_COLUMNS, "peak MB", "x floor")
TABLE = Table(
    "convolutions",
    "Large convolutions",
    HEADLINE
    | {
        "xor 2^20 mod 10^9+7": partial(xor_modulo, 10**9 + 7, 3),
        "xor 2^20 mod 10^9": partial(xor_modulo, 10**9, 1),
        "xor 2^20 exact, below 2^10": partial(xor_modulo, None, 2),
        "xor 2^20 mod 2^61-1": partial(xor_modulo, 2**61 - 1, 0.7),
        "xor 2^20 mod 2^64": partial(xor_modulo, 2**64, 0.7),
        "xor 2^20 from lists": partial(from_lists, N, 500),
        "xor 2^12 from lists": beside_sympy,
    },
    COLUMNS,
    seconds=1,
)
