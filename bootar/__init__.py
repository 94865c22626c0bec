"""Bootstrap inference on autoregressions.

Importing this package gives every pandas Series and DataFrame the accessor ``arboot``.
"""

from bootar import _accessors, _catalog, datasets
from bootar._accessors import expanding, rolling
from bootar._errors import BootarWarning, DegenerateSeriesError, InputError, NearUnitRootWarning
from bootar._kernels import kernel_build

__version__ = "0.2.0"

__all__ = [
    "BootarWarning",
    "DegenerateSeriesError",
    "InputError",
    "NearUnitRootWarning",
    "datasets",
    "expanding",
    "kernel_build",
    "rolling",
]
__all__ += [*_catalog.CLASSES, *_catalog.offered("series")]
__getattr__ = _accessors.load


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
