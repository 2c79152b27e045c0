"""Calls polynomials.cpp. As a script, it makes a process's first product of two long polynomials.

It then prints the time and a checksum of the answer. The arguments are the length and, for the C++
side, the path of the compiled library.
"""

import ctypes
import sys
import zlib
from collections.abc import Callable
from functools import partial

import numpy as np
from definitions import P, residues
from measuring import timed

import fastwalsh as fw


def cpp_call(library: str, a: np.ndarray, b: np.ndarray) -> Callable[[], np.ndarray]:
    """Return a call that multiplies two equally long polynomials mod P in the compiled library."""
    compiled = ctypes.CDLL(library).linear_convolve

    def call() -> np.ndarray:
        out = np.empty(2 * len(a) - 1, np.int64)
        compiled(*map(ctypes.c_uint64, (a.ctypes.data, b.ctypes.data, out.ctypes.data, len(a))))
        return out

    return call


def main(length: str, library: str | None = None) -> None:
    """Time one product, ours unless there is a library."""
    a, b = residues(int(length))
    call = cpp_call(library, a, b) if library else partial(fw.convolve, a, b, "linear", mod=P)
    answer, seconds = timed(call)
    print(seconds, zlib.crc32(answer.tobytes()))


if __name__ == "__main__":
    main(*sys.argv[1:])
