"""Imports the chosen build of the step machine's kernels."""

from importlib import import_module
from typing import TYPE_CHECKING

from .._system.isa import CHOSEN

__all__ = ["core"]

if TYPE_CHECKING:
    from . import _core as core
else:
    core = import_module(f"fastwalsh._steps_core_{CHOSEN}")
