# The names that load on first use, for type checkers. A test holds them equal to the catalogue's.

from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from bootar import datasets as datasets
from bootar._accessors import expanding as expanding
from bootar._accessors import rolling as rolling
from bootar._errors import BootarWarning as BootarWarning
from bootar._errors import DegenerateSeriesError as DegenerateSeriesError
from bootar._errors import InputError as InputError
from bootar._errors import NearUnitRootWarning as NearUnitRootWarning
from bootar._kernels import kernel_build as kernel_build
from bootar._procedures.base import Procedure
from bootar._procedures.bootstrap.procedure import Bootstrap, Simulate, WildBootstrap
from bootar._procedures.bootstrap.result import BootstrapResult as BootstrapResult
from bootar._procedures.bubbles.procedure import BubbleTest
from bootar._procedures.bubbles.result import BubbleResult as BubbleResult
from bootar._procedures.cointegration.procedure import CointegrationTest
from bootar._procedures.cointegration.result import CointegrationResult as CointegrationResult
from bootar._procedures.diagnosis.procedure import Diagnose
from bootar._procedures.diagnosis.result import Diagnosis as Diagnosis
from bootar._procedures.forecast.procedure import Forecast
from bootar._procedures.forecast.result import ForecastResult as ForecastResult
from bootar._procedures.integration.procedure import IntegrationOrder
from bootar._procedures.interval.procedure import ConfidenceInterval
from bootar._procedures.interval.result import IntervalResult as IntervalResult
from bootar._procedures.seasonal.procedure import SeasonalUnitRootTest
from bootar._procedures.seasonal.result import SeasonalResult as SeasonalResult
from bootar._procedures.stationarity.procedure import StationarityTest
from bootar._procedures.stationarity.result import StationarityResult as StationarityResult
from bootar._procedures.unit_root.procedure import UnitRootTest
from bootar._procedures.unit_root.result import UnitRootResult as UnitRootResult
from bootar._results.notes import Note as Note
from bootar._types import SeriesLike

__version__: str

_Options = ParamSpec("_Options")
_Returned = TypeVar("_Returned")

def _on_series(
    procedure: Callable[_Options, Procedure[_Returned]],
) -> Callable[Concatenate[SeriesLike, _Options], _Returned]: ...

bootstrap = _on_series(Bootstrap)
bubble_test = _on_series(BubbleTest)
cointegration_test = _on_series(CointegrationTest)
confidence_interval = _on_series(ConfidenceInterval)
diagnose = _on_series(Diagnose)
forecast = _on_series(Forecast)
integration_order = _on_series(IntegrationOrder)
seasonal_unit_root_test = _on_series(SeasonalUnitRootTest)
simulate = _on_series(Simulate)
stationarity_test = _on_series(StationarityTest)
unit_root_test = _on_series(UnitRootTest)
wild_bootstrap = _on_series(WildBootstrap)
