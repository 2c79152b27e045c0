"""Translates each Cython module once, and compiles the kernels once for each instruction set.

FASTWALSH_BUILD selects the instruction sets: "all" (the default), "runnable" (those that this
machine runs), "fastest" (the last of those), or one by name. FASTWALSH_CFLAGS adds compiler flags;
with -DFASTWALSH_BOUNDSCHECK among them, an index outside any view ends the process.
Results are kept in build/cache under a digest of their inputs, so unchanged work is not repeated.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.metadata import version
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import NamedTuple

import numpy as np
from Cython.Build.Dependencies import create_dependency_tree
from setuptools import Extension, setup
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext
from setuptools.errors import OptionError

CACHE = Path("build/cache")
KEPT_VERSIONS = 8  # of each cached file: enough to move between branches and sets of flags
# Collecting cycles takes a quarter of Cython's time, and frees little.
# Views are passed by value, and with room for three axes they take 88 bytes in place of 208.
RUN_CYTHON = """
import gc, runpy, Cython.Compiler.Options
gc.disable()
Cython.Compiler.Options.buffer_max_dims = 3
runpy.run_module('cython', run_name='__main__')
"""
USER_FLAGS = shlex.split(os.environ.get("FASTWALSH_CFLAGS", ""))
IS_BOUNDS_CHECKED = "-DFASTWALSH_BOUNDSCHECK" in USER_FLAGS
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": IS_BOUNDS_CHECKED,
    "show_performance_hints": not IS_BOUNDS_CHECKED,  # or there is one for every index
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
    "freethreading_compatible": True,
    "emit_code_comments": False,
}


class Flags(NamedTuple):
    """The same compiler flags in the spelling of each family of compilers."""

    gnu: tuple[str, ...] = ()  # GCC and Clang
    msvc: tuple[str, ...] = ()


# Contraction would let a build round floats differently from the others.
COMMON_FLAGS = Flags(
    ("-O2", "-g0", "-ffp-contract=off", "-fno-strict-aliasing"), ("/O2", "/std:c11")
)
INSTRUCTION_SETS = {
    "baseline": Flags(),
    "avx2": Flags(("-mavx2", "-mfma"), ("/arch:AVX2",)),
    "avx512": Flags(("-mavx512f", "-mavx512dq"), ("/arch:AVX512",)),
}
# A short loop that straddles a cache line takes up to 15% longer, and any edit could move it there.
KERNEL_FLAGS = ("-O3", "-falign-loops=64")
# GCC then optimises one file on every core. The second flag is there for Clang to refuse.
ON_EVERY_CORE = ["-flto=auto", "-flto-partition=balanced"]
# Whichever NumPy supplies the headers, the result must run on 1.26, which has the C API of 1.25.
NUMPY_MACROS: list[tuple[str, str | None]] = [
    ("NPY_TARGET_VERSION", "NPY_1_25_API_VERSION"),
    ("NPY_NO_DEPRECATED_API", "NPY_1_25_API_VERSION"),
]


class Module(Extension):
    """An extension from one C or Cython file. An edit in a folder of `headers` rebuilds it."""

    def __init__(
        self,
        name: str,
        source: str,
        *,
        headers: Iterable[str] = (),
        flags: Flags | None = None,
        isa: str | None = None,
        uses_numpy: bool = False,
    ) -> None:
        """Describe an extension. With an `isa`, it is the build for that instruction set."""
        super().__init__(f"{name}_{isa}" if isa else name, [source], include_dirs=list(headers))
        self.plain_name, self.source, self.isa = name, source, isa
        self.flags = flags or Flags()
        self.headers = sorted(path for folder in headers for path in Path(folder).rglob("*.h"))
        if uses_numpy:
            self.include_dirs.append(np.get_include())
            self.define_macros += NUMPY_MACROS
            self.headers += sorted(Path(np.get_include()).rglob("*.h"))


def kernels(platform: str) -> list[Module]:
    """Return a build of the core for each instruction set of the platform, the slowest first."""
    is_universal = platform.endswith("universal2")
    has_x86 = is_universal or platform.endswith(("x86_64", "amd64"))
    modules = []
    for isa in INSTRUCTION_SETS if has_x86 else ["baseline"]:
        gnu, msvc = INSTRUCTION_SETS[isa]
        if is_universal:  # one command compiles both halves, and the ARM one refuses these flags
            gnu = tuple(word for flag in gnu for word in ("-Xarch_x86_64", flag))
        flags, headers = Flags((*KERNEL_FLAGS, *gnu), msvc), ["src/core/simd"]
        modules.append(
            Module("fastwalsh._core", "fwt_core.pyx", headers=headers, flags=flags, isa=isa)
        )
    return modules


CPU = Module("fastwalsh._cpu", "src/driver/cpu.c")
MODULES = [
    *kernels(sysconfig.get_platform()),
    Module("fastwalsh._driver", "src/driver/driver.pyx", headers=["src/driver"], uses_numpy=True),
    Module(
        "fastwalsh._text",
        "src/text/text.pyx",
        headers=["src/text", "src/core/simd"],
        flags=Flags(("-O3",)),
    ),
    CPU,
]


def wrapper(module: Module, translated: Path) -> str:
    """Return the C source of one build, which selects its primitives and includes the rest.

    It holds no folder's name, which MSVC misreads unless it is ASCII.
    """
    include = f'#include "{translated.name}"\n'
    if module.isa is None:
        return include
    entry = "PyInit_" + module.plain_name.rpartition(".")[2]
    text = (
        f"#define FASTWALSH_{module.isa.upper()}\n#define {entry} {entry}_{module.isa}\n{include}"
    )
    if module.isa == "baseline":
        return text
    # The ARM half of a universal binary is left empty, since it is never imported.
    return f"#if defined(__x86_64__) || defined(_M_X64)\n{text}#endif\n"


def digest(files: Iterable[Path], *settings: object) -> str:
    """Return a key for these files and settings.

    It goes by content, since neither times nor folders survive pip's isolated environments.
    """
    contents = sorted((path.name, hashlib.sha256(path.read_bytes()).digest()) for path in files)
    return hashlib.sha256(repr((contents, settings)).encode()).hexdigest()[:16]


class CachedBuildExt(build_ext):
    """Builds the selected extensions side by side, and reuses what build/cache holds."""

    spreads = False

    def run(self) -> None:
        """Build, leaving it to the digests to decide what is out of date."""
        # The digests decide what is out of date; setuptools would go by the times of files.
        self.ignores_cache, self.force = self.force, True
        self.is_in_place = self.inplace  # which setuptools clears while it builds
        super().run()

    def build_extensions(self) -> None:
        """Translate and compile each selected module, and copy it to its place."""
        modules = self.selected(os.environ.get("FASTWALSH_BUILD", "").strip().lower() or "all")
        for module in MODULES:
            if module not in modules:
                self.remove_old_build(module)
        self.extensions = list(modules)
        self.spreads = self.compiler.compiler_type == "unix" and self.links_with(ON_EVERY_CORE)
        sources = {module.source: module for module in modules if module.source.endswith(".pyx")}
        keys = {source: self.translation_key(module) for source, module in sources.items()}
        with ThreadPoolExecutor(self.parallel or os.cpu_count()) as pool:
            # Translations are queued first, so that no compilation waits for one yet to start.
            translations = {s: pool.submit(self.translated, m, keys[s]) for s, m in sources.items()}

            def finish(module: Module) -> None:
                pending = translations.get(module.source)
                result = self.compiled(module, pending.result() if pending else Path(module.source))
                target = Path(self.get_ext_fullpath(module.name))
                target.parent.mkdir(parents=True, exist_ok=True)
                target.unlink(missing_ok=True)  # a running process may have it mapped
                shutil.copy(result, target)

            list(pool.map(finish, modules))

    def selected(self, choice: str) -> list[Module]:
        """Return the modules that this value of FASTWALSH_BUILD asks for."""
        offered = [module.isa for module in MODULES if module.isa]
        if choice == "all":
            wanted = offered
        elif choice in offered:
            wanted = [choice]
        elif choice in ("runnable", "fastest"):
            wanted = [isa for isa in self.runnable() if isa in offered]
            wanted = wanted[-1:] if choice == "fastest" else wanted
        else:
            names = ", ".join(["all", "runnable", "fastest", *offered])
            raise OptionError(f"FASTWALSH_BUILD={choice!r} is none of {names}")
        return [module for module in MODULES if module.isa in (None, *wanted)]

    def runnable(self) -> list[str]:
        """Return this machine's instruction sets, from the very code that chooses at import."""
        spec = spec_from_file_location(CPU.name, self.compiled(CPU, Path(CPU.source)).resolve())
        assert spec
        return list(module_from_spec(spec).runnable())

    def links_with(self, flags: list[str]) -> bool:
        """Return whether the compiler accepts these flags without a warning."""
        with tempfile.TemporaryDirectory() as scratch:
            source = Path(scratch, "probe.c")
            source.write_text("int probe(void) { return 0; }\n", "ascii")
            command = [*getattr(self.compiler, "linker_so", []), *flags, "-Werror", str(source)]
            output = ["-o", str(Path(scratch, "probe"))]
            return subprocess.run([*command, *output], capture_output=True).returncode == 0

    def remove_old_build(self, module: Module) -> None:
        """Remove a build from an editable install, where it could be imported by mistake."""
        for suffix in EXTENSION_SUFFIXES if self.is_in_place else ():
            Path("src", module.name.replace(".", "/") + suffix).unlink(missing_ok=True)

    def translation_key(self, module: Module) -> str:
        """Return the digest of all that a module's translation to C depends on."""
        found = map(Path, create_dependency_tree().all_dependencies(module.source))  # type: ignore[no-untyped-call]
        files = [path for path in found if path.suffix in (".pyx", ".pxi", ".pxd")]
        declarations = Path("src/fastwalsh").glob("*.pxd")
        return digest(
            [*files, *declarations], module.plain_name, RUN_CYTHON, DIRECTIVES, version("Cython")
        )

    def translated(self, module: Module, key: str) -> Path:
        """Return the path of a module's C source, running Cython unless it is cached."""

        def translate(target: Path) -> None:
            command = [sys.executable, "-c", RUN_CYTHON, "--module-name", module.plain_name]
            command += ["-I", "src", *(f"-X{name}={value}" for name, value in DIRECTIVES.items())]
            subprocess.run([*command, "--output-file", target, module.source], check=True)

        return self.cached(Path(module.source).stem + ".c", key, translate)

    def compiled(self, module: Module, source: Path) -> Path:
        """Return the path of the compiled module, running the compiler unless it is cached."""
        is_msvc = self.compiler.compiler_type == "msvc"
        # Unlike CFLAGS, the user's flags come last and so override the rest.
        flags = [*COMMON_FLAGS[is_msvc], *module.flags[is_msvc], *USER_FLAGS]
        if module.isa and self.spreads:
            flags = module.extra_link_args = [*ON_EVERY_CORE, *flags]
        text = wrapper(module, source)

        def compile_and_link(target: Path) -> None:
            # Objects are named after their source, so each build needs a source of its own.
            own_source = Path(self.build_temp, f"{module.name}.c")
            own_source.parent.mkdir(parents=True, exist_ok=True)
            own_source.write_text(text, "ascii")
            module.sources, module.extra_compile_args = [str(own_source)], flags
            module.include_dirs.append(str(source.parent))
            self.build_extension(module)
            shutil.copy(self.get_ext_fullpath(module.name), target)

        key = digest([source, *module.headers], text, flags, module.define_macros, self.toolchain())
        return self.cached(Path(self.get_ext_fullpath(module.name)).name, key, compile_and_link)

    def toolchain(self) -> list[object]:
        """Return what identifies the compiler: its commands, and its date to mark an upgrade."""
        commands = [getattr(self.compiler, name, []) for name in ("compiler_so", "linker_so")]
        programs = [shutil.which(command[0]) for command in commands if command]
        dates = [os.path.getmtime(program) for program in programs if program]
        return [sys.version, self.plat_name, self.debug, self.define, self.undef, commands, dates]

    def cached(self, name: str, key: str, make: Callable[[Path], None]) -> Path:
        """Return the path of a cached file, having make(path) write it if it is missing."""
        result = CACHE / name / key / name
        if self.ignores_cache or not result.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            # Moved into place when whole, so that an interrupted build leaves nothing to trust.
            with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
                make(Path(scratch, name))
                result.parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, name).replace(result)
        os.utime(result.parent)
        for old in sorted((CACHE / name).iterdir(), key=os.path.getmtime)[:-KEPT_VERSIONS]:
            shutil.rmtree(old, ignore_errors=True)
        return result


class FreshBuild(build):
    """Builds into an empty folder."""

    def run(self) -> None:
        """Remove the last build first, as a wheel would take even modules that are now gone."""
        if Path(self.build_base) in Path(self.build_lib).parents:
            shutil.rmtree(Path(self.build_lib, "fastwalsh"), ignore_errors=True)
        super().run()


if __name__ == "__main__":
    setup(ext_modules=MODULES, cmdclass={"build": FreshBuild, "build_ext": CachedBuildExt})
