"""The checked options of a model and of how it is resampled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from bootar._errors import InputError
from bootar._options import MAX_OBSERVATIONS, TRENDS, Options, seed_from
from bootar._procedures.lag_orders import default_ceiling

RECURSIVE_SCHEMES = ("wild", "residual", "parametric")
SCHEMES = (*RECURSIVE_SCHEMES, "fixed-wild")


@dataclass(frozen=True)
class ModelSpec:
    max_order: int | None  # the fixed order if there is no criterion; None for the default ceiling
    criterion: str | None
    trend: str
    scheme: str
    weights: str
    n_resamples: int
    seed: int
    lowest_order: int = 0
    model: str = "ar"
    estimator: str = "ols"
    start: str = "observed"
    threshold: bool = False
    sample_size: int | None = None
    block_length: int | None = None
    volatility: str | None = None  # only a forecast has one

    @property
    def terms(self) -> int:
        return TRENDS[self.trend]

    @property
    def method(self) -> str:
        """The kernels' name for the estimator."""
        return "ma1" if self.model == "ma1" else self.estimator

    @property
    def wild(self) -> bool:
        return "wild" in self.scheme

    def ceiling_for(self, length: int) -> int:
        return default_ceiling(length, self.terms) if self.max_order is None else self.max_order

    def describe(self) -> dict[str, Any]:
        """What a result records."""
        hidden = ("max_order", "lowest_order", "n_resamples", "seed", "volatility")
        described = {name: value for name, value in vars(self).items() if name not in hidden}
        if self.scheme != "block":
            del described["block_length"]
        return described | {"weights": self.weights if self.wild else None}


def check_model(
    options: Options, schemes: tuple[str, ...], lowest_order: int = 0, **others: Any
) -> ModelSpec:
    """The options that the bootstrap, intervals and forecasts share, with the spec's `others`."""
    trend = options.choice("trend", TRENDS)
    max_order, criterion = options.search("order", "max_order", ("aic", "bic"), lowest_order)
    scheme = options.choice("scheme", schemes)
    if scheme == "fixed-wild":
        options.refuse(["threshold", "sample_size"], "to the fixed design, which has no recursion")
    return ModelSpec(
        max_order=max_order,
        criterion=criterion,
        trend=trend,
        scheme=scheme,
        weights=options.weights_for(scheme),
        n_resamples=options.resamples(),
        seed=seed_from(options["rng"]),
        # A search must not end with nothing to estimate.
        lowest_order=max(lowest_order, trend == "n" and max_order != 0),
        **others,
    )


def check_remedies(options: Options) -> dict[str, Any]:
    """The fields of the two remedies for a root near one: the threshold, and m out of n."""
    return {
        "threshold": options.flag("threshold"),
        "sample_size": options.optional_integer("sample_size", 1, MAX_OBSERVATIONS),
    }


def check_bootstrap(options: Options) -> ModelSpec:
    spec = check_model(
        options,
        (*SCHEMES, "block"),
        **check_remedies(options),
        model=options.choice("model", ("ar", "ma1")),
        estimator=options.choice("estimator", ("ols", "yule-walker")),
        start=options.choice("start", ("observed", "stationary", "zero", "residual")),
        block_length=options.optional_integer("block_length", 1, MAX_OBSERVATIONS),
    )
    if spec.scheme != "block":
        options.refuse(["block_length"], f'to scheme="{spec.scheme}", which has no blocks')
    if spec.scheme == "fixed-wild":
        options.refuse(
            ["model", "estimator", "start"], "to the fixed design, which is a regression"
        )
    if spec.model == "ma1":
        options.refuse(["order", "estimator", "start", "threshold"], 'to model="ma1"')
        spec = replace(spec, lowest_order=1)
    if spec.max_order == 0:
        options.refuse(["start", "threshold"], "to order 0, which has no recursion")
    return spec


def require_parameters(spec: ModelSpec) -> None:
    if spec.max_order == 0 and spec.trend == "n":
        raise InputError(
            'Order 0 with trend="n" has no parameters. Use trend="c", or pass a statistic.'
        )
