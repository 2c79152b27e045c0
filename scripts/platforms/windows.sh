# Sourced by platform.sh: cross-compiles for Windows, and prepares to run Windows' own CPython under Wine.
#
# This tests our code on Windows' calling convention, type sizes, threads and C runtime. It is not MSVC.
# The compiler is Zig's Clang, because MinGW's GCC does not align the stack for AVX.
windows=$tools/windows
python_version=3.11
numpy=numpy${numpy_version:+==$numpy_version.*}
packages=$windows/numpy-${numpy_version:-latest}

# unpack_wheels FOLDER REQUIREMENT...: installs Windows' wheels there, unless that was done before.
unpack_wheels() {
    folder=$1
    shift
    [ "$(cat "$folder/requested" 2>/dev/null)" = "$*" ] && return
    rm -rf "$folder"
    python -m pip install --quiet --no-compile --no-warn-conflicts --target "$folder" \
        --only-binary :all: --platform win_amd64 --python-version $python_version "$@"
    echo "$*" >"$folder/requested"
}

conda_environment "$windows/python" --platform win-64 python=$python_version ucrt
# As for a release, the headers are NumPy 2's whichever NumPy runs. They hold the sizes of Windows' types.
unpack_wheels "$windows/headers" "numpy>=2"
# Pip reads markers as on Linux, and so would miss the last two, which pytest and pandas need on Windows.
set -f
unpack_wheels "$packages" "$numpy" $(requirements test) colorama tzdata
set +f
[ -x "$windows/zig/ziglang/zig" ] || python -m pip install --quiet --no-compile --target "$windows/zig" ziglang

cross="$windows/zig/ziglang/zig cc -target x86_64-windows-gnu"
export ZIG_GLOBAL_CACHE_DIR="$windows/zig/cache" ZIG_LOCAL_CACHE_DIR="$windows/zig/cache"
CC=$cross LDSHARED="$cross -shared $windows/python/libs/python$(echo $python_version | tr -d .).lib" \
    _PYTHON_HOST_PLATFORM=win-amd64 SETUPTOOLS_EXT_SUFFIX=.pyd \
    CPPFLAGS="-DMS_WIN64 -I$windows/python/include -I$windows/headers/numpy/_core/include" build -O1
write_metadata

# NumPy 2 aborts on Wine's own C runtime, so Microsoft's is used. Nothing needs .NET or a browser.
export WINEPREFIX="$windows/wine" WINEDLLOVERRIDES="ucrtbase=n,b;mscoree=;mshtml=" WINEDEBUG=-all
[ -f "$WINEPREFIX/system.reg" ] || wineboot --init
# Wine's drive Z: is the root. Conda keeps the libraries of Python's own modules in Library/bin.
export PYTHONPATH="Z:$work/lib;Z:$packages" WINEPATH="Z:$windows/python/Library/bin"
runner=$work/python
# Python cannot start if Wine hands it a file or a terminal for a stream, so all three are pipes.
cat >"$runner" <<END
#!/bin/bash
set -o pipefail
true | wine "$windows/python/python.exe" "\$@" 2>&1 | cat
END
chmod +x "$runner"
processes=0 # Wine processes that start at the same time can fail
