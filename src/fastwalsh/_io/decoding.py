"""Turns text, as it was saved, into what a scanner takes: UTF-8 whose white space is ASCII."""

import codecs

from .._text import Scanner
from .long_integers import parse_long

# Together, these two hold every character beyond ASCII at which str.split splits. The byte-order
# mark, U+FEFF, counts as a space too, since joining files leaves it in the middle of a text.
_UNICODE_SPACES = "\xa0\u1680\u202f\u205f\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200B)))
_UNICODE_LINE_ENDS = "\x85\u2028\u2029"


def scanner_of(
    data: bytes | memoryview | str, encoding: str = "utf-8", errors: str = "strict"
) -> Scanner:
    """Return a scanner over the words of a text. Bytes that are ASCII without NUL are not copied.

    Bytes that are neither UTF-8 nor UTF-16 are decoded by `encoding` and `errors`, which are those
    of the file that they came from. A NUL character in any text, even in a str, is taken as the
    sign of a wrong encoding.
    """
    if isinstance(data, str):
        text = _from_str(data)
    elif (scanner := Scanner(data, parse_long)).is_plain:
        return scanner
    elif (text := _from_bytes(data, _likely_encoding(bytes(data[:2])), "strict")) is None:
        text = _from_bytes(data, encoding, errors)
    if text is None:
        raise ValueError("the input is not text in UTF-8 or UTF-16; save it as one of them")
    return Scanner(text, parse_long)


def _likely_encoding(first_two: bytes) -> str:
    """Return the encoding that a text's first bytes show; UTF-16 without a mark has a NUL there."""
    if first_two in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if first_two[1:] == b"\0":
        return "utf-16-le"
    if first_two[:1] == b"\0":
        return "utf-16-be"
    return "utf-8-sig"


def _from_bytes(data: bytes | memoryview, encoding: str, errors: str) -> bytes | None:
    """Return what `_from_str` does, or None if the bytes are no text in this encoding."""
    try:
        return _from_str(str(data, encoding, errors))
    except UnicodeError:
        return None


def _from_str(text: str) -> bytes | None:
    """Return the text as UTF-8 with ASCII white space, or None if it was wrongly decoded.

    The signs of that are a NUL character, and a lone surrogate, which errors="surrogateescape"
    leaves for a byte that it cannot decode.
    """
    for characters, replacement in (_UNICODE_SPACES, " "), (_UNICODE_LINE_ENDS, "\n"):
        for character in characters:
            text = text.replace(character, replacement)
    try:
        return None if "\0" in text else text.encode()
    except UnicodeError:
        return None
