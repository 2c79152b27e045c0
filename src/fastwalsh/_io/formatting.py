"""Turns a scalar, a sequence or a matrix into lines of text, a piece at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from .._text import LONGEST_INTEGER, MARGIN, pack_integers, print_integers
from .._types import Array
from .long_integers import in_decimal

# About the size of one piece of text; a piece may exceed it by its last entry. With the copies that
# a file makes of it, 192 KB stays in the processor's L2 cache.
_PIECE_BYTES = 3 << 16
# A word that waits to be joined also costs a str's header and a pointer.
_WORD_OVERHEAD = 64
_ENTRIES_AT_ONCE = 1 << 10
# Python prints this many integers in less time than it takes to set up the compiled loop.
_FEW_ENTRIES = 24


def pieces_of(x: Any, sep: str) -> Iterable[str]:
    """Return the text of x in pieces. What cannot be printed is refused before the first."""
    if type(x) is int or type(x) is float or isinstance(x, str):
        return [_word(x) + "\n"]
    if isinstance(x, np.generic) and x.dtype.kind in "biu":
        return [f"{int(x)}\n"]
    array = _as_array(x)
    if array.ndim > 2:
        raise ValueError(
            f"x has {array.ndim} axes, and at most 2 can be printed; pass "
            "x.reshape(-1, x.shape[-1]), or one matrix at a time"
        )
    width = array.shape[-1] if array.ndim else 1
    if array.size == 0:
        return _empty_lines(len(array) if array.ndim == 2 else 1)
    if array.ndim == 1 and array.dtype.kind in "iu" and width <= _FEW_ENTRIES:
        return [sep.join(map(str, array.tolist())) + "\n"]
    if array.dtype.kind in "biu":
        return _integer_pieces(array, width, sep.encode())
    return _joined(_words(array), width, sep)


def _as_array(x: Any) -> Array:
    """Return x as an array of machine numbers, or of objects that `_word` takes."""
    if type(x) is np.ndarray and x.dtype.kind in "biu":
        return x
    if type(x) is list and pack_integers(x, packed := np.empty(len(x), np.int64)):
        return packed
    from .entries import printable  # integers in an array or a list do without its imports

    return printable(x)


def _empty_lines(count: int) -> Iterator[str]:
    """Yield this many line ends."""
    for done in range(0, count, _PIECE_BYTES):
        yield "\n" * min(count - done, _PIECE_BYTES)


def _runs(array: Array, dtype: Any, run_length: int) -> Iterable[Any]:
    """Return the entries, in C order, as contiguous arrays of at most `run_length` of this dtype.

    A run may cross the end of a row. Runs may share one buffer, so each is valid only until the
    next is fetched.
    """
    op_flags: Any = ["readonly", "contig", "aligned"]  # NumPy's stubs lack "contig"
    return np.nditer(
        np.atleast_1d(array),  # with no axes, NumPy 1.26 would hand over a buffer it never filled
        ["external_loop", "buffered", "refs_ok"],
        op_flags,
        dtype,
        order="C",
        buffersize=run_length,
    )


def _integer_pieces(array: Array, width: int, separator: bytes) -> Iterator[str]:
    """Yield the text of an array of machine integers or booleans, by the compiled loop."""
    is_signed = array.dtype.kind == "i"
    entry_bytes = LONGEST_INTEGER + max(len(separator), 1)
    run_length = min(max(_PIECE_BYTES // entry_bytes, 1), array.size)
    # The loop fills this from its end backwards, and may write MARGIN spare bytes before its text.
    text = np.empty(MARGIN + run_length * entry_bytes, np.uint8).data
    column = 0
    for run in _runs(array, np.int64 if is_signed else np.uint64, run_length):
        start = print_integers(text, run.view(np.uint64), is_signed, separator, width, column)
        column = (column + len(run)) % width
        yield str(text[start:], "utf-8")


def _words(array: Array) -> Iterator[str]:
    """Return the text of each entry of an array of real or complex floats or objects, by rows."""
    runs = _runs(array, array.dtype.newbyteorder("="), _ENTRIES_AT_ONCE)
    if array.dtype.type is np.float64:
        return map(repr, chain.from_iterable(run.tolist() for run in runs))
    return map(_word, chain.from_iterable(runs))


def _word(entry: Any) -> str:
    """Return the text of a Python int, a str, or a real or complex float up to double precision."""
    if type(entry) is int:
        return in_decimal(entry)
    if isinstance(entry, str):
        return str.__str__(entry)  # its characters, whatever a subclass such as an enum prints
    # NumPy finds the fewest digits that identify a narrow float. Reading them as a Python float
    # then prints them in Python's style, as 0.1 and not 1.e-01.
    if isinstance(entry, np.float16 | np.float32):
        return repr(float(np.format_float_scientific(entry)))
    if isinstance(entry, np.complex64):
        return repr(complex(float(_word(entry.real)), float(_word(entry.imag))))
    return repr(float(entry) if isinstance(entry, float) else complex(entry))


def _joined(words: Iterator[str], width: int, sep: str) -> Iterator[str]:
    """Yield the words in lines of `width`. A piece ends with the word that fills it."""
    waiting, room = [], _PIECE_BYTES
    for count, word in enumerate(words, 1):
        ended = word + (sep if count % width else "\n")
        waiting.append(ended)
        if (room := room - len(ended) - _WORD_OVERHEAD) <= 0:
            yield "".join(waiting)
            waiting, room = [], _PIECE_BYTES
    if waiting:
        yield "".join(waiting)
