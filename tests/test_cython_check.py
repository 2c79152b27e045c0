"""scripts/check_cython.py finds includes that are out of order, and missing descriptions."""

import runpy
from pathlib import Path

import pytest

pytest.importorskip("Cython")
CHECK = runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "check_cython.py"))
LATE = """
cdef enum:
    LIMIT = 3
cdef struct Pair:
    int first
cdef class Thing:
    pass
cdef Thing ONE = Thing()
cdef int helper():
    return 1
"""


def order_faults(folder, sources):
    for name, text in sources.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    module = folder / "module.pyx"
    module.write_text("".join(f'include "{name}"\n' for name in sources))
    return list(CHECK["order_faults"](module))


@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("LIMIT", "cdef int table[LIMIT]\n"),
        ("Pair", "cdef struct Outer:\n    Pair inner\n"),
        ("Pair", "ctypedef void (*Kernel)(const Pair* pair)\n"),
        ("Thing", "cdef class Special(Thing):\n    pass\n"),
        ("Thing", "ctypedef fused either:\n    Thing\n    int\n"),
        ("Thing", "def f(x):\n    return <Thing>x\n"),
        ("ONE", "cdef class A:\n    cdef f(self):\n        return ONE\n"),
        ("helper", "cdef int f():\n    return helper()\n"),
    ],
)
def test_a_name_must_come_before_its_use(tmp_path, name, use):
    assert order_faults(tmp_path, {"a.pxi": LATE, "b.pxi": use}) == []
    (fault,) = order_faults(tmp_path, {"a.pxi": use, "b.pxi": LATE})
    assert f"{name} comes later" in fault


def test_a_local_name_is_no_use_of_a_later_one(tmp_path):
    local = "def f(helper):\n    cdef int LIMIT = 1\n    return helper + LIMIT\n"
    assert order_faults(tmp_path, {"a.pxi": local, "b.pxi": LATE}) == []


def test_a_folder_is_one_layer(tmp_path):
    (fault,) = order_faults(tmp_path, {"low/a.pxi": "", "high/b.pxi": "", "low/c.pxi": ""})
    assert "low is not one layer" in fault


def test_files_classes_structs_and_functions_need_descriptions(tmp_path):
    path = tmp_path / "a.pxi"
    path.write_text(LATE)
    assert len(list(CHECK["description_faults"](path))) == 4
    described = LATE.replace("cdef struct", "# Two.\ncdef struct").replace("pass", '"""A thing."""')
    path.write_text("# A file." + described.replace("    return", '    """One."""\n    return'))
    assert list(CHECK["description_faults"](path)) == []
