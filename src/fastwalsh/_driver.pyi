# The compiled driver; see src/driver.

from collections.abc import Callable, Sequence
from typing import Any, Generic, ParamSpec, TypeVar, final

from ._types import Array

_P = ParamSpec("_P")
_T_co = TypeVar("_T_co", covariant=True)

SEQUENCES: int
ENTRIES: int
MATRICES: int

class Refused(ArithmeticError): ...

def expect_carriers() -> None: ...
def forget() -> None: ...
def guard_memory(require: Callable[[int, str, int], None]) -> None: ...
def packed_list(items: object, most_entries: float) -> Array | None: ...
def same_entries(a: Array, b: Array) -> bool: ...
def usual_array(value: object, mod: int | None, may_be_scalar: bool) -> Array | None: ...

@final
class remembered(Generic[_P, _T_co]):
    def __init__(self, function: Callable[_P, _T_co]) -> None: ...
    # Only positional arguments are taken, which a ParamSpec cannot say.
    def __call__(self, *arguments: _P.args, **none: _P.kwargs) -> _T_co: ...

@final
class Call:
    names: tuple[str, ...]
    operands: list[Array]
    mod: int | None
    out: Array | None
    given_axis: Any
    workers: int
    axis: int
    has_objects: bool
    longest: int
    shortest: int
    count: float
    shape: tuple[int, ...]
    def replace(self, index: int, operand: Array) -> None: ...

@final
class Front:
    def __init__(
        self,
        planner: Callable[..., Callable[..., Any]],
        *,
        operands: Sequence[str],
        options: Sequence[str],
        fitting: int,
        python_side: object,
    ) -> None: ...
    def run(
        self,
        a: Any,
        b: Any = ...,
        /,
        *,
        mod: Any = None,
        axis: Any = -1,
        out: Array | None = None,
        workers: Any = 1,
        **keywords: Any,
    ) -> Array: ...
