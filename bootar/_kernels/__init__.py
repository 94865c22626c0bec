"""The compiled kernels. `loops` is the best build of _core.pyx for this CPU, or BOOTAR_BUILD's."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

import bootar._kernels.driver as driver

__all__ = ["AVAILABLE", "BUILD", "driver", "loops"]


def require(build: str) -> None:
    """Stop the import of a build whose first instruction would kill the process."""
    if build not in driver.supported_builds():
        raise ImportError(f"This CPU cannot run bootar's {build} kernels.")


def _module_of(build: str) -> str:
    return "bootar._core" if build == "baseline" else f"{__name__}.{build}.loops"


AVAILABLE = [build for build in driver.supported_builds() if find_spec(_module_of(build))]
BUILD = os.environ.get("BOOTAR_BUILD", "").lower() or AVAILABLE[0]
if BUILD not in AVAILABLE:
    raise ImportError(f"BOOTAR_BUILD is {BUILD!r}, but this machine runs only {AVAILABLE}.")

if TYPE_CHECKING:
    import bootar._core as loops
else:
    loops = import_module(_module_of(BUILD))


def kernel_build() -> str:
    """Name the compiled kernels in use: ``"avx512"``, ``"avx2"`` or ``"baseline"``.

    The best build that the CPU runs is chosen at import. Set the environment variable
    ``BOOTAR_BUILD`` beforehand to choose another.
    """
    return BUILD
