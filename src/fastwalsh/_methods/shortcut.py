"""Binary calls so short that deciding how to do them would take most of their time.

Each returns None for any call that the general path must take, bad ones included.
"""

from functools import lru_cache

from .._arithmetic import bounds, channels
from .._arithmetic.channels import Arithmetic
from .._engines.binary import BinaryEngine
from .._operations import RULES, operation_of
from .._types import Array

# From here on the work itself outweighs the general path's overhead.
_LONGEST = 1 << 15
# Small ints are unique objects, so `is` tells the defaults from True, 2.0 and arrays.
_TWO, _LAST, _SERIAL = 2, -1, 1


def may_apply(op: object, radix: object, axis: object, workers: object) -> bool:
    return radix is _TWO and axis is _LAST and workers is _SERIAL and type(op) is str


def _is_short_row(a: Array) -> bool:
    return a.ndim == 1 and 0 < len(a) <= _LONGEST and a.dtype.kind in "iu" and a.dtype.isnative


@lru_cache(maxsize=1024)
def _prepare(
    op: str, mod: int | None, levels: int, bits: int
) -> tuple[Arithmetic, list[BinaryEngine]] | None:
    operation = operation_of(op, (2,) * levels)
    divisor = operation.divisor
    arithmetic = channels.modular(mod, divisor) if mod else channels.wrapping(bits, divisor)
    if arithmetic is None:
        return None
    return arithmetic, [BinaryEngine(operation, channel) for channel in arithmetic.channels]


def convolve(a: Array, b: Array, op: str, mod: int | None) -> Array | None:
    rule = RULES.get(op)
    if not (rule and rule.family != "subset" and _is_short_row(a) and _is_short_row(b)):
        return None
    bits = 0 if mod else bounds.product_bits(a, b, rule.family == "prefix")
    prepared = _prepare(op, mod, (max(len(a), len(b)) - 1).bit_length(), bits)
    if prepared is None:
        return None
    arithmetic, engines = prepared
    return arithmetic.evaluate(lambda i: engines[i].convolve_short(a, b), 1)


def transform(a: Array, op: str, mod: int | None, inverse: bool) -> Array | None:
    rule = RULES.get(op)
    if not (rule and rule.family != "subset" and _is_short_row(a)):
        return None
    if inverse and rule.family == "fourier":  # whose division by N may fail
        return None
    bits = 0 if mod else bounds.norms(a, len(a))[1].bit_length()
    # Nothing is divided by N, just as in an "or" convolution.
    prepared = _prepare("or", mod, (len(a) - 1).bit_length(), bits)
    if prepared is None:
        return None
    arithmetic, engines = prepared
    kind = rule.inverse if inverse else rule.forward
    return arithmetic.evaluate(lambda i: engines[i].transform_short(kind, a), 1)
