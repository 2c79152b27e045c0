"""Makes fronts: the compiled functions that read a call's operands, find its plan and run it."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .._driver import SEQUENCES, Call, Front
from .._types import Array
from . import for_driver

# A plan as a planner returns it: a function that runs a Call. It often holds a `core.Plan`, which
# is only the tables for the compiled loops. By keyword it also takes the arguments that are not
# part of the cache's key, such as an exponent. It is kept, and serves every call with the same
# options, kind of number and padded size.
Planned: TypeAlias = Callable[..., Any]


def front(
    planner: Callable[..., Planned],
    *,
    operands: Sequence[str],
    options: Sequence[str] = (),
    fitting: int = SEQUENCES,
) -> Callable[..., Array]:
    """Return a function of the one or two operands with these names, which runs a kept plan.

    `fitting` says how the operands' shapes fit together: as SEQUENCES along an axis, as ENTRIES
    that broadcast one by one, or as MATRICES on the last two axes.

    The function takes the keywords `mod`, `axis`, `out` and `workers`, and one for each of the
    `options`, which are among those that src/driver/front.pxi lists. Any other keyword goes to the
    plan. planner(numbers, length, **options) must check the options. It is asked only for a new
    combination of them, the kind of number and the padded size, so its plan must serve every length
    that pads to the same size.

    With SEQUENCES, a call that has the keyword `mod`, even as None, takes the modulus from a
    ModArray among its operands, `matrix` or `out`, and then returns a ModArray. A call without that
    keyword, or with another fitting, refuses a ModArray unless `mod` is its modulus, and returns
    plain arrays.
    """
    return Front(
        planner, operands=operands, options=options, fitting=fitting, python_side=for_driver
    ).run


def _run_given_plan(call: Call, plan: Planned) -> Any:
    """Return the result of a plan that came with the call."""
    return plan(call)


# run_plan(a, plan=..., mod=..., axis=...) is for a caller that has chosen the plan itself.
run_plan = front(lambda numbers, length: _run_given_plan, operands=["the input"])
