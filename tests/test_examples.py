import functools
import importlib
import itertools
import math
import operator
import random
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from oracles import P, run_python

pytestmark = pytest.mark.one_build

EXAMPLES = Path(__file__).parents[1] / "examples"
MOD = 10**9 + 7


@pytest.fixture
def example(fw, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)

    def load(name):
        sys.modules.pop(name, None)
        return importlib.import_module(name)

    return load


def text_of(lines):
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


@pytest.fixture
def solve(fw, example):
    def answers(name, *lines):
        return list(map(int, example(name).solve(fw.io.Reader(text_of(lines).encode()))))

    return answers


def judge(name, *lines):
    process = run_python(str(EXAMPLES / f"{name}.py"), input=text_of(lines))
    assert process.returncode == 0, process.stderr
    return list(map(int, process.stdout.split()))


def test_quickstart(example, capsys):
    example("quickstart").main()
    words = capsys.readouterr().out.split("2^20: ")[1].split()
    assert words[0] == words[2] + ","


@pytest.mark.parametrize("numbers", [[0], [1, 1], [7, 13, 99_990, 90, 3], [1, 9, 10, 90, 2, 5]])
def test_radix_sum(solve, numbers):
    n = len(numbers)
    digits = [np.array([x // 10**i % 10 for i in range(5)]) for x in numbers]
    sums = [sum(chosen) % 10 @ 10 ** np.arange(5) for chosen in itertools.product(digits, repeat=n)]
    assert solve("radix_sum", [n], numbers) == [sums.count(i) for i in range(n)]


def test_radix_sum_at_its_limits(solve):
    """Every number once: each sum is reached 10^(5(n - 1)) times, a multiple of 2^58."""
    n = 10**5
    assert solve("radix_sum", [n], range(n)) == [0] * n
    assert solve("radix_sum", [n], [12345] * n) == [pow(n, n, 2**58)] + [0] * (n - 1)


@pytest.mark.parametrize("radix", range(2, 11))
def test_key_sequences(solve, radix):
    generator = random.Random(radix)
    keys = [(generator.randrange(radix), generator.randrange(radix)) for _ in range(6)]
    sums = [
        [tuple(sum(key[i] for key in chosen) % radix for i in (0, 1)) for chosen in sequences]
        for sequences in (itertools.product(keys, repeat=length) for length in range(6))
    ]
    queries = [(c, *generator.choice(sums[-1])) for c in range(6)] + [(0, 0, 0)]
    expected = [sum(row.count(q[1:]) for row in sums[: q[0] + 1]) % 2333 for q in queries]
    assert solve("key_sequences", [6, 7, 2, radix - 1], *keys, *queries) == expected


def test_key_sequences_at_its_limits(solve):
    """With one key of order 3, every third length reaches it."""
    answers = solve("key_sequences", [1, 1, 8, 2], [1] * 8, [10**9, *[1] * 8])
    assert answers == [(10**9 + 2) // 3 % 2333]
    assert solve("key_sequences", [1, 1, 1, 2], [1], [10**30, 1]) == [(10**30 + 2) // 3 % 2333]


def struggle_by_brute_force(a, b, c, d, e, f):
    reach = math.isqrt(4 * max(a, c) * f // (4 * a * c - e * e)) + 1
    u, v = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    inside = a * u * u + c * v * v + e * u * v <= f
    points = zip((u[inside] + b).tolist(), (v[inside] + d).tolist())
    return sum(pow(x ^ y, 33, MOD) * pow(x * x * y, -1, MOD) for x, y in points) % MOD


def test_struggle(fw):
    generator = random.Random(1)
    cases = [(1, 1, 1, 1, 0, 0), (1, 70, 1, 130, 0, 4000), (100, 300, 1, 300, -19, 5000)]
    while len(cases) < 60:
        a, c, e = generator.randint(1, 9), generator.randint(1, 9), generator.randint(-9, 9)
        if e * e < 4 * a * c:
            b, d = generator.randint(200, 700), generator.randint(200, 700)
            cases.append((a, b, c, d, e, generator.randint(0, 900)))
    expected = [struggle_by_brute_force(*case) for case in cases]
    assert judge("struggle", [len(cases)], *cases) == expected


def test_struggle_in_small_pieces(example, monkeypatch):
    """Full-size ellipses are cut into chunks and blocks, and these reach the tables' ends."""
    struggle = example("struggle")
    monkeypatch.setattr(struggle, "CHUNK", 16)
    monkeypatch.setattr(struggle, "BLOCK", 8)
    cases = [(1, 64, 1, 64, 0, 63**2), (9, 40, 1, 70, 5, 900), (25, 9, 100, 9, 99, 20)]
    for chosen in cases, cases[:1]:
        expected = [struggle_by_brute_force(*case) for case in chosen]
        assert struggle.ellipse_sums(chosen).tolist() == expected


def test_struggle_at_the_largest_coordinates(solve):
    case = (3, 3_999_900, 2, 2_097_152, 1, 9000)
    assert solve("struggle", [1], case) == [struggle_by_brute_force(*case)]


def subsets_of(items):
    return [c for k in range(len(items) + 1) for c in itertools.combinations(items, k)]


def xor_of(values):
    return functools.reduce(operator.xor, values, 0)


@pytest.mark.parametrize("bits", [1, 2, 3, 4])
def test_random_xor(solve, bits):
    """The expectations are the only solution of their equations."""
    weights = [1000, *random.Random(bits).choices(range(1, 1001), k=2**bits - 1)]
    steps = solve("random_xor", [bits], weights)
    assert len(steps) == 2**bits
    assert steps[0] == 0
    for i in range(1, 2**bits):
        after_one = sum(weight * (1 + steps[i ^ j]) for j, weight in enumerate(weights))
        assert steps[i] == after_one * pow(sum(weights), -1, P) % P


def test_random_xor_at_its_limits():
    """With equal weights, every step hits the target with probability 2^-18."""
    assert judge("random_xor", [18], [1000] * 2**18) == [0] + [2**18] * (2**18 - 1)


LISTS = [[0], [6], [3, 3], [1, 2, 3, 0, 7], [10**6, 475_712, 2**19, 5, 12, 9, 9, 63]]


@pytest.mark.parametrize("values", LISTS)
def test_equal_xors(solve, values):
    count = sum(
        xor_of(itertools.compress(values, [owner == "first" for owner in owners]))
        == xor_of(itertools.compress(values, [owner == "second" for owner in owners]))
        for owners in itertools.product(["first", "second", None], repeat=len(values))
    )
    assert solve("equal_xors", [len(values)], values) == [count - 1]


@pytest.mark.parametrize("values", LISTS)
def test_zero_and(solve, values):
    count = sum(functools.reduce(operator.and_, chosen, -1) == 0 for chosen in subsets_of(values))
    assert solve("zero_and", [len(values)], values) == [count]


@pytest.mark.parametrize("values", LISTS)
@pytest.mark.parametrize(("m", "k"), [(1, 1), (2, 2), (3, 200_000), (4, 5), (7, 3), (100, 1)])
def test_subsequence_xors(solve, values, m, k):
    scores = [pow(xor_of(c), k, P) for c in subsets_of(values) if c and len(c) % m == 0]
    assert solve("subsequence_xors", [len(values), m, k], values) == [sum(scores) % P]


@pytest.mark.parametrize("m", [97, 100])
def test_subsequence_xors_of_many_numbers(m):
    """Choose i of the ones and j of the sixes; only their parities reach the xor."""
    ones, sixes = ([math.comb(n, i) % P for i in range(n + 1)] for n in (700, 601))
    total = sum(
        ways * sixes[j] * (i % 2 + j % 2 * 6) ** 3
        for i, ways in enumerate(ones)
        for j in range(-i % m, 602, m)
    )
    assert judge("subsequence_xors", [1301, m, 3], [1] * 700 + [6] * 601) == [total % P]


def test_counts_beyond_the_modulus():
    assert judge("equal_xors", [999], [0] * 999) == [(3**999 - 1) % P]
    assert judge("zero_and", [999], [1] * 500 + [2] * 499) == [(2**500 - 1) * (2**499 - 1) % MOD]


@pytest.mark.parametrize("n", [1, 2, 5, 8])
def test_state_division(solve, rng, n):
    g, w = rng.integers(1, P, (2, 2**n)).tolist()
    f = [1]
    for s in range(1, 2**n):
        total = sum(f[s - t] * g[t] for t in range(1, s + 1) if t & s == t)
        f.append(total * pow(w[s], -1, P) % P)
    assert solve("state_division", [n], g, w) == [f[-1]]


@pytest.mark.parametrize("n", [1, 2, 7, 12])
def test_subtree_xors(solve, n):
    generator = random.Random(n)
    values = generator.choices([0, 1, 5, 64, 127], k=n)
    parent = {node: generator.randint(1, node - 1) for node in range(2, n + 1)}
    xors = [
        xor_of(values[node - 1] for node in nodes)
        for nodes in subsets_of(range(1, n + 1))
        if sum(parent.get(node) not in nodes for node in nodes) == 1
    ]
    assert solve("subtree_xors", [n], values, parent.values()) == list(map(xors.count, range(128)))


def test_subtree_xors_on_a_star():
    """The centre with any of the 99 leaves, or one leaf alone."""
    expected = [2**98 % 10007, (2**98 + 99) % 10007] + [0] * 126
    assert judge("subtree_xors", [100], [1] * 100, [1] * 99) == expected


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("radix_sum", "", "is empty"),
        ("radix_sum", "4\n5 7", "line 2: the input ends early: expected 4 numbers, found 2"),
        ("radix_sum", "1\n100000", "x must be at most 99999"),
        ("radix_sum", "1\n5 7", "1 word too many"),
        ("radix_sum", f"1\n{2**64}", f"x must be at most 99999, not {2**64}"),
        ("radix_sum", "-1", "n must be at least 1, not -1"),
        ("key_sequences", "1 1 1 2\n1\n4", "ends early"),
        ("key_sequences", "1 1 1 2\n1\n-4 0", "c must be at least 0"),
        ("key_sequences", "1 1 1 2\n1\n4 3", "a target's digits must be at most 2"),
        ("struggle", "0", "T must be at least 1"),
        ("key_sequences", "1 1 1 2\n3\n4 0", "digits must be at most 2"),
        ("key_sequences", "1 1 12 9", "at most 6561"),
        ("struggle", "1\n1 2 1 2 0", "ends early"),
        ("struggle", "1\n1 2 1 2 0 -1", "f must be in 0.."),
        ("struggle", "1\n1 2 1 2 2 1", "not an ellipse"),
        ("struggle", "1\n1 2 1 2 0 4", "0 < x, y"),
        ("struggle", f"1\n1 2 1 2 0 {10**15}", "must sum to at most"),
        ("random_xor", "1\n1 0", "at least 1"),
        ("equal_xors", "2\n1 1000001", "at most 1000000"),
        ("zero_and", "2\n1 -1", "at least 0"),
        ("subsequence_xors", "2 101 1\n1 2", "M must be at most 100"),
        ("subsequence_xors", "2 1 0\n1 2", "K must be at least 1"),
        ("subsequence_xors", "2 1 1\n1 1048576", "A must be at most 1048575"),
        ("state_division", "2\n1 1 1 1\n1 1", "line 3: the input ends early"),
        ("subtree_xors", "2\n1 128\n1", "at most 127"),
        ("subtree_xors", "3\n1 2 3\n2 1", "before its child"),
    ],
)
def test_bad_input_is_refused_in_one_line(solve, name, text, message):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        solve(name, [text])
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("radix_sum", "2\n5 0", "2\n0\n"),
        ("key_sequences", "1 1 1 2\n1\n4 1", "2\n"),
        ("key_sequences", "1 0 1 2\n1", ""),
        ("state_division", "1\n1 6\n1 2", "3\n"),
        ("struggle", "1\n1 1 1 1 0 0", "0\n"),
        ("random_xor", "1\n1 1", "0\n2\n"),
        ("equal_xors", "2\n3 3", "4\n"),
        ("zero_and", "4\n2 3 3 1", "4\n"),
        ("subsequence_xors", "2 1 1\n1 2", "6\n"),
        ("subtree_xors", "1\n1", "0\n1\n" + "0\n" * 126),
    ],
    ids=lambda value: value[:20],
)
def test_a_program_copied_by_itself_prints_its_answers_or_one_message(
    tmp_path, name, text, expected
):
    program = shutil.copy(EXAMPLES / f"{name}.py", tmp_path)
    process = run_python(program, input=text)
    assert (process.returncode, process.stdout, process.stderr) == (0, expected, "")
    process = run_python(program, input=text + " 9")
    line = text.count("\n") + 1
    message = f"error: line {line}: the input has 1 word too many, starting with '9'\n"
    assert (process.returncode, process.stdout, process.stderr) == (1, "", message)


def test_no_example_imports_another():
    names = {path.stem for path in EXAMPLES.glob("*.py")}
    for name in names:
        text = (EXAMPLES / f"{name}.py").read_text("utf-8")
        assert not names & set(re.findall(r"^ *(?:from|import) (\w+)", text, re.MULTILINE))


GRAPHS = [
    (1, []),
    (4, [(0, 1), (2, 3)]),
    (6, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 2), (1, 4), (0, 1)]),
]


@pytest.mark.parametrize(("vertices", "edges"), GRAPHS)
def test_graph_examples(example, vertices, edges):
    def is_connected(chosen):
        seen = {0}
        for edge in chosen * vertices:
            seen |= set(edge) if seen & set(edge) else set()
        return len(seen) == vertices

    count = example("connected_subgraphs").connected_subgraphs(vertices, edges)
    assert count == sum(map(is_connected, subsets_of(edges)))
    assert example("connected_subgraphs").connected_subgraphs(vertices, edges, 7) == count % 7
    polynomial = example("chromatic_polynomial").chromatic_polynomial(vertices, edges)
    for k in range(6):
        colourings = itertools.product(range(k), repeat=vertices)
        proper = sum(all(colour[u] != colour[v] for u, v in edges) for colour in colourings)
        assert sum(c * k**i for i, c in enumerate(polynomial)) == proper


def test_graph_examples_on_a_cycle_of_twenty(example):
    cycle = [(i, (i + 1) % 20) for i in range(20)]
    assert example("connected_subgraphs").connected_subgraphs(20, cycle) == 21
    expected = [math.comb(20, k) * (-1) ** k for k in range(21)]  # (x - 1)^20 + (x - 1)
    expected[:2] = 0, -19
    assert example("chromatic_polynomial").chromatic_polynomial(20, cycle) == expected
