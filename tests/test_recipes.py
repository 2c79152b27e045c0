"""The examples that go with the recipes."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def dask_example(fw):
    pytest.importorskip("dask.array")
    return runpy.run_path(str(EXAMPLES / "larger_than_memory.py"))


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.complex128])
@pytest.mark.parametrize("shape", [(16, 32), (64, 4), (1, 128)])
def test_rows_then_columns(dask_example, rng, shape, dtype):
    x = rng.integers(-9, 9, shape).astype(dtype)
    lazy = dask_example["fwht"](dask_example["da"].from_array(x, chunks=(5, 7)), "1 KiB")
    result = lazy.compute(scheduler="synchronous")
    assert result.dtype == lazy.dtype
    assert np.array_equal(result.ravel(), scipy.linalg.hadamard(x.size) @ x.ravel())


def test_a_faint_walsh_function_is_found(dask_example):
    x = dask_example["noisy_walsh_function"](17, 98_765, 0.05)
    lazy = dask_example["fwht"](x, "128 KiB")
    assert lazy.npartitions > 1
    assert lazy.dtype == np.float32
    assert lazy.argmax().compute(scheduler="synchronous") == 98_765


def test_arrays_that_blocks_would_spoil_are_refused(dask_example):
    fwht, ones = dask_example["fwht"], dask_example["da"].ones
    for shape in (4, 6), (16,):
        with pytest.raises(ValueError, match="shape"):
            fwht(ones(shape))
    with pytest.raises(TypeError, match="floats"):
        fwht(ones((4, 4), dtype=int))
