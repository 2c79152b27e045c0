"""The plans of `fwht` and its relatives."""

import math
from functools import partial
from typing import Any

import numpy as np

from .._algebra import paley
from .._algebra.numbers import FLOATS, INTEGERS, Floats, Numbers
from .._arguments import inputs, options, outputs
from .._arguments.entries import EXACT_FLOATS
from .._arguments.fronts import Planned, front, run_plan
from .._arguments.messages import shown
from .._arguments.recognition import is_sequence
from .._digit_maps import maps
from .._digit_maps.maps import Map
from .._driver import Call
from .._modular import bounds
from .._system import memory
from .._system.isa import core
from .._thin_layer import padding, scale
from .._types import Array, ArrayInput

ORDERS = {
    "natural": core.NATURAL,
    "hadamard": core.NATURAL,
    "sequency": core.SEQUENCY,
    "dyadic": core.DYADIC,
}
NORMS = ("backward", "ortho", "forward")


def dense_order(n: int, name: str = "n") -> int:
    """Return the m for which a transform of length n = m * 2^k has a Paley matrix of order m.

    That matrix is the most significant digit, above k binary ones, and m is 1 for a power of two.
    An n that has no such m is refused, under this name.
    """
    radix = paley.dense_order(n)
    if radix is None:
        raise ValueError(
            f"{name}={shown(n)} is neither a power of two nor the order of a Hadamard matrix that "
            f"fastwalsh builds; the next that works is {shown(paley.next_length(n))}"
        )
    return radix


def _checked(order: Any, norm: Any) -> tuple[str, str]:
    """Return `order` and `norm`, checked and in their usual spellings."""
    order = options.one_of(order, "order", ORDERS)
    norm = "backward" if norm is None else options.one_of(norm, "norm", NORMS)
    return "natural" if order == "hadamard" else order, norm


def _size(n: Any, length: int, order: str, name: str = "n") -> int:
    """Return the length of a transform: n once it is checked, or else the padded length."""
    if n is None:
        return padding.power_of_two_for(length)
    size = options.integer(n, name, 1)
    if dense_order(size, name) > 1 and order != "natural":
        raise ValueError(
            f"order={order!r} needs a power of two, but {name}={shown(size)}; pass order='natural'"
        )
    if size > length:
        memory.require_result(size)
    return size


def _plan(
    numbers: Numbers,
    length: int,
    *,
    n: Any,
    order: Any,
    norm: Any,
    inverse: bool,
    other_entries: int = 1,
) -> Planned:
    """Return the plan of `fwht`, or of `ifwht`, along one axis of this length.

    `other_entries` is the product of the lengths of other axes that were transformed unscaled. It
    is a further factor of the N by which this one scales.
    """
    order, norm = _checked(order, norm)
    size = _size(n, length, order)
    # In every order the binary part is symmetric, so only the dense digit is transposed.
    dense_radix = dense_order(size)
    each = [core.Digit(core.XOR, 2)] * ((size // dense_radix).bit_length() - 1)
    if dense_radix > 1:
        matrix = paley.paley_matrix(dense_radix)
        each += core.dense_digits([matrix.T if inverse else matrix])
    digits = core.Digits(each, ORDERS[order])
    divisor = scale.walsh_divisor(size * other_entries, norm, inverse=inverse)
    if divisor is None:
        return maps.planned(Map(digits), numbers)
    if numbers is not INTEGERS:
        return maps.planned(Map(digits, divisor), numbers)
    return partial(
        _scaled_transform_of_integers,
        digits,
        divisor,
        maps.planned(Map(digits, divisor), FLOATS["d"]),
    )


def _scaled_transform_of_integers(
    digits: core.Digits, divisor: float, in_floats: Planned, call: Call
) -> Any:
    """Return a scaled transform of integers, as floats.

    Sums that floats would round are taken exactly, and divided afterwards.
    """
    bits, _is_signed = bounds.mapped_bits(call, digits)
    if 1 << bits <= EXACT_FLOATS:  # the limit up to which doubles hold every integer
        return in_floats(call)
    exactly = maps.planned(Map(digits), INTEGERS)
    sums = run_plan(call.operands[0], plan=exactly, axis=call.axis, workers=call.workers)
    outputs.check_out(call.out, sums.shape, FLOATS["d"])
    return np.divide(inputs.as_kind(sums, FLOATS["d"], "x"), divisor, out=call.out)


fwht = front(partial(_plan, inverse=False), operands=["x"], options=["n", "order", "norm"])
ifwht = front(partial(_plan, inverse=True), operands=["x"], options=["n", "order", "norm"])
# For the axis that `over_axes` transforms after all the others, and which scales for them too.
_final_options = ["n", "order", "norm", "other_entries"]
_final_fwht = front(partial(_plan, inverse=False), operands=["x"], options=_final_options)
_final_ifwht = front(partial(_plan, inverse=True), operands=["x"], options=_final_options)


def over_axes(
    x: ArrayInput,
    s: Any,
    axes: Any,
    *,
    order: Any,
    norm: Any,
    inverse: bool,
    out: Array | None,
    workers: Any,
) -> Array:
    """Return `fwhtn` or `ifwhtn` of x, by a transform along each axis in turn."""
    array, numbers = inputs.read(x, "x", None)
    order, norm = _checked(order, norm)
    sizes = _sizes(array.shape, s, axes, order)
    along, along_final = (ifwht, _final_ifwht) if inverse else (fwht, _final_fwht)
    unscaled = (
        "forward" if inverse else "backward"
    )  # the norm under which this direction is not scaled
    if not sizes:  # a new axis of length 1 gives a copy, with the usual checks
        target = None if out is None else outputs.plain_out(out, None)[None]
        copy = along(
            array[None], n=1, order=order, norm=unscaled, axis=0, out=target, workers=workers
        )
        return copy[0] if out is None else out
    # All the scaling comes with the final axis, so integers stay exact until then. A later axis may
    # find integers too large for `out`, which must then be left as it was. Floats are never refused
    # so. If no length changes, their stages share one buffer: `out`, or the first result.
    shares_buffer = isinstance(numbers, Floats) and all(
        array.shape[axis] == n for axis, n in sizes.items()
    )
    last, size = sizes.popitem()
    buffer = out if shares_buffer else None
    for axis, n in sizes.items():
        array = along(
            array, n=n, order=order, norm=unscaled, axis=axis, out=buffer, workers=workers
        )
        buffer = array if shares_buffer else None
    return along_final(
        array,
        n=size,
        order=order,
        norm=norm,
        other_entries=math.prod(sizes.values()),
        axis=last,
        out=buffer if out is None else out,
        workers=workers,
    )


def _listed(value: Any) -> list[Any]:
    """Return a sequence as a list, and anything else as a list of itself."""
    return list(value) if is_sequence(value) else [value]


def _sizes(shape: tuple[int, ...], s: Any, axes: Any, order: str) -> dict[int, int]:
    """Return the length for each axis to transform.

    As in scipy.fft, `s` with no `axes` applies to the last len(s) axes. An entry of -1 in it asks
    for the default, which is the axis padded to a power of two.
    """
    lengths = None if s is None else _listed(s)
    if axes is not None:
        named = (options.integer(axis, "axes entry") for axis in _listed(axes))
        chosen = [options.axis_index(axis, len(shape)) for axis in named]
    elif lengths is not None and len(lengths) > len(shape):
        raise ValueError(f"s has {len(lengths)} entries, but x has only {len(shape)} axes")
    else:
        chosen = list(range(0 if lengths is None else len(shape) - len(lengths), len(shape)))
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"axes={shown(chosen)} repeats an axis; list each once")
    if lengths is not None and len(lengths) != len(chosen):
        raise ValueError(
            f"s has {len(lengths)} entries, but axes has {len(chosen)}; make them equal"
        )
    sizes = {}
    for i, axis in enumerate(chosen):
        inputs.require_entries(shape[axis], "x")
        n = None if lengths is None else options.integer(lengths[i], f"s[{i}]")
        sizes[axis] = _size(None if n == -1 else n, shape[axis], order, f"s[{i}]")
    return sizes
