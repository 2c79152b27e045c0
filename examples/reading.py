"""Reads the integers of a contest input, for every example program."""

import codecs
import re
import sys
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

INT64 = np.iinfo(np.int64)
UNSIGNED = b"0123456789 \t\n\r\v\f"
# A sign must start a word, and a digit must follow it.
STRAY_SIGN = re.compile(rb"[+-](?:(?<=\S.)|(?![0-9]))")
INTEGER = re.compile(rb"([+-]?)0*([0-9]+)")


class Numbers:
    """Integers separated by white space, taken in order. Bad input is a `ValueError`."""

    def __init__(self, data: bytes | str) -> None:
        text = data if isinstance(data, str) else _decoded(data)
        # Windows tools may add a byte-order mark, and Ctrl-Z to end the file.
        self._text = text.lstrip("\ufeff").rstrip("\x1a").encode(errors="replace")
        self._values = _parsed(self._text)
        self._taken = 0

    def take(
        self, count: int, what: str, least: int | None = None, most: int | None = None
    ) -> NDArray[np.int64]:
        """The next `count` numbers, each in `least..most`. Messages call them `what`."""
        if count < 0:
            raise ValueError(f"the input asks for {count} numbers for {what}")
        values = self._values[self._taken : self._taken + count]
        if len(values) < count:
            state = "ends early" if len(self._values) else "is empty"
            raise ValueError(
                f"the input {state}: expected {_counted(count)} for {what}, found {len(values)}"
            )
        if least is not None:
            self._refuse(values < least, f"{what} must be at least {least}")
        if most is not None:
            self._refuse(values > most, f"{what} must be at most {most}")
        self._taken += count
        return values

    def one(self, what: str, least: int | None = None, most: int | None = None) -> int:
        """The next number."""
        return int(self.take(1, what, least, most)[0])

    def finish(self) -> None:
        """Refuse left-over input, which usually means that a count was wrong."""
        if extra := len(self._values) - self._taken:
            raise ValueError(
                f"line {self._line(self._taken)}: the input has {_counted(extra)} too many, "
                f"starting with {self._values[self._taken]}"
            )

    def _refuse(self, is_wrong: NDArray[np.bool_], rule: str) -> None:
        if is_wrong.any():
            index = self._taken + int(is_wrong.argmax())
            raise ValueError(f"line {self._line(index)}: {rule}, not {self._values[index]}")

    def _line(self, index: int) -> int:
        ends = np.cumsum([len(line.split()) for line in self._text.splitlines()])
        return int(np.searchsorted(ends, index, side="right")) + 1


def read_numbers() -> Numbers:
    """All of standard input."""
    return Numbers(sys.stdin.buffer.read())


def main(solve: Callable[[Numbers], Iterable[object]]) -> None:
    """Print one answer a line or, for bad input, one message and exit with status 1."""
    try:
        numbers = read_numbers()
        answers = list(solve(numbers))
        numbers.finish()
    except (ValueError, MemoryError) as error:
        sys.exit(f"error: {str(error) or 'out of memory'}")
    sys.stdout.write("".join([f"{answer}\n" for answer in answers]))


def _counted(count: int) -> str:
    return "1 number" if count == 1 else f"{count} numbers"


def _decoded(data: bytes) -> str:
    # Without a mark, UTF-16 shows in the zero byte of its first character.
    if data.startswith(codecs.BOM_UTF16_LE) or data[1:2] == b"\0":
        encoding = "utf-16-le"
    elif data.startswith(codecs.BOM_UTF16_BE) or data[:1] == b"\0":
        encoding = "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
        if "\0" not in text:
            return text
    except UnicodeDecodeError:
        pass
    raise ValueError("the input is not text in UTF-8 or UTF-16; save it as one of them")


def _parsed(text: bytes) -> NDArray[np.int64]:
    """NumPy's parser is fast but lax: it misreads blank text and stray signs, and saturates."""
    signs = text.translate(None, UNSIGNED)
    if text.strip() and not signs.strip(b"+-") and not (signs and STRAY_SIGN.search(text)):
        values = np.fromstring(text, np.int64, sep=" ")
        if values.min() > INT64.min and values.max() < INT64.max:
            return values
    lines = enumerate(text.splitlines(), 1)
    return np.array([_integer(word, n) for n, line in lines for word in line.split()], np.int64)


def _integer(word: bytes, line: int) -> int:
    match = INTEGER.fullmatch(word)
    # Twenty digits already overflow, and int() refuses thousands.
    if match and INT64.min <= (value := int(match[1] + match[2][:20])) <= INT64.max:
        return value
    shown = word.decode()
    shown = shown if len(shown) <= 30 else shown[:27] + "..."
    fault = "does not fit in 64 bits" if match else "is not an integer"
    raise ValueError(f"line {line}: {shown!a} {fault}")
