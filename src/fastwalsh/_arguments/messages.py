"""Shows values in errors, and points warnings at the caller."""

import reprlib
import sys
import warnings


class _Abridger(reprlib.Repr):
    """Shortens values, and also integers that are too long for Python to print."""

    def repr_int(self, x: int, level: int) -> str:
        """Return the integer's digits, or its size if they are too many."""
        if x.bit_length() <= 200:
            return repr(x)
        return f"{'-' * (x < 0)}<integer of {x.bit_length()} bits>"


def shown(value: object) -> str:
    """Return a value as a message gives it, cut to a readable length."""
    return _Abridger().repr(value)


def warn(message: str) -> None:
    """Issue a RuntimeWarning at the line that called into this package."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__name__", "").startswith("fastwalsh."):
        level += 1
    warnings.warn(message, RuntimeWarning, level)
