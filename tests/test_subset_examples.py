"""The example programs that use fastwalsh.subsets, against brute force."""

import itertools
import runpy
import shutil
import statistics
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from oracles import run_python

pytestmark = pytest.mark.one_build

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def solve(fw):
    def answer(name, *numbers):
        reader = fw.io.Reader(" ".join(map(str, numbers)).encode())
        return runpy.run_path(str(EXAMPLES / f"{name}.py"))["solve"](reader)

    return answer


@pytest.mark.parametrize("least", [1, 10**8 - 9])
def test_lucky_bags(solve, rng, least):
    for n, bags in (2, 2), (4, 4), (5, 3), (7, 2), (5, 5), (6, 3):
        weights = rng.integers(least, least + 10, n).tolist()
        expected = min(
            statistics.pvariance(
                [Fraction(sum(w for w, i in zip(weights, choice) if i == j)) for j in range(bags)]
            )
            for choice in itertools.product(range(bags), repeat=n)
        )
        assert solve("lucky_bags", n, bags, *weights) == float(expected)


def test_lucky_bags_at_its_limits(solve):
    """Equal items are spread as evenly as can be, and one lighter item shows any rounding."""
    for bags in range(2, 16):
        fuller = 15 % bags
        expected = 10**16 * fuller * (bags - fuller) / bags**2
        assert solve("lucky_bags", 15, bags, *[10**8] * 15) == expected
    assert solve("lucky_bags", 15, 3, *[10**8] * 14, 10**8 - 1) == 2 / 9


@pytest.mark.parametrize("largest", [3, 10**9])
def test_or_plus_max(solve, rng, largest):
    for n in range(1, 7):
        a = rng.integers(1, largest + 1, 1 << n).tolist()
        pairs = list(itertools.combinations(range(1 << n), 2))
        expected = [max(a[i] + a[j] for i, j in pairs if i | j <= k) for k in range(1, 1 << n)]
        assert solve("or_plus_max", n, *a).tolist() == expected


def test_or_plus_max_at_its_limits(solve):
    """With rising entries, the best pair up to K is K's or its predecessor's own."""
    k = np.arange(1, 1 << 18)
    expected = np.maximum.accumulate(2 * k - (k & -k)) + 2
    assert np.array_equal(solve("or_plus_max", 18, *range(1, 2**18 + 1)), expected)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("lucky_bags", "16 2" + " 1" * 16, "N must be at most 15, not 16"),
        ("lucky_bags", "2 3 1 1", "D must be at most 2, not 3"),
        ("lucky_bags", "2 1 1 1", "D must be at least 2, not 1"),
        ("lucky_bags", "2 2 1 0", "the weights must be at least 1, not 0"),
        ("lucky_bags", f"2 2 1 {10**30}", "the weights must be at most"),
        ("lucky_bags", "2 2 1 x", "'x'"),
        ("lucky_bags", "2 2 1", "ends"),
        ("or_plus_max", "", "empty"),
        ("or_plus_max", "0 1", "N must be at least 1, not 0"),
        ("or_plus_max", "64 1", "N must be at most 18, not 64"),
        ("or_plus_max", "1 1 -1", "the numbers must be at least 1, not -1"),
        ("or_plus_max", "2 1 1 1", "ends"),
    ],
)
def test_bad_input_is_refused(solve, name, text, message):
    with pytest.raises(ValueError, match=message):
        solve(name, text)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [("lucky_bags", "3 2\n1 2 6", "2.250000000\n"), ("or_plus_max", "2\n1 2 3 1", "3\n4\n5\n")],
)
def test_a_copy_prints_its_answers_or_one_message(tmp_path, name, text, expected):
    program = shutil.copy(EXAMPLES / f"{name}.py", tmp_path)
    process = run_python(program, input=text)
    assert (process.returncode, process.stdout, process.stderr) == (0, expected, "")
    process = run_python(program, input=text + " 9")
    assert (process.returncode, process.stdout) == (1, "")
    assert process.stderr.startswith("error: line 2") and process.stderr.count("\n") == 1
