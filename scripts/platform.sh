#!/bin/sh
# Builds and tests one variant, after test.sh has made the environment; see docs/contributing.md.
#
#   platform.sh VARIANT [pytest arguments]
#
# With FASTWALSH_ISA set, only that instruction set is built and tested. The windows and python variants
# keep what they download in FASTWALSH_TOOLS, an absolute path that is build/tools by default.
. "$(dirname "$0")/setup.sh"
variants="bounds, sanitizers, gcc, clang, strict, portable, avx512, aarch64, cpu=MODEL, windows,
windows=NUMPY_VERSION or python=VERSION"
variant=${1:?name a variant: $variants}
shift
work=$PWD/build/platform/$variant
rm -rf "$work"
mkdir -p "$work"
require_group build
tools=${FASTWALSH_TOOLS:-$PWD/build/tools}
runner=python
processes=auto
warnings="-Wall -Wextra -Werror"

build() {
    FASTWALSH_BUILD=${FASTWALSH_ISA:-all} FASTWALSH_CFLAGS=$1 \
        python setup.py --quiet build --build-base "$work" --build-lib "$work/lib"
    export PYTHONPATH="$work/lib"
}

# Puts the package's metadata beside the build, for a Python in which it is not installed.
write_metadata() {
    python setup.py --quiet egg_info --egg-base "$work/lib"
}

# conda_environment FOLDER ARGUMENT...: makes it from conda-forge, unless that was done before.
conda_environment() {
    folder=$1
    shift
    [ "$(cat "$folder/requested" 2>/dev/null)" = "$*" ] && return
    rm -rf "$folder"
    micromamba create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge "$@"
    echo "$*" >"$folder/requested"
}

# A launcher that calls itself Python, so that the tests' subprocesses are emulated as well.
emulate() {
    runner=$work/python
    printf '#!/bin/sh\nexec %s -0 "%s" "%s" "$@"\n' "$1" "$runner" "$2" >"$runner"
    chmod +x "$runner"
    export FASTWALSH_TEST_NO_CAP=1
}

# Debian's Python for AArch64 and the test dependencies, unpacked without touching the system.
unpack_aarch64() {
    root=$work/root
    mkdir -p "$root" "$work/apt/lists/partial" "$work/apt/archives/partial"
    : >"$work/apt/status"
    apt="apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User=root
        -o Dir::State=$work/apt -o Dir::State::status=$work/apt/status -o Dir::Cache=$work/apt"
    $apt update
    $apt install --yes --download-only --no-install-recommends python3 libpython3-dev libstdc++6
    for package in "$work"/apt/archives/*.deb; do dpkg --extract "$package" "$root"; done
    version=$(basename "$(readlink "$root/usr/bin/python3")" | sed s/python//)
    requirements test >"$work/requirements.txt"
    python -m pip install --quiet --target "$work/site" --only-binary :all: --python-version "$version" \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
        --requirement "$work/requirements.txt"
}

case $variant in
bounds)
    build "-O1 -DFASTWALSH_BOUNDSCHECK"
    set -- --ignore tests/test_platforms.py "$@" # they run no kernel
    ;;
sanitizers)
    sanitize="-fsanitize=address,undefined -fno-sanitize-recover=all"
    # Python's -fwrapv would hide signed overflow.
    CC=gcc LDFLAGS=$sanitize build "-O1 -g1 -fno-wrapv $sanitize"
    LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
    # The interpreter never frees everything; tests/test_memory.py looks for leaks instead.
    export LD_PRELOAD ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 FASTWALSH_TEST_NO_CAP=1
    # These run no kernel, so the sanitizers would only slow them.
    set -- --ignore tests/test_platforms.py "$@"
    ;;
gcc | clang)
    CC=$variant LDSHARED="$variant -shared" build "$warnings"
    ;;
strict) # what MSVC compiles: no __int128 and no GNU extensions
    build "$warnings -std=c11 -DFASTWALSH_STRICT_C"
    ;;
portable)
    export FASTWALSH_ISA=baseline
    build "$warnings -DFASTWALSH_PORTABLE -DFASTWALSH_STRICT_C"
    ;;
avx512) # its source on AVX2, checking that every vector is aligned
    check="-fsanitize=alignment -fno-sanitize-recover=all"
    header=$PWD/scripts/emulated_avx512.h
    # setup.py does not watch this header, but it rebuilds when a flag changes.
    emulation="-DFASTWALSH_AVX512_EMULATION='\"$header\"' -DHEADER_CHECKSUM=$(cksum <"$header" | tr ' ' _)"
    export FASTWALSH_ISA=avx512
    LDFLAGS=$check build "-O1 -mno-avx512f -mavx2 -mfma -Wno-psabi $check $emulation"
    set -- --ignore tests/test_platforms.py "$@" # they ask the real processor what it runs
    ;;
aarch64)
    unpack_aarch64
    cross=aarch64-linux-gnu-gcc
    CC=$cross LDSHARED="$cross -shared" _PYTHON_HOST_PLATFORM=linux-aarch64 SETUPTOOLS_EXT_SUFFIX=.so \
        CPPFLAGS="-I$root/usr/include/python$version -idirafter $root/usr/include" build "$warnings"
    write_metadata
    # On QEMU's default processor, NumPy's BLAS raises stray flags and can give wrong products.
    emulate "qemu-aarch64 -cpu neoverse-n1 -L $root" "$root/usr/bin/python3"
    export PYTHONHOME="$root/usr" PYTHONPATH="$work/lib:$work/site"
    ;;
cpu=*) # the installed x86-64 wheel on an older processor
    install_package all
    unset OPENBLAS_CORETYPE # it could make NumPy use instructions that this processor lacks
    emulate "qemu-x86_64 -cpu ${variant#cpu=},check=off" "$VENV/bin/python"
    PYTHONPATH=$(python -c "import sysconfig; print(sysconfig.get_path('platlib'))")
    PYTHONHOME=$(python -c "import sys; print(sys.base_prefix)")
    export PYTHONHOME PYTHONPATH
    cp "$VENV/pyvenv.cfg" "$work" # or the launcher would see the base Python's packages too
    ;;
windows | windows=*)
    numpy_version=$(echo "$variant" | cut -s -d = -f 2)
    . scripts/platforms/windows.sh
    ;;
python=*)
    python_version=${variant#python=}
    . scripts/platforms/cpython.sh
    ;;
*)
    echo "unknown variant: $variant; use $variants" >&2
    exit 2
    ;;
esac

"$runner" -c "import fastwalsh; print(fastwalsh.__file__, fastwalsh.build_info())"
"$runner" -m pytest --quiet --numprocesses $processes "$@"
