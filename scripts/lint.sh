#!/bin/sh
# Checks the style, the types, and the order of the imports and of the core's includes.
. "$(dirname "$0")/setup.sh"
require_group build
require lint ruff cython-lint import-linter mypy types-setuptools
ruff check .
ruff format --check .
python scripts/check_docstrings.py
find fwt_core.pyx src \( -name '*.pyx' -o -name '*.pxi' -o -name '*.pxd' \) -exec cython-lint {} +
python scripts/check_cython.py
PYTHONPATH=src lint-imports --no-cache
mypy
