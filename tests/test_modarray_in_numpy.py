"""Every NumPy function of a ModArray is right under the modulus, or is refused.

The oracle is the same function on arrays of Python ints, reduced afterwards.
"""

import itertools

import numpy as np
import pytest
from numpy.testing import overrides
from residues import assert_holds, each_modulus, entries, units

pytestmark = pytest.mark.one_build

MASK = np.array([[True, False, True], [False, False, True], [True, True, False]])
# Plain entries that are not reduced, and that NumPy would round or wrap beside some dtype.
BIG = -(2**65) - 3
ROW = np.array([BIG, 2**64 - 1, -1], object)


def changed(function):
    """Return a call that gives the array which `function` changes in place."""

    def call(a, *arguments, **keywords):
        a = a.copy()
        assert function(a, *arguments, **keywords) is None
        return a

    return call


ONE_ARRAY = """
    atleast_1d atleast_2d atleast_3d copy cumprod cumsum diag diagflat diagonal flip fliplr flipud
    matrix_transpose ones_like prod ravel rot90 squeeze sum transpose tril triu unstack zeros_like
"""
# By a function's name, calls f(function, x) of it, where x is a 3 x 3 array.
CALLS = {
    **{name: [lambda f, x: f(x)] for name in ONE_ARRAY.split() if hasattr(np, name)},
    **{
        name: [lambda f, x: f([x, x.T]), lambda f, x: f((ROW, x[0])), lambda f, x: f(x)]
        for name in ["column_stack", "concatenate", "dstack", "hstack", "stack", "vstack"]
    },
    **{name: [lambda f, x: f(x, 3)] for name in ["array_split", "hsplit", "split", "vsplit"]},
    **{name: [lambda f, x: f(x, 1)] for name in ["expand_dims", "roll", "rollaxis"]},
    **{name: [lambda f, x: f(x, 2)] for name in ["delete", "repeat", "tile"]},
    **{name: [lambda f, x: f(x, 0, 1)] for name in ["moveaxis", "swapaxes"]},
    **{name: [lambda f, x: f(x[0], ROW)] for name in ["broadcast_arrays", "meshgrid"]},
    "append": [lambda f, x: f(x, BIG), lambda f, x: f(ROW[None], values=x, axis=0)],
    "block": [lambda f, x: f([[x, x], [x[0], ROW]]), lambda f, x: f([x[0], BIG])],
    "broadcast_to": [lambda f, x: f(x[0, 0], (2, 2))],
    "choose": [lambda f, x: f([1, 0, 2], [x[0], ROW, BIG]), lambda f, x: f(1, x)],
    "compress": [lambda f, x: f(MASK[0], x, 1)],
    "convolve": [lambda f, x: f(x[0], ROW), lambda f, x: f(BIG, v=x[0])],
    "copyto": [lambda f, x: changed(f)(x, ROW, where=MASK)],
    "dot": [lambda f, x: f(x, x), lambda f, x: f(ROW, b=x[0])],
    "dsplit": [lambda f, x: f(x[None], 3)],
    "empty_like": [lambda f, x: f(x) * 0 if type(x) is not np.ndarray else x * 0],
    "extract": [lambda f, x: f(MASK, x)],
    "fill_diagonal": [lambda f, x: changed(f)(x, BIG), lambda f, x: changed(f)(x, ROW)],
    "full_like": [lambda f, x: f(x, BIG), lambda f, x: f(x, fill_value=x[0], shape=(2, 3))],
    "insert": [lambda f, x: f(x, 1, BIG), lambda f, x: f(x, [0, 2], ROW[:2], axis=1)],
    "matrix_power": [lambda f, x: f(x, 5), lambda f, x: f(a=x, n=0)],
    "pad": [
        lambda f, x: f(x, 1),
        lambda f, x: f(x, 1, constant_values=BIG),
        lambda f, x: f(x, (1, 2), constant_values=(x[0, 0], BIG)),
        lambda f, x: f(x, 1, constant_values=((BIG, -1), (5, 2**64))),
        *(lambda f, x, m=m: f(x, 4, m) for m in ["edge", "wrap", "reflect", "symmetric"]),
    ],
    "place": [lambda f, x: changed(f)(x, MASK, ROW), lambda f, x: changed(f)(x, MASK, BIG)],
    "put": [lambda f, x: changed(f)(x, [0, 4], BIG)],
    "put_along_axis": [lambda f, x: changed(f)(x, np.array([[0], [2], [1]]), BIG, 1)],
    "putmask": [lambda f, x: changed(f)(x, MASK, ROW)],
    "reshape": [lambda f, x: f(x, (9, 1), order="F")],
    "resize": [lambda f, x: f(x, (2, 7)), lambda f, x: f(x[:0], 2)],
    "select": [lambda f, x: f([MASK], [x]), lambda f, x: f([MASK, MASK.T], [ROW, x], BIG)],
    "sliding_window_view": [lambda f, x: f(x, 2, 1)],
    "take": [lambda f, x: f(x, 4), lambda f, x: f(x, [5, 0], 1, mode="wrap")],
    "take_along_axis": [lambda f, x: f(x, np.array([[0], [2], [1]]), 1)],
    "trim_zeros": [lambda f, x: f(np.pad(x[0, :1], 1))],
    "where": [lambda f, x: f(MASK, x, BIG), lambda f, x: f(MASK, ROW, x[0, 0])],
}
TESTED_APART = {"det", "inv", "ndim", "shape", "size"}


def function_named(name):
    homes = np, np.linalg, np.lib.stride_tricks
    return next(getattr(home, name) for home in homes if hasattr(home, name))


@each_modulus
def test_offered_functions_are_right(fw, mod):
    a = entries(mod, 3, 3)
    x = fw.ModArray(a, mod)
    for name, calls in CALLS.items():
        for call in calls:
            try:
                found, expected = (call(function_named(name), each) for each in (x, a))
                assert isinstance(found, list | tuple) == isinstance(expected, list | tuple)
                pairs = zip(found, expected, strict=True) if isinstance(found, list | tuple) else ()
                for ours, theirs in pairs or [(found, expected)]:
                    assert_holds(fw, ours, theirs, mod)
            except Exception as error:
                error.add_note(f"The function was {name}.")
                raise
    assert_holds(fw, x, a, mod)
    assert (np.shape(x), np.ndim(x), np.size(x), np.size(x, 0)) == ((3, 3), 2, 9, 3)


def test_every_other_function_is_refused(fw):
    import numpy.fft
    import numpy.lib.recfunctions
    import numpy.polynomial  # noqa: F401

    x, offered = fw.ModArray([[1, 2], [3, 4]], 7), map(function_named, CALLS.keys() | TESTED_APART)
    others = overrides.get_overridable_numpy_array_functions() - set(offered)
    assert len(others) > 200
    for function in others:
        with pytest.raises(TypeError, match="to_array"):
            x.__array_function__(function, (fw.ModArray,), (x,), {})
    for function in np.mean, np.sort, np.trace, np.diff, np.fft.fft, np.max, np.linalg.norm:
        with pytest.raises(TypeError, match="to_array"):
            function(x)


@pytest.mark.parametrize("mod", [7, 2**63, 2**64, 10**30 + 1])
def test_every_ufunc_and_method_is_right_or_refused(fw, mod):
    a = units(mod, 3, 3)
    x, right = fw.ModArray(a, mod), set()
    inverse = np.frompyfunc(lambda y: pow(y, -1, mod), 1, 1)
    for ufunc in {each for each in vars(np).values() if isinstance(each, np.ufunc)}:
        methods = {"__call__": [x, x.T, x][: ufunc.nin]}
        if ufunc.nin == 2 and ufunc.nout == 1 and not ufunc.signature:
            methods |= {"outer": [x, x[0]], "reduce": [x], "accumulate": [x]}
            methods |= {"reduceat": [x, [0]], "at": [x, [0], 1]}
        for method, arguments in methods.items():
            try:
                found = getattr(ufunc, method)(*arguments)
            except TypeError as error:
                assert "to_array" in str(error)
                continue
            first, *rest = (np.asarray(each).astype(object) for each in arguments)
            if ufunc is np.divide:
                expected = getattr(np.multiply, method)(first, inverse(*rest))
            else:
                expected = getattr(ufunc, method)(first, *rest)
            if ufunc in (np.equal, np.not_equal):
                assert np.array_equal(found, expected)
            else:
                assert_holds(fw, found, expected, mod)
            right.add(ufunc.__name__ if method == "__call__" else method)
    assert right == {
        *("add", "subtract", "multiply", "divide", "matmul", "negative", "positive"),
        *("equal", "not_equal", "outer", "reduce", "accumulate"),
    }
    assert_holds(fw, np.power(x, [1, 2, 70]), a ** np.array([1, 2, 70], object), mod)
    assert_holds(fw, np.power.outer(x[0], [2, 9]), np.power.outer(a[0], [2, 9]), mod)
    assert_holds(fw, np.add.reduce(x, None, keepdims=True, initial=-1), [[a.sum() - 1]], mod)
    assert_holds(fw, x, a, mod)


@each_modulus
def test_out_may_be_a_modarray(fw, mod):
    a = entries(mod, 3, 3)
    for call in [
        lambda x, out: np.multiply(x, x.T, out),
        lambda x, out: np.subtract(a, ROW, out=out),
        lambda x, out: np.add.accumulate(x, out=out),
        lambda x, out: np.cumprod(x, 1, None, out),
        lambda x, out: np.concatenate([x[1:], ROW[None]], 0, out),
        lambda x, out: np.take(x, [2, 1, 0], 0, out),
        lambda x, out: np.stack([ROW, x[0], ROW], out=out),
        lambda x, out: np.dot(x, x, out),
    ]:
        x = fw.ModArray(a, mod)
        assert call(x, x) is x
        assert_holds(fw, x, call(a, np.empty_like(a)), mod)


@each_modulus
def test_dot_on_any_number_of_axes(fw, mod):
    shapes = itertools.product([(), (3,), (2, 3), (2, 1, 3)], [(), (3,), (3, 9), (2, 4, 3, 2)])
    for first, second in shapes:
        a, b = entries(mod, *first), entries(mod, *second)
        assert_holds(fw, np.dot(fw.ModArray(a, mod), b), np.dot(a, b), mod)
    empty = fw.ModArray(np.ones((2, 0), int), mod)
    assert_holds(fw, np.dot(empty, np.ones((4, 0, 1), int)), np.zeros((2, 4, 1), int), mod)


@each_modulus
def test_convolve_in_every_mode(fw, mod):
    for n, k, mode in itertools.product(range(1, 6), range(1, 6), ["full", "same", "valid"]):
        a, v = entries(mod, n), units(mod, k)
        assert_holds(fw, np.convolve(fw.ModArray(a, mod), v, mode), np.convolve(a, v, mode), mod)


@each_modulus
def test_inverses_and_determinants(fw, mod):
    a = entries(mod, 2, 3, 3)
    one = np.eye(3, dtype=object)
    x = fw.ModArray((np.tril(a, -1) + one) @ (np.triu(a, 1) - one), mod)
    assert_holds(fw, np.linalg.inv(x) @ x, [one, one], mod)
    assert_holds(fw, np.linalg.matrix_power(x, -2) @ x @ x, [one, one], mod)
    assert_holds(fw, np.linalg.det(x), [-1, -1], mod)
    (p, q), (r, s) = a[0, :2, :2]
    assert_holds(fw, np.linalg.det(fw.ModArray(a[0, :2, :2], mod)), p * s - q * r, mod)


def test_arguments_that_would_compute_cast_or_lose_the_modulus_are_refused(fw):
    x, plain = fw.ModArray([1, 0, 2], 7), np.array([4, 5, 6])
    pad_modes = ["mean", "linear_ramp", "maximum", "minimum", "median", "empty", print]
    for refused in [
        *(lambda mode=mode: np.pad(x, 1, mode) for mode in pad_modes),
        lambda: np.pad(x, 1, "reflect", reflect_type="odd"),
        lambda: np.pad(x, x[0]),
        lambda: np.where(x, 1, 2),
        lambda: np.where(x),
        lambda: np.select([x], [x]),
        lambda: np.compress(x, x),
        lambda: np.choose(x, [x, x, x]),
        lambda: np.take(x, x),
        lambda: np.roll(x, x[0]),
        lambda: np.repeat(plain, x),
        lambda: np.insert(plain, x, 1),
        lambda: np.linalg.matrix_power([[x[0]]] * x[0], x[0]),
        lambda: np.zeros_like(x, float),
        lambda: np.ones_like(x, dtype=np.int8),
        lambda: np.concatenate([x, x], dtype=float),
        lambda: np.hstack([x, x], dtype=float),
        lambda: np.add(x, x, dtype=np.int8),
        lambda: np.add(x, x, where=MASK[0], out=x),
        lambda: np.add(plain, plain, where=x, out=plain),
        lambda: np.sum(x, where=x),
        lambda: np.add(x, x, out=plain),
        lambda: np.take(x, [0, 1, 2], out=plain),
        lambda: np.copyto(plain, x),
        lambda: np.put(plain, [0], x[0]),
        lambda: np.full_like(plain, x[0]),
        lambda: np.add.at(plain, x, 1),
        lambda: np.array([1], like=x),
    ]:
        with pytest.raises(TypeError, match="to_array"):
            refused()
    with pytest.raises(TypeError, match="booleans"):
        np.equal(x, x, out=x)
    other = fw.ModArray([1, 1, 1], 5)
    for refused, message in [
        (lambda: np.append(x, 0.5), "0.5"),
        (lambda: np.pad(x, 1, constant_values=0.5), "0.5"),
        (lambda: np.pad(x, 1, constant_values=other[0]), "modulo 5"),
        (lambda: np.stack([x, other]), "modulo 5"),
        (lambda: np.stack([x, list(other)]), "modulo 5"),
        (lambda: np.where(MASK[0], x, other), "modulo 5"),
        (lambda: np.add(x, x, out=other), "modulo 5"),
        (lambda: np.dot(x, other), "modulo 5"),
        (lambda: np.sum(x, initial=other[0]), "modulo 5"),
        (lambda: np.concatenate([x, x], out=x), "shape"),
        (lambda: np.convolve(x[None], x), "one axis"),
        (lambda: np.linalg.inv(np.diag(x)), "determinant"),
    ]:
        with pytest.raises(ValueError, match=message):
            refused()
    assert (x.tolist(), plain.tolist(), other.tolist()) == ([1, 0, 2], [4, 5, 6], [1, 1, 1])


def test_functions_that_do_not_turn_to_a_modarray_cannot_convert_it(fw):
    x, plain = fw.ModArray([1, 0, 2], 7), np.array([4, 5, 6])
    for refused in [
        lambda: np.sum([x, x]),
        lambda: np.prod(list(x)),
        lambda: np.convolve(list(x), plain),
        lambda: np.take(plain, x),
        lambda: np.pad(plain, 1, constant_values=x[0]),
        lambda: np.full(2, x[0]),
        lambda: np.ma.array(plain) * x,
        lambda: np.polynomial.polynomial.polymul(x, x),
        lambda: np.vectorize(abs)(x),
        lambda: np.r_[x, x],
    ]:
        with pytest.raises(TypeError, match="to_array"):
            refused()
    np.testing.assert_array_equal(x, [1, 0, 2])
    assert np.array_equal(list(x), [1, 0, 2])
    assert np.array([x, x]).tolist() == [[1, 0, 2]] * 2
