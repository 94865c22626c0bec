"""Every function, and where it is offered. Nothing named here is imported until it is used."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

# For each accessor, the module of `_layouts` that runs the function's procedure there; or None,
# where the method is the function itself.
Layouts = dict[str, str | None]
SERIES: Layouts = {"series": None}
FRAME: Layouts = {"frame": None}
EVERYWHERE: Layouts = SERIES | {"frame": "frames", "windows": "windows", "dask": "dask"}


class Entry(NamedTuple):
    module: str  # of `_functions`
    layouts: Layouts
    procedure: str = ""  # the class that the function runs, for the layouts that are joined to it


FUNCTIONS = {
    "unit_root_test": Entry("unit_root", EVERYWHERE, "UnitRootTest"),
    "panel_test": Entry("unit_root", FRAME),
    "stationarity_test": Entry("unit_root", EVERYWHERE, "StationarityTest"),
    "seasonal_unit_root_test": Entry("unit_root", EVERYWHERE, "SeasonalUnitRootTest"),
    "diagnose": Entry("diagnosis", EVERYWHERE, "Diagnose"),
    "integration_order": Entry("diagnosis", EVERYWHERE, "IntegrationOrder"),
    "difference": Entry("diagnosis", SERIES | FRAME),
    "confidence_interval": Entry("interval", EVERYWHERE, "ConfidenceInterval"),
    "forecast": Entry("forecast", EVERYWHERE, "Forecast"),
    "bubble_test": Entry("bubbles", EVERYWHERE, "BubbleTest"),
    "cointegration_test": Entry(
        "cointegration", SERIES | {"windows": "relation_windows"}, "CointegrationTest"
    ),
    "cointegrated_pairs": Entry("cointegration", FRAME),
    "bootstrap": Entry("bootstrap", SERIES),
    "wild_bootstrap": Entry("bootstrap", SERIES),
    "simulate": Entry("bootstrap", SERIES),
}

# Pickles name these as ``bootar.<name>``, which leaves their modules free to move.
CLASSES = {
    "Note": "_results.notes",
    "UnitRootResult": "_procedures.unit_root.result",
    "StationarityResult": "_procedures.stationarity.result",
    "SeasonalResult": "_procedures.seasonal.result",
    "Diagnosis": "_procedures.diagnosis.result",
    "IntervalResult": "_procedures.interval.result",
    "ForecastResult": "_procedures.forecast.result",
    "BubbleResult": "_procedures.bubbles.result",
    "CointegrationResult": "_procedures.cointegration.result",
    "BootstrapResult": "_procedures.bootstrap.result",
}


def offered(accessor: str) -> list[str]:
    return [name for name, entry in FUNCTIONS.items() if accessor in entry.layouts]


def function(name: str) -> Callable[..., Any]:
    defined: Callable[..., Any] = getattr(_home(name), name)
    return defined


def procedure(name: str) -> Any:
    return getattr(_home(name), FUNCTIONS[name].procedure)


def load(name: str) -> Any:
    """A function or a class of the `bootar` package."""
    if name in CLASSES:
        return getattr(import_module(f"bootar.{CLASSES[name]}"), name)
    if name in offered("series"):
        return function(name)
    raise AttributeError(f"module 'bootar' has no attribute {name!r}")


def _home(name: str) -> object:
    return import_module(f"bootar._functions.{FUNCTIONS[name].module}")
