"""The main job: an xor convolution of 2^20 entries modulo 998244353, and a few of its relatives."""

import timeit

import numpy as np

import fastwalsh as fw

MOD = 998244353


def main() -> None:
    print("xor        ", fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "xor"))
    print("subset     ", fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "subset"))
    print("base 3     ", fw.power([1, 2, 3], 10**18, "add", radix=3, mod=1000))
    print("exact      ", fw.power([2, 3], 40))

    a, b = np.random.default_rng(0).integers(0, MOD, (2, 1 << 20))
    c = fw.convolve(a, b, "xor", mod=MOD)
    by_definition = int((a * b[np.arange(len(b)) ^ 12345] % MOD).sum() % MOD)
    print(f"entry 12345 of 2^20: {c[12345]}, and {by_definition} by the definition")
    seconds = min(timeit.repeat(lambda: fw.convolve(a, b, "xor", mod=MOD), number=1, repeat=5))
    print(f"one convolution takes {seconds * 1e3:.1f} ms with {fw.build_info()['isa']}")


if __name__ == "__main__":
    main()
