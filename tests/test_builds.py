import os
from importlib.metadata import version

import numpy as np
import pytest
from oracles import run_python

REPORT = "import fastwalsh; print(fastwalsh.build_info()['isa'])"


def imported_with(isa):
    return run_python("-c", REPORT, env=os.environ | {"FASTWALSH_ISA": isa})


def test_build_info(fw):
    info = fw.build_info()
    assert info["version"] == fw.__version__ == version("fastwalsh")
    assert info["available"] == [
        n for n in ("baseline", "avx2", "avx512") if n in info["available"]
    ]
    baselines = ("sse2", "neon", "portable")
    assert info["primitives"] in (
        baselines if info["isa"] == "baseline" else (info["isa"], "portable")
    )


@pytest.mark.one_build
def test_the_fastest_build_is_the_default(fw):
    assert imported_with("").stdout.strip() == fw.build_info()["available"][-1]


@pytest.mark.one_build
@pytest.mark.parametrize("isa", ["avx2", "avx512", "mmx"])
def test_a_build_runs_or_is_refused_in_words(fw, isa):
    process = imported_with(isa)
    if isa in fw.build_info()["available"]:
        assert process.stdout.strip() == isa
    else:
        assert process.returncode == 1
        assert f"ImportError: FASTWALSH_ISA='{isa}'" in process.stderr


def test_every_build_rounds_floats_alike(fw, rng):
    """As the plain loop does, which takes the levels from the lowest up."""
    x = expected = rng.normal(size=1 << 18).astype(np.float32)
    for level in range(18):
        low, high = expected.reshape(-1, 2, 1 << level).swapaxes(0, 1)
        expected = np.stack([low + high, low - high], axis=1).ravel()
    assert np.array_equal(fw.fwht(x), expected)
