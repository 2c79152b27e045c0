"""Does the work of fastwalsh.io around its compiled loops.

That is files, encodings, and the numbers that those loops do not take: long integers, fractions and
other libraries' types. A reader is a `fastwalsh.io.Reader`, and its scanner is the compiled object
that hands out its words, the runs of characters between white space.
"""
