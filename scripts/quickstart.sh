#!/bin/sh
# Builds and installs fastwalsh in a virtual environment, and runs the quickstart.
. "$(dirname "$0")/setup.sh"
echo "Compiling fastwalsh; this takes a few minutes."
python -m pip install --quiet .
python examples/quickstart.py
