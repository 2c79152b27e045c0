"""The example that finds the heaviest spanning tree, against a search of every set of edges."""

import functools
import itertools
import operator
import random
import runpy
from pathlib import Path

import pytest
from oracles import run_python

pytestmark = pytest.mark.one_build

EXAMPLE = str(Path(__file__).parents[1] / "examples" / "heaviest_tree.py")
OPERATORS = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


def text_of(n, symbols, edges):
    return f"{n} {len(edges)}\n{symbols}\n" + "".join(f"{x} {y} {v}\n" for x, y, v in edges)


def weight_of(symbols, edges):
    return sum(
        functools.reduce(OPERATORS[symbol], [v >> bit & 1 for *_, v in edges]) << bit
        for bit, symbol in enumerate(symbols)
    )


def spans(n, edges):
    reached = {1}
    for _ in range(n):
        reached |= {end for x, y, _ in edges if reached & {x, y} for end in (x, y)}
    return len(reached) == n


def test_against_every_tree(fw):
    solve, draw, answers = runpy.run_path(EXAMPLE)["solve"], random.Random(0), set()
    for _ in range(80):
        n, symbols = draw.randint(2, 5), "".join(draw.choices("&|^", k=draw.randint(1, 5)))
        edges = [
            (draw.randint(1, n), draw.randint(1, n), draw.getrandbits(len(symbols)))
            for _ in range(draw.randint(0, 10))
        ]
        trees = [each for each in itertools.combinations(edges, n - 1) if spans(n, each)]
        expected = max((weight_of(symbols, tree) for tree in trees), default=-1)
        assert solve(fw.io.Reader(text_of(n, symbols, edges).encode())) == [expected]
        answers.add(expected)
    assert {-1, 0} < answers


def test_a_long_cycle_as_a_program():
    draw, symbols = random.Random(1), "^^&|^^^|^"
    edges = [(x, x % 70 + 1, draw.getrandbits(9) | 4) for x in range(1, 71)]
    expected = max(weight_of(symbols, tree) for tree in itertools.combinations(edges, 69))
    process = run_python(EXAMPLE, input=text_of(70, symbols, edges))
    assert (process.returncode, process.stdout) == (0, f"{expected}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("71 0 ^", "n must be at most 70"),
        ("2 -1 ^", "m must be at least 0"),
        ("2 1 ^+ 1 2 0", "operator must be"),
        ("2 0 " + "^" * 13, "operators must be at most 12"),
        ("2 1 ^ 0 2 0", "vertices must be at least 1"),
        ("2 1 ^ 1 3 0", "vertices must be at most 2"),
        ("2 1 ^& 1 2 4", "values must be at most 3"),
        (f"2 1 ^ 1 2 {10**30}", "values must be at most 1"),
        ("2 2 ^ 1 2 0", "end"),
        ("2 1 ^ 1 2 0 surplus", "surplus"),
    ],
)
def test_bad_input_is_refused(fw, text, message):
    with pytest.raises(ValueError, match=message):
        runpy.run_path(EXAMPLE)["solve"](fw.io.Reader(text.encode()))


def test_the_program_reports_bad_input_in_one_line():
    process = run_python(EXAMPLE, input="2 1\n^\n1 3 0\n")
    assert (process.returncode, process.stdout) == (1, "")
    assert process.stderr == "error: the vertices must be at most 2, not 3\n"
