"""Bootstrap inference on autoregressions.

Importing this package gives every pandas Series and DataFrame the accessor ``arboot``.
"""

import typing as _typing

from bootar import _loading, datasets
from bootar._builds import kernel_build
from bootar._errors import BootarWarning, DegenerateSeriesError, InputError, NearUnitRootWarning

if _typing.TYPE_CHECKING:
    from bootar._autoregression.bootstrap import bootstrap, simulate, wild_bootstrap
    from bootar._autoregression.forecast import forecast
    from bootar._intervals.interval import confidence_interval
    from bootar._results.bootstrap import BootstrapResult
    from bootar._results.forecast import ForecastResult
    from bootar._results.interval import IntervalResult
    from bootar._results.unit_root import UnitRootResult
    from bootar._unit_root.integration import integration_order
    from bootar._unit_root.single import unit_root_test
    from bootar._unit_root.tables import rolling
else:
    __getattr__ = _loading.load

__version__ = "0.1.0"

__all__ = [
    "BootarWarning",
    "BootstrapResult",
    "DegenerateSeriesError",
    "ForecastResult",
    "InputError",
    "IntervalResult",
    "NearUnitRootWarning",
    "UnitRootResult",
    "bootstrap",
    "confidence_interval",
    "datasets",
    "forecast",
    "integration_order",
    "kernel_build",
    "rolling",
    "simulate",
    "unit_root_test",
    "wild_bootstrap",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
