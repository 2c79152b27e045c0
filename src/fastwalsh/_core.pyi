# The compiled modules _core_baseline, _core_avx2 and _core_avx512; see fwt_core.pyx.

from collections.abc import Iterable, Sequence
from typing import Any

from ._algebra.numbers import Numbers
from ._driver import Call
from ._types import Array, DType, Matrices

COMPILER: str
PRIMITIVES: str

# Actions
COPY: int
ADD: int
SUBTRACT: int
MULTIPLY: int
DIVIDE: int
POWER: int
EXP: int
LOG: int

# Kinds of butterfly and digit
XOR: int
XNOR: int
OR: int
OR_INVERSE: int
AND: int
AND_INVERSE: int
SKIP: int
FOURIER: int

# Kinds of line
PAIR: int
SCALE: int
SPLIT: int
MERGE: int
ROTATE: int
CYCLOTOMIC: int
ROOTED: int
UNROOTED: int

# Orders
NATURAL: int
DYADIC: int
SEQUENCY: int

class Ring:
    working: int
    modulus: int
    montgomery: int
    lane: int
    lanes: int
    tile: int
    def __init__(
        self,
        working: int,
        modulus: int,
        scale: float = 1,
        shift: int = 0,
        cofactor: int = 1,
        is_signed: bool = False,
    ) -> None: ...

class Wrap32(Ring): ...
class Wrap64(Ring): ...
class Wrap96(Ring): ...
class Mod31(Ring): ...
class Mod63(Ring): ...
class Mod64(Ring): ...
class Float32(Ring): ...
class Float64(Ring): ...
class Complex64(Ring): ...
class Complex128(Ring): ...

class Join:
    nbytes: int
    def __init__(
        self,
        *,
        odd: int = 0,
        inverse: int = 0,
        rings: Sequence[Ring] = (),
        garner: Sequence[Array] = (),
        places: Array | None = None,
        largest: int = 0,
        dtype: DType | None = None,
    ) -> None: ...

class Plan:
    numbers: Numbers
    rings: tuple[Ring, ...]
    join: Join | None
    size: int
    tables: tuple[Any, ...]
    nbytes: int
    def __init__(
        self,
        numbers: Numbers,
        rings: tuple[Ring, ...],
        join: Join | None,
        size: int = 0,
        tables: tuple[Any, ...] | None = None,
    ) -> None: ...

class Program:
    def __init__(self, lines: Array, rows: Array, constants: Array) -> None: ...

class Extension:
    orders: tuple[tuple[int, int], ...]
    degree: int
    def __init__(
        self,
        orders: tuple[tuple[int, int], ...],
        degree: int,
        prime: int,
        product: tuple[Array, ...],
        square: tuple[Array, ...],
    ) -> None: ...

class Digit:
    kind: int
    radix: int
    outputs: int
    matrix: Array | None
    def __init__(
        self,
        kind: int,
        radix: int,
        *,
        program: Program | None = None,
        frequency_rows: Array | None = None,
        factors: Array | None = None,
    ) -> None: ...

class Digits:
    digits: tuple[Digit, ...]
    order: int
    size: int
    outputs: int
    is_complex: bool
    multiplies: bool
    has_negatives: bool
    has_objects: bool
    gains: tuple[int, int]
    def __init__(self, digits: Iterable[Digit], order: int = ...) -> None: ...

class Tables:
    extension: Extension

class PlainTables(Tables):
    forward: Digits
    inverse: Digits
    def __init__(self, extension: Extension, forward: Digits, inverse: Digits) -> None: ...

class Side:
    def __init__(self, *, forward: Program, inverse: Program) -> None: ...

class Cut(Tables):
    height: int
    def __init__(
        self,
        extension: Extension,
        height: int,
        length: int,
        high: Side,
        low: Side | None,
        chosen: Array,
        twists: Array | None = None,
        twisted_radix: int = 0,
        column: int = -1,
    ) -> None: ...

class Ranking:
    def __init__(self, cyclic: Tables, size: int, polynomials: Extension, ranks: Array) -> None: ...

class Roots:
    def __init__(self, twiddles: Array) -> None: ...

class Powering:
    def __init__(
        self, exponents: Iterable[bytes], conjugations: Iterable[Array] | None = None
    ) -> None: ...

class Spectra:
    plan: Plan
    def __init__(self, plan: Plan) -> None: ...
    def encode(self, call: Call) -> object: ...
    def decode(self, held: object, workers: int, plan: Plan, length: int) -> Array: ...
    def combine(self, action: int, x: object, y: object, workers: int) -> object: ...
    def power(self, x: object, powering: Powering, is_summed: bool, workers: int) -> object: ...

def coefficient(spectra: Spectra, held: object, index: int) -> Array: ...
def dense_digits(matrices: Matrices, mod: int | None = None) -> list[Digit]: ...
def measure(call: Call) -> list[tuple[int, int, bool]]: ...
def transform(plan: Plan, digits: Digits, call: Call, may_write_out: bool = True) -> Array: ...
def convolve_bits(plan: Plan, call: Call) -> Array: ...
def convolve_spectra(plan: Plan, call: Call) -> Array: ...
def convolve_ranked(plan: Plan, call: Call) -> Array: ...
def raise_spectra(plan: Plan, call: Call, powering: Powering, is_summed: bool) -> Array: ...
def combine_subsets(plan: Plan, action: int, call: Call) -> Array: ...
def combine_entries(
    plan: Plan, action: int, call: Call, *, powering: Powering | None = None, exponent_bits: int = 0
) -> Any: ...
def total_entries(plan: Plan, action: int, is_running: int, call: Call, axis: int) -> Any: ...
def multiply_matrices(plan: Plan, call: Call) -> Array: ...
def multiply_polynomials(plan: Plan, call: Call, size: int, wraps: bool) -> Array: ...
def multiply_float_polynomials(
    plan: Plan, call: Call, size: int, wraps: bool
) -> tuple[Array, bool]: ...

NOT_FINITE: int
SIGN_BIT: int

def screen_result(plan: Plan, call: Call, result: Array) -> int: ...
