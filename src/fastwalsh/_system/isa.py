"""Imports the build of the core that suits this processor, or the one that FASTWALSH_ISA names."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from .._cpu import runnable

__all__ = ["AVAILABLE", "CHOSEN", "core"]

_NAMES = ("baseline", "avx2", "avx512")
# The builds that are installed and can run here, the slowest first, as `runnable` lists them.
AVAILABLE = tuple(name for name in runnable() if find_spec(f"fastwalsh._core_{name}"))


def _choose(requested: str) -> str:
    """Return the instruction set to use: the one requested or, for "", the fastest available."""
    if not AVAILABLE:
        raise ImportError(
            "this copy of fastwalsh was built for another processor; install it again here"
        )
    if not requested:
        return AVAILABLE[-1]
    if requested in AVAILABLE:
        return requested
    if requested in runnable():
        reason = "was not built in this installation"
    elif requested in _NAMES:
        reason = "cannot run on this machine"
    else:
        reason = "is not an instruction set"
    raise ImportError(
        f"FASTWALSH_ISA={requested!r} {reason}; unset it or use one of {', '.join(AVAILABLE)}"
    )


CHOSEN = _choose(os.environ.get("FASTWALSH_ISA", "").strip().lower())

# _core is only a stub for type checkers, which describes every build.
if TYPE_CHECKING:
    from .. import _core as core
else:
    core = import_module(f"fastwalsh._core_{CHOSEN}")
