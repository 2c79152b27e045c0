#!/bin/sh
# Checks the style and the types.
. "$(dirname "$0")/setup.sh"
require_group build
require lint ruff cython-lint mypy types-setuptools
ruff check .
ruff format --check .
find fwt_core.pyx src \( -name '*.pyx' -o -name '*.pxi' -o -name '*.pxd' \) -exec cython-lint {} +
mypy
