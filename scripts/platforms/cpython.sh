# Sourced by platform.sh: builds for conda-forge's CPython $python_version, such as 3.15 or 3.14t.
environment=$tools/python-$python_version
conda_environment "$environment" "python=${python_version%t}.*=*_cp$(echo "$python_version" | tr -d .)" pip
PATH=$environment/bin:$PATH
stamps=$environment/stamps
mkdir -p "$stamps"
export PIP_ONLY_BINARY=:all: PIP_ROOT_USER_ACTION=ignore
require_group build

# A new Python may lack the wheels of a library. Pytest then skips its tests, or fails if it is essential.
# NumPy is held, or a library that lags behind would bring in an older one.
numpy=numpy==$(python -c "import numpy; print(numpy.__version__)")
set -f
for library in $(requirements test) $(requirements libraries); do
    require "$library" "$library" "$numpy" 2>>"$work/pip.log" ||
        echo "Going on without $library, which has no wheel that fits; see $work/pip.log."
done
set +f

build -O1
write_metadata
# Otherwise, importing any library that is not fit for free threading would switch the GIL on.
case $python_version in *t) export PYTHON_GIL=0 ;; esac
