#!/usr/bin/env bash
# Run the kernel, model and property-based tests on every build, compiled by GCC with bounds checks,
# AddressSanitizer and UBSan.
source "$(dirname "$0")/outside.sh"

new_environment "${PYTHON:-python3}"
CC=gcc BOOTAR_SANITIZE=1 install_for_tests
cd source
# Python itself is not instrumented, and holds memory until exit by design.
export LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc
for build in $(../env/bin/python -c "from bootar._kernels import AVAILABLE; print(*AVAILABLE)"); do
    echo "build: $build"
    BOOTAR_BUILD=$build ../env/bin/python -m pytest -q -n 2 --capture=sys -k "kernel or model or _properties"
done
