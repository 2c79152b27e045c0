import importlib
import os
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import fastwalsh

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_INFO = fastwalsh.build_info()
BUILDS = [_INFO["isa"]] if os.environ.get("FASTWALSH_ISA") else _INFO["available"]


def pytest_report_header():
    return f"fastwalsh {_INFO['version']} built by {_INFO['compiler']}; testing {', '.join(BUILDS)}"


def pytest_configure(config):
    config.addinivalue_line("markers", "one_build: cannot depend on the build, so runs on the last")


def is_repeated(item):
    """Moduli beyond 64 bits are reduced in Python, so they too need only one build."""
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    mod = parameters.get("mod")
    needs_one = item.get_closest_marker("one_build") or (type(mod) is int and mod > 2**64)
    return bool(needs_one) and parameters.get("fw", BUILDS[-1]) != BUILDS[-1]


def pytest_collection_modifyitems(items):
    items[:] = [item for item in items if not is_repeated(item)]


@pytest.fixture(scope="session", params=BUILDS)
def fw(request):
    """The package, imported afresh with each build that this processor can run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FASTWALSH_ISA", request.param)
        for name in [name for name in sys.modules if name.partition(".")[0] == "fastwalsh"]:
            del sys.modules[name]
        package = importlib.import_module("fastwalsh")
        assert package.build_info()["isa"] == request.param
        yield package


@pytest.fixture
def rng():
    return np.random.default_rng(20260101)
