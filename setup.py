"""Compile bootar/_core.pyx once for each instruction set this platform may have."""

import os
import sys
import sysconfig
from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZE = os.environ.get("BOOTAR_SANITIZE") == "1"
MSVC = sys.platform == "win32"
# A macOS cross-build names its targets in ARCHFLAGS; a universal one cannot take x86 flags.
TARGET = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()

builds = {"_core": []}
if not MSVC and "x86_64" in TARGET and "arm64" not in TARGET:
    builds["_core_avx2"] = ["-mavx2", "-mfma"]
    builds["_core_avx512"] = ["-mavx512f", "-mavx512dq", "-mfma"]

sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []
if MSVC:
    flags = ["/O2"]
elif SANITIZE:
    flags = ["-O1", "-g", "-fno-wrapv", *sanitizers]
else:
    flags = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno"]

extensions = [
    Extension(
        f"bootar.{name}",
        [f"bootar/{name}.pyx"],
        include_dirs=["bootar/_kernels"],
        depends=glob("bootar/_kernels/*"),
        extra_compile_args=flags + instruction_set,
        extra_link_args=sanitizers,
    )
    for name, instruction_set in builds.items()
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/sanitized" if SANITIZE else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": len(builds)}},
)
