# The compiled modules _core_baseline, _core_avx2 and _core_avx512; see fwt_core.pyx.

from typing import Any

from ._types import Array

COMPILER: str
PRIMITIVES: str
VECTOR_BYTES: int
TILE_VECTORS: int
BUNDLE_VECTORS: int
BLOCK_ROWS: int
LEAF_SIZE: int
LEVELS_PER_PASS: int

WRAP32: int
WRAP64: int
WRAP96: int
MOD31: int
MOD63: int
MOD64: int
FLOAT32: int
FLOAT64: int

XOR: int
XNOR: int
OR: int
OR_INVERSE: int
AND: int
AND_INVERSE: int

WHOLE_ROWS: int
ASCEND: int
SUMMIT: int
DESCEND: int

ADD_ROW: int
SUBTRACT_ROW: int
SCALE: int
MATRIX: int
SPLIT: int
MERGE: int
ROTATE: int
FOURIER: int

ADD: int
SUBTRACT: int
MULTIPLY: int
POWER: int
POWER_SUM: int

class Ring:
    def __init__(
        self, kind: int, one: int, modulus: int = 0, inverse: int = 0, r_squared: int = 0
    ) -> None: ...

class Finish:
    def __init__(self, scale: int, shift: int, cofactor: int, mask: int, sign: int) -> None: ...

def misalignment(words: Array) -> int: ...
def pack_integers(
    items: Any, shape: tuple[int, ...], packed: Array, kinds: tuple[type, ...]
) -> bool: ...
def pack_floats(
    items: Any, shape: tuple[int, ...], packed: Array, kinds: tuple[type, ...]
) -> bool: ...
def unpack_integers(numbers: Array) -> list[int]: ...
def magnitudes(array: Array, begin: int, end: int) -> tuple[int, int]: ...
def load_rows(
    ring: Ring,
    array: Array,
    width: int,
    factor: int,
    matrix: Array,
    length: int,
    begin: int,
    end: int,
) -> None: ...
def store_rows(
    ring: Ring, matrix: Array, length: int, finish: Finish, result: Array, begin: int, end: int
) -> None: ...
def binary_blocks(
    ring: Ring,
    kind: int,
    array: Array | None,
    words: Array,
    entry: int,
    levels: int,
    finish: Finish | None,
    begin: int,
    end: int,
) -> None: ...
def binary_columns(
    ring: Ring,
    kind: int,
    words: Array,
    offset: int,
    stride: int,
    levels: int,
    finish: Finish | None,
    begin: int,
    end: int,
) -> None: ...
def hadamard_float32(ring: Ring, x: Array) -> None: ...
def hadamard_float64(ring: Ring, x: Array) -> None: ...
def binary_convolution(
    ring: Ring,
    forward: int,
    inverse: int,
    levels: int,
    finish: Finish,
    a: Array,
    b: Array | None,
    result: Array,
    spare: Array | None,
    stage: int,
    row: int,
    begin: int,
    end: int,
) -> None: ...
def permute(data: Array, levels: int, gray_code: bool, begin: int, end: int) -> None: ...
def digit_butterflies(
    ring: Ring,
    steps: Array,
    rows: Array,
    constants: Array,
    matrix: Array,
    scratch: Array,
    begin: int,
    end: int,
) -> None: ...
def transpose_rows(
    ring: Ring, rows: Array, columns: Array, chosen: Array, backward: bool, begin: int, end: int
) -> None: ...
def pointwise(
    ring: Ring,
    kind: int,
    product: Array,
    square: Array,
    result: Array,
    x: Array,
    y: Array,
    bits: Array,
    scratch: Array,
    begin: int,
    end: int,
) -> None: ...
def subset_blocks(
    ring: Ring,
    a: Array,
    b: Array,
    result: Array,
    levels: int,
    lane_levels: int,
    ones: int,
    zeros: int,
    scratch: Array,
    begin: int,
    end: int,
) -> None: ...
def subset_prefix(
    ring: Ring, row: Array, ranked: Array, prefix_bits: int, prefix: int, scatter: bool
) -> None: ...
def add_multiple(
    totals: Array, values: Array, factor: int, modulus: int, replace: bool
) -> None: ...
def join_even(odd: Array, even: Array, modulus: int, inverse: int, mask: int) -> None: ...
def push_digit(numbers: Array, digits: Array, radix: int) -> None: ...
