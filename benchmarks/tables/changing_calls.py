"""Loops in which each call differs from all before it, as in a sieve or a growing table."""

import enum
import statistics
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import definitions
import numpy as np
from definitions import P, agree, convolution, cyclic_entries_agree, linear_entries_agree, residues
from measuring import Call, timed
from report import RATIO_COLUMNS, Line, Table, comparison

import fastwalsh as fw
from fastwalsh import modular

CALLS = 101
SMALL = 128
AGAIN = "the same call again"


class Turn(NamedTuple):
    call: Call
    rival: Call
    # By default the two sides must agree.
    check: Callable[[Any], bool] | None = None


@dataclass
class Loop:
    """Each side of a turn is timed once. A check would warm the call, so they follow the loop."""

    turns: Callable[[], Iterable[Turn]]
    rival: str
    target: float

    def measure(self, seconds: float) -> Iterator[Line]:
        try:
            turns = list(self.turns())
        except ImportError as error:
            yield {"against": f"{error.name} is missing"}
            return
        np.ones(1 << 22)  # grows the heap, so that keeping the answers costs no page faults
        answers, ours, theirs = [], [], []
        # Straight after a slow call a rival would meet cold caches, so the sides go in runs.
        run = 1 if self.rival == AGAIN else 20
        for start in range(0, len(turns), run):
            for turn in turns[start : start + run]:
                answer, elapsed = timed(turn.call)
                ours.append(elapsed)
                answers.append(np.array(answer))
                del answer
            theirs += [timed(turn.rival)[1] for turn in turns[start : start + run]]
        for (_, rival, check), answer in zip(turns, answers):
            if not (check(answer) if check else agree(answer, rival())):
                raise AssertionError("our answer is wrong")
        yield comparison(
            statistics.median(ours), self.rival, statistics.median(theirs), self.target
        )


def distinct(low: int, high: int) -> list[int]:
    """In a random order, and spread evenly over the orders of magnitude."""
    values = np.arange(low, high + 1)
    weights = 1 / values
    generator = np.random.default_rng(0)
    return generator.choice(values, CALLS, replace=False, p=weights / weights.sum()).tolist()


BY_NUMPY: dict[str, Callable[..., Any]] = {
    "add": lambda x, y: (x + y) % P,
    "multiply": lambda x, y: x * y % P,
    "dot": lambda x, y: (x * y % P).sum(-1) % P,
}


def slices(change: str) -> list[list[np.ndarray]]:
    a, b = residues(10**5)
    if change == "length":
        return [[a[:n], b[:n]] for n in distinct(100, 10_000)]
    if change == "stride":
        return [[a[::step], b[::step]] for step in distinct(10, 1000)]
    return [[a[: 20 * rows].reshape(rows, 20), b[:20]] for rows in distinct(5, 500)]


def entrywise(name: str, change: str) -> Iterator[Turn]:
    for x, y in slices(change):
        yield Turn(partial(getattr(modular, name), x, y, mod=P), partial(BY_NUMPY[name], x, y))


def again(call: Call, check: Callable[[Any], bool]) -> Turn:
    return Turn(call, call, check)


def batches(name: str, axis: int) -> Iterator[Turn]:
    """Of 32 or 27 entries. The first and the last sequence are checked."""
    size = 27 if name == "add" else 32
    a, b = residues(10_000)
    row = b[:size]
    function, definition = {
        "fwht": (fw.fwht, definitions.walsh),
        "transform": (partial(fw.transform, mod=P), partial(definitions.transform, mod=P)),
        "xor": (partial(fw.convolve, b=row, mod=P), lambda x: convolution(x, row, "xor", P)),
        "add": (
            partial(fw.convolve, b=row, op="add", radix=3, mod=P),
            lambda x: convolution(x, row, "add", P, 3),
        ),
        "power": (
            partial(fw.power, exponent=3, mod=P),
            lambda x: convolution(convolution(x, x, "xor", P), x, "xor", P),
        ),
    }[name]
    a = a / P if name == "fwht" else a

    def check(x: np.ndarray, result: np.ndarray) -> bool:
        ends = [(x.take(i, 1 - axis), result.take(i, 1 - axis)) for i in (0, -1)]
        return all(agree(ours, definition(given)) for given, ours in ends)

    for count in distinct(4, 10_000 // size):
        x = a[: count * size].reshape((count, size) if axis else (size, count))
        yield again(partial(function, x, axis=axis), partial(check, x))


def divisor_sums_agree(op: str, a: np.ndarray, b: np.ndarray, result: np.ndarray) -> bool:
    """Sums over the multiples of a number, or over its divisors, multiply."""
    numbers = np.arange(1, len(a))
    chosen = [
        np.arange(0, len(a), k) if op == "gcd" else numbers[k % numbers == 0]
        for k in (1, 6, 60, len(a) - 1)
    ]
    return all(result[i].sum() % P == int(a[i].sum()) * int(b[i].sum()) % P for i in chosen)


def lengths(op: str) -> Iterator[Turn]:
    for a, b in slices("length"):
        call = partial(fw.convolve, a, b, op, mod=P)
        if op in ("gcd", "lcm"):
            yield again(call, partial(divisor_sums_agree, op, a, b))
        else:
            call = partial(call, radix=[len(a)]) if op == "truncated" else call
            size = len(a) if op == "truncated" else 2 * len(a) - 1
            yield again(call, partial(linear_entries_agree, a, b, P, size))


def by_rfft(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.fft.irfft(np.fft.rfft(x) * np.fft.rfft(y), len(x))


def radices(mod: int | None) -> Iterator[Turn]:
    for radix in distinct(100, 300):
        a, b = residues(radix)
        x, y = a / P, b / P
        call = partial(fw.convolve, *((a, b) if mod else (x, y)), "add", mod=mod, radix=radix)
        check = partial(cyclic_entries_agree, a, b, [radix], mod) if mod else None
        yield Turn(call, partial(by_rfft, x, y), check)


def beside_fft(call: Call, expected: Call) -> Turn:
    fft = partial(np.fft.fft, np.linspace(0, 1, SMALL))
    return Turn(call, fft, lambda result: agree(result, expected()))


def moduli(name: str, bits: int) -> Iterator[Turn]:
    """Odd and even ones alike."""
    function, definition = {
        "xor": (fw.convolve, lambda a, b, mod: convolution(a, b, "xor", mod)),
        "and": (partial(fw.convolve, op="and"), lambda a, b, mod: convolution(a, b, "and", mod)),
        "multiply": (modular.multiply, lambda a, b, mod: a.astype(object) * b % mod),
    }[name]
    for offset in distinct(1, 10**5):
        mod = (1 << bits) - offset
        a, b = residues(SMALL, mod)
        yield beside_fft(partial(function, a, b, mod=mod), partial(definition, a, b, mod))


def by_matmul(x: np.ndarray, matrices: np.ndarray, inverse: bool) -> np.ndarray:
    """Each product also rotates its digit to the top."""
    for matrix in np.linalg.inv(matrices) if inverse else matrices:
        x = matrix @ x.reshape(-1, 2).T
    return x.ravel()


def float_matrices(inverse: bool) -> Iterator[Turn]:
    generator = np.random.default_rng(0)
    x = generator.normal(size=1 << 10)
    for matrices in np.eye(2) + generator.uniform(-0.25, 0.25, (CALLS, 10, 2, 2)):
        call = partial(fw.kron_transform, x, matrices, inverse=inverse)
        yield Turn(call, partial(by_matmul, x, matrices, inverse))


def with_matrix(a: np.ndarray, matrix: np.ndarray) -> Turn:
    expected = partial(definitions.kron, a, [matrix.tolist()] * 7, P)
    return beside_fft(partial(fw.kron_transform, a, matrix, mod=P), expected)


def modular_matrices() -> Iterator[Turn]:
    a = residues(SMALL)[0]
    return (with_matrix(a, matrix) for matrix in residues((CALLS, 2, 2))[1])


def numpy_matrix() -> list[Turn]:
    with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):
        return [with_matrix(residues(SMALL)[0], np.matrix([[2, 3], [5, 7]]))] * CALLS


def xor_with(op: str, mod: Any) -> list[Turn]:
    a, b = residues(SMALL)
    expected = convolution(a, b, "xor", P)
    return [beside_fft(partial(fw.convolve, a, b, op, mod=mod), lambda: expected)] * CALLS


def sympy_modulus() -> list[Turn]:
    import sympy

    return xor_with("xor", sympy.Integer(P))


class Op(enum.StrEnum):
    XOR = "xor"


def row(
    rival: str, target: float, turns: Callable[..., Any], *arguments: Any
) -> Callable[[], Loop]:
    return partial(Loop, partial(turns, *arguments), rival, target)


BATCHED = {
    "fwht float64": "fwht",
    "transform mod P": "transform",
    "xor mod P": "xor",
    "add 3^3 mod P": "add",
    "xor cube mod P": "power",
}
FFT = "np.fft.fft"
TABLE = Table(
    "new",
    f"New calls: the median of {CALLS} that all differ, each timed once",
    {
        **{
            f"{change}, modular.{name}": row("NumPy", 1, entrywise, name, change)
            for change in ("length", "stride", "rows")
            for name in BY_NUMPY
        },
        **{
            f"{change}, {title}": row(AGAIN, 0.67, batches, name, axis)
            for change, axis in (("rows", 1), ("columns", 0))
            for title, name in BATCHED.items()
        },
        **{
            f"length, {op} mod P": row(AGAIN, 0.33, lengths, op)
            for op in ("gcd", "lcm", "truncated", "linear")
        },
        "radix, add float64": row("np.fft.rfft", 0.5, radices, None),
        "radix, add mod P": row("np.fft.rfft", 0.5, radices, P),
        **{
            f"modulus of {bits} bits, {name}": row(FFT, 0.2, moduli, name, bits)
            for bits in (30, 61)
            for name in ("xor", "and", "multiply")
        },
        "ten 2 x 2 float matrices": row("NumPy matmul", 2, float_matrices, False),
        "ten 2 x 2 float matrices, inverse": row("NumPy inv, matmul", 1, float_matrices, True),
        "one 2 x 2 matrix mod P": row(FFT, 0.7, modular_matrices),
        "nothing, but mod is a SymPy integer": row(FFT, 0.7, sympy_modulus),
        "nothing, but op is an enum": row(FFT, 0.7, xor_with, Op.XOR, P),
        "nothing, but matrix is an np.matrix": row(FFT, 0.7, numpy_matrix),
    },
    RATIO_COLUMNS,
)
