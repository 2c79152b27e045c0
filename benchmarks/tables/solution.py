"""A whole solution, from the start of its process to the exit, and its reading and printing."""

import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import peers
from definitions import N, P, residues
from measuring import best_times
from report import Line, Table, comparison
from row import Rival, Row, yardstick

import fastwalsh as fw

PROGRAM = Path(__file__).parents[1] / "solution.py"


def text_of(values: np.ndarray, sep: str = " ") -> str:
    """Return the entries as Python prints them, which is what `write` is timed against."""
    return sep.join(map(str, values.tolist()))


def run(command: Sequence[Any], **streams: Any) -> None:
    """Run a process with the allocator's defaults, with bytecode kept and with output buffered."""
    unset = ("MALLOC_", "GLIBC_TUNABLES", "PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(unset)}
    subprocess.run(command, env=environment, check=True, **streams)


class Process:
    """Times solution.py from a file to a file, beside importing NumPy and beside solution.cpp."""

    def measure(self, seconds: float) -> Iterator[Line]:
        """Check both programs' answers, and yield a line for each rival."""
        a, b = residues(N)
        expected = text_of(fw.convolve(a, b, "xor", mod=P)) + "\n"
        with tempfile.TemporaryDirectory() as folder:
            source, result = Path(folder, "input"), Path(folder, "output")
            source.write_text(f"{N.bit_length() - 1}\n{text_of(a)}\n{text_of(b)}\n", "ascii")

            def solve(*command: Any) -> None:
                """Run a program on the input, with its output in a new file."""
                result.unlink(missing_ok=True)  # ext4 writes a truncated file to disk on closing it
                with source.open("rb") as stdin, result.open("wb") as stdout:
                    run(command, stdin=stdin, stdout=stdout)

            programs = [partial(solve, sys.executable, PROGRAM)]
            for march in peers.targets():
                binary = Path(folder, f"solution-{march}")
                if self._compile(binary, march):
                    programs.append(partial(solve, binary))
            for program in programs:
                program()
                if result.read_text("ascii") != expected:
                    raise AssertionError(f"{program.args[-1]} gives another answer")
            importing = partial(run, [sys.executable, "-c", "import numpy"])
            numpy, ours, *cpp = best_times([importing, *programs], 4 * seconds)
        yield comparison(ours, "a process that imports NumPy", numpy, 0.67)
        if cpp:
            yield comparison(ours, "C++ with its own parser", min(cpp), None)
        else:
            yield {"against": "a C++ compiler is missing"}

    @staticmethod
    def _compile(binary: Path, march: str) -> bool:
        """Compile solution.cpp as the other rivals are; return False if there is no compiler."""
        flags = ["-std=c++17", "-O3", f"-march={march}", "-o", binary]
        try:
            run([os.environ.get("CXX", "g++"), *flags, PROGRAM.with_suffix(".cpp")])
        except FileNotFoundError:
            return False
        return True


def of_digits(count: int, digits: int, is_mixed: bool = False) -> np.ndarray:
    """Return int64 of up to this many digits. Mixed ones have either sign, and every length."""
    rng = np.random.default_rng(digits)
    values = rng.integers(0, min(10**digits, 2**63), count, np.int64)
    if is_mixed:
        values //= 10 ** rng.integers(0, digits, count, np.int64) * rng.choice([-1, 1], count)
    return values


def reading(digits: int, target: float, is_mixed: bool = False, sep: str = " ") -> Row:
    """Return the row for making a reader and taking 2^21 numbers at once."""
    data = text_of(of_digits(2 * N, digits, is_mixed), sep).encode()
    rival = Rival("np.fromstring", lambda: partial(np.fromstring, data, np.int64, sep=" "), target)
    return Row(lambda: fw.io.Reader(data).integers(), [rival])


def reading_one_at_a_time(count: int) -> Row:
    """Return the row for making a reader and taking its numbers in a loop."""
    data = text_of(of_digits(count, 9)).encode()

    def by_reader() -> list[int]:
        """Return the numbers from `Reader.integer`."""
        reader = fw.io.Reader(data)
        return [reader.integer() for _ in range(count)]

    def by_split() -> list[int]:
        """Return the numbers from Python's `split` and `int`."""
        words = iter(data.split())
        return [int(next(words)) for _ in range(count)]

    return Row(by_reader, [Rival("split and int", lambda: by_split, 1)])


def writing(make: Callable[[], Any], sep: str = " ") -> Row:
    """Return the row for printing to a text file. The rival only joins, and writes nothing."""
    x = make()

    def write() -> None:
        """Print to a file of the kind that standard output is."""
        with open(os.devnull, "w", encoding="utf-8") as file:
            fw.io.write(x, file, sep=sep)

    def is_right(_: None) -> bool:
        """Return whether the same call gives the text that Python does."""
        fw.io.write(x, file := io.StringIO(), sep=sep)
        return file.getvalue() == "".join(text_of(row, sep) + "\n" for row in np.atleast_2d(x))

    if isinstance(x, list):  # the numbers are packed first, which is no text, so there is no limit
        return Row(write, [yardstick("join", lambda: sep.join(map(str, x)), 20)], is_right)
    return Row(write, [yardstick("join", partial(text_of, x.ravel(), sep), 20)], is_right, 10**6)


TABLE = Table(
    "solution",
    "A whole solution: the process, its reading and its printing",
    {
        "the process, xor 2^20 mod P": Process,
        "read 2^21 of 9 digits": partial(reading, 9, 5),
        "read 2^21 of 1 to 9 digits, signed, CRLF": partial(reading, 9, 5, True, "\r\n"),
        "read 2^21 of 19 digits": partial(reading, 19, 3),
        "read 2^21 of 1 to 19 digits, signed": partial(reading, 19, 3, True),
        "read 2^18, one at a time": partial(reading_one_at_a_time, 1 << 18),
        "write 2^20 of 9 digits": partial(writing, partial(of_digits, N, 9)),
        "write 2^20 of 1 to 19 digits, signed": partial(writing, partial(of_digits, N, 19, True)),
        "write 2^20 int32, 2 to a row, transposed": partial(
            writing, lambda: of_digits(N, 9).astype(np.int32).reshape(2, -1).T, ", "
        ),
        "write a list of 2^20": partial(writing, lambda: of_digits(N, 9).tolist()),
    },
)
