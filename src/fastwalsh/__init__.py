"""Fast Walsh-Hadamard transforms and their convolutions: any operation, radix and modulus.

>>> import fastwalsh as fw
>>> fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "xor")
array([70, 68, 62, 60])
"""

# Each function's module is loaded when it is first asked for, since a short program spends more
# time on imports than on anything else. Only the compiled core is chosen now, so that the import
# itself fails if FASTWALSH_ISA names an instruction set that is missing or that cannot run here.

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._system import isa as _isa  # noqa: F401
from ._version import __version__

if TYPE_CHECKING:
    from . import build as build
    from . import convolution as convolution
    from . import io as io  # not in __all__, where it would hide Python's own
    from . import kron as kron
    from . import modular, set_series, subsets
    from . import powers as powers
    from . import spectrum as spectrum
    from . import transforms as transforms
    from . import walsh as walsh
    from ._modarray.array import ModArray
    from .build import build_info
    from .convolution import convolve
    from .kron import kron_transform
    from .powers import power, power_sum
    from .spectrum import Spectrum
    from .transforms import inverse_transform, transform
    from .walsh import fwht, fwhtn, hadamard, ifwht, ifwhtn

__all__ = [
    "ModArray",
    "Spectrum",
    "__version__",
    "build_info",
    "convolve",
    "fwht",
    "fwhtn",
    "hadamard",
    "ifwht",
    "ifwhtn",
    "inverse_transform",
    "kron_transform",
    "modular",
    "power",
    "power_sum",
    "set_series",
    "subsets",
    "transform",
]

# Every module that is loaded on first use, with the names that the package takes from it.
_MODULES: dict[str, list[str]] = {
    "build": ["build_info"],
    "convolution": ["convolve"],
    "io": [],
    "kron": ["kron_transform"],
    "modular": [],
    "powers": ["power", "power_sum"],
    "set_series": [],
    "spectrum": ["Spectrum"],
    "subsets": [],
    "transforms": ["inverse_transform", "transform"],
    "walsh": ["fwht", "fwhtn", "hadamard", "ifwht", "ifwhtn"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
_HOMES["ModArray"] = "_modarray.array"  # whose module is not public

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        """Load a public module, or the module of a public name, and return what was asked for."""
        if name in _MODULES:
            return _import_module(f".{name}", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(_import_module(f".{_HOMES[name]}", __name__), name)
        return value


def __dir__() -> list[str]:
    """Return the package's names, whether or not they have been loaded."""
    return sorted({*globals(), *_MODULES, *_HOMES})
