"""Draws time against size, for fastwalsh and each peer."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import peers
from definitions import P, residues
from measuring import Call, best_times

import fastwalsh as fw


def _convolutions(size: int) -> dict[str, tuple[int, Callable[[], Call]]]:
    """For each contender, the largest size to try and how to prepare its call."""
    a, b = residues(size)
    return {
        "fastwalsh": (1 << 24, lambda: partial(fw.convolve, a, b, mod=P)),
        "C++ baseline": (1 << 24, partial(peers.cpp, "xor_convolve", a, b)),
        "Numba": (1 << 22, partial(peers.numba_call, a, b)),
        "NumPy": (1 << 22, lambda: partial(peers.numpy_convolve, a, b)),
        "pure Python": (1 << 16, lambda: partial(peers.python_convolve, a.tolist(), b.tolist())),
        "SymPy": (1 << 12, lambda: peers.sympy_call(a.tolist(), b.tolist())),
    }


def _transforms(size: int) -> dict[str, tuple[int, Callable[[], Call]]]:
    x, signs = np.full(size, 0.0, np.float32), np.ones(size, np.int64)
    return {
        "fastwalsh, float32 in place": (1 << 24, lambda: partial(fw.fwht, x, out=x)),
        "fht-cpu, float32 in place": (1 << 24, partial(peers.fht_cpu_call, x)),
        "fastwalsh, exact int64": (1 << 24, lambda: partial(fw.transform, signs)),
        "pyfwht, int32": (1 << 24, partial(peers.pyfwht_call, signs)),
    }


def plot(path: str) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        sys.exit("matplotlib is missing, so there is no plot")

    figure = Figure(figsize=(11, 4.4), layout="constrained")
    panels = {
        "xor convolution modulo 998244353": _convolutions,
        "Walsh-Hadamard transform": _transforms,
    }
    for axes, (title, contenders) in zip(figure.subplots(1, 2), panels.items()):
        curves: dict[str, dict[int, float]] = {}
        for size in (1 << bits for bits in range(2, 25)):
            print(f"{title}: {size}", file=sys.stderr)
            for name, (largest, prepare) in contenders(size).items():
                try:
                    if size <= largest:
                        curves.setdefault(name, {})[size] = best_times([prepare()], 0.1)[0]
                except ImportError as error:
                    print(f"{name}: {error.name} is missing", file=sys.stderr)
        for name, curve in curves.items():
            width = 2.5 if name.startswith("fastwalsh") else 1.2
            axes.plot(list(curve), list(curve.values()), label=name, linewidth=width)
        axes.set_xscale("log", base=2)
        axes.set(yscale="log", title=title, xlabel="entries", ylabel="seconds per call")
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=100)
