"""The first call of a new process, which is often a contest solution's only one, and the import."""

import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import peers
from report import RATIO_COLUMNS, Line, Table, comparison

SCRIPT = str(Path(__file__).parents[1] / "first_call.py")
PRODUCT_SCRIPT = str(Path(__file__).parents[1] / "long_product.py")
IMPORTS = """from time import perf_counter as now
start = now()
import numpy
middle = now()
{statement}
print(middle - start, now() - middle)"""
# The call is timed too, since its plan may load more modules.
FOR_CONVOLVE = "import fastwalsh; fastwalsh.convolve([1, 2], [3, 4], mod=998244353)"


def in_new_process(*arguments: str) -> list[float]:
    """With the allocator's defaults, and with bytecode kept, as pip leaves the package."""
    unset = ("MALLOC_", "GLIBC_TUNABLES", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(unset)}
    output = subprocess.check_output([sys.executable, *arguments], env=environment)
    return list(map(float, output.split()))


def rounds(seconds: float) -> range:
    return range(max(round(seconds * 3), 3))  # starting two processes takes about a third of one


def race(command: list[str], source: str, rival: str, target: float, seconds: float) -> Line:
    """Compare a script's first call with the one that it makes when given a C++ file's library."""
    try:
        libraries = peers.compiled_libraries(source)
    except ImportError as error:
        return {"against": f"{error.name} is missing"}
    side = partial(in_new_process, *command)
    races = [side() + side(library) for _ in rounds(seconds) for library in libraries]
    ours, our_sums, theirs, their_sums = zip(*races)
    if our_sums != their_sums:
        raise AssertionError("the C++ gives another answer")
    return comparison(min(ours), f"C++ {rival}", min(theirs), target)


@dataclass
class FirstCall:
    function: str
    target: float

    def measure(self, seconds: float) -> Iterator[Line]:
        rival = "and_convolve" if self.function == "or_convolve" else self.function
        yield race([SCRIPT, self.function], "baseline", rival, self.target, seconds)


@dataclass
class FirstProduct:
    length: int
    target: float

    def measure(self, seconds: float) -> Iterator[Line]:
        command = [PRODUCT_SCRIPT, str(self.length)]
        yield race(command, "polynomials", "linear_convolve", self.target, seconds)


@dataclass
class Import:
    statement: str
    target: float

    def measure(self, seconds: float) -> Iterator[Line]:
        program = IMPORTS.format(statement=self.statement)
        theirs, ours = zip(*(in_new_process("-c", program) for _ in rounds(2 * seconds)))
        yield comparison(min(ours), "import numpy", min(theirs), self.target)


TABLE = Table(
    "first",
    "First calls in a new process; they leave out our import, which the last two rows give",
    {
        "xor 2^20 mod P": partial(FirstCall, "xor_convolve", 2),
        "and 2^20 mod P": partial(FirstCall, "and_convolve", 2),
        "add 3^12 mod P": partial(FirstCall, "ternary_convolve", 1.5),
        "add power 10^5 mod 2^58": partial(FirstCall, "decimal_power", 3),
        "linear 2^19 each mod P": partial(FirstProduct, 1 << 19, 1),
        "import as far as convolve needs, after NumPy": partial(Import, FOR_CONVOLVE, 7),
        "import every name, after NumPy": partial(Import, "from fastwalsh import *", 3),
    },
    RATIO_COLUMNS,
    seconds=2.5,
)
