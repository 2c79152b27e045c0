"""Reads all of a source, and writes all of a text, whatever kind of file it is."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._text import Scanner
from .decoding import scanner_of

_HUGE_PAGE_BYTES = 1 << 21
_CACHE_LINE_BYTES = 64


def read_all(source: Any) -> Scanner:
    """Return a scanner over all that is left of a reader's source."""
    if source is None:
        if (source := sys.stdin) is None:
            raise ValueError("this process has no standard input; pass a path or an open file")
    elif isinstance(source, str | os.PathLike):
        return scanner_of(_contents(source))
    elif isinstance(source, bytes | bytearray | memoryview):
        return scanner_of(bytes(source))
    if not hasattr(source, "read"):
        raise TypeError(
            f"source is a {type(source).__name__}; pass a path, bytes, an open file, or None for "
            "standard input"
        )
    descriptor = _make_blocking(source)
    try:
        if _may_bypass_decoder(source):
            return scanner_of(_rest_of(source.buffer), source.encoding, source.errors)
        if type(source) is io.BufferedReader:
            return scanner_of(_rest_of(source))
        data = source.read()
    finally:
        if descriptor is not None:
            os.set_blocking(descriptor, False)
    if not isinstance(data, str | bytes | bytearray | memoryview):
        raise TypeError(f"source.read() gave a {type(data).__name__}; it must give bytes or a str")
    return scanner_of(data if isinstance(data, str) else bytes(data))


def write_all(pieces: Iterable[str], file: Any) -> None:
    """Write the pieces to a text file, or as UTF-8 to a binary one.

    A text file gets text, and never bytes in its buffer: so it keeps its encoding and its line
    ends, and its order with `print`.
    """
    takes_text = _takes_text(file)
    descriptor = _make_blocking(file)
    try:
        for stream in () if takes_text else (sys.stdout, sys.stderr):
            if getattr(stream, "buffer", None) is file:
                stream.flush()  # what was printed earlier may still wait in the text layer
        for piece in pieces:
            if takes_text:
                file.write(piece)
            else:
                _write_bytes(piece.encode(), file)
        if descriptor is not None:
            file.flush()  # while the file still blocks, so that nothing is lost
    finally:
        if descriptor is not None:
            os.set_blocking(descriptor, False)


def _contents(path: str | os.PathLike[str]) -> bytes | memoryview:
    """Return the bytes of the file at a path."""
    try:
        with open(path, "rb") as file:
            return _rest_of(file)
    except OSError as error:
        # A str that is blank or has several words was probably meant as the text itself.
        if isinstance(path, str) and len(path.split(maxsplit=1)) != 1:
            error.add_note("A str source is a path. To read the text itself, pass text.encode().")
        raise


def _rest_of(file: Any) -> bytes | memoryview:
    """Return the bytes that are left in a binary file.

    Most of the time of `file.read()` goes to a page fault for every 4 KB. So a large file is read
    into an array, for which NumPy asks Linux for huge pages; that takes a third of the time.
    """
    has_size = type(file) is io.BufferedReader and type(file.raw) is io.FileIO and file.seekable()
    size = os.fstat(file.fileno()).st_size - file.tell() if has_size else 0
    if size < _HUGE_PAGE_BYTES:
        return bytes(file.read())
    # With two spare pages, all of the data can lie in whole huge pages. Its address equals its
    # offset in the file modulo 64, as Zen 3 copies three times as slowly if they differ by 16.
    buffer = np.empty(size + 2 * _HUGE_PAGE_BYTES, np.uint8)
    page_start = -buffer.__array_interface__["data"][0] % _HUGE_PAGE_BYTES
    start = page_start + file.tell() % _CACHE_LINE_BYTES
    data = buffer.data[start : start + size]
    data = data[: file.readinto(data)]
    appended = file.read()  # the size may have changed meanwhile
    return b"".join([data, appended]) if appended else data


def _may_bypass_decoder(file: Any) -> bool:
    """Return whether to read a text file's bytes from its buffer, and not its decoded text.

    That is faster, and lets `scanner_of` detect the encoding. It is done for standard input, whose
    encoding nobody chose, and for files opened as UTF-8. It is not done once the file has been read
    from, as by `input`: the text layer then holds characters that the buffer no longer has.
    """
    if type(file) is not io.TextIOWrapper:
        return False
    if file is not sys.stdin and codecs.lookup(file.encoding).name != "utf-8":
        return False
    try:
        # This changes nothing. It is a probe, as Python refuses it after a first read.
        file.reconfigure(encoding=file.encoding, errors=file.errors)
    except io.UnsupportedOperation:
        return False
    return True


def _make_blocking(file: Any) -> int | None:
    """Switch a non-blocking file to blocking, and return its descriptor; else return None.

    The caller must switch it back. In a non-blocking file, Python mistakes "no data yet" for the
    end of the input, and loses output that the system cannot take at once.
    """
    binary = getattr(file, "buffer", file)
    raw = getattr(binary, "raw", binary)
    if not isinstance(raw, io.FileIO):
        return None
    descriptor = raw.fileno()
    try:
        if os.get_blocking(descriptor):
            return None
    except (AttributeError, OSError):  # Windows can tell only of pipes, and only from Python 3.12
        return None
    os.set_blocking(descriptor, True)
    return descriptor


def _takes_text(file: Any) -> bool:
    """Return whether a file is written with str, and not with bytes; refuse what is no file."""
    if isinstance(file, io.TextIOBase):
        return True
    if isinstance(file, io.RawIOBase | io.BufferedIOBase):
        return False
    if not hasattr(file, "write"):
        raise TypeError(f'file is a {type(file).__name__}; pass an open file, as open(path, "w")')
    try:
        file.write("")  # a wrapper's mode does not tell: that of a codec's writer is "wb"
    except TypeError:
        return False
    return True


def _write_bytes(data: bytes, file: Any) -> None:
    """Write all of the data to a binary file. A raw one may take only a part at a time."""
    if not isinstance(file, io.RawIOBase):
        file.write(data)
        return
    rest = memoryview(data)
    while rest:
        if not (taken := file.write(rest)):
            raise BlockingIOError(errno.EAGAIN, "file takes no more data; pass one that blocks")
        rest = rest[taken:]
