"""The programs in examples/ at the judges' full limits; the tests check them by brute force."""

import importlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

import by_hand
import numpy as np
import outside
import peers
from definitions import P, residues
from measuring import Call
from report import RATIO_COLUMNS, Line, Table, duration
from row import Rival, Row

import fastwalsh as fw

EXAMPLES = str(Path(__file__).parents[2] / "examples")


@dataclass
class Program:
    module: ModuleType
    row: Row
    time_outside: Callable[[ModuleType, Call], float] = outside.by_stopwatch

    def measure(self, seconds: float) -> Iterator[Line]:
        first, *rest = self.row.measure(seconds)
        times = [self.time_outside(self.module, self.row.call)]
        while len(times) < 5 and sum(times) < seconds / 2:
            times.append(self.time_outside(self.module, self.row.call))
        yield first | {"outside fastwalsh": duration(min(times))}
        yield from rest


def example(name: str) -> ModuleType:
    if EXAMPLES not in sys.path:
        sys.path.append(EXAMPLES)
    return importlib.import_module(name)


def by_hand_rival(module: ModuleType, call: Call, middle: str, target: float | None) -> Rival:
    """The same program, with other arithmetic between its transforms."""
    stand_in = {"NumPy": by_hand.WithNumPy, "pow and NumPy": by_hand.WithPow}[middle]()

    def swapped() -> Any:
        with mock.patch.object(module, "modular", stand_in):
            return call()

    return Rival(middle, lambda: swapped, target)


def from_arrays(name: str, function: str, arrays: list[Any], targets: dict[str, Any]) -> Program:
    module = example(name)
    call = partial(getattr(module, function), *arrays)
    return Program(module, Row(call, [by_hand_rival(module, call, *x) for x in targets.items()]))


def from_text(name: str, *numbers: Any) -> Program:
    module = example(name)
    text = " ".join(map(str, np.concatenate([np.ravel(part) for part in numbers]))).encode()
    return Program(module, Row(lambda: module.solve(module.fw.io.Reader(text))))


def one_middle_step(name: str, function: str, size: int, largest: int) -> Program:
    values = residues(size, largest)[0] + 1
    return from_arrays(name, function, [values], {"pow and NumPy": 20, "NumPy": None})


def random_xor(size: int) -> Program:
    program = one_middle_step("random_xor", "expected_steps", size, 1000)
    (weights,) = program.row.call.args
    program.row.rivals += [
        Rival("pure Python", lambda: partial(peers.python_expected_steps, weights.tolist())),
        Rival("C++", partial(peers.cpp, "expected_steps", weights, source="programs")),
    ]
    return program


def state_division() -> Program:
    g_and_w = [x + 1 for x in residues(1 << 21, P - 1)]
    return from_arrays("state_division", "whole_value", g_and_w, {"pow and NumPy": 5})


def subsequence_xors(m: int, whole_tables: bool = False) -> Program:
    """The rival has a row of each table for every p; with `whole_tables`, so do we."""
    n, module = 200_000, example("subsequence_xors")
    call = partial(module.total_score, residues(n, 1 << 20)[0], m, n)

    def from_whole_tables(powers: Callable[..., np.ndarray]) -> Any:
        def constant_terms(m: int, n: int) -> np.ndarray:
            plus, minus = (powers(module.binomial(sign, m), n) for sign in (1, -1))
            rest = fw.modular.dot(plus[:, 1:], minus[::-1, :0:-1], mod=P)
            return (rest + plus[:, 0] * minus[::-1, 0]) % P

        with mock.patch.object(module, "constant_terms", constant_terms):
            return call()

    rival = Rival(
        "NumPy, row by row", lambda: partial(from_whole_tables, by_hand.powers_row_by_row), 4
    )
    return Program(
        module, Row(partial(from_whole_tables, module.powers) if whole_tables else call, [rival])
    )


def tree() -> Program:
    n, module = 30_000, example("subtree_xors")
    arrays = residues(n, 128)[0], residues(n - 1)[1] % np.arange(1, n)
    rival = Rival("NumPy", lambda: partial(by_hand.count_subtrees, *arrays), 1)
    row = Row(partial(module.count_subtrees, *arrays), [rival])
    return Program(module, row, outside.with_idle_spectra)


def radix_sum() -> Program:
    return from_text("radix_sum", [10**5], residues(10**5, 10**5)[0])


def key_sequences(queries: int, longest: int) -> Program:
    keys, targets = residues(8 * 10**5, 3)[0], residues(8 * queries, 3)[0].reshape(-1, 8)
    lines = np.insert(targets, 0, longest, axis=1)
    return from_text("key_sequences", [10**5, queries, 8, 2], keys, lines)


def struggle(cases: int) -> Program:
    centre = 2 * 10**6 // cases
    program = from_text("struggle", [cases], [[1, centre, 1, centre, 0, (centre - 1) ** 2]] * cases)
    program.row.rivals.append(by_hand_rival(program.module, program.row.call, "NumPy", None))
    program.row.memory_limit = 325 * 10**6
    return program


TABLE = Table(
    "programs",
    "Whole programs, beside the same with NumPy or Python between the transforms",
    {
        "AGC034 F, 2^18": partial(random_xor, 1 << 18),
        "UOJ 310, n = 10^6": partial(one_middle_step, "equal_xors", "count_pairs", 10**6, 10**6),
        "CF 449D, n = 10^6": partial(one_middle_step, "zero_and", "count_subsets", 10**6, 10**6),
        "P4221, 2^21": state_division,
        "ABC367 G, M = 97": partial(subsequence_xors, 97),
        "ABC367 G, M = 100": partial(subsequence_xors, 100),
        "ABC367 G, M = 97, whole tables": partial(subsequence_xors, 97, True),
        "tree of 30,000 nodes": tree,
        "Radix sum, n = 10^5, from text": radix_sum,
        "Key sequences, 100 queries, from text": partial(key_sequences, 100, 100),
        "Key sequences, c = 10^9, from text": partial(key_sequences, 5, 10**9),
        "The Struggle, 1 case, from text": partial(struggle, 1),
        "The Struggle, 10^4 cases, from text": partial(struggle, 10**4),
    },
    (*RATIO_COLUMNS, "outside fastwalsh", "peak MB"),
)
