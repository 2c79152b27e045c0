"""The core of fastwalsh, built once for each instruction set."""

cdef extern from "simd.h":
    const char* COMPILER_NAME
    const char* VEC_NAME

COMPILER = COMPILER_NAME.decode()
PRIMITIVES = VEC_NAME.decode()
