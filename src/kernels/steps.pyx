# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# cython: cdivision=True, binding=False, auto_pickle=False, emit_code_comments=False
"""The kernels of fastwalsh, built once for each instruction set.

There is one entry point, which the runner calls without the GIL on the uint64 words of a step.
Kernels trust the planner for shapes and sizes, and none needs more than 64 KB of stack.
"""

from cpython.pycapsule cimport PyCapsule_New

include "lanes.pxi"
include "rings.pxi"
include "loading.pxi"
include "storing.pxi"
include "measuring.pxi"
include "butterflies.pxi"
include "binary_transform.pxi"
include "binary_convolution.pxi"
include "row_groups.pxi"
include "row_matrices.pxi"
include "row_fourier.pxi"
include "programs.pxi"
include "transposition.pxi"
include "pointwise.pxi"
include "entrywise.pxi"
include "inversion.pxi"
include "sums.pxi"
include "divisors.pxi"
include "subset.pxi"
include "remainders.pxi"
include "reordering.pxi"
include "dispatch.pxi"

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
