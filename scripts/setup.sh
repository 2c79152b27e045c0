# Sourced by the other scripts: enters the checkout and a virtual environment, $VENV or .venv.
set -eu
cd "$(dirname "$0")/.."
VENV=${VENV:-$PWD/.venv}
[ -x "$VENV/bin/pip" ] || "${PYTHON:-python3}" -m venv "$VENV"
VENV=$(cd "$VENV" && pwd)
PATH=$VENV/bin:$PATH
export PIP_DISABLE_PIP_VERSION_CHECK=1

# A stamp records what a step last did in this environment, so that pip need not even start.
stamps=$VENV/stamps
mkdir -p "$stamps"
is_stamped() { [ -f "$stamps/$1" ] && [ "$(cat "$stamps/$1")" = "$2" ]; }
stamp() { printf '%s\n' "$2" >"$stamps/$1"; }

# requirements GROUP: the package's, and those of "build" or of an extra, one a line.
requirements() {
    python - "$1" <<'END'
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
project = settings["project"]
groups = {"build": settings["build-system"]["requires"], **project["optional-dependencies"]}
print(*project["dependencies"], *groups[sys.argv[1]], sep="\n")
END
}

# require NAME REQUIREMENT...
require() {
    step=$1
    shift
    is_stamped "$step" "$*" && return
    python -m pip install --quiet "$@" && stamp "$step" "$*"
}

# require_group GROUP
require_group() {
    listed=$(requirements "$1") || return
    while read -r requirement; do set -- "$@" "$requirement"; done <<END
$listed
END
    require "$@"
}

pip_install_checkout() {
    python -m pip install --quiet --no-build-isolation --no-deps "$@"
}

# Changes when anything else installs or removes the package.
installed_files() {
    find "$VENV"/lib/*/site-packages/fastwalsh-*.dist-info/RECORD -exec cksum {} + 2>/dev/null || true
}

package_state() {
    echo "$1" "${FASTWALSH_CFLAGS-}" "${CC-}" "${CFLAGS-}" "${CPPFLAGS-}" "${LDFLAGS-}"
    find setup.py pyproject.toml README.md fwt_core.pyx src \
        \( -name __pycache__ -o -name '*.egg-info' -o -name '*.so' \) -prune -o \
        -type f -exec cksum {} + | sort
}

# install_package BUILDS, which are named as for FASTWALSH_BUILD in setup.py
install_package() {
    require_group build
    state=$(package_state "$1")
    is_stamped package "$state $(installed_files)" && return
    echo "Building fastwalsh; each instruction set not yet compiled takes about a minute."
    FASTWALSH_BUILD=$1 pip_install_checkout .
    stamp package "$state $(installed_files)"
}
