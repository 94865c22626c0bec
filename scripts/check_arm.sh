#!/usr/bin/env bash
# Cross-compile the baseline build for aarch64, and run the kernel tests on it under emulation.
# For Debian, with gcc-aarch64-linux-gnu and qemu-user installed. Arguments go to pytest.
source "$(dirname "$0")/outside.sh"

# Debian's Python for ARM, unpacked here by a private apt that changes nothing on the machine.
mkdir -p apt/lists/partial apt/archives/partial root
touch apt/status
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State="$PWD/apt" -o Dir::State::status="$PWD/apt/status" -o Dir::Cache="$PWD/apt")
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends -y python3 libpython3-dev libstdc++6
for package in apt/archives/*.deb; do dpkg -x "$package" root; done
version=$(readlink root/usr/bin/python3 | sed 's/python//')

# Tests that start another Python run this too.
cat > python <<END
#!/bin/sh
export PYTHONHOME="$PWD/root/usr" PYTHONPATH="$PWD/libraries"
exec qemu-aarch64 -cpu neoverse-n1 -L "$PWD/root" -0 "$PWD/python" "$PWD/root/usr/bin/python3" "\$@"
END
chmod +x python

new_environment "${PYTHON:-python3}"
copy_source
env/bin/python -m pip install -q setuptools Cython
env/bin/python -m pip install -q --target libraries --python-version "$version" --only-binary :all: \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    numpy scipy pandas tqdm --group source/pyproject.toml:test

cd source
CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" SETUPTOOLS_EXT_SUFFIX=.so \
    CFLAGS="-DNDEBUG -I$scratch/root/usr/include/python$version -idirafter $scratch/root/usr/include" \
    _PYTHON_HOST_PLATFORM=linux-aarch64 ../env/bin/python setup.py -q build_ext --inplace
../python -c "import bootar, platform; print(platform.machine(), bootar.kernel_build())"
../python -m pytest -q -m kernel "$@"
