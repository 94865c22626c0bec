"""Bootstrap inference on autoregressions.

Importing this package gives every pandas Series and DataFrame the accessor ``arboot``.
"""

from typing import TYPE_CHECKING

from bootar import _catalog, datasets
from bootar._accessors import expanding, rolling
from bootar._errors import BootarWarning, DegenerateSeriesError, InputError, NearUnitRootWarning
from bootar._kernels import kernel_build

# Editors and type checkers follow these imports. A program loads each name when it first uses it.
if TYPE_CHECKING:
    from bootar._functions.bootstrap import bootstrap, simulate, wild_bootstrap
    from bootar._functions.bubbles import bubble_test
    from bootar._functions.cointegration import cointegration_test
    from bootar._functions.diagnosis import diagnose, difference, integration_order
    from bootar._functions.forecast import forecast
    from bootar._functions.interval import confidence_interval
    from bootar._functions.unit_root import (
        seasonal_unit_root_test,
        stationarity_test,
        unit_root_test,
    )
    from bootar._procedures.bootstrap.result import BootstrapResult
    from bootar._procedures.bubbles.result import BubbleResult
    from bootar._procedures.cointegration.result import CointegrationResult
    from bootar._procedures.diagnosis.result import Diagnosis
    from bootar._procedures.forecast.result import ForecastResult
    from bootar._procedures.interval.result import IntervalResult
    from bootar._procedures.seasonal.result import SeasonalResult
    from bootar._procedures.stationarity.result import StationarityResult
    from bootar._procedures.unit_root.result import UnitRootResult
    from bootar._results.notes import Note
else:

    def __getattr__(name: str) -> object:
        return globals().setdefault(name, _catalog.load(name))


__version__ = "0.3.0"

__all__ = [
    "BootarWarning",
    "BootstrapResult",
    "BubbleResult",
    "CointegrationResult",
    "DegenerateSeriesError",
    "Diagnosis",
    "ForecastResult",
    "InputError",
    "IntervalResult",
    "NearUnitRootWarning",
    "Note",
    "SeasonalResult",
    "StationarityResult",
    "UnitRootResult",
    "bootstrap",
    "bubble_test",
    "cointegration_test",
    "confidence_interval",
    "datasets",
    "diagnose",
    "difference",
    "expanding",
    "forecast",
    "integration_order",
    "kernel_build",
    "rolling",
    "seasonal_unit_root_test",
    "simulate",
    "stationarity_test",
    "unit_root_test",
    "wild_bootstrap",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
