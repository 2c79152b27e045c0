"""Fast Walsh-Hadamard transforms and their convolutions: any operation, radix and modulus.

>>> import fastwalsh as fw
>>> fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "xor")
array([70, 68, 62, 60])
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._version import __version__
from .build import build_info

# Each topic is imported when first used, which keeps `import fastwalsh` short.
_TOPICS = {
    "Spectrum": "spectrum",
    "convolve": "convolution",
    "fwht": "walsh",
    "ifwht": "walsh",
    "inverse_transform": "transforms",
    "kron_transform": "kron",
    "power": "powers",
    "power_sum": "powers",
    "set_series": "set_series",
    "transform": "transforms",
}

if TYPE_CHECKING:
    from . import set_series
    from .convolution import convolve
    from .kron import kron_transform
    from .powers import power, power_sum
    from .spectrum import Spectrum
    from .transforms import inverse_transform, transform
    from .walsh import fwht, ifwht
else:

    def __getattr__(name: str) -> object:
        if name not in _TOPICS:
            raise AttributeError(f"module 'fastwalsh' has no attribute {name!r}")
        module = _import_module(f"fastwalsh.{_TOPICS[name]}")
        return globals().setdefault(name, getattr(module, name, module))

    def __dir__() -> list[str]:
        return sorted({*globals(), *_TOPICS})


__all__ = [
    "Spectrum",
    "__version__",
    "build_info",
    "convolve",
    "fwht",
    "ifwht",
    "inverse_transform",
    "kron_transform",
    "power",
    "power_sum",
    "set_series",
    "transform",
]
