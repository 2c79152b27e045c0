# The compiled modules _core_baseline, _core_avx2 and _core_avx512; see fwt_core.pyx.

from typing_extensions import CapsuleType

KERNELS: CapsuleType  # the one entry point, which only the runner calls
COMPILER: str
PRIMITIVES: str
VECTOR_BYTES: int
TILE_VECTORS: int
BUNDLE_VECTORS: int
SIGN_FOURS_AT_ONCE: int
SIGN_TABLE_TILES: int
LEAF_SIZE: int
LEVELS_PER_PASS: int

# Rings
WRAP32: int
WRAP64: int
WRAP96: int
MOD31: int
MOD63: int
MOD64: int
FLOAT32: int
FLOAT64: int

# Kernels
LOAD: int
STORE: int
BINARY_BLOCKS: int
BINARY_COLUMNS: int
BINARY_CONVOLUTION: int
PROGRAM: int
POINTWISE: int
INVERT: int
TWIST: int
ENTRYWISE: int
RAISE_EACH: int
SUBSET_BLOCKS: int
SUBSET_PREFIX: int
SUBSET_JOIN: int
SIEVE: int
RUNNING_SUMS: int
ADD_UP: int
TRANSPOSE: int
REORDER: int
SELECT_RANK: int
MEASURE: int
JOIN_EVEN: int
JOIN_PRIMES: int

# Binary butterflies
XOR: int
XNOR: int
OR: int
OR_INVERSE: int
AND: int
AND_INVERSE: int
SKIP: int

# The other lines of a program
SCALE: int
MATRIX: int
DENSE: int
SIGNS: int
QUARTER: int
UNQUARTER: int
SPLIT: int
MERGE: int
ROTATE: int
FOURIER: int

# Stages of a binary convolution
WHOLE_ROWS: int
ASCEND: int
SUMMIT: int
DESCEND: int

# Actions entry by entry
COPY: int
ADD: int
SUBTRACT: int
MULTIPLY: int
POWER: int
POWER_SUM: int
