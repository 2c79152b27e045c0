# This is all that Python calls in the compiled core. fwt_core.pyx is built once for each
# instruction set, as _core_baseline, _core_avx2 and _core_avx512, and _system/isa.py picks one as
# `core`. The source in src/core describes each name in full.
#
# Python chooses rings, builds their tables and puts both in a Plan. It passes that to one of the
# functions at the end, with a Call, which holds the operands, the axis, `out` and `workers`.

from collections.abc import Iterable, Sequence
from typing import Any

from ._algebra.numbers import Numbers
from ._driver import Call
from ._types import Array, DType, Matrices

# These name the C compiler and the set of vector primitives of this build.
COMPILER: str
PRIMITIVES: str

# An `action` says which arithmetic a function is to do. COPY only reduces.
COPY: int
ADD: int
SUBTRACT: int
MULTIPLY: int
DIVIDE: int
POWER: int
EXP: int
LOG: int

# A digit's `kind` says which matrix a transform applies to it. SKIP is the identity.
XOR: int
XNOR: int
OR: int
OR_INVERSE: int
AND: int
AND_INVERSE: int
SKIP: int
FOURIER: int

# A line's kind says which butterfly that step of a base-K Program applies.
PAIR: int
HADAMARD: int
SCALE: int
SPLIT: int
MERGE: int
ROTATE: int
CYCLOTOMIC: int
GAUSSIAN: int
ROOTED: int
UNROOTED: int

# An `order` says how a Walsh transform arranges its result.
NATURAL: int
DYADIC: int
SEQUENCY: int

# A ring's lanes compute modulo `working`, and give results modulo `modulus`; both are 0 for
# floats. A result is its lane times `scale`, shifted right by `shift`, times `cofactor` modulo
# 2^64: that is how an inverse transform divides by N.
class Ring:
    working: int
    modulus: int
    montgomery: int  # the factor R that constants carry, as a product divides by it; or 1
    lane: int  # the bytes of one number
    lanes: int  # the numbers in one SIMD vector
    tile: int  # the numbers in the four vectors that many loops take at a time
    def __init__(
        self,
        working: int,
        modulus: int,
        scale: float = 1,
        shift: int = 0,
        cofactor: int = 1,
        is_signed: bool = False,
    ) -> None: ...

# These wrap around modulo 2^32, 2^64 and 2^96, which is the 2^64 trick.
class Wrap32(Ring): ...
class Wrap64(Ring): ...
class Wrap96(Ring): ...

# These take a modulus below 2^31, 2^63 and 2^64, with Montgomery's product.
class Mod31(Ring): ...
class Mod63(Ring): ...
class Mod64(Ring): ...

# These are real and complex floats, in single and double precision.
class Float32(Ring): ...
class Float64(Ring): ...
class Complex64(Ring): ...
class Complex128(Ring): ...

# A join makes one result of several rings' by the Chinese remainder theorem: of an `odd` modulus
# and a power of two, or else of several primes.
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

# A plan is the mathematics of a call: the rings, their join, the size that rows are padded to,
# and each ring's tables. The classes from here to Powering are such tables, or parts of them.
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

# A program lists the butterflies of a base-K transform; _tables/programs.py builds it.
class Program:
    def __init__(self, lines: Array, rows: Array, constants: Array) -> None: ...

# An extension says how to multiply entries that have roots of unity adjoined.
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

# A digit is the matrix that a transform applies to one place of the index.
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

# This is a whole linear map: its digits, least significant first.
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

# These are what one ring needs to take rows to their spectra and back.
class Tables:
    extension: Extension

# These serve operations that need no roots of unity, whose spectrum is the plain transform.
class PlainTables(Tables):
    forward: Digits
    inverse: Digits
    def __init__(self, extension: Extension, forward: Digits, inverse: Digits) -> None: ...

# A side has the programs that transform the digits in one half of a Cut, and that undo it.
class Side:
    def __init__(self, *, forward: Program, inverse: Program) -> None: ...

# A cut serves operations with Fourier digits. It reads a row as a matrix of `height` rows of
# `length` entries, and transforms the high digits and then the low ones.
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

# A ranking serves a truncated product: an "add" product, and a rank for each index that tells the
# pairs which overflow from the rest.
class Ranking:
    def __init__(self, cyclic: Tables, size: int, polynomials: Extension, ranks: Array) -> None: ...

# These are the twiddles of the number-theoretic transform, for products of polynomials.
class Roots:
    def __init__(self, ring: Ring, root: int, order: int, table: Array) -> None: ...

# A powering has an exponent for each ring, in binary digits. With `conjugations`, it is the
# inverse that is raised.
class Powering:
    def __init__(
        self, exponents: Iterable[bytes], conjugations: Iterable[Array] | None = None
    ) -> None: ...

# This computes on spectra that are held between calls. `encode` makes one from a row, `decode`
# returns the row, and the others make new spectra entry by entry.
class Spectra:
    plan: Plan
    def __init__(self, plan: Plan) -> None: ...
    def encode(self, call: Call) -> object: ...
    def decode(self, held: object, workers: int, plan: Plan, length: int) -> Array: ...
    def combine(self, action: int, x: object, y: object, workers: int) -> object: ...
    def power(self, x: object, powering: Powering, is_summed: bool, workers: int) -> object: ...

# Return one entry of a held spectrum's row, as an array of one entry.
def coefficient(spectra: Spectra, held: object, index: int) -> Array: ...

# Return a Digit for each matrix.
def dense_digits(matrices: Matrices, mod: int | None = None) -> list[Digit]: ...

# Return for each operand a bound on the size of an entry, a bound on the sum of the sizes in a
# row, and whether an entry is negative.
def measure(call: Call) -> list[tuple[int, int, bool]]: ...

# Apply the digits along the call's axis, with the division that the plan's rings have.
def transform(plan: Plan, digits: Digits, call: Call, may_write_out: bool = True) -> Array: ...

# These three convolve two operands: on binary digits, through the spectra of any Tables, and as a
# truncated product with a Ranking.
def convolve_bits(plan: Plan, call: Call) -> Array: ...
def convolve_spectra(plan: Plan, call: Call) -> Array: ...
def convolve_ranked(plan: Plan, call: Call) -> Array: ...

# Return a convolution power of the operand, or if `is_summed` the sum of the powers up to it.
def raise_spectra(plan: Plan, call: Call, powering: Powering, is_summed: bool) -> Array: ...

# MULTIPLY or DIVIDE two operands under subset convolution, or take the EXP or LOG of one.
def combine_subsets(plan: Plan, action: int, call: Call) -> Array: ...

# Return the least or greatest entry of the operand over each index's subsets, or its supersets.
def fold_extrema(call: Call, dtype: DType, *, is_greatest: bool, over_supersets: bool) -> Array: ...

# Return the least sums over the splits of two dense operands, or over the partitions of one.
def least_sums(call: Call) -> Array: ...

# Apply the action entry by entry. A POWER takes a `powering`, or else a second operand of
# exponents below 2^exponent_bits.
def combine_entries(
    plan: Plan, action: int, call: Call, *, powering: Powering | None = None, exponent_bits: int = 0
) -> Any: ...

# Return the sums or products along an axis, counted from the end, or their running totals.
def total_entries(plan: Plan, action: int, is_running: int, call: Call, axis: int) -> Any: ...

# Return the matrix products of two stacks that broadcast.
def multiply_matrices(plan: Plan, call: Call) -> Array: ...

# Return the determinants or the inverses of a stack of square matrices; the latter may be Refused.
def eliminate(plan: Plan, call: Call, *, inverts: bool) -> Any: ...

# These two return `size` entries of each product of polynomials, whose higher terms are dropped
# unless it `wraps`. The one for floats also returns whether all its entries are surely right.
def multiply_polynomials(plan: Plan, call: Call, size: int, wraps: bool) -> Array: ...
def multiply_float_polynomials(
    plan: Plan, call: Call, size: int, wraps: bool
) -> tuple[Array, bool]: ...

# screen_result() looks through a new float result, and returns the bitwise or of what it found:
# an infinity or NaN, and a sign bit that the operands do not plainly explain.
NOT_FINITE: int
SMALL_PRIMES: tuple[int, ...]
SIGN_BIT: int

def screen_result(plan: Plan, call: Call, result: Array) -> int: ...
