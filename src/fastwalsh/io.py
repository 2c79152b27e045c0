r"""Fast reading and printing of numbers, for programs whose input and output are text.

>>> reader = fw.io.Reader(b"4\n1 2 3 4\n5 6 7 8\n")  # Reader() takes standard input
>>> a, b = reader.integers((2, reader.integer()))
>>> fw.io.write(fw.convolve(a, b, "xor"))
70 68 62 60
"""

import math
import os
import sys
from collections.abc import Iterable
from typing import Any, Protocol, SupportsIndex, TypeAlias

from ._io import files, formatting, shapes
from ._types import Array, ArrayInput

__all__ = ["Reader", "write"]

_Shape: TypeAlias = SupportsIndex | Iterable[SupportsIndex] | None


class _Readable(Protocol):
    """An open file that can be read, binary or text."""

    def read(self) -> bytes | str:
        """Return all that is left."""


class _Writable(Protocol):
    """An open file that can be written, binary or text."""

    def write(self, data: Any, /) -> object:
        """Write bytes or a str."""


class Reader:
    r"""Reads words that are separated by any white space, in order.

    `source` is a path (any str is one), bytes, or an open file, binary or text; None is standard
    input. All of it is read at once, so a reader cannot serve a dialogue in which input waits for
    output. It may be UTF-8 or UTF-16, with or without a byte-order mark, with any line ends, and
    with Ctrl-Z at its end.

    A bad word is a ValueError that gives it and its line, and so is an input that ends early. A
    call that fails consumes nothing.

    >>> reader = fw.io.Reader(b"2 xor\r\n5 -7\r\n")
    >>> n, op = reader.integer(), reader.word()
    >>> op, reader.integers(n).tolist()
    ('xor', [5, -7])
    """

    __slots__ = ("_scanner",)

    def __init__(
        self,
        source: str | os.PathLike[str] | bytes | bytearray | memoryview | _Readable | None = None,
    ) -> None:
        """Read all of the source. A file that was passed open is left open."""
        self._scanner = files.read_all(source)

    def integer(self) -> int:
        """Return the next word as a Python int: an optional sign, and any number of ASCII digits.

        >>> fw.io.Reader(b"-123456789012345678901234567890").integer()
        -123456789012345678901234567890
        """
        return self._scanner.integer()

    def integers(self, shape: _Shape = None) -> Array:
        """Return the next words as an array of int64, or of Python ints if one does not fit.

        `shape` is a length or a tuple of lengths, which is filled row by row. None takes all the
        words that are left.

        >>> fw.io.Reader(b"1 2 3 4 5 6").integers((2, 3)).tolist()
        [[1, 2, 3], [4, 5, 6]]
        """
        lengths = self._lengths(shape)
        return self._scanner.integers(lengths, math.prod(lengths))

    def floats(self, shape: _Shape = None) -> Array:
        """Return the next words as an array of float64, each rounded as `float` rounds it.

        `shape` is as for `integers`.

        >>> fw.io.Reader(b"1 -2.5 1e-3 inf").floats().tolist()
        [1.0, -2.5, 0.001, inf]
        """
        lengths = self._lengths(shape)
        return self._scanner.floats(lengths, math.prod(lengths))

    def word(self) -> str:
        """Return the next word as a str.

        >>> fw.io.Reader(b"  0101 1").word()
        '0101'
        """
        return self._scanner.word()

    def finish(self) -> None:
        r"""Raise a ValueError if words are left, which usually means that a count was wrong.

        >>> fw.io.Reader(b"\n7 8").finish()
        Traceback (most recent call last):
        ValueError: line 2: the input has 2 words too many, starting with '7'
        """
        self._scanner.finish()

    def _lengths(self, shape: _Shape) -> tuple[int, ...]:
        """Return the shape as a tuple; for None, that of all the words that are left."""
        return (self._scanner.words_left(),) if shape is None else shapes.read_shape(shape)


def write(x: ArrayInput, file: _Writable | None = None, *, sep: str = " ") -> None:
    """Print a scalar or a sequence as one line, or a matrix as a line for each row.

    Integers of every kind and size are decimal, booleans are 0 and 1, and floats are as `repr` has
    them. A str is printed as it is, and a fraction as 1/2. `sep` goes between a line's entries.

    `file` is an open file, binary or text; None is `sys.stdout`. The output stays in order with
    that of `print`, and like it is not flushed. It is written a piece at a time, and nothing is
    written if x cannot be printed.

    >>> fw.io.write([[1, -2], [True, 2**64]], sep=", ")
    1, -2
    1, 18446744073709551616
    """
    if not isinstance(sep, str):
        raise TypeError(f"sep is a {type(sep).__name__}; pass a str")
    pieces = formatting.pieces_of(x, sep)
    target = sys.stdout if file is None else file
    if target is not None:  # as for print, a process without standard output prints nothing
        files.write_all(pieces, target)
