#!/bin/sh
# Builds and installs fastwalsh and its peers in a virtual environment, and runs the benchmark.
# Arguments go to benchmarks/run.py.
. "$(dirname "$0")/setup.sh"
python -m pip install --quiet ".[benchmark]" || {
    echo "Some peers could not be installed; their rows will say so." >&2
    python -m pip install --quiet .
}
python benchmarks/run.py "$@"
