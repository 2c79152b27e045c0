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
    """Return the radix of the one digit of Hadamard's matrix of order n that is not binary, or 1.

    An n that has no such matrix is refused, under this name.
    """
    order = paley.dense_order(n)
    if order is None:
        raise ValueError(
            f"{name}={shown(n)} is neither a power of two nor the order of a Hadamard matrix that "
            f"fastwalsh builds; the next that works is {shown(paley.next_order(n))}"
        )
    return order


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

    `other_entries` is the product of the lengths of other axes that were transformed unscaled.
    """
    order, norm = _checked(order, norm)
    size = _size(n, length, order)
    # In every order the binary part is symmetric, so only the dense digit is transposed.
    top = dense_order(size)
    each = [core.Digit(core.XOR, 2)] * ((size // top).bit_length() - 1)
    if top > 1:
        matrix = paley.paley_matrix(top)
        each += core.dense_digits([matrix.T if inverse else matrix])
    digits = core.Digits(each, ORDERS[order])
    divisor = scale.walsh_divisor(size * other_entries, norm, inverse=inverse)
    if divisor is None:
        return maps.planned(Map(digits), numbers)
    if numbers is not INTEGERS:
        return maps.planned(Map(digits, divisor), numbers)
    return partial(
        _scale_integers, digits, divisor, maps.planned(Map(digits, divisor), FLOATS["d"])
    )


def _scale_integers(digits: core.Digits, divisor: float, in_floats: Planned, call: Call) -> Any:
    """Return a scaled transform of integers, as floats.

    Sums that floats would round are taken exactly, and divided afterwards.
    """
    if 1 << bounds.mapped_bits(call, digits)[0] <= EXACT_FLOATS:
        return in_floats(call)
    exactly = maps.planned(Map(digits), INTEGERS)
    sums = run_plan(call.operands[0], plan=exactly, axis=call.axis, workers=call.workers)
    outputs.check_out(call.out, sums.shape, FLOATS["d"])
    return np.divide(inputs.as_kind(sums, FLOATS["d"], "x"), divisor, out=call.out)


fwht = front(partial(_plan, inverse=False), operands=["x"], options=["n", "order", "norm"])
ifwht = front(partial(_plan, inverse=True), operands=["x"], options=["n", "order", "norm"])
# The last axis of `over_axes`, which scales for the others too.
_last_options = ["n", "order", "norm", "other_entries"]
_last_fwht = front(partial(_plan, inverse=False), operands=["x"], options=_last_options)
_last_ifwht = front(partial(_plan, inverse=True), operands=["x"], options=_last_options)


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
    along, along_last = (ifwht, _last_ifwht) if inverse else (fwht, _last_fwht)
    unscaled = (
        "forward" if inverse else "backward"
    )  # the norm under which this direction is not scaled
    if not sizes:  # a new axis of length 1 gives a copy, with the usual checks
        target = None if out is None else outputs.plain_out(out, None)[None]
        copy = along(
            array[None], n=1, order=order, norm=unscaled, axis=0, out=target, workers=workers
        )
        return copy[0] if out is None else out
    # All the scaling comes with the last axis, so integers stay exact until then. Floats cannot
    # fail halfway, so `out` can hold every stage.
    is_in_place = isinstance(numbers, Floats) and all(
        array.shape[axis] == n for axis, n in sizes.items()
    )
    last, size = sizes.popitem()
    room = out if is_in_place else None
    for axis, n in sizes.items():
        array = along(array, n=n, order=order, norm=unscaled, axis=axis, out=room, workers=workers)
        room = array if is_in_place else None
    return along_last(
        array,
        n=size,
        order=order,
        norm=norm,
        other_entries=math.prod(sizes.values()),
        axis=last,
        out=room if out is None else out,
        workers=workers,
    )


def _listed(value: Any) -> list[Any]:
    """Return a sequence as a list, and anything else as a list of itself."""
    return list(value) if is_sequence(value) else [value]


def _sizes(shape: tuple[int, ...], s: Any, axes: Any, order: str) -> dict[int, int]:
    """Return the length for each axis to transform. As in scipy.fft, `s` alone names the last."""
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
