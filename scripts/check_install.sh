#!/usr/bin/env bash
# Run the demo from a clean install of each kind named: "wheel" (built from the sdist) or "git".
# On the wheel, also check what an editor and a type checker see.
source "$(dirname "$0")/outside.sh"

for kind in "$@"; do
    new_environment "${PYTHON:-python3}"
    if [ "$kind" = wheel ]; then
        copy_source
        env/bin/python -m pip install -q build
        env/bin/python -m build --outdir dist source > build.log 2>&1 || { cat build.log; exit 1; }
        env/bin/python -m pip install -q dist/*.whl jedi mypy pandas-stubs pytest
        cp source/tests/package/test_editors.py .
        env/bin/python -m pytest -q test_editors.py
    else
        env/bin/python -m pip install -q "git+file://$project"
    fi
    env/bin/python "$project/examples/demo.py" | grep -E "^(Kernels|Verdict)"
    echo "The $kind install works."
done
