"""Checks the arguments `op` and `radix`, each by itself and the two together."""

from itertools import cycle, repeat
from typing import Any, TypeAlias

from .._algebra.operations import DIGIT_RULES, RULES
from .._system import memory
from .messages import shown
from .options import integer, one_of
from .recognition import is_sequence

# Each is one value for all digits, or one for each digit from the least significant.
Name: TypeAlias = str | tuple[str, ...]
Radices: TypeAlias = int | tuple[int, ...]


def read_op(op: Any) -> Name:
    """Return the name of an operation, or a tuple of those that may each act on one digit."""
    if type(op) is str and op in RULES:
        return op
    if not is_sequence(op):
        if hasattr(op, "__index__") or isinstance(op, float):
            raise TypeError(f"op={shown(op)} is no operation; for a modulus, write mod={shown(op)}")
        return one_of(op, "op", RULES)
    names = tuple(one_of(each, f"op[{i}]", RULES) for i, each in enumerate(op))
    for i, name in enumerate(names):
        if name not in DIGIT_RULES:
            raise ValueError(
                f"op[{i}]={name!r} acts on the whole index, so a sequence of operations cannot "
                f"hold it; use {', '.join(map(repr, DIGIT_RULES))} there"
            )
    return names


def read_radix(radix: Any) -> Radices:
    """Return one radix of at least 2, or a tuple of radices of at least 1."""
    if type(radix) is int and radix >= 2:
        return radix
    if is_sequence(radix):
        return tuple([integer(each, f"radix[{i}]", least=1) for i, each in enumerate(radix)])
    return integer(radix, "radix", least=2)


def check_digits(name: Name, radix: Radices) -> None:
    """Refuse lists of different lengths, and an operation on bits for a digit of radix above 2.

    The error names the operation's twin, which does the same in any base K, as "max" for "or".
    """
    if isinstance(name, tuple) and isinstance(radix, tuple) and len(name) != len(radix):
        raise ValueError(
            f"op has {len(name)} operations, but radix={shown(radix)} has {len(radix)} digits; "
            "pass one of each for every digit, or a single radix"
        )
    names = (name,) if isinstance(name, str) else name
    pairs = zip(names, repeat(radix)) if isinstance(radix, int) else zip(cycle(names), radix)
    for each, size in pairs:
        if size > 2 and (twin := RULES[each].base_k_name):
            raise ValueError(
                f"op={each!r} is binary, but {described(name, radix)}; its base-K twin is "
                f"op={twin!r}"
            )


def check_whole_index(name: Name, radix: Radices, length: int) -> None:
    """Check the radix and length for an operation on undivided indices, which have no digits.

    Those are "gcd", "lcm" and "linear". The radix must be 2, the default, or (), as a Spectrum of
    theirs reports it. The first two also need indices below 2^32.
    """
    if radix not in (2, ()):
        raise ValueError(
            f"op={name!r} acts on the indices themselves, which have no digits, but "
            f"radix={shown(radix)}; leave radix out"
        )
    if length >> 32 and name != "linear":
        memory.require_result(length)  # if memory is short too, that is the error to give
        raise ValueError(f"op={name!r} takes fewer than 2**32 entries, but the input has {length}")


def described(name: Name, radix: Radices) -> str:
    """Return the text, for an error message, of the arguments that fix the number of digits."""
    return ("" if isinstance(name, str) else f"op={shown(name)} with ") + f"radix={shown(radix)}"


def needs_fixed_length(what: str) -> ValueError:
    """Return the error for op="linear" in something whose length cannot grow."""
    return ValueError(
        f"op='linear' makes its results longer, but {what} needs a fixed length; use "
        "op='truncated' to drop the high terms, or op='add' to wrap them around"
    )
