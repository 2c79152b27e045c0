"""Neighbours of the benchmarked cases, where a cliff would show, and the plot."""

import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import peers
from measuring import Call, best_times
from peers import P
from rows import residues

import fastwalsh as fw

MODULI = {
    "P": P,
    "10^9+7": 10**9 + 7,
    "2^31-1": 2**31 - 1,
    "10^9": 10**9,
    "2^32": 2**32,
    "2^61-1": 2**61 - 1,
    "10^18": 10**18,
    "2^64-59": 2**64 - 59,
    "2^64": 2**64,
    "exact": None,
}


def _seconds(call: Call) -> float:
    return best_times([call], 0.1)[0]


def _table(title: str, corner: str, lines: dict[str, tuple[int, Callable[..., object]]]) -> None:
    """Each line is a size and a function of two inputs and a modulus."""
    print(f"\n{title}\n\n| {corner} | {' | '.join(MODULI)} |\n|{' --- |' * (len(MODULI) + 1)}")
    for label, (size, function) in lines.items():
        calls = (
            partial(function, *residues(size, mod or 1 << 10), mod=mod) for mod in MODULI.values()
        )
        cells = (
            f"{_seconds(call) / size * 1e9:.3g}" if size > 512 else f"{_seconds(call) * 1e6:.0f} us"
            for call in calls
        )
        print(f"| {label} | {' | '.join(cells)} |", flush=True)


def _power(a: np.ndarray, _: np.ndarray, radix: int, mod: int | None) -> np.ndarray:
    return fw.power(a, 1000 if mod else 3, "add", radix=radix, mod=mod)


def tables() -> None:
    sizes = {f"2^{bits}": (1 << bits, fw.convolve) for bits in range(1, 27)}
    _table("xor convolution, ns per entry (short rows: time per call)", "N", sizes)
    digits = {radix: round(math.log(500_000, radix)) for radix in range(2, 17)}
    for title, function in [
        ("add convolution", partial(fw.convolve, op="add")),
        ("add power 1000 (exact: 3)", _power),
        ("max convolution", partial(fw.convolve, op="max")),
    ]:
        lines = {f"{k}^{n}": (k**n, partial(function, radix=k)) for k, n in digits.items()}
        _table(f"{title}, ns per entry", "N", lines)
    subset = {
        f"2^{bits}": (1 << bits, partial(fw.convolve, op="subset")) for bits in range(4, 23, 2)
    }
    _table("subset convolution, ns per entry (short rows: time per call)", "N", subset)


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
                        curves.setdefault(name, {})[size] = _seconds(prepare())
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
