"""Runs the NumPy functions that move, copy or fill entries, and do no arithmetic on them.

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


def _sources(arrays: Any, name: str, mod: int) -> list[Any]:
    """Return the residues of each array in a sequence."""
    return [operands.residues(array, f"{name}[{i}]", mod) for i, array in enumerate(arrays)]


def _blocks(blocks: Any, name: str, mod: int) -> Any:
    """Return the nested lists of np.block, with the residues of each block."""
    if isinstance(blocks, tuple):
        raise TypeError(f"{name} holds a tuple; arrange the blocks in lists")
    if isinstance(blocks, list):
        return [_blocks(block, name, mod) for block in blocks]
    return operands.residues(blocks, name, mod)


# The readers of one array that supplies entries, and of one that is written to.
_source, _target = operands.residues, operands.writable_values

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
def _plain_concatenate(
    arrays: Any, /, axis: Any = 0, out: Any = None, *, dtype: Any = None, casting: Any = "same_kind"
) -> Any:
    """Return np.concatenate of plain arrays."""
    return np.concatenate(arrays, axis, out, dtype=dtype, casting=casting)


def _plain_where(condition: Any, x: Any, y: Any, /) -> Any:
    """Return np.where of plain arrays."""
    return np.where(condition, x, y)


def _plain_copyto(dst: Any, src: Any, casting: Any = "same_kind", where: Any = True) -> None:
    """Do np.copyto on plain arrays."""
    np.copyto(dst, src, casting, where)


def _plain_putmask(a: Any, /, mask: Any, values: Any) -> None:
    """Do np.putmask on plain arrays."""
    np.putmask(a, mask, values)


_signature = cache(inspect.signature)


def _move(
    function: Callable[..., Any],
    readers: dict[str, Reader],
    carrier: Carrier,
    /,
    *arguments: Any,
    **keywords: Any,
) -> Any:
    """Return the function's results as ModArrays of the carrier's modulus.

    `readers` has one for each parameter that supplies entries.
    """
    call = _signature(function).bind(*arguments, **keywords)
    given, out = call.arguments, call.arguments.get("out")
    operands.refuse_dtype(given.get("dtype"))
    for name, value in given.items():
        if name in readers:
            given[name] = readers[name](value, name, carrier._mod)
        elif name == "out":
            given[name] = None
        else:
            carriers.refuse_residues(list(value.values()) if type(value) is dict else value, name)
    result = function(*call.args, **call.kwargs)
    if isinstance(result, list | tuple):
        return type(result)(map(carrier._like, result))
    return None if result is None else operands.wrap_or_store(carrier, result, out)


def _mover(function: Callable[..., Any], **readers: Reader) -> Callable[..., Any]:
    """Return the handler of a function whose entries come from the parameters with these names."""
    return partial(_move, function, readers)


def _move_from_first_parameter(
    function: Callable[..., Any], reader: Reader, /, *arguments: Any, **keywords: Any
) -> Any:
    """Return what `_move` does, for a function whose first parameter supplies all the entries.

    `arguments` begins with the carrier, as for every handler.
    """
    first = next(iter(_signature(function).parameters))
    return _move(function, {first: reader}, *arguments, **keywords)


def _where(carrier: Carrier, condition: Any, *choices: Any) -> Any:
    """Return np.where(condition, x, y), whose condition must be plain.

    That is checked first, so that np.where(modarray) gets this error, and not one about x and y.
    """
    carriers.refuse_residues(condition, "condition")
    return _move(_plain_where, {"x": _source, "y": _source}, carrier, condition, *choices)


def _select(carrier: Carrier, condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    """Return np.select, with even its default in the dtype of the residues."""
    readers: dict[str, Reader] = {"choicelist": _sources, "default": _source}
    return _move(np.select, readers, carrier, condlist, choicelist, default)


def _pad(
    carrier: Carrier, array: Any, pad_width: Any, mode: Any = "constant", **keywords: Any
) -> Any:
    """Return np.pad in the modes that copy entries, and refuse those that compute new ones."""
    if mode not in _MOVING_PAD_MODES:
        raise operands.refusal(f"np.pad with mode={shown(mode)}")
    if keywords.get("reflect_type", "even") != "even":
        raise operands.refusal(f"np.pad with reflect_type={shown(keywords['reflect_type'])}")
    if mode == "constant":
        fill = keywords.get("constant_values", 0)
        keywords["constant_values"] = operands.residues(fill, "constant_values", carrier._mod)
    return _move(np.pad, {"array": _source}, carrier, array, pad_width, mode, **keywords)


def _ones_like(carrier: Carrier, a: Any, *arguments: Any, **keywords: Any) -> Any:
    """Return np.ones_like, by way of np.full_like, which reduces the 1 if the modulus is 1."""
    return HANDLERS[np.full_like](carrier, a, 1, *arguments, **keywords)


# Each takes the ModArray that NumPy dispatched on, and then the NumPy function's arguments.
HANDLERS: dict[Any, Callable[..., Any]] = {
    **{
        function: partial(_move_from_first_parameter, function, reader)
        for names, reader in ((_OF_ONE_ARRAY, _source), (_OF_SEVERAL_ARRAYS, _sources))
        for name in names
        if (function := getattr(np, name, None))  # NumPy 1 lacks a few
    },
    np.append: _mover(np.append, arr=_source, values=_source),
    np.block: _mover(np.block, arrays=_blocks),
    np.choose: _mover(np.choose, choices=_sources),
    np.compress: _mover(np.compress, a=_source),
    np.concatenate: _mover(_plain_concatenate, arrays=_sources),
    np.copyto: _mover(_plain_copyto, dst=_target, src=_source),
    # This gives zeros, since uninitialised memory could hold values beyond the modulus.
    np.empty_like: _mover(np.zeros_like, a=_source),
    np.extract: _mover(np.extract, arr=_source),
    np.fill_diagonal: _mover(np.fill_diagonal, a=_target, val=_source),
    np.full_like: _mover(np.full_like, a=_source, fill_value=_source),
    np.insert: _mover(np.insert, arr=_source, values=_source),
    np.lib.stride_tricks.sliding_window_view: _mover(
        np.lib.stride_tricks.sliding_window_view, x=_source
    ),
    np.ones_like: _ones_like,
    np.pad: _pad,
    np.place: _mover(np.place, arr=_target, vals=_source),
    np.put: _mover(np.put, a=_target, v=_source),
    np.put_along_axis: _mover(np.put_along_axis, arr=_target, values=_source),
    np.putmask: _mover(_plain_putmask, a=_target, values=_source),
    np.select: _select,
    np.where: _where,
}
