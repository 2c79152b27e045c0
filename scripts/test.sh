#!/bin/sh
# Builds and installs fastwalsh in a virtual environment, and tests every build that can run here.
# Arguments go to pytest.
. "$(dirname "$0")/setup.sh"
echo "Compiling fastwalsh; this takes a few minutes."
python -m pip install --quiet ".[test]"
python -m pytest --quiet --numprocesses auto "$@"
