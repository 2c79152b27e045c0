"""Memory limits, the choice of build, and setup.py.

Windows, macOS and the cgroups are simulated: these tests check our logic against stand-ins for
those systems, and prove nothing about the systems themselves.
"""

import ctypes
import importlib.util
import os
import runpy
import shutil
import struct
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest
from oracles import run_python

import fastwalsh
from fastwalsh._cpu import runnable

ROOT = Path(__file__).parents[1]
LIMITS = Path(fastwalsh.__file__).parent / "_system/limits.py"
MIB = 1 << 20

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs the resource module")
compiles = pytest.mark.skipif(
    not (ROOT / "src").exists()
    or sysconfig.get_platform() != "linux-x86_64"
    or not shutil.which("gcc")
    or not importlib.util.find_spec("Cython")
    or "FASTWALSH_TEST_NO_CAP" in os.environ,
    reason="needs the checkout, Cython and GCC on x86-64 Linux, with no emulator or sanitizer",
)


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")


def load_limits():
    spec = importlib.util.spec_from_file_location("limits", LIMITS)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


# Memory limits


def test_this_system_reports_a_limit():
    assert 64 * MIB < load_limits().memory_limit() < 1 << 47


V1 = "36 32 0:33 / {}/v1 rw shared:9 - cgroup cgroup rw,cpu,memory\n"
V2 = "42 32 0:39 / {}/v2 rw - cgroup2 cgroup2 rw\n"
OTHERS = "1 0 8:1 / / rw - ext4 /dev/sda1 rw\n33 32 0:30 / {}/pids rw - cgroup cgroup rw,pids\n"
CGROUPS = {
    "own group": ("0::/a/b", V2, {"v2/a/memory.max": "max", "v2/a/b/memory.max": 5}),
    "parent": ("0::/a/b", V2, {"v2/a/memory.max": 5, "v2/a/b/memory.max": 9}),
    "not a sibling": ("0::/a", V2, {"v2/a/memory.max": 5, "v2/b/memory.max": 1}),
    "namespace": ("0::/", V2, {"v2/memory.max": 5}),
    "colon in a name": ("0::/a:b", V2, {"v2/a:b/memory.max": 5}),
    "version 1 beside version 2": (
        "8:pids:/b\n4:cpu,memory:/slurm/job/step\n0::/b",
        V1 + V2,
        {
            "v1/memory.limit_in_bytes": 2**63 - 4096,
            "v1/slurm/job/memory.limit_in_bytes": 5,
            "v1/b/memory.limit_in_bytes": 1,
            "pids/memory.limit_in_bytes": 1,
        },
    ),
    "part of the tree": (
        "4:memory:/a\\x2db/c",
        "36 32 0:33 /a\\134x2db {}/v\\0401 rw - cgroup cgroup rw,memory\n",
        {"v 1/memory.limit_in_bytes": 9, "v 1/c/memory.limit_in_bytes": 5},
    ),
}


@on_posix
@pytest.mark.parametrize(("groups", "mounts", "files"), CGROUPS.values(), ids=CGROUPS)
def test_simulated_cgroups(tmp_path, groups, mounts, files):
    write(tmp_path, {name: f"{limit}\n" for name, limit in files.items()})
    mounts = (OTHERS + mounts).replace("{}", str(tmp_path))
    write(tmp_path, {"cgroup": groups + "\n", "mountinfo": mounts})
    limits = load_limits()
    limits._PROCESS = tmp_path
    assert limits.memory_limit() == 5


@on_posix
@pytest.mark.parametrize(("cap", "expected"), [(-1, 8 * MIB), (MIB, MIB), (2**63 - 1, 8 * MIB)])
def test_simulated_system_without_proc(tmp_path, monkeypatch, cap, expected):
    limits = load_limits()
    limits._PROCESS = tmp_path
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": 2048, "SC_PAGE_SIZE": 4096}.get)
    monkeypatch.setattr(limits.resource, "getrlimit", lambda _: (cap, -1))
    assert limits.memory_limit() == expected


@pytest.mark.skipif(sys.maxsize < 2**32, reason="the offsets are those of 64-bit Windows")
@pytest.mark.parametrize(
    ("job_flags", "expected"), [(None, 8), (0x2000, 8), (0x100, 3), (0x200, 5), (0x300, 3)]
)
def test_simulated_windows(monkeypatch, job_flags, expected):
    def memory_status(pointer):
        assert struct.unpack_from("I", pointer._obj) == (64,)
        struct.pack_into("7Q", pointer._obj, 8, 8 * MIB, *[1] * 6)
        return 1

    def job_limits(handle, kind, pointer, size, _):
        assert (handle, kind, size) == (None, 9, 144)
        struct.pack_into("I", pointer._obj, 16, job_flags or 0)
        struct.pack_into("4Q", pointer._obj, 112, 3 * MIB, 5 * MIB, 1, 1)
        return job_flags is not None

    kernel = SimpleNamespace(
        GlobalMemoryStatusEx=memory_status, QueryInformationJobObject=job_limits
    )
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "WinDLL", {"kernel32": kernel}.get, raising=False)
        patch.setitem(sys.modules, "resource", None)
        patch.setattr(sys, "platform", "win32")
        limits = load_limits()
    assert limits.memory_limit() == expected * MIB


# The choice of build


@pytest.mark.parametrize(
    ("built", "requested", "message"),
    [
        ("avx512", "", "was built for another processor"),
        ("baseline", "avx2", "'avx2' was not built in this installation"),
        ("baseline", "avx512", "'avx512' cannot run on this machine"),
    ],
)
def test_a_missing_build_is_explained(tmp_path, built, requested, message):
    files = {
        "fastwalsh/__init__.py": "",
        "fastwalsh/_cpu.py": "def runnable(): return 'baseline', 'avx2'",
        f"fastwalsh/_core_{built}.py": "",
        "fastwalsh/_system/isa.py": LIMITS.with_name("isa.py").read_text("utf-8"),
    }
    write(tmp_path, files)
    environment = os.environ | {"FASTWALSH_ISA": requested}
    process = run_python("-c", "import fastwalsh._system.isa", cwd=tmp_path, env=environment)
    assert message in process.stderr.splitlines()[-1]


MACOS = {
    "sys/sysctl.h": """
        static char **answers;
        static int sysctlbyname(const char *name, void *value, size_t *size, void *new, size_t n) {
          if (!strcmp(name, "hw.optional.avx512f")) *(int *)value = atoi(answers[1]);
          else if (!strcmp(name, "kern.osrelease")) snprintf(value, *size, "%s", answers[2]);
          else return -1;
          return 0;
        }""",
    "main.c": """
        #include <Python.h>
        #define __APPLE__
        #define PyModuleDef_Init(definition) NULL
        #undef Py_BuildValue
        #define Py_BuildValue(...) NULL
        #include "cpu.c"
        int main(int count, char **words) { answers = words; printf("%d", system_saves_zmm()); }
        """,
}


@compiles
def test_simulated_macos_gets_avx512_from_12_2(tmp_path):
    write(tmp_path, MACOS)
    folders = [tmp_path, ROOT / "src/driver", sysconfig.get_path("include")]
    subprocess.run(["gcc", "main.c", *(f"-I{path}" for path in folders)], cwd=tmp_path, check=True)

    def allows(release, has_avx512="1"):
        return subprocess.check_output([tmp_path / "a.out", has_avx512, release]) == b"1"

    releases = ["", "19.6.0", "20.6.0", "21.2.0", "21.3.0", "21.10.0", "22.0.0"]
    assert list(filter(allows, releases)) == ["21.3.0", "21.10.0", "22.0.0"]
    assert not allows("22.0.0", has_avx512="0")


# setup.py


@pytest.fixture
def setup_py(monkeypatch):
    monkeypatch.chdir(ROOT)
    return SimpleNamespace(**runpy.run_path("setup.py"))


@compiles
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_simulated_platforms_get_their_instruction_sets(setup_py):
    for name in "linux-x86_64", "win-amd64", "macosx-10.13-x86_64", "macosx-10.13-universal2":
        assert [module.isa for module in setup_py.kernels(name)] == ["baseline", "avx2", "avx512"]
    for name in "linux-aarch64", "win-arm64", "win32", "macosx-11.0-arm64":
        assert [module.isa for module in setup_py.kernels(name)] == ["baseline"]
    flags = " ".join(setup_py.kernels("macosx-10.13-universal2")[1].flags.gnu)
    assert flags.endswith("-Xarch_x86_64 -mavx2 -Xarch_x86_64 -mfma")


# The real setup.py, over sources so small that they compile at once.
STUBS = {
    "setup.cfg": "[options]\npackages = fastwalsh\npackage_dir = =src\n",
    "fwt_core.pyx": 'include "src/core/loop.pxi"\n',
    "src/core/loop.pxi": 'cdef extern from "lane.h":\n    int LANE\nVALUE = LANE + 10\n',
    "src/core/simd/lane.h": "#define LANE 1\n",
    "src/driver/driver.pyx": "",
    "src/text/text.pyx": "",
    "src/fastwalsh/__init__.py": "",
    "src/fastwalsh/removed.py": "",
}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë 李"
    write(folder, STUBS)
    for name in "setup.py", "src/driver/cpu.c":
        shutil.copy(ROOT / name, folder / name)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("FASTWALSH_CFLAGS", "-O0")
    return folder


@compiles
def test_setup_builds_a_module_that_runs(checkout, monkeypatch):
    monkeypatch.setenv("FASTWALSH_BUILD", "fastest")
    process = run_python("setup.py", "build_ext", "--inplace")
    assert process.returncode == 0, process.stderr
    script = f"from fastwalsh._core_{runnable()[-1]} import VALUE; print(VALUE)"
    assert run_python("-c", script, cwd=checkout / "src").stdout == "11\n"


@compiles
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_setup_builds_what_is_asked_and_only_what_has_changed(checkout, monkeypatch):
    """Cython and the compiler are replaced by stand-ins that copy their inputs."""
    made = set()
    # Within one process, setuptools would not make a folder a second time.
    monkeypatch.setattr(
        "setuptools.command.build_py.build_py.mkpath",
        lambda _, name: os.makedirs(name, exist_ok=True),
    )

    def translate(command, check):
        *_, target, source = command
        made.add(source)
        shutil.copy("src/core/loop.pxi" if source == "fwt_core.pyx" else source, target)

    def compile_and_link(command, module):
        made.add(module.name.split("_")[-1])
        target = Path(command.get_ext_fullpath(module.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(module.sources[0], target)

    def remade(*arguments, choice="all"):
        monkeypatch.setenv("FASTWALSH_BUILD", choice)
        script = SimpleNamespace(**runpy.run_path("setup.py"))
        script.CachedBuildExt.build_extension = compile_and_link
        script.CachedBuildExt.links_with = lambda self, flags: False
        script.CachedBuildExt.runnable = lambda _: ["baseline", "avx2"]
        commands = {"build": script.FreshBuild, "build_ext": script.CachedBuildExt}
        made.clear()
        with monkeypatch.context() as patch:
            patch.setattr(subprocess, "run", translate)
            script.setup(ext_modules=script.MODULES, cmdclass=commands, script_args=arguments)
        return made

    def builds(folder):
        return {path.name.split(".")[0][6:] for path in checkout.glob(f"{folder}/*/_core_*")}

    in_place = "build_ext", "--inplace"
    assert remade("build") >= builds("build/lib*") == {"baseline", "avx2", "avx512"}
    wrappers = [path.read_text("ascii") for path in checkout.glob("build/temp*/*_core_*.c")]
    assert ['#include "fwt_core.c"' in text for text in wrappers] == [True] * 3

    (checkout / "fwt_core.pyx").touch()
    (checkout / "src/fastwalsh/removed.py").unlink()
    assert (remade("build", choice="fastest"), builds("build/lib*")) == (set(), {"avx2"})
    assert not list(checkout.glob("build/lib*/fastwalsh/removed.py"))

    assert (remade(*in_place, choice="runnable"), builds("src")) == (set(), {"baseline", "avx2"})
    assert (remade(*in_place, choice="baseline"), builds("src")) == (set(), {"baseline"})

    write(checkout, {"src/core/simd/lane.h": "#define LANE 2\n"})
    assert remade(*in_place, choice="baseline") == {"baseline", "text"}  # both include from there
    write(checkout, {"src/core/loop.pxi": STUBS["src/core/loop.pxi"].replace("10", "20")})
    assert remade(*in_place, choice="baseline") == {"fwt_core.pyx", "baseline"}
    monkeypatch.setenv("FASTWALSH_CFLAGS", "-O0 -w")
    assert remade(*in_place, choice="baseline") == {"baseline", "driver", "text", "cpu"}
    with pytest.raises(SystemExit, match="'mmx' is none of all, runnable"):
        remade(*in_place, choice="mmx")
