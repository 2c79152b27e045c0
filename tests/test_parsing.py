"""The words and numbers that fw.io.Reader finds, against Python's split, int and float."""

import contextlib
import itertools
import math
import random
import re
import sys
import threading
import tracemalloc

import numpy as np
import pytest

pytestmark = pytest.mark.one_build

INTEGER = re.compile(r"[+-]?[0-9]+")
SPACES = [chr(code) for code in range(0x3001) if chr(code).isspace()]
CENTRES = [*(10**k for k in range(24)), 2**31, 2**32, 2**53, 2**63, 2**64, 2**64 + 10**18]
EDGES = [sign * (centre + step) for centre in CENTRES for step in (-1, 0, 1) for sign in (1, -1)]
# The quick path starts after a text's first 16 bytes.
LEAD = " " * 40


@pytest.fixture
def read(fw):
    return lambda text: fw.io.Reader(text.encode() if isinstance(text, str) else text)


def as_integer(word):
    return int(word) if INTEGER.fullmatch(word) else None


def as_float(word):
    try:
        return float(word) if word.isascii() and "_" not in word else None
    except ValueError:
        return None


def assert_integers(array, expected):
    fits = all(-(2**63) <= value < 2**63 for value in expected)
    assert array.dtype == (np.int64 if fits else object)
    assert array.tolist() == expected
    assert fits or set(map(type, array)) == {int}


def lines_of_words(text):
    lines = re.split("\r\n|\r|\n", text)
    return [number for number, line in enumerate(lines, 1) for _ in line.split()]


def random_word(generator, faults):
    digits = "".join(generator.choices("0123456789", k=generator.randint(1, 19)))
    word = generator.choice(["", "", "-", "-", "+"]) + digits
    if generator.random() >= faults:
        return word
    at = generator.randint(0, len(word))
    stray = generator.choice(
        [*"+-./:_e,\x08\x0e\x1b!\x7f\xe9\u0663", chr(generator.randint(1, 25))]
    )
    return generator.choice(
        [word[:at] + stray + word[at:], stray, str(generator.choice(EDGES)), word + digits * 5]
    )


def random_text(generator):
    faults, text = generator.choice([0, 0.03, 0.5]), " " * generator.choice([0, 0, 1, 63])
    for _ in range(generator.randrange(40)):
        gap = generator.choice(
            [" ", " ", "\n", "\r\n", "\r", "\t", " \n\n", "\x1c", "\v", " " * 130]
        )
        text += random_word(generator, faults) + gap
    return text.rstrip() if generator.random() < 0.7 else text


@pytest.mark.parametrize("seed", range(8))
def test_random_calls_on_random_texts(read, seed):
    generator = random.Random(seed)
    for _ in range(150):
        text = random_text(generator)
        reader, words, lines, taken = read(text), text.split(), lines_of_words(text), 0
        while taken < len(words):
            method = generator.choice(["integer", "integers", "integers", "floats", "word"])
            count = generator.randrange(12) if method.endswith("s") else 1
            convert = {"floats": as_float, "word": str}.get(method, as_integer)
            expected = [convert(word) for word in words[taken : taken + count]]
            arguments = [count] * method.endswith("s")
            if len(expected) < count or None in expected:
                with pytest.raises(ValueError) as caught:
                    getattr(reader, method)(*arguments)
                if len(expected) < count:
                    assert f"line {lines[-1]}: the input ends early" in str(caught.value)
                else:
                    bad = taken + expected.index(None)
                    start = f"line {lines[bad]}: {repr(words[bad][:37])[:-1]}"
                    assert str(caught.value).startswith(start)
                continue
            result = getattr(reader, method)(*arguments)
            if method == "integers":
                assert_integers(result, expected)
            else:
                assert (result.tolist() if arguments else [result]) == expected
            taken += count
        reader.finish()


@pytest.mark.parametrize("seed", range(4))
def test_random_bytes_are_split_as_python_splits_them(read, seed):
    generator = random.Random(seed)
    for size in range(260):
        alphabet = generator.choice([range(256), range(128), range(1, 128), b"01 \n-"])
        data = b"1 " + bytes(generator.choices(alphabet, k=size)) + b"1"
        if b"\0" in data or data.decode(errors="ignore").encode() != data:
            with pytest.raises(ValueError, match="not text in UTF-8 or UTF-16"):
                read(data)
        else:
            reader, words = read(data), data.decode().split()
            assert [reader.word() for _ in words] == words
            reader.finish()


@pytest.mark.parametrize("byte", [0, 0x80, 0xFF])
def test_a_byte_that_is_no_text_is_found_anywhere(read, byte):
    for at in range(2, 140):
        with pytest.raises(ValueError, match="not text"):
            read(b"1" * at + bytes([byte]) + b"1" * (139 - at))


def test_numbers_beside_every_power_of_ten_and_of_two_that_matters(read):
    for value, lead, tail in itertools.product(EDGES, [0, 15, 16, 45, 64], ["", " 1"]):
        text = f"{' ' * lead}{value}{tail}"
        assert read(text).integer() == value
        assert_integers(read(text).integers(), [value, 1] if tail else [value])


def test_a_word_may_end_at_the_last_byte_of_a_text_of_any_length(read):
    for size, digits in itertools.product(range(1, 200), [1, 8, 16, 17, 19]):
        text = ("7 " * size + "9182736450918273645"[:digits])[-size:]
        assert_integers(read(text).integers(), list(map(int, text.split())))
        assert read(text).floats().tolist() == list(map(float, text.split()))


@pytest.mark.parametrize("lead", ["", LEAD])
def test_every_short_text_is_read_as_python_reads_it(read, lead):
    for text in map("".join, itertools.product("1-+ \n", repeat=5)):
        try:
            expected = [int(word) for word in text.split()]
        except ValueError:
            with pytest.raises(ValueError, match="is not an integer"):
                read(lead + text).integers()
        else:
            assert_integers(read(lead + text).integers(), expected)


def test_every_wrong_character_is_noticed_in_every_place(read):
    wrong = [c for c in map(chr, range(1, 0x100)) if not (c.isspace() or c in "0123456789+-\x1a")]
    for length in 1, 9, 16, 17, 19:
        words = ["1" * at + c + "1" * (length - at - 1) for at in range(length) for c in wrong]
        reader = read(LEAD + " ".join(words))
        for word in words:
            with pytest.raises(ValueError, match="is not an integer"):
                reader.integer()
            assert reader.word() == word


@pytest.mark.parametrize("zeros", [1, 15, 18, 19, 70, 700, 5000])
def test_leading_zeros_do_not_widen(read, zeros):
    pad = "0" * zeros
    text = f"{LEAD}{pad} -{pad} +{pad}7 -{pad}{2**63} {pad}{2**63 - 1}"
    assert_integers(read(text).integers(), [0, 0, 7, -(2**63), 2**63 - 1])
    assert read(f"-{pad}{2**63 + 1}").integer() == -(2**63) - 1


@contextlib.contextmanager
def digit_limit(limit):
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(limit)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)


@pytest.mark.parametrize("length", [20, 512, 513, 639, 640, 641, 1025, 4301, 30_000])
def test_integers_of_any_length_whatever_pythons_limit(read, length):
    digits = "".join(random.Random(length).choices("0123456789", k=length))
    words = ["5", digits, "-" + digits, "+1" + "0" * length, "9" * length, "-6"]
    with digit_limit(0):
        expected = list(map(int, words))
    with digit_limit(640):
        assert_integers(read(" ".join(words)).integers(), expected)
        assert read(words[2]).integer() == expected[2]


def test_a_long_input_with_one_large_or_bad_word_late(read, rng):
    values = rng.integers(-(10**9), 10**9, 140_000, np.int64).tolist()
    text = "\n".join(map(str, values))
    assert_integers(read(text).integers(), values)
    assert_integers(read(f"{text} {2**63} 5").integers(), [*values, 2**63, 5])
    for tail in "x", f"{2**63} x":
        reader = read(f"{text}\n{tail}")
        with pytest.raises(ValueError, match="line 140001: 'x' is not an integer"):
            reader.integers()
        assert_integers(reader.integers(1 << 16), values[: 1 << 16])


def test_floats_are_rounded_as_python_rounds_them(read, rng):
    words = [repr(x) for x in rng.integers(0, 2**64, 2000, np.uint64).view(float).tolist()]
    words += ["-0", ".5", "5.", "+1E3", "1e999", "-Infinity", "NaN", "4.9e-324", "9007199254740993"]
    words += ["0." + "0" * 400 + "1e400", "1" * 5000]
    result = read(" ".join(words) + "\x1a").floats()
    assert result.dtype == np.float64
    assert list(map(repr, result.tolist())) == [repr(float(word)) for word in words]


@pytest.mark.parametrize("word", ["1_000", "\u0663", "\uff11", "0x10", "1e", "--1", ".", "infinit"])
def test_only_plain_ascii_numbers_are_numbers(read, word):
    for method in "integer", "integers", "floats":
        with pytest.raises(ValueError, match=f"line 1: '{word}' is not an? "):
            getattr(read(word), method)()


@pytest.mark.parametrize("space", [*SPACES, "\ufeff"])
def test_every_white_space_separates(read, space):
    assert_integers(read(f"{space}1{space}2{space * 70}3{space}").integers(), [1, 2, 3])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\x85", "\u2028"])
def test_lines_are_counted_back_and_forth(read, end):
    reader = read(end.join(["", "1.5", "", "2 y", "3"]))
    for _ in range(2):
        with pytest.raises(ValueError, match="line 4: 'y' is not a number"):
            reader.floats()
        with pytest.raises(ValueError, match=r"line 2: '1\.5' is not an integer"):
            reader.integer()
        with pytest.raises(ValueError, match="line 5: the input ends early"):
            reader.floats(5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the input is empty: expected 1 number, found 0"),
        (" \r\n\x1a", "the input is empty"),
        ("4\n5 7\n", "line 2: the input ends early: expected 4 numbers, found 2"),
        (f"{2**63 - 1} 1", "ends early"),
        pytest.param("9" * 5000, "ends early: expected over", id="5000 digits"),
        ("-1 5", "shape=-1 is too small"),
        ("1\n5\n\n7 8", "line 4: the input has 2 words too many, starting with '7'"),
        ("2\n5 7.0", "line 2: '7.0' is not an integer"),
        ("2\n5\x1a 7", r"line 2: '5\x1a' is not an integer"),
        ("1\n5,7", "line 2: '5,7' is not an integer; separate numbers with white space"),
        ("1\n\u22125", r"it is '\u22125', and digits and signs must be ASCII"),
        pytest.param("1\n" + "\u20ac" * 5000, "'" + "\u20ac" * 37 + "...'", id="5000 letters"),
    ],
)
def test_bad_input_is_refused_with_its_cause(read, text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        reader = read(text)
        reader.integers(reader.integer())
        reader.finish()


@pytest.mark.parametrize("method", ["integers", "floats"])
@pytest.mark.parametrize(
    "shape",
    [0, 5, (), (2, 3), [3, 2], (2, 0), (1, 2, 3), np.int8(4), np.array([2, 2]), (np.uint64(2), 1)],
)
def test_shapes(read, method, shape):
    reader, count = read("0 1 2 3 4 5"), math.prod(np.empty(shape).shape)
    result = getattr(reader, method)(shape)
    assert result.shape == np.empty(shape).shape
    assert result.flags.writeable and result.flags.owndata
    assert result.ravel().tolist() == list(range(count))
    assert_integers(reader.integers(), list(range(count, 6)))
    assert_integers(reader.integers(), [])


def test_objects_keep_their_shape(read):
    assert read(f"1 2 {2**64} 4").integers((2, 2)).tolist() == [[1, 2], [2**64, 4]]
    assert read(f"{2**64}").integers(()).item() == 2**64


@pytest.mark.parametrize("method", ["integers", "floats"])
@pytest.mark.parametrize(
    ("shape", "error"),
    [
        *((shape, ValueError) for shape in [-1, (-1, -2), (2, -1), 3, (2**32, 2**32), 10**30]),
        *((shape, ValueError) for shape in [(0, 10**30), (1,) * 100]),
        *((shape, TypeError) for shape in [2.0, "2", True, (1, None), {2}, [[2]]]),
    ],
)
def test_a_bad_shape_consumes_nothing(read, method, shape, error):
    reader = read("1 2")
    with pytest.raises(error):
        getattr(reader, method)(shape)
    assert_integers(reader.integers(), [1, 2])


def test_an_early_end_is_found_before_memory_is_taken(read):
    reader = read("1 " * 10**6)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="expected 1000001 numbers, found 1000000"):
            reader.integers(10**6 + 1)
        assert tracemalloc.get_traced_memory()[1] < 10**5
    finally:
        tracemalloc.stop()


def test_threads_that_share_a_reader_get_each_word_once(read):
    reader, taken = read(" ".join(map(str, range(40_000)))), [[] for _ in range(4)]

    def take(into):
        for _ in range(2500):
            into += [reader.integer(), int(reader.word()), *reader.integers(2).tolist()]

    threads = [threading.Thread(target=take, args=[into]) for into in taken]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(itertools.chain(*taken)) == list(range(40_000))
