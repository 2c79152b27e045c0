"""Makes one call of the sweep of laws, with a random dtype, layout, axis, `out` and `workers`."""

import inspect
import reprlib

import numpy as np
import pytest

INTEGERS = [np.dtype(kind + size) for size in "1248" for kind in "iu"]
FILLER = 85
_BRIEFLY = reprlib.Repr()
_BRIEFLY.maxlist = 20


def extremes(values):
    return (int(values.min()), int(values.max())) if values.size else (0, 0)


def holding(low, high):
    """The integer types that hold this range, narrowest first."""
    return [each for each in INTEGERS if np.iinfo(each).min <= low and high <= np.iinfo(each).max]


def some_dtype(case, low, high):
    options = holding(low, high)
    if not options or case.chance(0.03):
        return np.dtype(object)
    return case.choice([options[0], options[-1], options[-2:][0], case.choice(options)])


def empty(case, shape, dtype):
    """An array in some layout, and the whole of the memory that it is a view of."""
    if case.chance(0.03):
        dtype = dtype.newbyteorder()
    axes = list(range(len(shape)))
    order = case.choice([axes, axes, axes[::-1], case.sample(axes, len(axes))])
    has_gaps = case.chance(0.4)
    steps = [case.choice([1, 1, -1, -1, 2, -2, 3]) if has_gaps else 1 for _ in axes]
    margins = [case.randint(0, 3) * has_gaps for _ in axes]
    memory = np.full([margins[i] + shape[i] * abs(steps[i]) for i in order], FILLER, dtype)
    if case.chance(0.03) and not dtype.hasobject:
        memory = np.ndarray(memory.shape, dtype, bytearray(b"\0" + memory.tobytes()), 1)
    view = memory.transpose(np.argsort(order).astype(int))
    view = view[(*(slice(margin, None) for margin in margins), ...)]
    return view[(*(slice(None, None, step) for step in steps), ...)], memory


def disguised(case, values, mod):
    """The same numbers in another type and layout. An axis that is broadcast stays so."""
    dtype = values.dtype
    if dtype.kind not in "fc":
        low, high = extremes(values)
        dtype = some_dtype(case, low, high)
        if low >= 0 and high <= 1 and case.chance(0.3):
            dtype = np.dtype(bool)
        elif mod and max(-low, high) < 2**53 and case.chance(0.03):
            dtype = np.dtype(float)
        if 0 < values.size < 1000 and case.chance(0.05):
            return values.tolist()
    own = values[(*(slice(None if stride else 1) for stride in values.strides), ...)]
    array, _ = empty(case, own.shape, dtype)
    array[...] = own
    return array if own.shape == values.shape else np.broadcast_to(array, values.shape)


def described(value):
    if isinstance(value, np.ndarray):
        return f"<{value.dtype.str} {value.shape} strides {value.strides}>"
    return repr(value) if isinstance(value, int) else _BRIEFLY.repr(value)


def _run(case, function, arguments, options):
    shown = [*map(described, arguments), *(f"{k}={described(v)}" for k, v in options.items())]
    case.calls.append(f"{function.__name__}({', '.join(shown)})")
    return function(*arguments, **options)


def call(case, function, operands, **options):
    """The operands and the result have their sequences on the last axis, whatever the call sees."""
    parameters, mod = inspect.signature(function).parameters, options.get("mod")
    ndim, axis = max(each.ndim for each in operands), -1
    if "axis" in parameters and "axis" not in options and case.chance(0.5):
        options["axis"] = axis = case.randrange(-ndim, ndim)
        operands = [np.moveaxis(each, -1, axis) if each.ndim > 1 else each for each in operands]
    options["workers"] = case.choice([1, 1, 2, 3, -1])
    arguments = [disguised(case, each, mod) for each in operands]
    result = _run(case, function, arguments, options)
    if isinstance(result, np.ndarray):
        _check_dtype(result, mod)
        if "out" in parameters and case.chance(0.6):
            _repeat_into_out(case, function, operands[0], arguments, options, result)
        if mod and case.chance(0.15):
            _repeat_with_modarrays(case, function, arguments, options, result)
        if result.ndim == ndim:
            result = np.moveaxis(result, axis, -1)
    for argument, values in zip(arguments, operands):
        assert isinstance(argument, list) or np.array_equal(argument, values), "an input changed"
    return result


def _check_dtype(result, mod):
    if mod:
        assert result.dtype == (np.int64 if mod <= 2**63 else np.uint64 if mod <= 2**64 else object)
    elif result.dtype.kind not in "fc":
        assert result.dtype == (np.int64 if np.int64 in holding(*extremes(result)) else object)


def _repeat_with_modarrays(case, function, arguments, options, result):
    """Check that the call gives the same residues when a ModArray is one of its operands."""
    home, mod = function.__module__.rpartition(".")[2], options["mod"]
    if function.__name__ in ("factorial", "comb"):  # whose operands are integers, as an exponent is
        return
    chosen = 0 if function.__name__ == "power" else case.randrange(len(arguments))
    x = case.fw.ModArray(arguments[chosen], mod)
    if x.ndim and case.chance(0.3):
        x = x[::-1].copy("F")[::-1]
    if x.ndim and 0 < len(x) < 100 and case.chance(0.3):
        x = list(x)
    arguments = [x if i == chosen else each for i, each in enumerate(arguments)]
    if home != "modular" and case.chance(0.7):
        options = {**options, "mod": None}
    again = _run(case, function, arguments, options)
    assert type(again) is (np.ndarray if home == "modular" else case.fw.ModArray)
    assert np.asarray(again).dtype == result.dtype
    assert again.tolist() == result.tolist(), "a ModArray changed the result"


def _repeat_into_out(case, function, first, arguments, options, result):
    """`out` may be narrow, too narrow, the first operand itself, or that operand backwards."""
    is_float = result.dtype.kind in "fc"
    in_place = first.shape == result.shape and case.chance(0.5)
    dtype = result.dtype
    if is_float:
        in_place &= first.dtype == dtype
    else:
        mod = options.get("mod")
        ends = (*extremes(result), (mod or 1) - 1, *(extremes(first) if in_place else ()))
        dtype = some_dtype(case, min(ends), max(ends))
        if np.int8 not in holding(*extremes(result)) and case.chance(0.05):
            out = np.full(result.shape, FILLER, np.int8)
            with pytest.raises((ValueError, TypeError), match="out"):
                _run(case, function, arguments, {**options, "out": out})
            assert (out == FILLER).all(), "a refused out was written to"
    out, memory = empty(case, result.shape, dtype)
    if in_place:
        source = out[::-1] if out.ndim and case.chance(0.2) else out
        source[...] = first
        arguments = [source, *arguments[1:]]
    assert _run(case, function, arguments, {**options, "out": out}) is out
    if is_float:
        tolerance = np.finfo(dtype).eps ** 0.5 * np.abs(result).max(initial=1)
        assert (np.abs(out - result) <= tolerance).all(), "out differs from the result"
    else:
        assert out.tolist() == result.tolist(), "out differs from the result"
    out[...] = FILLER
    assert (memory == FILLER).all(), "memory beside out was written to"
