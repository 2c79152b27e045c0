"""The reader that the example programs share."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from oracles import run_python

EXAMPLES = Path(__file__).parents[1] / "examples"
Numbers = runpy.run_path(str(EXAMPLES / "reading.py"))["Numbers"]
DOUBLING = """
import sys
sys.path.insert(0, sys.argv[1])
from reading import main
main(lambda numbers: 2 * numbers.take(numbers.one("n", 0), "the list", 0, 9))
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("text", ["3\n5 -7 0\n", "\r\n 3\r\n+5\t-007  0 \r\n\x1a", "3\r5\r-7\r0"])
def test_encodings_and_layouts(encoding, mark, text):
    for data in mark + text, (mark + text).encode(encoding):
        numbers = Numbers(data)
        count = numbers.one("n")
        values = numbers.take(count, "the list", -7, 5)
        numbers.finish()
        assert (type(count), values.dtype, values.tolist()) == (int, np.int64, [5, -7, 0])


@pytest.mark.parametrize("value", [-(2**63), 1 - 2**63, 2**53 + 1, 2**63 - 2, 2**63 - 1])
def test_all_64_bits_are_read(value):
    assert Numbers(f"{value}").one("x") == value


def test_every_short_text_is_read_as_python_reads_it():
    for text in map("".join, itertools.product("1-+ \n", repeat=5)):
        try:
            expected = [int(word) for word in text.split()]
        except ValueError:
            with pytest.raises(ValueError, match="is not an integer"):
                Numbers(text)
        else:
            numbers = Numbers(text)
            assert numbers.take(len(expected), "all").tolist() == expected
            numbers.finish()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the input is empty: expected 1 number for n, found 0"),
        (b" \r\n", "the input is empty"),
        ("4\n5 7", "the input ends early: expected 4 numbers for the list, found 2"),
        (f"{2**63 - 1} 1", "the input ends early"),
        ("-1 5", "the input asks for -1 numbers for the list"),
        ("1\n5\n\n7 8", "line 4: the input has 2 numbers too many, starting with 7"),
        ("2\n5\n10", "line 3: the list must be at most 9, not 10"),
        ("2\r\n-1 5", "line 2: the list must be at least 0, not -1"),
        ("2\n5 7.0", "line 2: '7.0' is not an integer"),
        ("2\n5,7", "line 2: '5,7' is not an integer"),
        ("1\n1\xa0000", r"line 2: '1\\xa0000' is not an integer"),
        (f"1\n{2**63}", f"line 2: '{2**63}' does not fit in 64 bits"),
        (f"1\n{-(2**63) - 1}", "does not fit in 64 bits"),
        pytest.param("1\n" + "9" * 5000, r"'9{27}\.\.\.' does not fit", id="5000 digits"),
        (b"1\n\xe9", "not text in UTF-8 or UTF-16"),
        ("1 5".encode("utf-16")[:-1], "not text in UTF-8 or UTF-16"),
        ("1 5".encode("utf-32"), "not text in UTF-8 or UTF-16"),
    ],
)
def test_bad_input_is_refused_with_its_cause(data, message):
    with pytest.raises(ValueError, match=message):
        numbers = Numbers(data)
        numbers.take(numbers.one("n"), "the list", 0, 9)
        numbers.finish()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2\n3 4\n", (0, "6\n8\n", "")),
        ("0\n", (0, "", "")),
        ("1\n3 4\n", (1, "", "error: line 2: the input has 1 number too many, starting with 4\n")),
        ("", (1, "", "error: the input is empty: expected 1 number for n, found 0\n")),
    ],
)
def test_a_program_prints_its_answers_or_one_message(text, expected):
    process = run_python("-c", DOUBLING, str(EXAMPLES), input=text)
    assert (process.returncode, process.stdout, process.stderr) == expected
