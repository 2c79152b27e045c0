"""Warm calls on about 128 entries, each in several spellings, since all must be fast."""

from collections.abc import Callable
from functools import partial
from typing import Any

import definitions
import numpy as np
import peers
from definitions import P, agree, convolution, reduced, residues
from measuring import Call
from report import RATIO_COLUMNS, Table
from row import Rival, Row, yardstick

import fastwalsh as fw
from fastwalsh import modular

SIZE = 128
BATCH = (8, 16)
PLAIN, OTHER = 2, 0.7  # targets: for binary calls on arrays, and for the rest


def beside_fft(call: Call, expected: Any, target: float) -> Row:
    rival = yardstick("np.fft.fft", partial(np.fft.fft, np.linspace(0, 1, SIZE)), target)
    return Row(call, [rival], lambda result: agree(result, expected))


def inputs(shape: Any, mod: int | None, dtype: type | None) -> list[np.ndarray]:
    return [x.astype(dtype or x.dtype) for x in residues(shape, mod or 1 << 10)]


def spelled(function: Callable[..., Any], *arguments: Any, lists: bool, **keywords: Any) -> Call:
    """The call, with no keyword that is None, and its arrays as lists if asked."""
    arguments = tuple(x.tolist() if lists and isinstance(x, np.ndarray) else x for x in arguments)
    return partial(function, *arguments, **{k: v for k, v in keywords.items() if v is not None})


def binary_target(mod: int | None, lists: bool) -> float:
    return OTHER if lists or (mod and mod % 2 == 0) else PLAIN


def convolve(
    op: str = "xor",
    mod: int | None = P,
    shape: Any = SIZE,
    dtype: type | None = None,
    lists: bool = False,
    axis: int | None = None,
    radix: int | None = None,
) -> Row:
    a, b = inputs(shape, mod, dtype)
    rows = zip(np.atleast_2d(a), np.atleast_2d(b))
    expected = np.reshape([convolution(x, y, op, mod, radix or 2) for x, y in rows], shape)
    if axis == 0:
        a, b, expected = a.T.copy(), b.T.copy(), expected.T
    call = spelled(fw.convolve, a, b, op, lists=lists, mod=mod, axis=axis, radix=radix)
    target = binary_target(mod, lists) if op in definitions.MATRICES else OTHER
    return beside_fft(call, expected, target)


def transform(
    inverse: bool,
    op: str = "xor",
    mod: int | None = P,
    shape: Any = SIZE,
    dtype: type | None = None,
    lists: bool = False,
    axis: int | None = None,
    out: bool = False,
) -> Row:
    a = inputs(shape, mod, dtype)[0]
    expected = definitions.transform(a, op, mod)
    if inverse:
        a, expected = expected, a
    if axis == 0:
        a, expected = a.T.copy(), expected.T
    function = fw.inverse_transform if inverse else fw.transform
    into = np.empty_like(a) if out else None
    call = spelled(function, a, op, lists=lists, mod=mod, axis=axis, out=into)
    return beside_fft(call, expected, binary_target(mod, lists))


def walsh(
    inverse: bool,
    shape: Any = SIZE,
    dtype: type = np.float64,
    lists: bool = False,
    axis: int | None = None,
    out: bool = False,
    order: str | None = None,
    norm: str | None = None,
) -> Row:
    x = inputs(shape, None, dtype)[0]
    # The matrix is symmetric in every order, so the directions differ only in scale.
    share = {None: 0, "ortho": 0.5, "forward": 1}[norm]
    scale = x.shape[-1] ** (1 - share if inverse else share)
    expected = definitions.walsh(x, order or "natural") / scale
    if axis == 0:
        x, expected = x.T.copy(), expected.T
    function, into = fw.ifwht if inverse else fw.fwht, np.empty_like(x) if out else None
    call = spelled(function, x, lists=lists, axis=axis, out=into, order=order, norm=norm)
    return beside_fft(call, expected, binary_target(None, lists))


def power(exponent: int, op: str = "xor", mod: int | None = P, radix: int = 2) -> Row:
    a = expected = inputs(SIZE if radix == 2 else 125, mod, None)[0]
    for bit in f"{exponent:b}"[1:]:
        expected = convolution(expected, expected, op, mod, radix)
        expected = convolution(expected, a, op, mod, radix) if bit == "1" else expected
    return beside_fft(partial(fw.power, a, exponent, op, mod=mod, radix=radix), expected, OTHER)


def kron(matrix: Any, digits: int, mod: int | None = P, dtype: type | None = None) -> Row:
    a = inputs(len(matrix) ** digits, mod, dtype)[0]
    expected = definitions.kron(a, [matrix] * digits, mod)
    return beside_fft(partial(fw.kron_transform, a, matrix, mod=mod), expected, OTHER)


def exp(mod: int) -> Row:
    a = residues(SIZE, mod)[0]
    a[0] = 0
    expected = [1, int(a[1])]
    while (half := len(expected)) < SIZE:  # the derivative of exp(a) is exp(a) times that of a
        expected += convolution(expected, a[half : 2 * half], "subset", mod).tolist()
    return beside_fft(partial(fw.set_series.exp, a, mod=mod), expected, 0.2)


def beside_product(call: Call, check: Callable[[Any], bool], target: float) -> Row:
    a, b = residues(SIZE)
    return Row(call, [yardstick("a * b % P", lambda: a * b % P, target)], check)


def spectra(expression: str, op: str, mod: int) -> Row:
    a, b = residues(SIZE, mod)
    s, t = fw.Spectrum(a, op, mod=mod), fw.Spectrum(b, op, mod=mod)
    identity = np.arange(SIZE) == (SIZE - 1 if op == "and" else 0)
    call, expected = {
        "s * t": (lambda: s * t, convolution(a, b, op, mod)),
        "s + t": (lambda: s + t, a + b),
        "s * 3": (lambda: s * 3, a * 3),
        "s + 1": (lambda: s + 1, a + identity),
    }[expression]
    return beside_product(call, lambda result: agree(result.to_array(), expected % mod), 1.5)


def arithmetic(
    name: str, mod: int = P, shape: Any = SIZE, scalar: bool = False, out: bool = False
) -> Row:
    a, b = residues(shape, mod)
    b = 3 if scalar else b
    expected = reduced(getattr(np, name)(a.astype(object), b), mod)
    into = np.empty_like(a) if out else None
    call = spelled(getattr(modular, name), a, b, lists=False, mod=mod, out=into)
    return beside_product(call, lambda result: agree(result, expected), 1)


def beside_python() -> Row:
    a, b = residues(16)
    rival = Rival("pure Python", lambda: partial(peers.python_convolve, a.tolist(), b.tolist()), 4)
    return Row(lambda: fw.convolve(a, b, "xor", mod=P), [rival])


LAYOUTS = {
    "axis=0": {"axis": 0},
    "8 rows of 16": {"shape": BATCH},
    "8 columns of 16": {"shape": BATCH, "axis": 0},
    "from lists": {"lists": True},
}
BINARY = {
    "xor mod P": {},
    "and mod 10^9+7": {"op": "and", "mod": 10**9 + 7},
    "xnor mod 2^61-1": {"op": "xnor", "mod": 2**61 - 1},
    "exact": {"mod": None},
    "float64": {"mod": None, "dtype": np.float64},
    **LAYOUTS,
    "or mod 10^9": {"op": "or", "mod": 10**9},
}
CONVOLUTIONS = BINARY | {
    "xor mod 10^9": {"mod": 10**9},
    "xor mod 2^32": {"mod": 2**32},
    "subset mod P": {"op": "subset"},
    "subset exact": {"op": "subset", "mod": None},
    "add 3^4 mod P": {"op": "add", "radix": 3, "shape": 81},
    "add 5^3 mod 2333": {"op": "add", "radix": 5, "shape": 125, "mod": 2333},
    "max 5^3 mod P": {"op": "max", "radix": 5, "shape": 125},
}
TRANSFORMS = BINARY | {"out": {"out": True}}
WALSH = {
    "float64": {},
    "float32": {"dtype": np.float32},
    "int64": {"dtype": np.int64},
    "sequency": {"order": "sequency"},
    "dyadic": {"order": "dyadic"},
    "ortho": {"norm": "ortho"},
    "forward": {"norm": "forward"},
    "out": {"out": True},
    **LAYOUTS,
}
ARITHMETIC = {
    "mod P": {},
    "mod 10^9": {"mod": 10**9},
    "a scalar": {"scalar": True},
    "out": {"out": True},
    "8 rows of 16": {"shape": BATCH},
}


def spellings(name: str, row: Callable[..., Row], ways: dict[str, Any]) -> dict[str, Any]:
    return {f"{name}, {way}": partial(row, **keywords) for way, keywords in ways.items()}


TABLE = Table(
    "small",
    "Small calls: about 128 entries, warm",
    {
        **spellings("convolve", convolve, CONVOLUTIONS),
        **spellings("transform", partial(transform, False), TRANSFORMS),
        **spellings("inverse_transform", partial(transform, True), TRANSFORMS),
        **spellings("fwht", partial(walsh, False), WALSH),
        **spellings("ifwht", partial(walsh, True), WALSH),
        "power 1000, xor mod P": partial(power, 1000),
        "power 3, or exact": partial(power, 3, "or", None),
        "power 1000, add 5^3 mod P": partial(power, 1000, "add", radix=5),
        "kron_transform, 2 x 2 list mod P": partial(kron, [[2, 3], [5, 7]], 7),
        "kron_transform, 5 x 5 array mod P": partial(kron, np.arange(25).reshape(5, 5), 3),
        "kron_transform, 2 x 2 float64": partial(kron, np.eye(2) + 0.25, 7, None, np.float64),
        "set_series.exp, mod P": partial(exp, P),
        "set_series.exp, mod 10007": partial(exp, 10007),
        **{
            f"Spectrum {expression}, {op} mod {name}": partial(spectra, expression, op, mod)
            for expression in ("s * t", "s + t", "s * 3", "s + 1")
            for op, name, mod in (("xor", "P", P), ("and", "10007", 10007))
        },
        **spellings("modular.multiply", partial(arithmetic, "multiply"), ARITHMETIC),
        **spellings("modular.add", partial(arithmetic, "add"), ARITHMETIC),
        "xor 16 entries": beside_python,
    },
    RATIO_COLUMNS,
    seconds=0.15,
)
