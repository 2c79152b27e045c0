#!/bin/sh
# Builds and installs fastwalsh in a virtual environment, and tests every build that can run here.
# Arguments go to pytest.
. "$(dirname "$0")/setup.sh"
install_package runnable
require_group test
python -m pytest --quiet --numprocesses auto "$@"
