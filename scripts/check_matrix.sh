#!/usr/bin/env bash
# Run the tests on the oldest and the newest of everything, with both compilers.
# Needs python3.11, python3.13, gcc and clang; OLDEST_PYTHON and NEWEST_PYTHON override the first two.
source "$(dirname "$0")/outside.sh"

# check PYTHON COMPILER [PIP ARGUMENT...]
check() {
    new_environment "$1"
    CC=$2 install_for_tests "${@:3}"
    echo "$(env/bin/python -V), $2," $(env/bin/python -m pip freeze | grep -E '^(numpy|scipy|pandas)=')
    (cd source && ../env/bin/python -m pytest -q -n 2 --dist loadscope)
}

# The lower bounds of the run-time dependencies, as pins.
oldest=$(sed -n 's/^dependencies = //p' "$project/pyproject.toml" | tr -d '[]",' | sed 's/>=/==/g')
# Recent pyarrow needs NumPy 2 without declaring it.
check "${OLDEST_PYTHON:-python3.11}" gcc $oldest "pyarrow<19"
check "${NEWEST_PYTHON:-python3.13}" clang
