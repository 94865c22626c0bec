"""Choose the kernel build: the best that this CPU runs, unless BOOTAR_BUILD names another."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from bootar import _core

__all__ = ["AVAILABLE", "BUILD", "core"]


def _module_name(build: str) -> str:
    return "bootar._core" if build == "baseline" else f"bootar._core_{build}"


AVAILABLE = [build for build in _core.supported_builds() if find_spec(_module_name(build))]
BUILD = os.environ.get("BOOTAR_BUILD", "").lower() or AVAILABLE[0]
if BUILD not in AVAILABLE:
    raise ImportError(f"BOOTAR_BUILD is {BUILD!r}, but this machine runs only {AVAILABLE}.")

if TYPE_CHECKING:
    from bootar import _core as core
else:
    core = import_module(_module_name(BUILD))


def kernel_build() -> str:
    """Name the compiled kernels in use: ``"avx512"``, ``"avx2"`` or ``"baseline"``.

    The best build that the CPU runs is chosen at import. Set the environment variable
    ``BOOTAR_BUILD`` beforehand to choose another.
    """
    return BUILD
