"""The options of the unit-root test, which other procedures take too."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

from bootar._errors import InputError
from bootar._model.seasons import check_periods
from bootar._options import (
    MAX_LAGS,
    MAX_OBSERVATIONS,
    MAX_RESAMPLES,
    TRENDS,
    Options,
    check_output_size,
    seed_from,
)
from bootar._procedures.lag_orders import CRITERIA
from bootar._procedures.unit_root.spec import SCHEMES, TestSpec
from bootar._types import PeriodLike

_BOOTSTRAP_ONLY = (
    "statistic",
    "null_model",
    "scheme",
    "weights",
    "block_length",
    "residuals",
    "sieve_lags",
    "early_stop",
    "n_resamples",
)


@dataclass(kw_only=True, eq=False, repr=False)
class TestOptions(Options):
    trend: str | tuple[str, ...]
    lags: int | None
    max_lags: int | None
    criterion: str
    alternative: str
    method: str
    statistic: str
    detrend: str | tuple[str, ...]
    root: int
    null_model: str | None
    period: PeriodLike | None
    seasonal: bool
    outliers: str
    scheme: str
    weights: str
    block_length: int | None
    residuals: str | None
    sieve_lags: int | None
    early_stop: int | None
    n_resamples: int


def check_test(options: TestOptions, joint: bool = False) -> TestSpec:
    max_lags, criterion = options.search("lags", "max_lags", CRITERIA)
    root = options.root
    if isinstance(root, bool) or not isinstance(root, Real) or root not in (1, -1):
        raise InputError(f"root must be 1 or -1, not {root!r}.")
    trends = options.choices("trend", TRENDS)
    spec = TestSpec(
        trends=trends,
        max_lags=max_lags,
        criterion=criterion,
        detrends=options.choices("detrend", ("ols", "gls")),
        alternative=options.choice("alternative", ("stationary", "explosive", "two-sided")),
        root=1 if root == 1 else -1,
        period=check_periods(options.period),
        seasonal=options.flag("seasonal"),
        outliers=options.choice("outliers", ("keep", "remove")),
        **_check_resampling(options, trends, joint),
    )
    _check_combination(spec, options)
    return spec


def choose_null_model(
    options: Options, scheme: str, trends: tuple[str, ...], obstacle: str | None = None
) -> str:
    """The matched null, unless the options name the sieve or something that only it has."""
    if scheme != "wild":
        obstacle = obstacle or f'scheme="{scheme}"'
    if "n" in trends:
        obstacle = obstacle or 'trend="n"'
    if options["null_model"] is None:
        return "sieve" if obstacle else "matched"
    null_model = options.choice("null_model", ("matched", "sieve"))
    if null_model == "matched" and obstacle:
        raise InputError(f'null_model="matched" does not apply with {obstacle}. Leave one out.')
    return null_model


def _check_resampling(options: TestOptions, trends: tuple[str, ...], joint: bool) -> dict[str, Any]:
    if options.choice("method", ("bootstrap", "asymptotic")) == "asymptotic":
        options.refuse(_BOOTSTRAP_ONLY, 'to method="asymptotic", which tabulates the t-ratio')
        if options.rng is not None:
            seed_from(options.rng)
        return {}
    scheme = options.choice("scheme", SCHEMES)
    dependent = SCHEMES[scheme].dependent
    if not dependent:
        options.refuse(["block_length"], f'to scheme="{scheme}", which has no blocks')
    residuals = usual_residuals = "unrestricted" if dependent else "restricted"
    if options.residuals is not None:
        residuals = options.choice("residuals", ("restricted", "unrestricted"))
    sieve_lags = options.optional_integer("sieve_lags", 0, MAX_LAGS)
    obstacle = "a joint test" if joint else None
    if residuals != usual_residuals or sieve_lags is not None:
        obstacle = 'residuals="unrestricted" or sieve_lags, which set up the sieve'
    null_model = choose_null_model(options, scheme, trends, obstacle)
    return {
        "null_model": null_model,
        # The sieve's replicates are a released figure.
        "single_precision": null_model == "matched",
        "n_resamples": options.resamples(),
        "statistic": options.choice("statistic", ("t", "coefficient", "z")),
        "scheme": scheme,
        "weights": options.weights_for(scheme),
        "residuals": residuals,
        "sieve_lags": 0 if dependent and sieve_lags is None else sieve_lags,
        "block_length": options.optional_integer("block_length", 1, MAX_OBSERVATIONS),
        "early_stop": options.optional_integer("early_stop", 1, MAX_RESAMPLES),
        "seed": seed_from(options.rng),
    }


def _check_combination(spec: TestSpec, options: TestOptions) -> None:
    gls, union = "gls" in spec.detrends, len(spec.components) > 1
    if spec.root == -1 and spec.trends != ("n",):
        raise InputError('root=-1 needs trend="n": changing signs does not keep a trend a trend.')
    if spec.seasonal and "n" in spec.trends:
        raise InputError('seasonal=True needs a mean, which trend="n" has not. Use "c" or "ct".')
    if spec.seasonal and spec.period == ():
        raise InputError("seasonal=True has nothing to take out with period=1. Leave one out.")
    if spec.root == -1:
        options.refuse(["outliers"], "to root=-1, where every value looks like a spike")
    if not (spec.n_resamples or spec.adjusts):
        options.refuse(["period"], 'to method="asymptotic" without seasonal=True')
    if gls and "n" in spec.trends:
        raise InputError('detrend="gls" has nothing to remove with trend="n". Use "c" or "ct".')
    if (gls or union) and not spec.n_resamples:
        raise InputError(
            'method="asymptotic" has no table for detrend="gls" or for a union of tests. '
            'Use method="bootstrap".'
        )
    if union:
        options.refuse(["alternative"], "to a union of tests, which looks for stationarity")
        options.refuse(["early_stop"], "to a union of tests, which needs all its replicates")
        check_output_size(len(spec.components) * spec.n_resamples, "The union's replicates")
