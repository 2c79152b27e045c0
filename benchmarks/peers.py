"""What fastwalsh is measured against. An optional peer that is missing raises ImportError."""

import atexit
import ctypes
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import cache, partial, reduce
from operator import add, mul, sub
from pathlib import Path
from typing import Any

import numpy as np
from definitions import P
from measuring import best_times

import fastwalsh as fw


def targets() -> list[str]:
    """Return each value of -march that may give a C++ rival its fastest form.

    The target "haswell" is AVX2. If fastwalsh is held to AVX2, the C++ is too. Beside our AVX-512
    build both are tried, since GCC's code for the base-10 power is twice as slow with AVX-512.
    """
    if fw.build_info()["isa"] == "avx512":
        return ["native", "haswell"]
    return ["haswell" if os.environ.get("FASTWALSH_ISA") == "avx2" else "native"]


def compiled_libraries(name: str) -> list[str]:
    """Return the paths of a C++ file's libraries, one for each target."""
    return [_compiled(name, march) for march in targets()]


def fastest(calls: list[Callable[[], np.ndarray]]) -> Callable[[], np.ndarray]:
    """Return the call that takes the least time."""
    if len(calls) == 1:
        return calls[0]
    return calls[np.argmin(best_times(calls, seconds=0.1))]


@cache
def _compiled(name: str, march: str) -> str:
    """Compile a C++ file for one target, and return the path of its library."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    target = str(Path(folder) / f"{name}.so")
    flags = ["-std=c++17", "-O3", f"-march={march}", "-shared", "-fPIC", "-o", target]
    source = Path(__file__).with_name(f"{name}.cpp")
    try:
        subprocess.run([os.environ.get("CXX", "g++"), *flags, source], check=True)
    except FileNotFoundError:
        raise ImportError(name="a C++ compiler") from None
    return target


def call_of(library: ctypes.CDLL, function: str, *arguments: Any) -> Callable[[], np.ndarray]:
    compiled = getattr(library, function)
    size = len(arguments[0])

    def call() -> np.ndarray:
        out = np.empty(size, np.int64)
        values = (x if isinstance(x, int) else x.ctypes.data for x in (*arguments, out, size))
        compiled(*map(ctypes.c_uint64, values))
        return out

    return call


def cpp(function: str, *arguments: Any, source: str = "baseline") -> Callable[[], np.ndarray]:
    """Return a call of a function of `source`.cpp, which is also given an output and its size."""
    libraries = map(ctypes.CDLL, compiled_libraries(source))
    return fastest([call_of(library, function, *arguments) for library in libraries])


def python_convolve(a: list[int], b: list[int]) -> list[int]:
    def transformed(values: list[int]) -> list[int]:
        values = list(values)
        half = 1
        while half < len(values):
            for start in range(0, len(values), 2 * half):
                for i in range(start, start + half):
                    x, y = values[i], values[i + half]
                    values[i], values[i + half] = (x + y) % P, (x - y) % P
            half *= 2
        return values

    scale = pow(len(a), -1, P)
    product = [x * y % P for x, y in zip(transformed(a), transformed(b))]
    return [x * scale % P for x in transformed(product)]


def python_expected_steps(weights: list[int]) -> list[int]:
    """As programs.cpp, but with whole lists at a time and no reductions in the transform."""

    def transformed(values: list[int]) -> list[int]:
        for _ in range(len(values).bit_length() - 1):
            low, high = values[::2], values[1::2]
            values = [*map(add, low, high), *map(sub, low, high)]
        return values

    total, *spectrum = transformed(weights)
    before, running = [], 1
    for value in spectrum:
        before.append(running)
        running = running * (value - total) % P
    quotients, running = [], total * pow(running, -1, P) % P
    for value in reversed(spectrum):
        quotients.append(running * before.pop() % P)
        running = running * (value - total) % P
    steps = transformed([0, *reversed(quotients)])
    return [(value - steps[0]) % P for value in steps]


def numpy_convolve(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    def transformed(values: np.ndarray) -> np.ndarray:
        values = values.copy()
        for level in range(len(values).bit_length() - 1):
            low, high = values.reshape(-1, 2, 1 << level).swapaxes(0, 1)
            low[...], high[...] = low + high, low - high  # 30 bits survive 33 levels
        return values % P

    return transformed(transformed(a) * transformed(b) % P) * pow(len(a), -1, P) % P


@cache
def _numba_convolve() -> Callable[..., np.ndarray]:
    import numba

    @numba.njit
    def transformed(values: np.ndarray) -> np.ndarray:
        values = values.copy()
        half = 1
        while half < len(values):
            for start in range(0, len(values), 2 * half):
                for i in range(start, start + half):
                    x, y = values[i], values[i + half]
                    values[i], values[i + half] = x + y, x - y
            half *= 2
        return values % P

    @numba.njit
    def convolve(a: np.ndarray, b: np.ndarray, scale: int) -> np.ndarray:
        return transformed(transformed(a) * transformed(b) % P) * scale % P

    return convolve


def numba_call(a: np.ndarray, b: np.ndarray) -> Callable[[], np.ndarray]:
    convolve, scale = _numba_convolve(), pow(len(a), -1, P)
    return lambda: convolve(a, b, scale)


def sympy_call(a: list[int], b: list[int]) -> Callable[[], list[int]]:
    from sympy.discrete.convolutions import convolution_fwht

    return lambda: [int(x) % P for x in convolution_fwht(a, b)]


def fht_cpu_call(x: np.ndarray, axis: int = -1) -> Callable[[], np.ndarray]:
    from fht_cpu import fht

    warnings.filterwarnings("ignore", "Array is not F-contiguous")
    return (lambda: fht(x)) if x.ndim == 1 else lambda: fht(x, axis=axis, num_threads=1)


def pyfwht_call(signs: np.ndarray) -> Callable[[], np.ndarray]:
    import pyfwht

    narrow = signs.astype(np.int32)

    def call() -> np.ndarray:
        result = narrow.copy()
        pyfwht.transform(result, pyfwht.Backend.CPU)
        return result

    return call


def flint_polynomials_call(a: np.ndarray, b: np.ndarray, mod: int) -> Callable[[], Any]:
    from flint import nmod_poly

    return partial(mul, nmod_poly(a.tolist(), mod), nmod_poly(b.tolist(), mod))


def flint_matrices_call(x: np.ndarray, y: np.ndarray, mod: int) -> Callable[[], Any]:
    from flint import nmod_mat

    return partial(mul, nmod_mat(x.tolist(), mod), nmod_mat(y.tolist(), mod))


def from_flint(result: Any) -> np.ndarray:
    if hasattr(result, "coeffs"):
        return np.fromiter(map(int, result.coeffs()), np.int64)
    return np.fromiter(map(int, result.entries()), np.int64).reshape(result.nrows(), -1)


def matmul_call(x: np.ndarray, matrix: np.ndarray, digits: int) -> Callable[[], np.ndarray]:
    """One matrix product for each group of digits, which also rotates them to the top."""
    most = max(count for count in range(1, 6) if len(matrix) ** count <= 32)
    counts = [min(most, digits - start) for start in range(0, digits, most)]
    groups = [reduce(np.kron, [matrix] * count) for count in counts]

    def call() -> np.ndarray:
        result = x
        for group in groups:
            result = group @ result.reshape(-1, len(group)).T
        return result.ravel()

    return call
