"""What the compiled front leaves to Python: unusual operands, and a call's description."""

from collections.abc import Sequence
from typing import Any

from ... import _runner as runner
from ..._types import Array, ArrayInput
from .._numbers import FLOATS, INTEGERS, OBJECTS, RATIONALS, Numbers, Residues
from .._planner.views import View, register
from . import inputs
from .inputs import Operand
from .options import modulus, worker_count
from .outputs import Out, plain_out

__all__ = ["describe", "operand", "plain_out", "worker_count"]

# What an object array may hold. Its dtype does not tell, so the place in this list joins the key.
_OBJECT_KINDS = INTEGERS, RATIONALS, OBJECTS


def operand(value: ArrayInput, name: str, mod: Any, scalar: bool) -> tuple[Array, int]:
    array, numbers = inputs.read(value, name, modulus(mod), scalar)
    return array, _OBJECT_KINDS.index(numbers) if numbers in _OBJECT_KINDS else 0


def describe(
    arrays: Sequence[Array], kinds: Sequence[int] | None, out: Array | None, mod: Any
) -> tuple[list[Operand[View]], Out | None]:
    checked = modulus(mod)
    residues = checked and Residues(checked)

    def numbers_of(array: Array, kind: int) -> Numbers:
        return residues or FLOATS.get(array.dtype.char) or _OBJECT_KINDS[kind]

    operands = [
        Operand(_view(array, runner.FIRST_OPERAND + i), numbers_of(array, kinds[i] if kinds else 0))
        for i, array in enumerate(arrays)
    ]
    if out is None:
        return operands, None
    is_plain = out.flags.aligned and out.dtype.isnative and not out.dtype.hasobject
    return operands, Out(_view(out, runner.OUT), out.flags.writeable, is_plain)


def _view(array: Array, slot: int) -> View:
    return View(register(slot), array.shape, array.strides, array.dtype)
