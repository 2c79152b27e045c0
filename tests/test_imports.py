"""The package loads a module when it is first used, and every released name is still there."""

import pytest
from oracles import run_python

pytestmark = pytest.mark.one_build

RELEASED_MODULES = {
    "build": ["build_info"],
    "convolution": ["convolve"],
    "kron": ["kron_transform"],
    "modular": [],
    "powers": ["power", "power_sum"],
    "set_series": [],
    "spectrum": ["Spectrum"],
    "transforms": ["inverse_transform", "transform"],
    "walsh": ["fwht", "fwhtn", "hadamard", "ifwht", "ifwhtn"],
}


def printed(script):
    process = run_python("-c", "import sys, fastwalsh as fw\n" + script)
    assert process.returncode == 0, process.stderr
    return process.stdout.split()


@pytest.mark.parametrize("module", RELEASED_MODULES)
def test_a_released_module_may_be_the_first_thing_used(fw, module):
    checks = [f"fw.{name} is module.{name}" for name in RELEASED_MODULES[module]]
    script = f"listed = dir(fw); module = fw.{module}; print(module.__name__, {', '.join(checks)})"
    script += f"; assert set(listed) >= {{'{module}', *fw.__all__}}"
    assert printed(script) == [f"fastwalsh.{module}", *["True"] * len(checks)]


def test_a_convolution_loads_only_what_it_needs(fw):
    script = "old = {*sys.modules}; fw.convolve([1], [2], mod=7); print(*sys.modules.keys() - old)"
    loaded = set(printed(script))
    assert "fastwalsh.convolution" in loaded
    unneeded = ["_powers", "_transforms", "_digit_maps", "_tables.cuts", "modular", "spectrum"]
    assert not loaded & {"fractions", "decimal", *(f"fastwalsh.{name}" for name in unneeded)}


def test_threads_may_each_be_the_first(fw):
    script = """
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-5)
calls = [
    lambda: fw.convolve([1.0, 2], [3, 4], "subset")[1],
    lambda: fw.convolve([1.0, 2], [3, 4], "linear")[1],
    lambda: fw.convolve([1, 2], [3, 4], "add", radix=3, mod=10**30)[1],
    lambda: fw.power([1, 5], 2, "truncated", radix=[3], mod=97)[1],
    lambda: (fw.Spectrum([1, 5]) ** 2).coefficient(1),
    lambda: fw.kron_transform([1, 5], [[1, 0], [0, 2]])[1],
]
print(*ThreadPoolExecutor(len(calls)).map(lambda call: int(call()), calls))
"""
    assert printed(script) == ["10"] * 6


def test_an_unknown_name_is_an_attribute_error(fw):
    with pytest.raises(AttributeError, match="no attribute 'convolution_of'"):
        fw.convolution_of  # noqa: B018
