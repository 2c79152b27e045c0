"""Makes fronts: the compiled functions that read a call's operands, find its plan and run it."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .._driver import SEQUENCES, Call, Front
from .._types import Array
from . import for_driver

# What a planner returns. It takes a Call, and by keyword the arguments that are no options, such as
# an exponent. It is kept, and serves every call with the same options, numbers and padded size.
Planned: TypeAlias = Callable[..., Any]


def front(
    planner: Callable[..., Planned],
    *,
    operands: Sequence[str],
    options: Sequence[str] = (),
    fitting: int = SEQUENCES,
) -> Callable[..., Array]:
    """Return a function of the one or two operands with these names, which runs a kept plan.

    It takes the keywords `mod`, `axis`, `out` and `workers`, and one for each of the `options`,
    which are among those that src/driver/front.pxi lists. Any other keyword goes to the plan.
    planner(numbers, length, **options) must check the options, and is asked only for a new
    combination of them, the kind of number and the padded size.

    A function of sequences that is passed `mod`, even as None, takes the modulus from a ModArray in
    its operands, its keyword `matrix` or `out`, and returns one. Any other reads a ModArray only
    under the same `mod`, and returns plain arrays.
    """
    return Front(
        planner, operands=operands, options=options, fitting=fitting, python_side=for_driver
    ).run


def _run_given_plan(call: Call, plan: Planned) -> Any:
    """Return the result of a plan that came with the call."""
    return plan(call)


# run_plan(a, plan=..., mod=..., axis=...) is for a caller that has chosen the plan itself.
run_plan = front(lambda numbers, length: _run_given_plan, operands=["the input"])
