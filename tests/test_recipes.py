"""The examples that go with the recipes."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

pytestmark = pytest.mark.one_build

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def dask_example(fw):
    pytest.importorskip("dask.array")
    return runpy.run_path(str(EXAMPLES / "larger_than_memory.py"))


@pytest.mark.parametrize(
    ("shape", "dtype"), [((16, 32), np.float16), ((64, 4), np.float32), ((1, 128), np.complex128)]
)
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


@pytest.fixture
def image_example(fw):
    return runpy.run_path(str(EXAMPLES / "compress_image.py"))


@pytest.mark.parametrize("block", [1, 2, 8])
def test_the_lowest_sequencies_hold_the_means_of_blocks(image_example, block):
    image, kept = image_example["landscape"](32), 32 // block
    coefficients = image_example["compress"](image, kept)
    assert coefficients.shape == (kept, kept)
    means = image.reshape(kept, block, kept, block).mean(axis=(1, 3))
    restored = image_example["expand"](coefficients, image.shape)
    assert np.allclose(restored, np.kron(means, np.ones((block, block))))


def test_the_error_is_the_energy_that_was_dropped(image_example):
    image = image_example["landscape"](128)
    coefficients = image_example["compress"](image, 24)
    error = np.sum((image_example["expand"](coefficients, image.shape) - image) ** 2)
    assert error == pytest.approx(np.sum(image**2) - np.sum(coefficients**2))
    assert error < 0.03 * np.sum(image**2)


def test_the_picture_is_drawn(image_example, tmp_path):
    reader = pytest.importorskip("matplotlib.image")
    image_example["draw"](image_example["landscape"](128), str(tmp_path / "picture.png"))
    picture = reader.imread(tmp_path / "picture.png")
    assert picture.shape == reader.imread(EXAMPLES.parent / "docs/sequency-compression.png").shape
    assert picture.std() > 0.1
