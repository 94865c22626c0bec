"""Compile _core.pyx once for each instruction set this platform may have, and the rest once."""

import os
import sys
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

# Importing setuptools is what provides distutils.
from distutils.ccompiler import new_compiler  # isort: skip
from distutils.sysconfig import customize_compiler  # isort: skip

CORE = Path("bootar", "_core.pyx")
KERNELS = Path("bootar", "_kernels")
JOBS = int(os.environ.get("BOOTAR_JOBS") or min(os.cpu_count() or 1, 6))
SANITIZE = os.environ.get("BOOTAR_SANITIZE") == "1"
# The only build besides the portable one: its name, or "native" for the best that this CPU runs.
ONLY = os.environ.get("BOOTAR_ONLY_BUILD")
# For work on a kernel, where a second compile would double each wait.
SKIP_PORTABLE = os.environ.get("BOOTAR_SKIP_PORTABLE") == "1"
MSVC = sys.platform == "win32"
# A macOS cross-build names its targets in ARCHFLAGS; a universal one cannot take x86 flags.
TARGET = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
X86 = not MSVC and "x86_64" in TARGET and "arm64" not in TARGET
# Skylake and its successors to Cascade Lake decode a loop slowly if its jump touches a 32-byte
# boundary, which cost the default test 6%. These are GCC's and Clang's words for the cure.
PADDED_JUMPS = ["-Wa,-mbranches-within-32B-boundaries", "-mbranches-within-32B-boundaries"]
# GCC would turn a copy of a few vectors into a string move, which takes longer to start, and merge
# rounds of the lag products until their sums no longer fit in the registers.
KEPT_LOOPS = ["-fno-tree-loop-distribute-patterns", "-fno-loop-unroll-and-jam"]


def compiles(compiler, flag, code="int probe;"):
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text(f"{code}\n")
        try:
            compiler.compile([str(source)], folder, extra_postargs=[flag])
        except CompileError:
            return False
    return True


class BuildKernels(build_ext):
    def build_extensions(self):
        accepts = partial(compiles, self.compiler)
        flags = [] if MSVC else list(filter(accepts, KEPT_LOOPS))
        if X86 and (flag := next(filter(accepts, PADDED_JUMPS), None)):
            flags.append(flag)
        for extension in self.extensions:
            extension.extra_compile_args += flags
        self.parallel = JOBS  # as an option of setup(), it would be lost when pip builds
        super().build_extensions()


def native_build():
    compiler = new_compiler()
    customize_compiler(compiler)
    for name, macro in ("avx512", "__AVX512DQ__"), ("avx2", "__AVX2__"):
        if X86 and compiles(compiler, "-march=native", f"int probe = {macro};"):
            return name
    return "baseline"


# Each build's source, and the flags of its instruction set.
builds = {"baseline": (CORE, [])}
if X86:
    builds["avx2"] = KERNELS / "avx2" / "loops.pyx", ["-mavx2", "-mfma"]
    builds["avx512"] = KERNELS / "avx512" / "loops.pyx", ["-mavx512f", "-mavx512dq", "-mfma"]
if ONLY:
    only = native_build() if ONLY == "native" else ONLY
    builds = {name: builds[name] for name in ("baseline", only)}
if SKIP_PORTABLE and len(builds) > 1:
    del builds["baseline"]

sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []
vectorised = [] if MSVC or SANITIZE else ["-O3"]
if MSVC:
    plain = hot = ["/O2"]
elif SANITIZE:
    plain = hot = ["-O1", "-g", "-fno-wrapv", "-DBOOTAR_SANITIZE", *sanitizers]
else:
    plain = ["-O2", "-g0", "-fno-wrapv", "-fno-math-errno"]
    hot = [*plain, "-O3", "-funroll-loops", "--param=max-unroll-times=4"]


def extension(source, flags):
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[(KERNELS / "base").as_posix()],
        depends=[header.as_posix() for header in KERNELS.glob("base/*.h")],
        extra_compile_args=list(flags),
        extra_link_args=sanitizers,
    )


extensions = [extension(source, hot + flags) for source, flags in builds.values()]
extensions += [
    extension(source, [*plain, *vectorised] if source.stem == "regarima" else plain)
    for source in sorted(KERNELS.glob("*.pyx"))
]
# Cython's own support code, such as memoryviews, would otherwise be compiled into every module. It
# enters sys.modules under its last name alone, which must therefore be nobody else's.
extensions.append(support := extension(KERNELS / "bootar_cython.c", plain))

if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(
        ext_modules=cythonize(
            extensions,
            build_dir="build/sanitized" if SANITIZE else "build/cython",
            nthreads=JOBS if JOBS > 1 and sys.platform == "linux" else 0,
            shared_utility_qualified_name=support.name,
            compiler_directives={
                "language_level": 3,
                "boundscheck": SANITIZE,
                "initializedcheck": SANITIZE,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
                "binding": False,
            },
        ),
        cmdclass={"build_ext": BuildKernels},
    )
