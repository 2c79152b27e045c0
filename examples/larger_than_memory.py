"""Transform a dask.array that does not fit in memory: first its rows, then its columns.

Run as a script, it finds a faint Walsh function in 1 GiB of noise, on two local workers of 400 MiB
each. That needs `pip install "dask[array,distributed]"`, and 1 GiB of temporary disk space.
"""

import dask.array as da
import numpy as np

import fastwalsh as fw


def fwht(x: da.Array, chunk_size: str = "16 MiB") -> da.Array:
    """The transform of a long sequence, which is laid out row by row in x and in the result."""
    if x.ndim != 2 or any(side.bit_count() != 1 for side in x.shape):
        raise ValueError(f"x has shape {x.shape}; pass two sides that are powers of two")
    if x.dtype.kind not in "fc":  # an exact result's dtype could differ from block to block
        raise TypeError(f"x has dtype {x.dtype}; pass floats")
    dtype = np.result_type(x.dtype, np.float32)
    for axis in 1, 0:
        x = x.rechunk({axis: -1, 1 - axis: "auto"}, block_size_limit=chunk_size)
        x = x.map_blocks(fw.fwht, axis=axis, meta=np.empty((0, 0), dtype))
    return x


def noisy_walsh_function(bits: int, index: int, strength: float) -> da.Array:
    """Row `index` of the Hadamard matrix of order 2^bits, times `strength`, in normal noise."""
    shape = 1 << bits // 2, 1 << (bits + 1) // 2
    down, across = (
        fw.fwht(np.eye(1, side, i, np.float32)[0])
        for side, i in zip(shape, divmod(index, shape[1]))
    )
    noise = da.random.default_rng(0).standard_normal(shape, dtype=np.float32, chunks=(128, -1))
    return noise + da.from_array(strength * down[:, None], chunks=128) * across


def main() -> None:
    from dask.distributed import Client, LocalCluster  # only the script needs a cluster

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit="400 MiB",
        host="127.0.0.1",
        dashboard_address=None,
    )
    with cluster, Client(cluster):
        x = noisy_walsh_function(28, 123_456_789, 0.001)
        print("the largest coefficient is at", fwht(x).argmax().compute())


if __name__ == "__main__":
    main()
