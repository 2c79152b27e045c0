# The compiled front, cache and runner; see src/runner.

from collections.abc import Callable, Sequence
from typing import Any, Generic, ParamSpec, Protocol, SupportsIndex, final

from typing_extensions import CapsuleType, TypeVar

from ._types import Array, ArrayInput, DType, Modulus

_P = ParamSpec("_P")
_T_co = TypeVar("_T_co", covariant=True)
_Result_co = TypeVar("_Result_co", covariant=True, default=Array)

# Registers
SHARED_SCRATCH: int
OWN_SCRATCH: int
REFUSAL: int
WORKERS: int
EXTRA: int
OUT: int
FIRST_OPERAND: int
REGISTERS: int

# Steps
LOOP: int
MOST_WORDS: int

def address(array: Array) -> int: ...
def forget() -> None: ...
def packed_list(items: object, most_entries: float) -> Array | None: ...
def same_entries(a: Array, b: Array) -> bool: ...
def unpacked(numbers: Array) -> Array: ...

@final
class remembered(Generic[_P, _T_co]):
    def __init__(self, function: Callable[_P, _T_co]) -> None: ...
    # Only positional arguments are taken, which a ParamSpec cannot say.
    def __call__(self, *arguments: _P.args, **none: _P.kwargs) -> _T_co: ...

class Keyed:
    def __init__(self, *description: object) -> None: ...
    @property
    def key(self) -> bytes | None: ...

@final
class NewArray:
    def __init__(
        self,
        slot: int,
        shape: tuple[int, ...],
        strides: tuple[int, ...],
        dtype: DType,
        aligned: bool,
    ) -> None: ...

@final
class PythonCall:
    def __init__(
        self, slot: int, function: Callable[..., object], arguments: tuple[int, ...]
    ) -> None: ...

@final
class Steps:
    def __init__(self, kernels: CapsuleType, code: Array, refusal: PythonCall | None) -> None: ...

@final
class Plan:
    def __init__(
        self,
        stages: tuple[NewArray | PythonCall | Steps, ...],
        slot_count: int,
        result: int,
        scratch: Sequence[int],
        most_threads: int,
        tables: object,
        nbytes: int,
    ) -> None: ...
    @property
    def nbytes(self) -> int: ...

@final
class Choice:
    def __init__(self, survey: Plan, plan_for: Callable[[int], Plan], nbytes: int = 0) -> None: ...
    @property
    def nbytes(self) -> int: ...

class _Reader(Protocol):
    def operand(
        self, value: ArrayInput, name: str, mod: Modulus, scalar: bool, /
    ) -> tuple[Array, int]: ...
    def describe(
        self, arrays: list[Array], kinds: list[int] | None, out: Array | None, mod: Modulus, /
    ) -> tuple[object, ...]: ...
    def plain_out(self, out: object, /) -> Array: ...
    def worker_count(self, workers: object, /) -> int: ...

# Generic only to the type checker, so an annotation with a parameter must be quoted.
@final
class Function(Generic[_Result_co]):
    def __init__(
        self,
        planner: Callable[..., Plan | Choice],
        names: tuple[str, ...],
        reader: _Reader,
        is_entrywise: bool = False,
        stand_in: Callable[..., tuple[tuple[Array, ...], int | None] | None] | None = None,
    ) -> None: ...
    def run(
        self,
        operands: tuple[ArrayInput, ...],
        mod: Modulus,
        options: tuple[object, ...],
        workers: SupportsIndex | None = 1,
        out: Array | None = None,
        extra: Any = None,
    ) -> _Result_co: ...

@final
class Operator:
    def __init__(
        self, function: Function, options: tuple[object, ...], takes_int: bool
    ) -> None: ...
    def run(self, x: Array, y: Any, workers: int) -> Array: ...
