"""Load each procedure on first use, so that importing bootar costs a program almost nothing."""

import sys
from functools import cache, partial
from importlib import import_module
from typing import Any, cast

from pandas.api.extensions import register_dataframe_accessor, register_series_accessor

_HOMES = {
    "bootstrap": "_autoregression.bootstrap",
    "simulate": "_autoregression.bootstrap",
    "wild_bootstrap": "_autoregression.bootstrap",
    "forecast": "_autoregression.forecast",
    "confidence_interval": "_intervals.interval",
    "BootstrapResult": "_results.bootstrap",
    "ForecastResult": "_results.forecast",
    "IntervalResult": "_results.interval",
    "UnitRootResult": "_results.unit_root",
    "integration_order": "_unit_root.integration",
    "unit_root_test": "_unit_root.single",
    "rolling": "_unit_root.tables",
}


def load(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bootar' has no attribute {name!r}")
    value = getattr(import_module(f"bootar.{_HOMES[name]}"), name)
    setattr(sys.modules["bootar"], name, value)
    return value


@cache
def _accessor_class(name: str) -> Any:
    return getattr(import_module("bootar._accessors"), name)


def _accessor(name: str, data: object) -> Any:
    return _accessor_class(name)(data)


# pandas asks only that it can call what is registered.
register_series_accessor("arboot")(cast(type, partial(_accessor, "SeriesAccessor")))
register_dataframe_accessor("arboot")(cast(type, partial(_accessor, "FrameAccessor")))
