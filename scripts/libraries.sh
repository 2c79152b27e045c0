#!/bin/sh
# Installs the optional libraries whose arrays and numbers we read, and runs the tests that use them.
# They take a minute to install, so test.sh leaves them out, and skips those tests until this has run.
. "$(dirname "$0")/setup.sh"
install_package runnable
require_group test
require_group libraries
python -m pytest --quiet tests/test_other_libraries.py tests/test_equivalents.py tests/test_modarray.py "$@"
