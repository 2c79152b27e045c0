"""Runs the NumPy functions that only move entries, on residues of one modulus.

NumPy itself does the moving. Every argument that supplies entries is first reduced to the
ModArray's dtype, so nothing is cast or left unreduced, and no other argument may be a ModArray.
"""

import inspect
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np

from .._arguments import carriers
from .._arguments.carriers import Carrier
from .._arguments.messages import shown
from . import operands

# It takes an argument, its name and the modulus, and returns what NumPy is given in its place.
Reader: TypeAlias = Callable[[Any, str, int], Any]

_MOVING_PAD_MODES = "constant", "edge", "wrap", "reflect", "symmetric"


def _each(arrays: Any, name: str, mod: int) -> list[Any]:
    """Return the residues of each array in a sequence."""
    return [operands.residues(array, f"{name}[{i}]", mod) for i, array in enumerate(arrays)]


def _blocks(blocks: Any, name: str, mod: int) -> Any:
    """Return the nested lists of np.block, with the residues of each block."""
    if isinstance(blocks, tuple):
        raise TypeError(f"{name} holds a tuple; arrange the blocks in lists")
    if isinstance(blocks, list):
        return [_blocks(block, name, mod) for block in blocks]
    return operands.residues(blocks, name, mod)


_one, _target = operands.residues, operands.writable_values

# Those whose entries all come from their first parameter. Some add zeros, which are residues too.
_OF_ONE_ARRAY = """
    array_split broadcast_to copy delete diag diagflat diagonal dsplit expand_dims flip fliplr
    flipud hsplit matrix_transpose moveaxis ravel repeat reshape resize roll rollaxis rot90 split
    squeeze swapaxes take take_along_axis tile transpose tril trim_zeros triu unstack vsplit
    zeros_like
""".split()  # noqa: SIM905
# Those whose first parameter is a sequence of arrays, or takes any number of them.
_OF_SEVERAL_ARRAYS = """
    atleast_1d atleast_2d atleast_3d broadcast_arrays column_stack dstack hstack meshgrid stack
    vstack
""".split()  # noqa: SIM905


# NumPy's functions in C have no signature before version 2.4, so these give them one.
def _concatenate(
    arrays: Any, /, axis: Any = 0, out: Any = None, *, dtype: Any = None, casting: Any = "same_kind"
) -> Any:
    """Return np.concatenate of plain arrays."""
    return np.concatenate(arrays, axis, out, dtype=dtype, casting=casting)


def _where(condition: Any, x: Any, y: Any, /) -> Any:
    """Return np.where of plain arrays."""
    return np.where(condition, x, y)


def _copyto(dst: Any, src: Any, casting: Any = "same_kind", where: Any = True) -> None:
    """Do np.copyto on plain arrays."""
    np.copyto(dst, src, casting, where)


def _putmask(a: Any, /, mask: Any, values: Any) -> None:
    """Do np.putmask on plain arrays."""
    np.putmask(a, mask, values)


_signature = cache(inspect.signature)


def _move(
    function: Callable[..., Any],
    readers: dict[str, Reader],
    model: Carrier,
    /,
    *arguments: Any,
    **keywords: Any,
) -> Any:
    """Return the function's results as ModArrays of the model's modulus.

    `readers` has one for each parameter that supplies entries.
    """
    call = _signature(function).bind(*arguments, **keywords)
    given, out = call.arguments, call.arguments.get("out")
    operands.refuse_dtype(given.get("dtype"))
    for name, value in given.items():
        if name in readers:
            given[name] = readers[name](value, name, model._mod)
        elif name == "out":
            given[name] = None
        else:
            carriers.refuse_residues(list(value.values()) if type(value) is dict else value, name)
    result = function(*call.args, **call.kwargs)
    if isinstance(result, list | tuple):
        return type(result)(map(model._like, result))
    return None if result is None else operands.delivered(model, result, out)


def _mover(function: Callable[..., Any], **readers: Reader) -> Callable[..., Any]:
    """Return the handler of a function whose entries come from the parameters with these names."""
    return partial(_move, function, readers)


def _move_first(
    function: Callable[..., Any], reader: Reader, /, *arguments: Any, **keywords: Any
) -> Any:
    """Return what `_move` does, for a function whose first parameter supplies all the entries."""
    first = next(iter(_signature(function).parameters))
    return _move(function, {first: reader}, *arguments, **keywords)


def _choose_entries(model: Carrier, condition: Any, *choices: Any) -> Any:
    """Return np.where, whose condition must be plain even where it is the only argument."""
    carriers.refuse_residues(condition, "condition")
    return _move(_where, {"x": _one, "y": _one}, model, condition, *choices)


def _select(model: Carrier, condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    """Return np.select, with even its default in the dtype of the residues."""
    readers: dict[str, Reader] = {"choicelist": _each, "default": _one}
    return _move(np.select, readers, model, condlist, choicelist, default)


def _pad(
    model: Carrier, array: Any, pad_width: Any, mode: Any = "constant", **keywords: Any
) -> Any:
    """Return np.pad in the modes that copy entries, and refuse those that compute new ones."""
    if mode not in _MOVING_PAD_MODES:
        raise operands.refusal(f"np.pad with mode={shown(mode)}")
    if keywords.get("reflect_type", "even") != "even":
        raise operands.refusal(f"np.pad with reflect_type={shown(keywords['reflect_type'])}")
    if mode == "constant":
        fill = keywords.get("constant_values", 0)
        keywords["constant_values"] = operands.residues(fill, "constant_values", model._mod)
    return _move(np.pad, {"array": _one}, model, array, pad_width, mode, **keywords)


def _ones_like(model: Carrier, a: Any, *arguments: Any, **keywords: Any) -> Any:
    """Return np.ones_like, whose ones are zeros modulo 1."""
    return HANDLERS[np.full_like](model, a, 1, *arguments, **keywords)


# Each takes the ModArray that NumPy turned to, and then the arguments of the NumPy function.
HANDLERS: dict[Any, Callable[..., Any]] = {
    **{
        function: partial(_move_first, function, reader)
        for names, reader in ((_OF_ONE_ARRAY, _one), (_OF_SEVERAL_ARRAYS, _each))
        for name in names
        if (function := getattr(np, name, None))  # NumPy 1 lacks a few
    },
    np.append: _mover(np.append, arr=_one, values=_one),
    np.block: _mover(np.block, arrays=_blocks),
    np.choose: _mover(np.choose, choices=_each),
    np.compress: _mover(np.compress, a=_one),
    np.concatenate: _mover(_concatenate, arrays=_each),
    np.copyto: _mover(_copyto, dst=_target, src=_one),
    np.empty_like: _mover(np.zeros_like, a=_one),  # whatever memory held might not be reduced
    np.extract: _mover(np.extract, arr=_one),
    np.fill_diagonal: _mover(np.fill_diagonal, a=_target, val=_one),
    np.full_like: _mover(np.full_like, a=_one, fill_value=_one),
    np.insert: _mover(np.insert, arr=_one, values=_one),
    np.lib.stride_tricks.sliding_window_view: _mover(
        np.lib.stride_tricks.sliding_window_view, x=_one
    ),
    np.ones_like: _ones_like,
    np.pad: _pad,
    np.place: _mover(np.place, arr=_target, vals=_one),
    np.put: _mover(np.put, a=_target, v=_one),
    np.put_along_axis: _mover(np.put_along_axis, arr=_target, values=_one),
    np.putmask: _mover(_putmask, a=_target, values=_one),
    np.select: _select,
    np.where: _choose_entries,
}
