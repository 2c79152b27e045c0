"""The driver's front, which reads a call's operands and finds its plan."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .._driver import SEQUENCES, Call, Front
from .._types import Array
from . import for_driver

# What a planner gives. It is kept, and serves every call with the same options and size.
Planned: TypeAlias = Callable[[Call], Any]


def front(planner: Callable[..., Planned], names: Sequence[str], fitting: int = SEQUENCES) -> Front:
    """planner(numbers, length, *options) is asked only for a new operation, size or modulus."""
    return Front(planner, names, for_driver, fitting)


_given = front(lambda numbers, length: lambda call: call.extra(call), ["the input"])


def run_on(
    planned: Planned,
    a: Array,
    mod: int | None,
    workers: int,
    axis: int = -1,
    out: Array | None = None,
) -> Array:
    """For a plan that the caller already has."""
    return _given.run((a,), mod, (), workers, axis, out, planned)
