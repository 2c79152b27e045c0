# Sourced by the other scripts: enters the checkout and a virtual environment, $VENV or .venv.
set -eu
cd "$(dirname "$0")/.."
VENV=${VENV:-$PWD/.venv}
[ -x "$VENV/bin/python" ] || "${PYTHON:-python3}" -m venv "$VENV"
PATH=$VENV/bin:$PATH
