"""Runs every family in every ring, in threads with small stacks."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import fastwalsh as fw

P = 998244353
STACK_BYTES = 128 << 10  # musl's default


def in_one_ring(a, mod):
    options = {"mod": mod, "workers": 2}
    fw.convolve(a, a, **options)
    fw.transform(a, **options)
    fw.convolve(a[: 1 << 15], a[:9], "subset", **options)
    fw.convolve(a[:64], a[:9], "subset", **options)
    fw.convolve(a[:50_000], a[:9], "gcd", **options)
    fw.transform(a[:5000], "max", radix=5000, **options)
    fw.power(a[: 3**9], 5, "add", radix=3, **options)
    fw.convolve(a[:4096], a[:9], "add", radix=4096, **options)
    fw.convolve(a[:81], a[:9], "truncated", radix=3, **options)
    fw.kron_transform(a[:40_000], np.arange(1, 40_001, dtype=np.int32).reshape(200, 200), **options)
    fw.convolve(a[:50_000], a[:50_000], "linear", **options)
    fw.convolve(a, a[:9], "linear", **options)
    fw.convolve(a[: 31**3], a[:9], "add", radix=31, **options)
    fw.convolve(a[:2700].reshape(100, 27), a[:9], "add", radix=3, **options)
    fw.fwht(a[: 12 << 10], 12 << 10, workers=2)
    if mod:
        fw.modular.cumprod(a, **options)
        fw.modular.matmul(a.reshape(512, 512), a[: 1 << 15].reshape(512, 64), **options)
        fw.set_series.log(a[: 1 << 16], **options)
        fw.modular.divide(a, np.ones_like(a), **options)
        fw.modular.power(a, a % 8, **options)
        fw.modular.dot(a, a, **options)
    else:
        fw.fwht(a, order="sequency", workers=2)


def everything():
    a = np.arange(1, (1 << 20) + 1)
    fw.convolve(a, a, "subset", mod=P, workers=2)
    a = a[: 1 << 18]
    for mod in None, 2**10, P, 10**9, 2**40, 2**61 - 1, 2**64 - 59, 2**64:
        in_one_ring(a, mod)
    for dtype in np.float32, np.float64, np.complex64, np.complex128:
        in_one_ring(a.astype(dtype), None)


def main():
    threading.stack_size(STACK_BYTES)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(everything).result()


if __name__ == "__main__":
    main()
