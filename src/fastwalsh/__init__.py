"""Fast Walsh-Hadamard transforms and their convolutions: any operation, radix and modulus.

>>> import fastwalsh as fw
>>> fw.convolve([1, 2, 3, 4], [5, 6, 7, 8], "xor")
array([70, 68, 62, 60])
"""

from . import io as io  # not in __all__, where it would hide Python's own
from . import modular, set_series
from ._version import __version__
from .build import build_info
from .convolution import convolve
from .kron import kron_transform
from .powers import power, power_sum
from .spectrum import Spectrum
from .transforms import inverse_transform, transform
from .walsh import fwht, fwhtn, hadamard, ifwht, ifwhtn

__all__ = [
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
    "transform",
]
