"""Inputs that are buffers, or that have the number types of ml_dtypes."""

import array
import ctypes
import mmap

import numpy as np
import pytest
from oracles import P, run_python

pytestmark = pytest.mark.one_build

VALUES = [1, 0, 255, 128]


@pytest.fixture
def ml_dtypes():
    return pytest.importorskip("ml_dtypes")


@pytest.fixture
def bfloat16(ml_dtypes):
    return ml_dtypes.bfloat16


def mapped(data):
    memory = mmap.mmap(-1, len(data))
    memory.write(data)
    return memory


def assert_same(result, expected):
    np.testing.assert_array_equal(result, expected, strict=True)


@pytest.mark.parametrize(
    "form",
    [
        bytes,
        bytearray,
        memoryview,
        mapped,
        lambda data: array.array("B", data),
        (ctypes.c_uint8 * 4).from_buffer_copy,
    ],
)
def test_a_buffer_of_bytes_holds_unsigned_integers(fw, form):
    a = form(bytes(VALUES))
    assert fw.fwht(a).tolist() == [384, 128, -382, -126]
    assert_same(fw.convolve(a, a, mod=P), fw.convolve(VALUES, VALUES, mod=P))
    assert_same(fw.power(a, 3, "add", radix=3), fw.power(VALUES, 3, "add", radix=3))
    assert bytes(a) == bytes(VALUES)


def test_empty_bytes_are_refused(fw):
    with pytest.raises(ValueError, match="empty"):
        fw.transform(b"")


def test_unparsed_words_are_not_taken_for_rows_of_character_codes(fw):
    with pytest.raises(TypeError, match="b'1', which is not a number"):
        fw.transform([b"1", b"2", b"3", b"4"])


@pytest.mark.parametrize(
    "form",
    [
        pytest.param(lambda x: x, id="array"),
        pytest.param(lambda x: x.T[::-1], id="strided"),
        pytest.param(list, id="rows"),
        pytest.param(lambda x: list(x[0]), id="scalars"),
        pytest.param(lambda x: [x[0], x[1].astype(np.float32)], id="beside float32"),
        pytest.param(lambda x: [x[0], [1, 2, 3, 4]], id="beside integers"),
    ],
)
@pytest.mark.parametrize("name", ["bfloat16", "float8_e4m3fn", "float8_e5m2"])
def test_narrow_floats_are_computed_as_float32(fw, rng, ml_dtypes, form, name):
    narrow = rng.normal(size=(4, 4)).astype(getattr(ml_dtypes, name))
    a, wide = form(narrow), form(narrow.astype(np.float32))
    assert_same(fw.fwht(a), fw.fwht(wide))
    assert_same(fw.convolve(a, a, "or"), fw.convolve(wide, wide, "or"))


def test_bfloat16_keeps_its_range_and_gains_precision(fw, bfloat16):
    a = np.array([2.0**100, 2.0**80], bfloat16)
    assert_same(fw.fwht(a), np.array([2.0**100 + 2.0**80, 2.0**100 - 2.0**80], np.float32))


def test_bfloat16_as_a_scalar_and_as_a_matrix(fw, bfloat16):
    a = np.array([1, 2], np.float32)
    assert (fw.Spectrum(a) * bfloat16(1.5)).coefficient(1) == 3
    matrix = np.array([[1, 0.5], [0, 2]], bfloat16)
    assert_same(fw.kron_transform(a, matrix), np.array([2, 4], np.float32))


def test_bfloat16_under_a_modulus_must_be_whole(fw, bfloat16):
    assert fw.transform(np.array([3, 5], bfloat16), mod=7).tolist() == [1, 5]
    with pytest.raises(ValueError, match=r"0\.5, but a modulus needs integers"):
        fw.transform(np.array([3, 0.5], bfloat16), mod=7)


def test_narrow_integers_stay_exact(fw, ml_dtypes):
    assert_same(fw.fwht(np.array([7, -8], ml_dtypes.int4)), np.array([-1, 15], np.int64))


def test_other_types_of_two_bytes_are_still_refused(fw):
    with pytest.raises(TypeError, match="has dtype"):
        fw.fwht(np.zeros(2, "V2"))


def test_ml_dtypes_is_no_dependency():
    script = "import sys, fastwalsh; fastwalsh.fwht([1.0]); print('ml_dtypes' in sys.modules)"
    assert run_python("-c", script).stdout == "False\n"
