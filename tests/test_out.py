import tracemalloc

import numpy as np
import oracles
import pytest
from oracles import P

CALLS = {
    "float32": (np.float32, lambda fw, a, **o: fw.fwht(a, **o)),
    "scaled": (np.float64, lambda fw, a, **o: fw.ifwht(a, order="sequency", norm="ortho", **o)),
    "complex": (np.complex64, lambda fw, a, **o: fw.transform(a, "add", radix=4, **o)),
    "exact": (np.int64, lambda fw, a, **o: fw.transform(a, "xnor", **o)),
    "narrow": (np.int32, lambda fw, a, **o: fw.transform(a, "or", **o)),
    "unsigned": (np.uint64, lambda fw, a, **o: fw.transform(a, "and", **o)),
    "prime": (np.int64, lambda fw, a, **o: fw.inverse_transform(a, mod=P, **o)),
    "even": (np.int64, lambda fw, a, **o: fw.transform(a, mod=10**9, **o)),
    "digits": (np.uint64, lambda fw, a, **o: fw.transform(a, "min", radix=4, mod=2**64, **o)),
    "matrix": (np.int64, lambda fw, a, **o: fw.kron_transform(a, [[1, 2], [3, 4]], mod=P, **o)),
}


@pytest.fixture(params=CALLS)
def case(request, fw):
    dtype, call = CALLS[request.param]
    return dtype, lambda a, **options: call(fw, a, **options)


@pytest.mark.one_build
def test_in_place_on_a_memmap_with_no_copy(case, rng, tmp_path):
    dtype, call = case
    a = np.memmap(tmp_path / "data", dtype, "w+", shape=1 << 20)
    a[:] = rng.integers(0, 9, len(a))
    expected = call(a)
    tracemalloc.start()
    result = call(a, out=a)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result is a
    assert np.array_equal(a, expected)
    assert peak < a.nbytes / 2


@pytest.mark.parametrize("size", [1, 4, 64, 1 << 14])
def test_every_offset_within_a_cache_line(case, rng, size):
    dtype, call = case
    values = rng.integers(0, 9, size).astype(dtype)
    expected = call(values)
    for offset in [1, *range(0, 64, values.itemsize)]:
        raw = np.full(values.nbytes + 128, 0xAB, np.uint8)
        a = raw[offset : offset + values.nbytes].view(dtype)
        a[:] = values
        assert np.array_equal(call(a, out=a), expected)
        assert set(raw[:offset]) | set(raw[offset + values.nbytes :]) == {0xAB}


def test_any_layout(case, rng):
    dtype, call = case
    a = rng.integers(0, 9, (3, 16, 5)).astype(dtype)
    expected = call(a, axis=1)
    for out in [
        np.empty(a.shape, dtype),
        np.empty(a.shape, dtype, order="F"),
        np.empty((6, 16, 5), dtype)[::2, ::-1],
        np.empty(a.shape, np.dtype(dtype).newbyteorder()),
    ]:
        assert call(a, axis=1, out=out) is out
        assert np.array_equal(out, expected)


@pytest.mark.parametrize("size", [16, 1 << 18])
def test_overlap(case, rng, size):
    dtype, call = case
    for source, target in [
        (slice(size), slice(1, size + 1)),
        (slice(3, size + 3), slice(size)),
        (slice(size), slice(size - 1, None, -1)),
        (slice(None, None, 2), slice(None, None, 2)),
    ]:
        buffer = rng.integers(0, 9, 2 * size).astype(dtype)
        expected = call(buffer[source])
        assert np.array_equal(call(buffer[source], out=buffer[target]), expected)


def test_padding_into_out(fw):
    out = np.full(4, 9)
    assert fw.transform(out[:3], out=out).tolist() == oracles.transform([9, 9, 9], "xor")


def test_exact_inverse_in_place(fw, rng):
    original = rng.integers(-99, 99, 1 << 19)
    a = fw.transform(original)
    assert np.array_equal(fw.inverse_transform(a, out=a), original)
    a = fw.transform(original)
    a[5] += 1
    before = a.copy()
    with pytest.raises(ValueError, match="not whole"):
        fw.inverse_transform(a, out=a)
    assert np.array_equal(a, before)


def test_results_that_only_just_fit(fw):
    a = np.array([2**62, 2**62 - 1])
    assert fw.transform(a, out=a).tolist() == [2**63 - 1, 1]
    assert fw.inverse_transform(a, out=a).tolist() == [2**62, 2**62 - 1]
    a = np.array([-100, -28], np.int8)
    assert fw.transform(a, out=a).tolist() == [-128, -72]
    assert fw.transform([2**62, 2**62], out=np.empty(2, object)).tolist() == [2**63, 0]


def read_only(a):
    a.flags.writeable = False
    return a


@pytest.mark.one_build
@pytest.mark.parametrize(
    ("a", "mod", "out", "error", "message"),
    [
        ([1, 2, 3], None, np.ones(3, int), ValueError, r"shape \(3,\).*\(4,\)"),
        ([1, 2], None, np.ones(2), TypeError, "dtype float64"),
        ([1.0, 2], None, np.ones(2, np.float32), TypeError, "dtype float32"),
        ([1.0, 2], None, np.ones(2, np.int64), TypeError, "dtype int64"),
        ([1, 2], None, read_only(np.ones(2, int)), ValueError, "read-only"),
        ([1, 2], None, [1, 1], TypeError, "list"),
        ([1, 2], P, np.ones(2, np.int16), ValueError, "cannot hold"),
        ([1, 2], 2**64, np.ones(2, np.int64), ValueError, "cannot hold"),
        ([2**62, 2**62], None, np.ones(2, np.int64), ValueError, "cannot hold"),
        ([100, 100], None, np.ones(2, np.int8), ValueError, "cannot hold"),
        ([1, 2], None, np.ones(2, np.uint64), ValueError, "cannot hold"),
        ([1, 2], None, np.ndarray(2, int, np.ones(1, int), strides=0), ValueError, "repeats"),
    ],
)
def test_a_wrong_out_is_left_alone(fw, a, mod, out, error, message):
    with pytest.raises(error, match=message):
        fw.transform(a, mod=mod, out=out)
    assert set(out) == {1}


def test_a_read_only_input_cannot_be_its_own_out(fw):
    a = read_only(np.ones(4))
    with pytest.raises(ValueError, match="read-only"):
        fw.fwht(a, out=a)


def test_other_byte_order_over_several_groups_of_digits(case, rng):
    dtype, call = case
    a = rng.integers(0, 9, 1 << 14).astype(np.dtype(dtype).newbyteorder())
    expected = call(a)
    assert np.array_equal(call(a, out=a), expected)


def test_an_out_that_overlaps_itself_is_refused(fw):
    out = np.lib.stride_tricks.as_strided(np.ones(3), (2, 2), (8, 8))
    with pytest.raises(ValueError, match="repeats"):
        fw.fwht(np.ones((2, 2)), out=out)


@pytest.mark.one_build
@pytest.mark.parametrize("dtype", [np.float32, np.int32])
def test_a_memory_map_beyond_the_limit_is_transformed_in_place(fw, monkeypatch, tmp_path, dtype):
    size = 1 << 25
    x = np.memmap(tmp_path / "entries", dtype, "w+", shape=size)
    x[0] = 3
    monkeypatch.setattr("fastwalsh._system.memory.memory_limit", lambda: 100 << 20)
    assert fw.fwht(x, size, out=x) is x
    assert x.min() == x.max() == 3
    with pytest.raises(MemoryError):
        fw.fwht(x)
