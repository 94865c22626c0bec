# Sourced by the other scripts: work in a scratch folder, where the source tree cannot shadow
# the installed package.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export OPENBLAS_NUM_THREADS=1

# new_environment PYTHON: leave a fresh virtual environment in ./env.
new_environment() {
    rm -rf env
    "$1" -m venv env
    env/bin/python -m pip install -q "pip>=25.1"
}

# Leave in ./source the project's files, without its build products.
copy_source() {
    rm -rf source
    mkdir source
    git -C "$project" ls-files -z --cached --others --exclude-standard \
        | tar -C "$project" --null -T - -cf - | tar -C source -xf -
}

# install_for_tests [PIP ARGUMENT...]: install the package, and keep only its tests and docs.
install_for_tests() {
    copy_source
    env/bin/python -m pip install -q ./source --group source/pyproject.toml:test "$@"
    rm -rf source/bootar source/build
}
