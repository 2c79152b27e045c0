"""The ordinary product, matrices and running products, beside python-flint and NumPy."""

from functools import partial
from itertools import accumulate

import numpy as np
import peers
from definitions import P, agree, dot, linear_entries_agree, residues
from long_product import cpp_call
from measuring import Call
from report import Table
from row import Rival, Row, yardstick

import fastwalsh as fw
from fastwalsh import modular

MODULI = {"P": P, "10^9+7": 10**9 + 7, "2^61-1": 2**61 - 1}
LONG = 10**6
MANY = 10**5


def linear(size: int, mod: int, target: float) -> Row:
    a, b = residues(size, mod)
    prepare = partial(peers.flint_polynomials_call, a, b, mod)
    return Row(
        lambda: fw.convolve(a, b, "linear", mod=mod),
        [Rival("flint nmod_poly", prepare, target, as_array=peers.from_flint)],
        partial(linear_entries_agree, a, b, mod, 2 * size - 1),
    )


def linear_against_cpp(size: int, target: float) -> Row:
    a, b = residues(size)

    def prepare() -> Call:
        """Return the C++ product, in its fastest form."""
        libraries = peers.compiled_libraries("polynomials")
        return peers.fastest([cpp_call(library, a, b) for library in libraries])

    rival = Rival("C++ linear_convolve", prepare, target)
    return Row(lambda: fw.convolve(a, b, "linear", mod=P), [rival])


def by_columns(a: np.ndarray, b: np.ndarray, mod: int | None) -> np.ndarray:
    """Return the products of rows, a column at a time. Nine products mod P fit in an int64."""
    x, y = np.ascontiguousarray(a.T), np.ascontiguousarray(b.T)
    result = np.empty((len(x) + len(y) - 1, len(a)), a.dtype)
    term = np.empty_like(result[0])
    for k, total in enumerate(result):
        first, *others = range(max(k - len(y) + 1, 0), min(k + 1, len(x)))
        np.multiply(x[first], y[k - first], out=total)
        for i in others:
            total += np.multiply(x[i], y[k - i], out=term)
        if mod:  # NumPy divides by a constant faster than it takes a remainder
            total -= np.multiply(np.floor_divide(total, mod, out=term), mod, out=term)
    return result.T


def many_rows(length: int, kind: str) -> Row:
    mod = P if kind == "mod P" else None
    a, b = residues((MANY, length), mod or 1 << 20)
    if kind == "float64":
        a, b = a.astype(float), b.astype(float)
    rival = Rival("NumPy by columns", lambda: partial(by_columns, a, b, mod), 1)
    return Row(lambda: fw.convolve(a, b, "linear", mod=mod), [rival])


def short_exact(size: int) -> Row:
    a, b = residues(LONG, 1 << 20)[0], residues(size, 1 << 20)[1]
    rival = Rival("np.convolve", lambda: partial(np.convolve, a, b), 1)
    return Row(lambda: fw.convolve(a, b, "linear"), [rival])


def short_modular(size: int) -> Row:
    """The rival's sums overflow beyond 9 terms, so it is only a yardstick."""
    a, b = residues(LONG)[0], residues(size)[1]

    def check(result: np.ndarray) -> bool:
        high, low = (np.convolve(a, part) % P for part in divmod(b, 1 << 15))
        return agree(result, ((high << 15) + low) % P)

    rival = yardstick("np.convolve, % P", lambda: np.convolve(a, b) % P, 2)
    return Row(lambda: fw.convolve(a, b, "linear", mod=P), [rival], check)


def matmul(size: int, mod: int, target: float) -> Row:
    x, y = residues((size, size), mod)

    def check(result: np.ndarray) -> bool:
        return all(result[i, ~i] == dot(x[i], y[:, ~i], mod) for i in range(size))

    prepare = partial(peers.flint_matrices_call, x, y, mod)
    rival = Rival("flint nmod_mat", prepare, target, as_array=peers.from_flint)
    return Row(lambda: modular.matmul(x, y, mod=mod), [rival], check)


def running(name: str, target: float) -> Row:
    a, b = (x + 1 for x in residues(LONG, P - 1))

    def check(result: np.ndarray | int) -> bool:
        if name == "cumsum":
            return agree(result, a.cumsum() % P)
        products = list(accumulate(a.tolist(), lambda x, y: x * y % P))
        return agree(result, products if name == "cumprod" else products[-1])

    rival = yardstick("a * b % P", lambda: a * b % P, target)
    return Row(partial(getattr(modular, name), a, mod=P), [rival], check)


TABLE = Table(
    "polynomials and matrices",
    "Polynomials, matrices and running products; python-flint is timed without conversions, but "
    "its wheel lacks FLINT's fastest transform, so C++ is the fair rival for long products",
    {
        **{
            f"linear 2^19 each mod {name}": partial(linear, 1 << 19, MODULI[name], target)
            for name, target in {"P": 15, "10^9+7": 6, "2^61-1": 4}.items()
        },
        "linear 2^19 each mod P, against C++": partial(linear_against_cpp, 1 << 19, 1),
        **{
            f"linear 10^5 rows of {length} {kind}": partial(many_rows, length, kind)
            for kind, lengths in {"mod P": (1, 2, 3, 4, 8), "exact": (3,), "float64": (3,)}.items()
            for length in lengths
        },
        **{
            f"linear 256 each mod {name}": partial(linear, 256, mod, 1)
            for name, mod in MODULI.items()
        },
        **{
            f"linear 10^6 by {size} {name}": partial(row, size)
            for name, row in {"exact": short_exact, "mod P": short_modular}.items()
            for size in (3, 16, 64)
        },
        **{
            f"modular.matmul {size} x {size} mod {name}": partial(
                matmul, size, MODULI[name], target
            )
            for name, target in {"P": 4, "2^61-1": 1.2}.items()
            for size in (64, 512)
        },
        **{
            f"modular.{name} 10^6 mod P": partial(running, name, target)
            for name, target in {"prod": 4, "cumprod": 1, "cumsum": 2}.items()
        },
    },
    seconds=0.5,
)
