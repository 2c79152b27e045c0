#!/bin/sh
# Builds and installs fastwalsh and its peers in a virtual environment, and runs the benchmark.
# Arguments go to benchmarks/run.py.
. "$(dirname "$0")/setup.sh"
install_package runnable
require_group benchmark || echo "Some peers could not be installed; their rows will say so." >&2
python benchmarks/run.py "$@"
