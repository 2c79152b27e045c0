#!/bin/sh
# Runs one seeded set of calls on an earlier commit and on this tree, and lists what has changed.
#
#   compare.sh COMMIT [seed]
. "$(dirname "$0")/setup.sh"
commit=$(git rev-parse --short "${1:?name the earlier commit}^{commit}")
earlier=$PWD/build/compare/$commit
install_package runnable
if [ ! -d "$earlier/site" ]; then
    rm -rf "$earlier"
    mkdir -p "$earlier/tree"
    git archive "$commit" | tar -x -C "$earlier/tree"
    FASTWALSH_BUILD=fastest pip_install_checkout --target "$earlier/site" "$earlier/tree"
fi
python scripts/compare.py "$earlier/site" --seed "${2:-0}"
