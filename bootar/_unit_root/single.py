"""The unit-root test of one series."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from bootar._builds import core
from bootar._engine import Job, Poll, per_thread
from bootar._errors import warn_of_failures
from bootar._input.batch import degenerate
from bootar._input.series import Sample, read_series
from bootar._options import Options
from bootar._results.unit_root import LEVELS, CriticalValue, UnitRootResult
from bootar._types import Floats, Integers, Seed, SeriesLike
from bootar._unit_root import mackinnon
from bootar._unit_root.spec import LAG_CEILING, LENGTH, TestSpec, check_test


def unit_root_test(
    series: SeriesLike,
    /,
    *,
    trend: str | tuple[str, ...] = "c",
    lags: int | None = None,
    max_lags: int | None = None,
    criterion: str = "aic",
    alternative: str = "stationary",
    method: str = "bootstrap",
    statistic: str = "t",
    detrend: str | tuple[str, ...] = "ols",
    root: int = 1,
    scheme: str = "wild",
    weights: str = "rademacher",
    block_length: int | None = None,
    residuals: str | None = None,
    sieve_lags: int | None = None,
    early_stop: int | None = None,
    n_resamples: int = 1999,
    missing: str = "trim",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> UnitRootResult:
    """Test for a unit root: the augmented Dickey-Fuller statistic, with a bootstrap p-value.

    Every replicate repeats the whole procedure, the choice of lags included.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations. A date index is put in time order.
    trend : {"c", "n", "ct"} or tuple of them
        The deterministic terms: a constant, none, or a constant and a linear trend. A tuple here
        or in `detrend` gives the union-of-rejections test over the combinations.
    lags : int, optional
        Fix the number of lagged differences. By default it is chosen by `criterion`.
    max_lags : int, optional
        The ceiling of the search; by default ``min(ceil(12 (n/100)^(1/4)), n // 4)``.
    criterion : {"aic", "bic", "maic", "mbic", "t-stat"}
        Prefer ``"maic"`` when the differences may have a negative moving-average part.
    alternative : {"stationary", "explosive", "two-sided"}
        What a rejection points to.
    method : {"bootstrap", "asymptotic"}
        ``"asymptotic"`` gives MacKinnon's p-value, as ``adfuller`` does.
    statistic : {"t", "coefficient", "z"}
        The t-ratio, the normalised coefficient, or the t-ratio with the observed residual
        deviation kept in every replicate.
    detrend : {"ols", "gls"} or tuple of them
        ``"gls"`` is Elliott, Rothenberg and Stock's DF-GLS test.
    root : {1, -1}
        The root under the null. ``-1`` needs ``trend="n"`` and symmetric innovations.
    scheme : str
        How innovations are drawn: ``"wild"``, ``"residual"`` or ``"parametric"``, or one of the
        dependent schemes ``"block"``, ``"block-wild"``, ``"dependent-wild"`` and
        ``"autoregressive-wild"``.
    weights : {"rademacher", "mammen", "normal", "webb"}
        The multipliers of the wild schemes.
    block_length : int, optional
        For the dependent schemes; by default ``round(1.75 n^(1/3))``.
    residuals : {"restricted", "unrestricted"}, optional
        Whether the residuals impose the unit root. By default they do, except in the dependent
        schemes.
    sieve_lags : int, optional
        The order of the error autoregression: by default the chosen lag order, or 0 in the
        dependent schemes.
    early_stop : int, optional
        Stop once this many replicates are at least as extreme as the statistic. The p-value
        stays exact, and large ones come from few replicates.
    n_resamples : int
        The number of replicates.
    missing : {"trim", "drop"}
        Both cut missing values off the ends. ``"trim"`` refuses a gap inside; ``"drop"`` closes it.
    rng : int, Generator or None
        Anything that ``numpy.random.default_rng`` takes.
    workers : int, optional
        Threads: by default the CPUs this process may use, or one for a small job. The result
        does not depend on it.
    progress : bool, optional
        By default a bar appears, in a terminal or notebook, once a job has run two seconds.

    Returns
    -------
    UnitRootResult

    Raises
    ------
    InputError
        If the series or the options cannot be used.

    Examples
    --------
    >>> import bootar
    >>> macro = bootar.datasets.load_us_macro()
    >>> result = bootar.unit_root_test(macro["realgdp"].pct_change(), rng=0)
    >>> result.pvalue, result.reject()
    (0.0005, True)
    """
    options = Options.of_call(unit_root_test, locals())
    spec = check_test(options)
    with options.job() as job:
        return run_test(read_series(series, options.drops_gaps()), spec, job)


def run_test(sample: Sample, spec: TestSpec, job: Job) -> UnitRootResult:
    subject = sample.batch.subject(0)
    plan = spec.plan(sample.batch)[0]
    sample.batch.raise_first_problem()
    test = core.SingleTest(spec, sample.values, plan, job.poll)
    if test.degenerate:
        raise degenerate(subject, sample.values)
    fits = test.components()
    statistic, leader, components = fits[0][0], 0, []
    if spec.n_resamples:
        draws = _replicate(test, spec, plan, statistic, job)
        if len(fits) > 1:
            components = [
                (
                    f"{trend}, {way}",
                    observed,
                    lags,
                    core.tally_draws(row, observed, "stationary", 0)[0],
                )
                for (trend, way), (observed, lags, _), row in zip(
                    product(spec.trends, spec.detrends), fits, draws, strict=True
                )
            ]
            statistic, leader = test.unite(draws)
        evidence = bootstrap_evidence(draws[0], statistic, spec, subject, job.poll)
    else:
        evidence = _asymptotic_evidence(statistic, spec)
    _, lags, persistence = fits[leader]
    return UnitRootResult(
        name=sample.name,
        seed=spec.seed,
        statistic=statistic,
        lags=lags,
        nobs=len(sample.values) - 1 - lags,
        persistence=persistence,
        _options=spec.describe(plan, fits[-1][1]),
        _components=tuple(components),
        **evidence,
    )


def _replicate(
    test: core.SingleTest, spec: TestSpec, plan: Integers, observed: float, job: Job
) -> Floats:
    """A row for each component. An early stop draws in waves, and stops after the one it needs."""
    draws = np.empty((len(spec.components), spec.n_resamples))
    done, target = 0, 2 * spec.early_stop if spec.early_stop else spec.n_resamples
    replicator = per_thread(partial(core.Replicator, test, job.poll))

    def wave(start: int, stop: int, poll: Poll) -> None:
        replicator().replicate(draws, done + start, done + stop)

    while True:
        target = min(target, spec.n_resamples)
        job.run_replicates(wave, target - done, int(plan[LENGTH]), int(plan[LAG_CEILING]))
        done, target = target, 2 * target
        if done == spec.n_resamples:
            return draws
        if core.tally_draws(draws[0, :done], observed, spec.alternative, spec.early_stop or 0)[3]:
            return draws[:, :done].copy()


def bootstrap_evidence(
    draws: Floats, observed: float, spec: TestSpec, subject: str, poll: Poll
) -> dict[str, Any]:
    """The fields of a result that come from its replicates, which are compacted in place."""
    pvalue, used, failed, stopped = core.tally_draws(
        draws, observed, spec.alternative, spec.early_stop or 0
    )
    if not used:
        raise degenerate(subject)
    warn_of_failures(subject, failed / (used + failed))
    if failed:
        core.drop_failed(draws)
    draws = draws[:used]
    tails = 2 if spec.alternative == "two-sided" else 1
    return {
        "pvalue": pvalue,
        "pvalue_se": math.sqrt(pvalue * (tails - pvalue) / used),
        "null_distribution": draws,
        "n_resamples": used,
        "n_failed": failed,
        "_critical_values": _critical_values(
            lambda level, upper: core.critical_value(draws, level, upper, stopped, poll), spec
        ),
    }


def _asymptotic_evidence(observed: float, spec: TestSpec) -> dict[str, Any]:
    trend = spec.trends[0]
    return {
        "pvalue": float(mackinnon.pvalues(np.array([observed]), trend, spec.alternative)[0]),
        "pvalue_se": 0.0,
        "null_distribution": np.empty(0),
        "n_resamples": 0,
        "n_failed": 0,
        "_critical_values": _critical_values(partial(mackinnon.critical_value, trend), spec),
    }


def _critical_values(
    tail: Callable[[float, bool], float], spec: TestSpec
) -> dict[float, CriticalValue]:
    if spec.alternative == "two-sided":
        return {level: (tail(level / 2, False), tail(level / 2, True)) for level in LEVELS}
    return {level: tail(level, spec.alternative == "explosive") for level in LEVELS}
