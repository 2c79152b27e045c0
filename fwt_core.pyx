# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: cdivision=True, binding=False, auto_pickle=False, emit_code_comments=False
"""The kernels of fastwalsh, built once for each instruction set.

There is one entry point, which the runner calls without the GIL on the uint64 words of a step.
Kernels trust the planner for shapes and sizes, and none needs more than 64 KB of stack.
"""

from cpython.pycapsule cimport PyCapsule_New

include "src/kernels/lanes.pxi"
include "src/kernels/rings.pxi"
include "src/kernels/loading.pxi"
include "src/kernels/storing.pxi"
include "src/kernels/measuring.pxi"
include "src/kernels/butterflies.pxi"
include "src/kernels/binary_transform.pxi"
include "src/kernels/binary_convolution.pxi"
include "src/kernels/row_groups.pxi"
include "src/kernels/row_matrices.pxi"
include "src/kernels/row_fourier.pxi"
include "src/kernels/programs.pxi"
include "src/kernels/transposition.pxi"
include "src/kernels/pointwise.pxi"
include "src/kernels/entrywise.pxi"
include "src/kernels/inversion.pxi"
include "src/kernels/sums.pxi"
include "src/kernels/divisors.pxi"
include "src/kernels/subset.pxi"
include "src/kernels/remainders.pxi"
include "src/kernels/reordering.pxi"
include "src/kernels/dispatch.pxi"

KERNELS = PyCapsule_New(<void*>run_kernel, "fastwalsh kernels", NULL)
COMPILER = COMPILER_NAME.decode()
PRIMITIVES = VEC_NAME.decode()
VECTOR_BYTES = VEC_BYTES
TILE_VECTORS = TILE
BUNDLE_VECTORS = BUNDLE
SIGN_FOURS_AT_ONCE = SIGN_FOURS
SIGN_TABLE_TILES = SIGN_TILES
LEAF_SIZE = LEAF_BYTES
LEVELS_PER_PASS = PASS_LEVELS
