#!/bin/sh
# Makes an editable install of one instruction set, by default the fastest, with the test tools.
# Edits to Python take effect at once; after one to Cython or C, run this again.
#
#   develop.sh [baseline | avx2 | avx512]
#
# It compiles with -O1, in half the time. Before timing anything, run it with FASTWALSH_CFLAGS=-O3.
. "$(dirname "$0")/setup.sh"
export FASTWALSH_BUILD="${1:-fastest}" FASTWALSH_CFLAGS="${FASTWALSH_CFLAGS--O1}"
require_group build
require_group test
python setup.py --quiet build_ext --inplace

metadata="$PWD $(cksum pyproject.toml src/fastwalsh/_version.py)"
if ! is_stamped editable "$metadata $(installed_files)"; then
    pip_install_checkout --editable .
    stamp editable "$metadata $(installed_files)"
fi
echo "Test it with $VENV/bin/python -m pytest"
