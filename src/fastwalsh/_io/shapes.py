"""Checks the shape that a `fastwalsh.io.Reader` is asked for."""

from typing import Any


def read_shape(shape: Any) -> tuple[int, ...]:
    """Return a length, or a sequence of lengths, as a tuple of Python ints.

    Anything else is refused, by `_converted`. That includes -1, which is likelier to come from a
    bad input than to mean "all the rest".
    """
    lengths = shape if type(shape) is tuple else (shape,)
    for length in lengths:
        if type(length) is not int or length < 0:
            return _converted(shape)
    return lengths


def _converted(shape: Any) -> tuple[int, ...]:
    """Return a shape in any other spelling as a tuple of Python ints, or refuse it."""
    from .._arguments import options, recognition  # plain shapes do without these imports

    lengths = shape if recognition.is_sequence(shape) else [shape]
    return tuple(options.integer(length, "shape", least=0) for length in lengths)
