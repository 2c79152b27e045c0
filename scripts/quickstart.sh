#!/bin/sh
# Builds and installs fastwalsh in a virtual environment, and runs the quickstart.
. "$(dirname "$0")/setup.sh"
echo "Compiling fastwalsh; this takes a minute or two."
python -m pip install --quiet .
python examples/quickstart.py
