"""Translates fwt_core.pyx once and compiles it once for each instruction set."""

import os
import shlex
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("src/kernels")
HEADERS = KERNELS / "simd"

# For each instruction set: its flags for GCC and Clang, and for MSVC.
INSTRUCTION_SETS: dict[str, tuple[list[str], list[str]]] = {"baseline": ([], [])}
if sysconfig.get_platform().endswith(("x86_64", "amd64")):
    INSTRUCTION_SETS["avx2"] = (["-mavx2", "-mfma"], ["/arch:AVX2"])
    INSTRUCTION_SETS["avx512"] = (["-mavx512f", "-mavx512dq"], ["/arch:AVX512"])

# Contraction would let a build round floats differently from the others.
COMMON_FLAGS = (["-O3", "-g0", "-ffp-contract=off", "-fno-strict-aliasing"], ["/O2", "/std:c11"])


class BuildEachInstructionSet(build_ext):
    def build_extensions(self) -> None:
        folder = Path(self.build_temp)
        core = Extension("fastwalsh._core", ["fwt_core.pyx"])
        translated = Path(cythonize(core, build_dir=str(folder))[0].sources[0]).resolve()
        is_msvc = self.compiler.compiler_type == "msvc"
        for extension in self.extensions:
            extension.extra_compile_args = list(COMMON_FLAGS[is_msvc])
            name = extension.name.removeprefix("fastwalsh._core_")
            if name in INSTRUCTION_SETS:
                # Objects are named after their source, so each build needs a source of its own.
                source = folder / f"core_{name}.c"
                source.write_text(
                    f"#define FASTWALSH_{name.upper()}\n"
                    f"#define PyInit__core PyInit__core_{name}\n"
                    f'#include "{translated.as_posix()}"\n',
                    encoding="utf-8",
                )
                extension.sources = [str(source)]
                extension.extra_compile_args += INSTRUCTION_SETS[name][is_msvc]
            # Unlike CFLAGS, these come last and so override the rest.
            extension.extra_compile_args += shlex.split(os.environ.get("FASTWALSH_CFLAGS", ""))
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()


setup(
    ext_modules=[
        *(
            Extension(f"fastwalsh._core_{name}", ["fwt_core.pyx"], include_dirs=[str(HEADERS)])
            for name in INSTRUCTION_SETS
        ),
        Extension("fastwalsh._cpu", [str(KERNELS / "cpu.c")]),
    ],
    cmdclass={"build_ext": BuildEachInstructionSet},
)
