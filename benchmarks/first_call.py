"""Makes this process's first call, and prints its time and a checksum of its answer.

The arguments are the work and, for the C++ side, the path of the compiled baseline.
"""

import ctypes
import sys
import zlib
from functools import partial

import peers
from definitions import N, P, residues
from measuring import timed

import fastwalsh as fw


def main(work: str, library: str | None = None) -> None:
    if work == "decimal_power":
        n = 10**5
        arguments = residues(n, 3, count=1)[0], n
        call = partial(fw.power, *arguments, "add", radix=10, mod=2**58)
    elif work == "ternary_convolve":
        arguments = residues(3**12)
        call = partial(fw.convolve, *arguments, "add", radix=3, mod=P)
    else:
        arguments = residues(N)
        call = partial(fw.convolve, *arguments, work.removesuffix("_convolve"), mod=P)
    order = slice(None)
    if library and work == "or_convolve":  # or is and on the complements
        work, order = "and_convolve", slice(None, None, -1)
        arguments = [x[order].copy() for x in arguments]
    if library:
        call = peers.call_of(ctypes.CDLL(library), work, *arguments)
    answer, seconds = timed(call)
    print(seconds, zlib.crc32(answer[order].tobytes()))


if __name__ == "__main__":
    main(*sys.argv[1:])
