"""The bootstrap of a fitted model, and its paths."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._options import Options, check_output_size
from bootar._procedures.autoregression.fit import Fit, for_each_fit
from bootar._procedures.autoregression.process import (
    build_simulation,
    generating_coefficients,
    simulate_paths,
)
from bootar._procedures.autoregression.replicates import parameter_names, replicate_parameters
from bootar._procedures.autoregression.roots import near_unit_root
from bootar._procedures.autoregression.spec import ModelSpec, check_bootstrap, require_parameters
from bootar._procedures.base import Outcome, Procedure, Returned, Spec, caution_failures
from bootar._procedures.bootstrap.result import BootstrapResult
from bootar._procedures.bootstrap.statistic import replicate_statistic
from bootar._types import Floats


@dataclass(kw_only=True, eq=False, repr=False)
class BootstrapOptions(Options):
    order: int | None = 1
    max_order: int | None = None
    criterion: str = "aic"
    trend: str = "c"
    model: str = "ar"
    estimator: str = "ols"
    scheme: str = "wild"
    weights: str = "rademacher"
    start: str = "observed"
    threshold: bool = False
    sample_size: int | None = None
    statistic: Callable[[Floats], Any] | None = None
    n_resamples: int = 1999


@dataclass(kw_only=True, eq=False, repr=False)
class Bootstrap(BootstrapOptions, Procedure[BootstrapResult]):
    """Fit an autoregression and bootstrap its parameters, or a statistic of your own.

    Near a unit root its intervals are unreliable; use `confidence_interval` there.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    order : int or None
        The AR order. None chooses it once, by `criterion`: the sieve bootstrap. 0 resamples the
        observations as if they were independent: the naive bootstrap.
    max_order : int, optional
        The ceiling of the search; by default ``min(ceil(12 (n/100)^(1/4)), n // 4)``.
    criterion : {"aic", "bic"}
        How the order is chosen.
    trend : {"c", "n", "ct"}
        The deterministic terms. The trend counts from 1 at the first observation.
    model : {"ar", "ma1"}
        ``"ma1"`` fits a first-order moving average, by conditional least squares.
    estimator : {"ols", "yule-walker"}
        Yule-Walker detrends each path and divides autocovariances by n.
    scheme : {"wild", "residual", "parametric", "fixed-wild"}
        How innovations are drawn. ``"fixed-wild"`` keeps the observed regressors. The wild
        schemes studentize by heteroskedasticity-robust standard errors.
    weights : {"rademacher", "mammen", "normal", "webb"}
        The multipliers of the wild schemes.
    start : {"observed", "stationary", "zero", "residual"}
        A path's first values: the observed ones, those after a burn-in, zeros, or innovations.
        The last two suit a series whose mean is zero.
    threshold : bool
        Move a dominant real root that is near +1 or -1 to it before resampling.
    sample_size : int, optional
        The length of each path, for the m out of n bootstrap. Errors and intervals are rescaled
        to the full sample by each replicate's standard error, or by ``sqrt(m / n)`` for a
        `statistic`.
    statistic : callable, optional
        Takes a ``(batch, n)`` array of paths; returns one value, or one row, for each path.
    n_resamples, missing, rng, workers, progress
        As in `unit_root_test`.

    Returns
    -------
    BootstrapResult

    Examples
    --------
    >>> import bootar
    >>> growth = 100 * bootar.datasets.load_us_macro()["realgdp"].pct_change()
    >>> bootar.bootstrap(growth, rng=0).conf_int().round(2)
            low  high
    ar.L1  0.15  0.46
    const  0.35  0.72
    """

    def check(self) -> Spec[BootstrapResult]:
        model = check_bootstrap(self)
        if self.statistic is None:
            require_parameters(model)
        elif not callable(self.statistic):
            raise InputError(
                f"statistic must be a function of an array of paths, not {self.statistic!r}."
            )
        return OfOneFit(model, model.seed, self._bootstrap)

    def _bootstrap(self, batch: Batch, fit: Fit, job: Job) -> BootstrapResult:
        spec = fit.spec
        if self.statistic is None:
            names = parameter_names(fit)
            replicates = replicate_parameters(fit, names, job)
        else:
            names, replicates = replicate_statistic(fit, self.statistic, job)
        n_failed = spec.n_resamples - len(replicates.draws)
        caution_failures(batch, np.array([n_failed / spec.n_resamples]))
        bias, standard_error, correlation = replicates.moments()
        return BootstrapResult(
            name=batch.name(0),
            seed=spec.seed,
            order=fit.order,
            nobs=len(fit.residuals),
            n_resamples=len(replicates.draws),
            n_failed=n_failed,
            _options=spec.describe(),
            _names=tuple(names),
            _replicates=replicates._asdict(),
            _bias=bias,
            _standard_error=standard_error,
            _correlation=correlation,
            _near_unit_root=near_unit_root(fit.lags, fit.length, spec.terms),
            _residuals=np.ldexp(fit.residuals, fit.data.exponent),
            _index=batch.index(0)[len(fit.lags) :],
        )


@dataclass(kw_only=True, eq=False, repr=False)
class WildBootstrap(Bootstrap):
    """Run `bootstrap` with one of Prášková's two wild schemes.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    design : {"recursive", "fixed"}
        Whether each replicate rebuilds its regressors or keeps the observed ones.
    order, trend, ...
        Those of `bootstrap`, except `scheme`.

    Returns
    -------
    BootstrapResult
    """

    design: str = "recursive"

    def check(self) -> Spec[BootstrapResult]:
        schemes = {"recursive": "wild", "fixed": "fixed-wild"}
        self.refuse(["scheme"], "to wild_bootstrap, which takes its scheme from design=")
        self.scheme = schemes[self.choice("design", schemes)]
        return super().check()


@dataclass(kw_only=True, eq=False, repr=False)
class Simulate(BootstrapOptions, Procedure[pd.DataFrame]):
    """Draw the paths that `bootstrap` would, with the same options and seed.

    Parameters
    ----------
    series : Series, 1-D array or list
        The observations.
    n_resamples : int
        The number of paths.
    order, trend, ...
        Those of `bootstrap`, except `statistic`.

    Returns
    -------
    DataFrame
        A column for each path, on the series' index. ``attrs["seed"]`` repeats the run.

    Examples
    --------
    >>> import bootar
    >>> bootar.simulate(bootar.datasets.load_us_macro()["unemp"], order=2, n_resamples=5).shape
    (203, 5)
    """

    def check(self) -> Spec[pd.DataFrame]:
        self.refuse(["statistic"], "to simulate, which returns the paths themselves")
        model = check_bootstrap(self)
        return OfOneFit(model, model.seed, _simulate)


def _simulate(batch: Batch, fit: Fit, job: Job) -> pd.DataFrame:
    check_output_size(fit.spec.n_resamples * fit.path_length, "The paths")
    simulation = build_simulation(fit, generating_coefficients(fit))
    paths = simulate_paths(fit, simulation, 0, fit.spec.n_resamples, job)
    frame = pd.DataFrame(paths.T, index=batch.index(0)[: fit.path_length], copy=False)
    frame.attrs["seed"] = fit.spec.seed
    return frame


@dataclass(frozen=True)
class OfOneFit(Spec[Returned]):
    model: ModelSpec
    seed: int
    use: Callable[[Batch, Fit, Job], Returned]

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[Returned]:
        found = []
        for_each_fit(
            batch, self.model, job, lambda s, fit, job: found.append(self.use(batch, fit, job))
        )
        return Outcome({}, lambda: found[0])
