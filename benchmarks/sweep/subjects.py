"""The plainest call of every public function, and the changes that apply to it."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from definitions import P
from measuring import Call

import fastwalsh as fw
from fastwalsh import modular, set_series

from . import changes as c
from .changes import Change, Changes, keywords, without

# A small size, a large one, and one whose plainest call is held against the large one's.
SIZES = (1 << 7, 1 << 18, 1 << 22)
RANKED_SIZES = (1 << 7, 1 << 15, 1 << 19)
# For huge integers an entry of the sweep is one of their 64-bit words.
WORD_COUNTS = (1 << 12, 1 << 16, 1 << 20)
# Around these lengths the narrow primes run out of roots.
LONG_SIZES = (1 << 23, 1 << 24, 1 << 25)


@dataclass
class Subject:
    # From two inputs and the keywords to the call that is timed.
    prepare: Callable[..., Call]
    changes: Changes
    # A keyword whose value is a function is given the length.
    keywords: dict[str, Any] = field(default_factory=lambda: {"mod": P})
    sizes: tuple[int, int, int] = SIZES
    radix: int = 2
    # Makes random entries into what the function accepts.
    admit: Callable[[np.ndarray], np.ndarray] = np.asarray
    dtype: type | None = None


def unary(function: Callable[..., Any]) -> Callable[..., Call]:
    return lambda a, _, **keywords: partial(function, a, **keywords)


def binary(function: Callable[..., Any]) -> Callable[..., Call]:
    return partial(partial, function)


def on_spectra(function: Callable[[Any, Any], Any]) -> Callable[..., Call]:
    return lambda a, b, **k: partial(function, fw.Spectrum(a, **k), fw.Spectrum(b, **k))


def quotient(a: np.ndarray, b: np.ndarray, **keywords: Any) -> Call:
    """The divisor is 1 + 30x, a unit for each of the operations and moduli."""
    x = fw.Spectrum((np.arange(len(b)) == 1).astype(b.dtype), **keywords)
    return partial(operator.truediv, fw.Spectrum(a, **keywords), x * 30 + 1)


def compose(a: Any, _: Any, count: int = 4, **keywords: Any) -> Call:
    return partial(set_series.compose, [1] * count, a, **keywords)


def scalar_base(_: Any, exponents: Any, **keywords: Any) -> Call:
    return partial(modular.power, 7, exponents, **keywords)


def with_scalar(function: Callable[..., Any]) -> Callable[..., Call]:
    return lambda a, _, **keywords: partial(function, a, 7, **keywords)


def matmul(a: np.ndarray, b: np.ndarray, **keywords: Any) -> Call:
    """With sums of 8 terms at every size, so that the work grows as the entries do."""
    return partial(modular.matmul, a[:64].reshape(8, 8), b.reshape(8, -1), **keywords)


def hadamard(a: np.ndarray, _: Any, factor: float = 1, **keywords: Any) -> Call:
    return partial(fw.hadamard, int((1 << len(a).bit_length() // 2) * factor), **keywords)


def by_short(a: np.ndarray, b: np.ndarray, terms: int | None = None, **keywords: Any) -> Call:
    """Return a convolution in which, given `terms`, the second operand has only that many."""
    return partial(fw.convolve, a, b[:terms], **keywords)


def huge_product(
    a: np.ndarray, b: np.ndarray, words: int = 16, outlier: int = 1, **keywords: Any
) -> Call:
    """Return `by_short` on signed integers of so many words; one is `outlier` times as long."""

    def joined(x: np.ndarray) -> np.ndarray:
        """Return one Python int for every `words` entries along the last axis."""
        mixed = x.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)  # so that they fill the words
        read = np.frompyfunc(partial(int.from_bytes, byteorder="little", signed=True), 1, 1)
        return read(mixed.view(f"V{8 * words}").astype(object))

    a, b = joined(a), joined(b)
    a.flat[0] <<= 64 * words * (outlier - 1)
    return by_short(a, b, **keywords)


def exact_power(a: np.ndarray, _: Any, base: Any = (1, 1), summed: bool = False) -> Call:
    """Return the "linear" power of a base whose result has about as many words as a has entries."""
    bits = math.log2(sum(map(abs, base)))
    exponent = math.isqrt(int(64 * len(a) / bits / (len(base) - 1)))
    return partial(fw.power_sum if summed else fw.power, base, exponent, "linear")


def series_power(a: np.ndarray, _: Any, summed: bool = False, **keywords: Any) -> Call:
    """Return a power of series in one variable, to as many terms as they have."""
    function = fw.power_sum if summed else fw.power
    return partial(function, a, op="truncated", radix=[a.shape[-1]], **keywords)


def starting_with(value: int) -> Callable[[np.ndarray], np.ndarray]:
    """Every even entry, so that each row of a batch starts with it too."""

    def admit(x: np.ndarray) -> np.ndarray:
        x[::2] = value
        return x

    return admit


def units(x: np.ndarray) -> np.ndarray:
    """1, 31 or 61, which share no factor with any of the moduli."""
    return x % 3 * 30 + 1


def unit_spectrum(x: np.ndarray) -> np.ndarray:
    """1 + 30x, whose xor spectrum holds 31 and -29."""
    return np.pad([1, 30], (0, len(x) - 2))


def family(op: str, radix: int, changes: Changes, sizes: Any = SIZES) -> dict[str, Subject]:
    """The operations that have code of their own are each the plainest call of a family."""
    plain = {"mod": P, "op": op} | ({"radix": radix} if radix > 2 else {})
    changes = c.MODULI | c.NO_MODULUS | c.WORKERS | changes
    return {
        f"convolve {op}": Subject(binary(fw.convolve), changes, plain, sizes, radix),
        f"power {op}": Subject(unary(fw.power), changes, plain | {"exponent": 3}, sizes, radix),
    }


def matrix(rows: int, columns: int) -> Change:
    return Change({"matrix": np.eye(rows, columns, dtype=int) + 2}, radix=columns)


ROWS = c.SEQUENCE | c.BATCHES | c.AXES
PRODUCTS = ROWS | c.OPS | c.RANKED_OPS
TRANSFORMS = ROWS | c.OPS | c.OUT | c.NARROW_OUT
EXPONENTS = keywords("exponent", 2, 1000, 10**18)
KRON = {
    **(ROWS | c.OUT | c.NARROW_OUT),
    **keywords("digits", [0], [1, 4]),
    **keywords("inverse", True),
    **{f"{k} x {k}": matrix(k, k) for k in (3, 4, 10, 64)},
    "1 x 2": matrix(1, 2),
    "2 x 3": matrix(2, 3),
    "4 x 3": matrix(4, 3),
    "matrix as an array": Change({"matrix": np.array([[2, 3], [5, 7]])}),
    "a matrix for each bit": Change(
        {"matrix": lambda size: [[[2, 3], [5, k]] for k in range(size.bit_length() - 1)]}
    ),
}
SIGNALS = {
    **{name: Change(convert=change.convert) for name, change in c.FLOATS.items()},
    "int64": Change(convert=lambda x: x.astype(np.int64)),
    **(c.INTEGERS | c.LAYOUTS | c.BATCHES | c.OUT | c.WORKERS),
    **keywords("order", "sequency", "dyadic"),
    **keywords("norm", "ortho", "forward"),
}
WALSH = {
    **(SIGNALS | c.AXES),
    "n pads": Change({"n": lambda size: size}, lambda x: x[: len(x) // 2]),
    "n cuts": Change({"n": lambda size: size // 2}),
    "n = 12 * 2^k": Change({"n": lambda size: size // 4 * 3}, lambda x: x[: len(x) // 4 * 3]),
}
WALSH_N = {
    **SIGNALS,
    "three axes": Change(convert=lambda x: x.reshape(4, -1, 8)),
    "axes=[0]": Change({"axes": [0]}, lambda x: x.reshape(16, -1)),
    "s pads": Change({"s": [16], "axes": [1]}, lambda x: x.reshape(-1, 16)[:, :15]),
}
ENTRYWISE = c.MODULAR | c.BATCHES | c.OUT | c.NARROW_OUT
REDUCTIONS = c.MODULAR | c.BATCHES | c.AXES | keywords("axis", None)
SPECTRA = c.MODULI | c.NO_MODULUS | c.WORKERS | c.OPS | c.RANKED_OPS
SERIES = c.SEQUENCE | c.BATCHES
HUGE = {
    **keywords("words", 2, 4, 64, 1024),
    **keywords("terms", 2, 30),
    "one entry 100 times as long, by 30 terms": Change({"outlier": 100, "terms": 30}),
    "op='truncated'": Change({"op": "truncated", "radix": lambda size: [size // 16]}),
    "op='add'": Change({"op": "add", "radix": lambda size: [size // 16]}),
    "mod=2^1279-1": Change({"mod": 2**1279 - 1}),
    "rows of 4": Change(convert=lambda x: x.reshape(-1, 4 * 16)),
    "4 rows": c.BATCHES["4 rows"],
}
SHORT_BASES = {
    **keywords("base", [1] * 6, [0, 0, 1, -1], [3, -10, 7], [2**64, 1]),
    "base=[1] * 40": Change({"base": [1] * 40}),
    **keywords("summed", True),
}
HIGH_POWERS = {
    **keywords("exponent", 1000, -(10**18), 10**100),
    **keywords("summed", True),
    **{name: c.MODULI[name] for name in ("mod=10^9+7", "mod=2^61-1", "mod=10^9")},
    "4 rows": c.BATCHES["4 rows"],
    "a leading zero": Change({"exponent": 50}, lambda x: np.append(0, x[1:])),
}
series = partial(Subject, sizes=RANKED_SIZES)
signal = partial(Subject, keywords={}, dtype=np.float64)

SUBJECTS = {
    "convolve": Subject(binary(fw.convolve), PRODUCTS),
    "power": Subject(unary(fw.power), PRODUCTS | EXPONENTS, {"mod": P, "exponent": 3}),
    "power_sum": Subject(unary(fw.power_sum), PRODUCTS | EXPONENTS, {"mod": P, "exponent": 3}),
    "power -1": Subject(unary(fw.power), c.MODULI, {"mod": P, "exponent": -1}, admit=unit_spectrum),
    **family("add", 3, c.RADICES),
    **family("max", 3, c.RADICES),
    **family("gcd", 2, c.BATCHES),
    **family("lcm", 2, c.BATCHES),
    **family("subset", 2, c.BATCHES, RANKED_SIZES),
    **family("truncated", 3, c.RADICES, (1 << 7, 1 << 13, 1 << 17)),
    "convolve linear": Subject(
        binary(fw.convolve), ROWS | c.SHORT_ROWS | c.JUST_PAST, {"mod": P, "op": "linear"}
    ),
    **{
        f"convolve linear, long, mod {name}": Subject(
            by_short,
            c.JUST_PAST | keywords("terms", 1000),
            {"mod": mod, "op": "linear"},
            LONG_SIZES,
        )
        for name, mod in {"10^9+7": 10**9 + 7, "2^61-1": 2**61 - 1}.items()
    },
    "convolve linear, huge integers": Subject(huge_product, HUGE, {"op": "linear"}, WORD_COUNTS),
    "power linear": Subject(
        unary(fw.power), c.BATCHES | c.SHORT_ROWS, {"mod": P, "op": "linear", "exponent": 3}
    ),
    "power linear, huge integers": Subject(exact_power, SHORT_BASES, {}, WORD_COUNTS),
    "power of a series": Subject(
        series_power, HIGH_POWERS, {"mod": P, "exponent": 10**18}, RANKED_SIZES
    ),
    "power add, radix 10 mod 2^58": Subject(
        unary(fw.power),
        {},
        {"op": "add", "radix": 10, "mod": 2**58, "exponent": 10**5},
        (100, 10**6, 10**7),
        radix=10,
    ),
    "transform": Subject(unary(fw.transform), TRANSFORMS),
    "inverse_transform": Subject(
        unary(fw.inverse_transform), without(TRANSFORMS, c.EVEN | c.EXACT)
    ),
    # For the even moduli and exact inputs, which the inverse of xor refuses.
    "inverse_transform or": Subject(
        unary(fw.inverse_transform), c.EVEN | c.EXACT, {"mod": P, "op": "or"}
    ),
    "kron_transform": Subject(
        unary(fw.kron_transform), KRON, {"mod": P, "matrix": [[2, 3], [5, 7]]}
    ),
    "fwht": signal(unary(fw.fwht), WALSH),
    "ifwht": signal(unary(fw.ifwht), WALSH),
    "fwhtn": signal(unary(fw.fwhtn), WALSH_N),
    "ifwhtn": signal(unary(fw.ifwhtn), WALSH_N),
    "hadamard": signal(
        hadamard,
        keywords("dtype", "int8", "float32") | keywords("factor", 0.75),
        sizes=(1 << 8, *SIZES[1:]),
    ),
    "Spectrum": Subject(unary(fw.Spectrum), c.SEQUENCE | SPECTRA),
    **{
        f"Spectrum {name}": Subject(on_spectra(function), SPECTRA)
        for name, function in {
            "s * t": operator.mul,
            "s + t": operator.add,
            "s - t": operator.sub,
            "s == t": operator.eq,
            "s * 3": lambda s, _: s * 3,
            "s + 1": lambda s, _: s + 1,
            "s ** 3": lambda s, _: s**3,
            "power_sum": lambda s, _: s.power_sum(3),
            "coefficient": lambda s, _: s.coefficient(5),
            "to_array": lambda s, _: s.to_array(),
        }.items()
    },
    "Spectrum s / t": Subject(quotient, without(SPECTRA, c.EXACT)),
    "set_series.exp": series(unary(set_series.exp), SERIES, admit=starting_with(0)),
    "set_series.log": series(
        unary(set_series.log), without(SERIES, ["negative entries"]), admit=starting_with(1)
    ),
    "set_series.reciprocal": series(unary(set_series.reciprocal), SERIES, admit=starting_with(1)),
    "set_series.compose": series(compose, SERIES | keywords("count", 100)),
    "set_series.power_projection": series(
        binary(set_series.power_projection), SERIES | keywords("count", 100), {"mod": P, "count": 4}
    ),
    "modular.add": Subject(binary(modular.add), ENTRYWISE),
    "modular.subtract": Subject(binary(modular.subtract), ENTRYWISE),
    "modular.multiply": Subject(binary(modular.multiply), ENTRYWISE),
    "modular.multiply by a scalar": Subject(with_scalar(modular.multiply), ENTRYWISE),
    "modular.divide": Subject(binary(modular.divide), ENTRYWISE, admit=units),
    "modular.power": Subject(binary(modular.power), ENTRYWISE, admit=units),
    "modular.power of a scalar": Subject(scalar_base, ENTRYWISE),
    "modular.power to a scalar": Subject(
        unary(modular.power),
        ENTRYWISE | EXPONENTS | keywords("exponent", -1),
        {"mod": P, "exponent": 33},
        admit=units,
    ),
    "modular.sum": Subject(unary(modular.sum), REDUCTIONS),
    "modular.dot": Subject(binary(modular.dot), REDUCTIONS),
    "modular.prod": Subject(unary(modular.prod), REDUCTIONS),
    "modular.cumsum": Subject(unary(modular.cumsum), REDUCTIONS | c.OUT),
    "modular.cumprod": Subject(unary(modular.cumprod), REDUCTIONS | c.OUT),
    "modular.matmul": Subject(matmul, without(c.MODULAR, ["lists", "one entry short"])),
}
