#!/bin/sh
# Checks the style and the types, after test.sh has made the environment.
. "$(dirname "$0")/setup.sh"
python -m pip install --quiet ruff cython-lint mypy numpy
ruff check .
ruff format --check .
cython-lint fwt_core.pyx src/kernels/*.pxi
mypy
