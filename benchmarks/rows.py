"""The rows of the benchmark: our call, its rivals and their targets."""

import importlib
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import peers
from measuring import Call
from peers import P

import fastwalsh as fw

N = 1 << 20
EXAMPLES = Path(__file__).parents[1] / "examples"


@dataclass
class Rival:
    name: str
    prepare: Callable[[], Call]
    target: float | None = None
    # False for a yardstick that computes something else; the row then checks its own answer.
    same_answer: bool = True


@dataclass
class Row:
    call: Call
    rivals: list[Rival] = field(default_factory=list)
    check: Callable[[Any], bool] | None = None
    memory_limit: int | None = None
    # Reads the inputs and writes a result once: as fast as this machine could be.
    floor: Call | None = None


def residues(size: int, mod: int = P, count: int = 2) -> list[np.ndarray]:
    dtype = np.uint64 if mod > 2**63 else np.int64
    return [np.random.default_rng(seed).integers(0, mod, size, dtype) for seed in range(count)]


def baseline(function: str, target: float | None, *arguments: Any, same: bool = True) -> Rival:
    return Rival(f"C++ {function}", partial(peers.cpp, function, *arguments), target, same)


def yardstick(target: float, function: str = "xor_convolve") -> Rival:
    return baseline(function, target, *residues(N), same=False)


def xor_entries_agree(a: np.ndarray, b: np.ndarray, mod: int | None, result: np.ndarray) -> bool:
    every = np.arange(len(a))
    sums = {k: a.astype(object) @ b[every ^ k].astype(object) for k in (1, len(a) // 3)}
    return all(int(result[k]) == (total % mod if mod else total) for k, total in sums.items())


def xor() -> Row:
    a, b = residues(N)
    rivals = [
        baseline("xor_convolve", 3, a, b),
        Rival("NumPy", lambda: partial(peers.numpy_convolve, a, b)),
        Rival("Numba", partial(peers.numba_call, a, b)),
    ]
    return Row(lambda: fw.convolve(a, b, "xor", mod=P), rivals, None, 16 * N, lambda: a + b)


def and_or(op: str) -> Row:
    a, b = residues(N)
    order = slice(None, None, -1 if op == "or" else 1)  # or is and on the complements

    def prepare() -> Call:
        call = peers.cpp("and_convolve", a[order].copy(), b[order].copy())
        return lambda: call()[order]

    rival = Rival("C++ and_convolve", prepare, 3)
    return Row(lambda: fw.convolve(a, b, op, mod=P), [rival], None, 16 * N, lambda: a + b)


def subset() -> Row:
    a, b = residues(N)
    rival = baseline("subset_convolve", 5, a, b)
    return Row(lambda: fw.convolve(a, b, "subset", mod=P), [rival], None, 64 * 10**6, lambda: a + b)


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
        lambda: fw.set_series.exp(a, mod=P), [yardstick(5, "subset_convolve")], check, floor=a.copy
    )


def base3() -> Row:
    a, b = residues(3**12)
    rival = baseline("ternary_convolve", 3, a, b)
    return Row(lambda: fw.convolve(a, b, "add", radix=3, mod=P), [rival], floor=lambda: a + b)


def base10() -> Row:
    n = 10**5
    counts = np.bincount(residues(n, n)[0][1:], minlength=n)
    rival = baseline("decimal_power", 6, counts, n)
    return Row(lambda: fw.power(counts, n, "add", radix=10, mod=2**58), [rival], floor=counts.copy)


def xor_modulo(mod: int | None, target: float) -> Row:
    a, b = residues(N, mod or 1 << 10)
    limit = 16 * N if mod and mod < 2**31 else None
    check = partial(xor_entries_agree, a, b, mod)
    return Row(lambda: fw.convolve(a, b, "xor", mod=mod), [yardstick(target)], check, limit)


def from_lists(size: int, target: float) -> Row:
    a, b = (x.tolist() for x in residues(size))
    rival = Rival("pure Python", lambda: partial(peers.python_convolve, a, b), target)
    return Row(lambda: fw.convolve(a, b, "xor", mod=P), [rival])


def beside_sympy() -> Row:
    a, b = (x.tolist() for x in residues(1 << 12))
    return Row(
        lambda: fw.convolve(a, b, "xor", mod=P), [Rival("SymPy", partial(peers.sympy_call, a, b))]
    )


def short_call() -> Row:
    a, b = residues(16)
    rival = Rival("pure Python", lambda: partial(peers.python_convolve, a.tolist(), b.tolist()), 4)
    return Row(lambda: fw.convolve(a, b, "xor", mod=P), [rival])


def walsh(dtype: type, shape: tuple[int, ...], axis: int, target: float) -> Row:
    """Both sides work in place on the same memory: zeros, which stay finite however often."""
    x = np.full(shape, 0.0, dtype)
    signs = np.random.default_rng(0).choice([-1, 1], shape).astype(dtype)

    def prepare() -> Call:
        ours = signs.copy()
        if not np.array_equal(
            peers.fht_cpu_call(signs.copy(), axis)(), fw.fwht(ours, axis=axis, out=ours)
        ):
            raise AssertionError("fht-cpu gives another answer")
        return peers.fht_cpu_call(x, axis)

    return Row(lambda: fw.fwht(x, axis=axis, out=x), [Rival("fht-cpu", prepare, target)])


def boolean_spectrum() -> Row:
    signs = np.random.default_rng(0).choice([-1, 1], N)
    return Row(
        lambda: fw.transform(signs),
        [Rival("pyfwht", partial(peers.pyfwht_call, signs), 3)],
        floor=signs.copy,
    )


def two_workers(op: str, size: int, target: float) -> Row:
    a, b = residues(size)
    call = partial(fw.convolve, a, b, op, mod=P)
    return Row(partial(call, workers=2), [Rival("workers=1", lambda: call, target)])


def large_radix(*radices: int) -> Row:
    mod = 10**9 + 7
    a, b = residues(int(np.prod(radices)), mod)

    def check(result: np.ndarray) -> bool:
        last = a.astype(object) @ b[::-1].astype(object)  # whose digits add up to all K - 1
        return result[-1] == last % mod

    return Row(lambda: fw.convolve(a, b, "add", radix=radices, mod=mod), [yardstick(1 / 30)], check)


def scaling() -> Row:
    """The rival does as many N log N as we do, at 2^20."""
    a, b = residues(1 << 26)
    pairs = [residues(N)] * round(64 * 26 / 20)

    def smaller() -> None:
        for x, y in pairs:
            fw.convolve(x, y, mod=P)

    def check(result: np.ndarray) -> bool:
        return result[0] == (a * b % P).sum() % P

    rival = Rival(f"{len(pairs)} calls of 2^20", lambda: smaller, 1 / 2.5, False)
    return Row(lambda: fw.convolve(a, b, mod=P), [rival], check, 16 << 26)


def example(name: str, *numbers: Any) -> Row:
    """From the judge's text to the answers; the tests check these programs."""
    if str(EXAMPLES) not in sys.path:
        sys.path.append(str(EXAMPLES))
    text = " ".join(map(str, np.concatenate([np.ravel(part) for part in numbers])))
    program = importlib.import_module(name)
    return Row(lambda: program.solve(program.Numbers(text)))


def key_sequences(queries: int, longest: int) -> Row:
    keys, targets = residues(8 * 10**5, 3)[0], residues(8 * queries, 3)[0].reshape(-1, 8)
    lines = np.insert(targets, 0, longest, axis=1)
    return example("key_sequences", [10**5, queries, 8, 2], keys, lines)


def struggle(cases: int) -> Row:
    centre = 2 * 10**6 // cases
    return example("struggle", [cases], [[1, centre, 1, centre, 0, (centre - 1) ** 2]] * cases)


HEADLINE: dict[str, Callable[[], Row]] = {
    "xor 2^20 mod P": xor,
    "and 2^20 mod P": partial(and_or, "and"),
    "or 2^20 mod P": partial(and_or, "or"),
    "subset 2^20 mod P": subset,
    "exp 2^20 mod P": exp,
    "add 3^12 mod P": base3,
    "add power 10^5 mod 2^58": base10,
}
ROWS = HEADLINE | {
    "xor 2^20 mod 10^9+7": partial(xor_modulo, 10**9 + 7, 3),
    "xor 2^20 mod 10^9": partial(xor_modulo, 10**9, 1),
    "xor 2^20 exact, below 2^10": partial(xor_modulo, None, 2),
    "xor 2^20 mod 2^61-1": partial(xor_modulo, 2**61 - 1, 0.7),
    "xor 2^20 mod 2^64": partial(xor_modulo, 2**64, 0.7),
    "xor 2^20 from lists": partial(from_lists, N, 500),
    "xor 2^12 from lists": beside_sympy,
    "xor 16 entries": short_call,
    **{
        f"fwht {dtype.__name__} 2^{bits}": partial(walsh, dtype, (1 << bits,), -1, 1.3)
        for dtype in (np.float32, np.float64)
        for bits in (10, 16, 20, 24)
    },
    "fwht 4096 x 1024, last axis": partial(walsh, np.float32, (4096, 1024), -1, 1.3),
    "fwht 4096 x 1024, first axis": partial(walsh, np.float32, (4096, 1024), 0, 10),
    "transform of 2^20 signs": boolean_spectrum,
    "subset 2^20, workers=2": partial(two_workers, "subset", N, 1.7),
    "xor 2^24, workers=2": partial(two_workers, "xor", 1 << 24, 1.5),
    "xor 2^26, scaling": scaling,
    "add radix 17*15373": partial(large_radix, 17 * 15373),
    "add radices 199, 1317": partial(large_radix, 199, 1317),
    "Radix sum, n = 10^5": lambda: example("radix_sum", [10**5], residues(10**5, 10**5)[0]),
    "Key sequences, 100 queries": partial(key_sequences, 100, 100),
    "Key sequences, c = 10^9": partial(key_sequences, 5, 10**9),
    "The Struggle, 1 case": partial(struggle, 1),
    "The Struggle, 10^4 cases": partial(struggle, 10**4),
}
