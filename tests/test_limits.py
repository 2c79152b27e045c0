"""The promises of docs/limits.md, in the cases where they are hardest to keep."""

import os
import re
import sys
import tracemalloc

import numpy as np
import pytest
from oracles import P, run_python

pytestmark = pytest.mark.one_build

MIB = 1 << 20
# The limit is compared whole with an estimate, so each call below needs well over it.
CAPPED = """
import resource, numpy as np, fastwalsh as fw

def status(name):
    return next(int(line.split()[1]) << 10 for line in open("/proc/self/status") if name in line)

def ones(*shape, one=np.int8(1)):
    return np.broadcast_to(one, shape)

# As a container's limit does, this one lets every allocation succeed. The cap stops a runaway.
import fastwalsh._system.memory
fw._system.memory.memory_limit = lambda: 200 << 20
resource.setrlimit(resource.RLIMIT_AS, (status("VmSize") + (2 << 30),) * 2)
before = status("VmHWM")
try:
    {call}
except MemoryError as error:
    print(status("VmHWM") - before, error)
"""
TOO_LARGE = {
    "the scratch of every worker": (
        f"fw.convolve(*ones(2, 16, 1 << 20), 'subset', mod={P}, workers=16)"
    ),
    "a long float digit": "fw.convolve(*ones(2, 5000011, one=1.0), 'add', radix=[5000011])",
    "a long float transform": "fw.transform([1.0, 2.0], 'add', radix=[5000011])",
    "a long float power": "fw.power([1.0, 2.0], 3, 'add', radix=[5000011])",
    "python ints": "fw.modular.multiply([[3**600]] * 2000, [5**400] * 2000, mod=2**1024 - 105)",
    "booleans to convert": "fw.fwht(ones(1 << 30, one=True))",
    "a matrix of lists": "fw.kron_transform([1], [[1] * 10000] * 10000)",
    "floats under a modulus": f"fw.transform(ones(1 << 26, one=1.0), mod={P})",
}
# Each result fits, but not the work that makes it.
for op in "'linear'", "'truncated', radix=[1 << 23]", "'add', radix=[1 << 23]":
    name = op.split("'")[1]
    for kind, one, mod in [
        ("exact", "100", None),
        ("float", "1.0", None),
        ("wide residue", "-1", 2**61 - 1),
        ("narrow residue", "-1", 10**9 + 7),
        ("python int", "-1", 2**70),
    ]:
        operand = f"ones(1 << 23, one={one})"
        TOO_LARGE[f"{name} {kind} product"] = f"fw.convolve({operand}, {operand}, {op}, mod={mod})"
        for function in "power", "power_sum":
            base, exponent = (operand, 2) if kind == "exact" else (f"[{one}, 1]", 12 * 10**6)
            TOO_LARGE[f"{name} {kind} {function}"] = (
                f"fw.{function}({base}, {exponent}, {op}, mod={mod})"
            )


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.skipif(
    "FASTWALSH_TEST_NO_CAP" in os.environ, reason="emulators and sanitizers map too much"
)
@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_refusal_comes_before_the_memory_is_used(fw, name):
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # as each maps buffers of its own
    process = run_python("-c", CAPPED.format(call=TOO_LARGE[name]), env=one_thread)
    assert process.returncode == 0, process.stderr
    growth, _, message = process.stdout.partition(" ")
    assert re.search(r"needs about .* at most", message)
    assert int(growth) < 16 * MIB


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_a_complex_convolution_holds_one_array_beside_its_result(fw, dtype):
    """These are too large for an idle buffer, which would not be counted."""
    a = np.full(1 << 23, 1 + 1j, dtype)
    b = a.copy()
    tracemalloc.start()
    try:
        result = fw.convolve(a, b)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result[5] == 2j * len(a)
    assert result.nbytes <= peak <= 2 * result.nbytes + 4 * MIB


def test_errstate_reaches_neither_a_first_call_nor_a_second(fw):
    with np.errstate(all="raise"):
        for _ in range(2):
            result = fw.kron_transform(np.ones(4, np.float32), [[1e-50, 1], [1, 1]])
            assert result.tolist() == [1, 2, 2, 4]


@pytest.mark.skipif(np.__version__.startswith("1."), reason="NumPy 1 allows only 32 axes")
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("add", [[5, 6], [1, 2]]),
        ("subtract", [[1, 0], [4, 3]]),
        ("multiply", [[6, 2], [5, 4]]),
        ("divide", [[5, 1], [3, 2]]),
        ("power", [[2, 6], [1, 6]]),
        ("dot", [1, 2]),
    ],
)
def test_modular_takes_as_many_axes_as_numpy(fw, name, expected):
    x, y = np.reshape([3, 6], (2,) + (1,) * 40), np.reshape([2, 3], (1,) * 40 + (2,))
    result = getattr(fw.modular, name)(x, y, mod=7)
    assert result.shape == (2,) + (1,) * 39 + (() if name == "dot" else (2,))
    assert result.squeeze().tolist() == expected
