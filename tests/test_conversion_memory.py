"""A conversion to Python objects is refused by the memory of the objects, not of their pointers."""

import numpy as np
import pytest

pytestmark = pytest.mark.one_build


def test_a_ufunc_on_objects_counts_the_objects(fw, monkeypatch):
    monkeypatch.setattr("fastwalsh._system.memory.memory_limit", lambda: 100 << 20)
    floats = np.broadcast_to(1.0, 1 << 22)  # 32 MiB of pointers, and 160 MiB with the objects
    with pytest.raises(MemoryError, match="a converted array"):
        fw.subsets.fold(floats, np.frompyfunc(max, 2, 1))
