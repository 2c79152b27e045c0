#!/bin/sh
# Builds fastwalsh for this machine alone, in a virtual environment, and runs the quickstart.
. "$(dirname "$0")/setup.sh"
install_package fastest
python examples/quickstart.py
