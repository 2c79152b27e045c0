"""modular.factorial, and the reading of the integers that it and modular.comb count with."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._algebra.numbers import INTEGERS, RATIONALS, Floats, Residues
from .._arguments import carriers, inputs, options
from .._arguments.messages import shown
from .._driver import remembered
from .._system import memory
from .._types import Array
from .entrywise import require_modulus
from .factorial_tables import (
    FACTORIALS,
    PIECE,
    SPARSE_FACTORIALS,
    STRIDE,
    prime_powers,
    residue_bytes,
)

# The integers that are looked up in a table as they are, with no array made of them.
SCALARS = int, np.integer


def read_modulus(mod: Any) -> int:
    """Return the modulus as a Python int, and refuse None."""
    checked = options.modulus(mod)
    return require_modulus(Residues(checked) if checked else INTEGERS).mod


def read_unreduced(value: Any, name: str, mod: int) -> Array:
    """Return whole numbers as integers, not reduced. A ModArray under `mod` gives its entries."""
    carrier, _, (value,) = carriers.take_modulus([value], mod)
    if carrier is not None:
        inputs.read(value, name, mod, scalar=True)  # which refuses any other modulus
        value = carriers.bare(value)
    array, numbers = inputs.read(value, name, None, scalar=True)
    if isinstance(numbers, Floats):  # a modulus lets whole ones through, and does not reduce them
        return inputs.read(array, name, mod, scalar=True).array
    if numbers is RATIONALS and all(getattr(entry, "denominator", 0) == 1 for entry in array.flat):
        array = np.asarray(np.frompyfunc(int, 1, 1)(array), object)
    return inputs.read_integers(array, name)


def _exceeds_int64(array: Array) -> bool:
    """Return whether an array of integers needs Python's own."""
    return array.dtype.hasobject or (
        array.dtype == np.uint64 and int(array.max(initial=0)) >> 63 > 0
    )


def new_result(shape: tuple[int, ...], mod: int) -> Array:
    """Return an uninitialised array for residues, or refuse one that cannot fit."""
    entries = math.prod(shape)
    memory.require(entries * max(residue_bytes(mod), 8), "a result", entries)
    return np.empty(shape, Residues(mod).dtype)


def pieces_of(*operands: Array) -> Iterator[tuple[Array, ...]]:
    """Yield flat pieces of the broadcast operands in C order, all as int64 or all as objects."""
    dtype = object if any(map(_exceeds_int64, operands)) else np.int64
    for pieces in np.nditer(
        operands,
        flags=["external_loop", "buffered", "refs_ok", "zerosize_ok"],
        op_dtypes=[np.dtype(dtype)] * len(operands),
        order="C",
        casting="unsafe",
        buffersize=PIECE,
    ):
        yield pieces if isinstance(pieces, tuple) else (pieces,)


def fill_in_pieces(result: Array, compute: Callable[..., Array], *operands: Array) -> Any:
    """Fill the result with compute(*pieces), and return it, or its one entry if it has no axes."""
    flat, start = result.reshape(-1), 0
    for pieces in pieces_of(*operands):
        flat[start : start + len(pieces[0])] = compute(*pieces)
        start += len(pieces[0])
    return result if result.ndim else result.item()


def exponent_in_factorial(prime: int, n: Any) -> Any:
    """Return how often the prime divides n!, for a number or an array (Legendre's formula)."""
    count = n * 0
    while np.any(n):
        n = n // prime
        count = count + n
    return count


@remembered
def _first_zero(mod: int) -> int:
    """Return the least n whose factorial is a multiple of the modulus.

    If the modulus is too hard to factorise, this returns the modulus, which is such an n too.
    """
    least, factors = 0, prime_powers(mod)
    if math.prod(power for _, power in factors) != mod:
        return mod
    for prime, power in factors:
        n = 0
        while power > 1:
            n += prime
            power //= math.gcd(power, n)
        least = max(least, n)
    return least


def _are_below(piece: Array, limit: int) -> Array:
    """Return which entries are below a limit of any size. NumPy 1 would round it to a float."""
    return piece <= (limit if piece.dtype.hasobject else min(limit, 1 << 63)) - 1


def factorial(n: Any, mod: Any) -> Any:
    """Return n! modulo `mod`, for an integer or an array of them."""
    if type(mod) is not int or mod < 1:
        mod = read_modulus(mod)
    if isinstance(n, SCALARS) and (n := int(n)) >= 0:
        table = FACTORIALS.kept(mod)
        if table is not None and n < table.size:
            return table.scalars[n]
        if n >= _first_zero(mod):
            return 0
    return _factorials(read_unreduced(n, "n", mod), mod)


def _factorials(n: Array, mod: int) -> Any:
    """Return the factorial of each entry, from a table as long as the nonzero ones need."""
    result, first_zero, largest = new_result(n.shape, mod), _first_zero(mod), 0
    for (piece,) in pieces_of(n):
        if piece.min() < 0:
            raise ValueError(
                f"n has the entry {shown(int(piece[piece < 0][0]))}, which has no factorial; pass "
                "integers >= 0"
            )
        largest = max(largest, int((piece * _are_below(piece, first_zero)).max()))
    is_dense = largest < max(FACTORIALS.most_kept(mod), STRIDE * n.size)
    table = (FACTORIALS if is_dense else SPARSE_FACTORIALS).reaching(mod, largest)

    def compute(piece: Array) -> Array:
        """Return the factorials of one piece."""
        is_nonzero = _are_below(piece, first_zero)
        if is_nonzero.all():
            return table.of(piece.astype(np.int64, copy=False))
        return np.where(is_nonzero, table.of((piece * is_nonzero).astype(np.int64)), 0)

    return fill_in_pieces(result, compute, n)
