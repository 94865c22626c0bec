"""The options of a forecast, and which model they ask for."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from numbers import Real

from bootar._errors import InputError
from bootar._model.seasons import check_periods
from bootar._options import MAX_OBSERVATIONS, check_output_size, probability
from bootar._procedures.autoregression.spec import RECURSIVE_SCHEMES, check_model
from bootar._procedures.base import Procedure
from bootar._procedures.forecast.auto import ModelForecast
from bootar._procedures.forecast.kilian import AutoregressiveForecast
from bootar._procedures.forecast.result import ForecastResult
from bootar._procedures.forecast.spec import ForecastSpec

# The autoregression's own options, with what None stands for.
_OF_AR = {"order": None, "max_order": None, "criterion": "aic", "trend": "c"}


@dataclass(kw_only=True, eq=False, repr=False)
class Forecast(Procedure[ForecastResult]):
    """The options of `forecast`."""

    columns = "``mean``, ``low``, ``high``"

    steps: int
    model: str | None
    log: bool | None
    period: object
    order: int | None
    max_order: int | None
    criterion: str | None
    trend: str | None
    scheme: str
    weights: str
    volatility: str
    lower: float | None
    upper: float | None
    confidence_level: float
    n_resamples: int

    def check(self) -> ForecastSpec:
        steps = self.integer("steps", 1, MAX_OBSERVATIONS)
        level = probability("confidence_level", self.confidence_level)
        volatility = self.choice("volatility", ("auto", "recent", "constant"))
        autoregressive = self._is_autoregressive()
        model = check_model(self._filled_in(), RECURSIVE_SCHEMES, volatility=volatility)
        check_output_size(steps * model.n_resamples, "The simulated futures")
        lower, upper = self._bound("lower"), self._bound("upper")
        if not (-math.inf if lower is None else lower) < (math.inf if upper is None else upper):
            raise InputError(f"lower must be below upper, but they are {lower} and {upper}.")
        shared = (model, model.seed, steps, level, lower, upper)
        if autoregressive:
            return AutoregressiveForecast(*shared)
        log = None if self.log is None else self.flag("log")
        return ModelForecast(*shared, log, check_periods(self.period))

    def _is_autoregressive(self) -> bool:
        given = [name for name in _OF_AR if self[name] is not None]
        if self.model is None:
            if given:
                self.refuse(["log", "period"], f'to model="ar", which {given[0]}= asks for')
            return bool(given)
        model = self.choice("model", ("auto", "ar"))
        self.refuse(["log", "period"] if model == "ar" else given, f'to model="{model}"')
        return model == "ar"

    def _filled_in(self) -> Forecast:
        return replace(
            self,
            criterion=_OF_AR["criterion"] if self.criterion is None else self.criterion,
            trend=_OF_AR["trend"] if self.trend is None else self.trend,
            defaults={**self.defaults, **_OF_AR},
        )

    def _bound(self, name: str) -> float | None:
        if (value := self[name]) is None:
            return None
        if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"{name} must be a number or None, not {value!r}.")
        return float(value)
