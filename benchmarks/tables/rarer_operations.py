"""Large calls of the rarer operations, most of them beside a yardstick."""

import itertools
import math
from functools import partial

import numpy as np
import peers
from definitions import MATRICES, N, P, agree, kron, residues
from report import Table
from row import Rival, Row, baseline, cpp_yardstick, yardstick

import fastwalsh as fw


def our_convolution(op: str, target: float) -> Rival:
    return yardstick(f"our {op} convolution", partial(fw.convolve, *residues(N), op, mod=P), target)


def gcd() -> Row:
    a, b = residues(10**6)
    return Row(lambda: fw.convolve(a, b, "gcd", mod=P), [baseline("gcd_convolve", 2, a, b)])


def lcm() -> Row:
    a, b = residues(10**6)

    def check(result: np.ndarray) -> bool:
        """Sums over the divisors of a number multiply, and so do the sums of everything."""
        numbers = np.arange(1, len(a))
        chosen = [numbers[k % numbers == 0] for k in (720_720, 2**19, 999_983, 999_999)]
        return all(
            result[i].sum() % P == int(a[i].sum()) * int(b[i].sum()) % P
            for i in [*chosen, slice(None)]
        )

    rival = baseline("gcd_convolve", 2, a, b, same=False)
    return Row(lambda: fw.convolve(a, b, "lcm", mod=P), [rival], check)


def truncated(*radices: int) -> Row:
    a, b = residues(math.prod(radices))
    shape = radices[::-1]

    def entry(index: int) -> int:
        box = tuple(slice(digit + 1) for digit in np.unravel_index(index, shape))
        return (a.reshape(shape)[box] * np.flip(b.reshape(shape)[box]) % P).sum() % P

    def check(result: np.ndarray) -> bool:
        return all(result[i] == entry(i) for i in [len(a) - 1, *residues(20, len(a))[0]])

    rival = cpp_yardstick(3, "subset_convolve")
    return Row(lambda: fw.convolve(a, b, "truncated", radix=radices, mod=P), [rival], check)


def mixed() -> Row:
    a, b = residues(N)
    ops = list(itertools.islice(itertools.cycle(MATRICES), 20))
    spectrum = partial(kron, matrices=[MATRICES[op] for op in ops], mod=P)
    return Row(
        lambda: fw.convolve(a, b, ops, mod=P),
        [our_convolution("xor", 0.6)],
        lambda result: agree(spectrum(result), spectrum(a) * spectrum(b) % P),
    )


def log() -> Row:
    a = residues(N)[0]
    a[0] = 1

    def check(result: np.ndarray) -> bool:
        """In each element, the derivative of a is a times that of log(a)."""
        halves = (1 << bits for bits in range(20))
        return result[0] == 0 and all(
            agree(peers.cpp("subset_convolve", a[:h], result[h : 2 * h])(), a[h : 2 * h])
            for h in halves
        )

    return Row(lambda: fw.set_series.log(a, mod=P), [our_convolution("subset", 0.9)], check)


def subset_division() -> Row:
    a, b = residues(N)
    spectrum = partial(fw.Spectrum, op="subset", mod=P)
    return Row(
        lambda: (spectrum(a) / spectrum(b)).to_array(),
        [our_convolution("subset", 0.75)],
        lambda result: agree(peers.cpp("subset_convolve", result, b)(), a),
    )


def one_digit(op: str, target: float) -> Row:
    a, b = residues(N)

    def check(result: np.ndarray) -> bool:
        if op == "max":
            return agree(result.cumsum() % P, (a.cumsum() % P) * (b.cumsum() % P) % P)
        return all(result[k] == (a * b[k - np.arange(N)] % P).sum() % P for k in (0, N // 3, N - 1))

    return Row(
        lambda: fw.convolve(a, b, op, radix=N, mod=P), [our_convolution("xor", target)], check
    )


def large_radix(*radices: int) -> Row:
    mod = 10**9 + 7
    a, b = residues(int(np.prod(radices)), mod)

    def check(result: np.ndarray) -> bool:
        last = a.astype(object) @ b[::-1].astype(object)  # whose digits add up to all K - 1
        return result[-1] == last % mod

    return Row(
        lambda: fw.convolve(a, b, "add", radix=radices, mod=mod), [cpp_yardstick(1 / 30)], check
    )


TABLE = Table(
    "operations",
    "The other operations, modulo P unless stated; but for gcd, what they are set against does "
    "other work, and is only a yardstick",
    {
        "gcd 10^6": gcd,
        "lcm 10^6": lcm,
        "truncated, one digit of 2^18": partial(truncated, 1 << 18),
        "truncated 512^2": partial(truncated, 512, 512),
        "truncated 4^9": partial(truncated, *[4] * 9),
        "truncated 3^11": partial(truncated, *[3] * 11),
        "truncated 2^16 * 3": partial(truncated, *[2] * 16, 3),
        "truncated 2^18": partial(truncated, *[2] * 18),
        "truncated, radices 2, 3, 5, 7, 11, 113": partial(truncated, 2, 3, 5, 7, 11, 113),
        "an operation for each of 20 bits": mixed,
        "set log 2^20": log,
        "subset division 2^20": subset_division,
        "add, one digit of 2^20": partial(one_digit, "add", 0.33),
        "max, one digit of 2^20": partial(one_digit, "max", 0.5),
        "add radix 17*15373 mod 10^9+7": partial(large_radix, 17 * 15373),
        "add radices 199, 1317 mod 10^9+7": partial(large_radix, 199, 1317),
    },
)
