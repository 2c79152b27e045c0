"""A whole solution: reads N and two sequences of 2^N residues, and prints their xor convolution."""

import fastwalsh as fw

reader = fw.io.Reader()
a, b = reader.integers((2, 1 << reader.integer()))
fw.io.write(fw.convolve(a, b, "xor", mod=998244353))
