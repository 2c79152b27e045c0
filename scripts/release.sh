#!/bin/sh
# Builds the sdist and, with each Python named, a wheel from it. Each wheel goes through auditwheel
# and is tested outside the checkout; the first also with the oldest NumPy that we declare.
#
#   release.sh python3.11 python3.12 python3.13
. "$(dirname "$0")/setup.sh"
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset FASTWALSH_BUILD FASTWALSH_CFLAGS FASTWALSH_ISA # a release has every build, as it comes
require release auditwheel build cibuildwheel patchelf
oldest=$(sed -n 's/^dependencies.*"numpy>=\([0-9.]*\)".*/\1/p' pyproject.toml)

for platform in linux macos windows; do
    cibuildwheel --print-build-identifiers --platform $platform | xargs
done

rm -rf dist
python -m build --sdist . >"$work/sdist.log"
cd "$work"
tar -xzf "$checkout"/dist/*.tar.gz --strip-components 1
rm -r src

passes() {
    environment/bin/python -c "import sys, numpy; print(sys.version.split()[0], 'NumPy', numpy.__version__)"
    environment/bin/python -m pytest --quiet --numprocesses auto
}

for interpreter in "${@:-python3}"; do
    rm -rf environment built repaired
    "$interpreter" -m venv environment
    start=$(date +%s)
    environment/bin/pip wheel --quiet --no-cache-dir --no-deps --wheel-dir built "$checkout"/dist/*.tar.gz
    seconds=$(($(date +%s) - start))
    auditwheel repair --wheel-dir repaired built/*.whl 2>auditwheel.log
    wheel=$(ls repaired/*.whl)
    echo "$wheel: $(wc -c <"$wheel") bytes, built in $seconds s"
    environment/bin/pip install --quiet "${wheel}[test]"
    passes
    if [ -n "$oldest" ]; then
        environment/bin/pip install --quiet "numpy==$oldest.0" scipy ml_dtypes "dask[array]" --upgrade
        passes
        oldest=
    fi
    cp "$wheel" "$checkout/dist"
done

environment/bin/pip install --quiet --force-reinstall --no-deps "git+file://$checkout"
environment/bin/python examples/quickstart.py
