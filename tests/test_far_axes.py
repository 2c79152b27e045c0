"""Transforms along a far axis of sliced arrays, whose other axes do not merge into one."""

from functools import partial

import numpy as np
import oracles
import pytest
from oracles import P

SLICES = [np.s_[:, 1:, 1:], np.s_[:, ::2, ::-1], np.s_[::-1, :3, :4], np.s_[:, :, :2]]


def calls(fw, is_complex):
    """Each function, with the length of the axis that it transforms."""
    for mod in [None] if is_complex else [None, P, 10**9, 2**64]:
        yield partial(fw.transform, mod=mod), 16
        yield partial(fw.transform, mod=mod), 13
        yield partial(fw.transform, op="max", radix=3, mod=mod), 27
        yield partial(fw.kron_transform, matrix=[[1, 2], [3, 4], [5, 6]], mod=mod), 8
    for order in "natural", "sequency":
        yield partial(fw.fwht, order=order), 512
    yield fw.ifwht, 12


@pytest.mark.parametrize("dtype", ["i8", "i2", "u8", "f4", "f8", "c16"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_a_slice_gives_what_its_rows_do(fw, rng, dtype, order):
    for call, length in calls(fw, dtype == "c16"):
        whole = rng.integers(9, size=(length, 5, 6)).astype(dtype)
        for index in SLICES:
            x, axis = (whole[index], 0) if order == "C" else (whole[index].T, 2)
            before = x.copy()
            result = call(x, axis=axis)
            expected = call(np.moveaxis(x, axis, -1).copy())
            assert result.dtype == expected.dtype
            assert np.array_equal(np.moveaxis(result, axis, -1), expected)
            assert np.array_equal(x, before)


@pytest.mark.parametrize("mod", [P, 10**9, 2**61 - 1])
def test_every_out_gets_the_definition(fw, mod):
    whole = np.full((2, 8, 4, 5), mod - 1, np.int64)
    whole[:, ::3, 1::2] = 7
    expected = np.apply_along_axis(oracles.transform, 1, whole[..., 1:, 1:], "xor", mod)
    for choose_out in (
        lambda _: None,
        lambda memory: np.empty_like(memory[..., 1:, 1:]),
        lambda _: np.empty((4, 8, 3, 4), np.int64)[::2],
        lambda memory: memory[..., 1:, 1:],
        lambda memory: memory.ravel()[: expected.size].reshape(expected.shape),
    ):
        memory = whole.copy()
        result = fw.transform(memory[..., 1:, 1:], axis=1, mod=mod, out=choose_out(memory))
        assert np.array_equal(result, expected)
