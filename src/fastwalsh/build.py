"""What was built, and which build is running."""

from typing import Any

from ._system.isa import AVAILABLE, CHOSEN, core
from ._version import __version__

__all__ = ["build_info"]


def build_info() -> dict[str, Any]:
    """Describe this installation.

    The keys are "version"; "isa", the build in use, named for its instruction set; "available",
    those that were built and that this processor can run, slowest first; "primitives", the vector
    instructions that the build uses, such as "sse2" or "neon" for "baseline"; and "compiler".

    >>> info = fw.build_info()
    >>> info["isa"] in info["available"]
    True
    """
    return {
        "version": __version__,
        "isa": CHOSEN,
        "available": list(AVAILABLE),
        "primitives": core.PRIMITIVES,
        "compiler": core.COMPILER,
    }
