"""The ``arboot`` accessors. Each method is made on first use, from the function of its name."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from importlib import import_module
from typing import TYPE_CHECKING, Any

import pandas as pd
from pandas.api.extensions import register_dataframe_accessor, register_series_accessor

from bootar import _catalog
from bootar._types import Duration, Names, SeriesLike

if TYPE_CHECKING:
    from bootar._layouts.windows import Cut


def _make_method(name: str, accessor: str) -> Callable[..., Any]:
    from bootar._layouts.methods import forward, join

    function, layout = _catalog.function(name), _catalog.FUNCTIONS[name].layouts[accessor]
    if layout is None:
        return forward(function)
    apply = import_module(f"bootar._layouts.{layout}").apply
    return join(apply, function, _catalog.procedure(name))


class _Method:
    """Replaces itself by the method when that is first looked up."""

    def __init__(self, owner: type, name: str, accessor: str) -> None:
        self._owner, self._name, self._accessor = owner, name, accessor

    def __get__(self, instance: object, owner: type) -> Any:
        method = _make_method(self._name, self._accessor)
        method.__name__, method.__qualname__ = self._name, f"{self._owner.__name__}.{self._name}"
        method.__module__ = self._owner.__module__
        setattr(self._owner, self._name, method)
        return method.__get__(instance, owner)


class Accessor:
    def __init__(self, data: Any) -> None:
        self._data = data

    def __init_subclass__(cls, kind: str | None = None) -> None:
        for name in _catalog.offered(kind) if kind else ():
            setattr(cls, name, _Method(cls, name, kind or ""))

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Callable[..., Any]: ...


class Windows(Accessor, kind="windows"):
    """What `rolling` and `expanding` return. Each method gives a row for each window."""

    _data: Cut

    def __repr__(self) -> str:
        return repr(self._data)


def rolling(series: SeriesLike, /, window: int | Duration, step: int = 1) -> Windows:
    """Cut a series into windows of one size, to run a procedure on them all in one call.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    window : int, str, Timedelta or DateOffset
        The rows in a window, or a duration such as ``"365D"``: then a window holds the dates after
        its last one less the duration. The first window is the last to start at the first row.
    step : int
        The rows from one window to the next.

    Returns
    -------
    Windows

    See Also
    --------
    expanding : Windows that all start at the first row.

    References
    ----------
    Banerjee, A., Lumsdaine, R. L. and Stock, J. H. (1992). Recursive and sequential tests of the
    unit-root and trend-break hypotheses. Journal of Business & Economic Statistics 10.

    Examples
    --------
    >>> import bootar
    >>> inflation = bootar.datasets.load_us_macro()["infl"]
    >>> bootar.rolling(inflation, 100, 50).unit_root_test(rng=0)[["statistic", "lags"]].round(2)
                statistic  lags
    date
    1983-10-01      -1.62    10
    1996-04-01      -1.95     2
    2008-10-01      -3.78     3
    """
    from bootar._layouts.windows import Cut

    return Windows(Cut.rolling(series, window, step))


def expanding(series: SeriesLike, /, min_periods: int, step: int = 1) -> Windows:
    """Cut a series into ever longer windows, which all start at its first row.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    min_periods : int
        The rows in the first window.
    step : int
        The rows from one window to the next.

    Returns
    -------
    Windows

    See Also
    --------
    rolling : Windows of one size.

    References
    ----------
    Banerjee, A., Lumsdaine, R. L. and Stock, J. H. (1992). Recursive and sequential tests of the
    unit-root and trend-break hypotheses. Journal of Business & Economic Statistics 10.
    """
    from bootar._layouts.windows import Cut

    return Windows(Cut.expanding(series, min_periods, step))


@register_series_accessor("arboot")
class SeriesAccessor(Accessor, kind="series"):
    """Each method is the function of that name in `bootar`, applied to the series."""

    def rolling(self, window: int | Duration, step: int = 1) -> Windows:
        """Cut the series into windows of one size: see `bootar.rolling`."""
        return rolling(self._data, window, step)

    def expanding(self, min_periods: int, step: int = 1) -> Windows:
        """Cut the series into ever longer windows: see `bootar.expanding`."""
        return expanding(self._data, min_periods, step)


@register_dataframe_accessor("arboot")
class FrameAccessor(Accessor, kind="frame"):
    """Many series at once: a column each (wide), or a group each (long, with `by`)."""

    _data: pd.DataFrame

    def rolling(
        self,
        window: int | Duration,
        step: int = 1,
        *,
        column: Names = None,
        by: Names = None,
        time: Hashable = None,
    ) -> Windows:
        """Cut each series as `bootar.rolling` does. The names may also be given to the method."""
        from bootar._layouts.windows import Cut

        return Windows(Cut.rolling(self._data, window, step).of_frame(column, by, time))

    def expanding(
        self,
        min_periods: int,
        step: int = 1,
        *,
        column: Names = None,
        by: Names = None,
        time: Hashable = None,
    ) -> Windows:
        """Cut each series as `bootar.expanding` does. The names may also be given to the method."""
        from bootar._layouts.windows import Cut

        return Windows(Cut.expanding(self._data, min_periods, step).of_frame(column, by, time))
