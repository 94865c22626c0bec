"""Compile bootar/_core.pyx once for each instruction set this platform may have."""

import os
import sys
import sysconfig
import tempfile
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

SANITIZE = os.environ.get("BOOTAR_SANITIZE") == "1"
MSVC = sys.platform == "win32"
# A macOS cross-build names its targets in ARCHFLAGS; a universal one cannot take x86 flags.
TARGET = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
X86 = not MSVC and "x86_64" in TARGET and "arm64" not in TARGET
# Skylake and its successors to Cascade Lake decode a loop slowly if its jump touches a 32-byte
# boundary, which cost the default test 6%. These are GCC's and Clang's words for the cure.
PADDED_JUMPS = ["-Wa,-mbranches-within-32B-boundaries", "-mbranches-within-32B-boundaries"]


class BuildKernels(build_ext):
    def build_extensions(self):
        if X86 and (flag := next(filter(self.accepts, PADDED_JUMPS), None)):
            for extension in self.extensions:
                extension.extra_compile_args.append(flag)
        super().build_extensions()

    def accepts(self, flag):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text("int probe;\n")
            try:
                self.compiler.compile([str(source)], folder, extra_postargs=[flag])
            except CompileError:
                return False
        return True


builds = {"_core": []}
if X86:
    builds["_core_avx2"] = ["-mavx2", "-mfma"]
    builds["_core_avx512"] = ["-mavx512f", "-mavx512dq", "-mfma"]

sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []
if MSVC:
    flags = ["/O2"]
elif SANITIZE:
    flags = ["-O1", "-g", "-fno-wrapv", *sanitizers]
else:
    flags = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno"]
    flags += ["-funroll-loops", "--param=max-unroll-times=4"]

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
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": len(builds)}},
)
