"""The bootstrap of a fitted model, and its paths."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._kernels import loops
from bootar._options import Options, check_output_size
from bootar._procedures.autoregression.fit import CONSTANT, FIRST_LAG, TREND, Fits, in_blocks
from bootar._procedures.autoregression.limits import Replicates
from bootar._procedures.autoregression.parameters import replicate_parameters
from bootar._procedures.autoregression.roots import near_unit_root
from bootar._procedures.autoregression.spec import ModelSpec, check_bootstrap, require_parameters
from bootar._procedures.base import Outcome, Procedure, Returned, Spec, caution_failures
from bootar._procedures.bootstrap.blocks import block_length_for
from bootar._procedures.bootstrap.result import BootstrapResult
from bootar._procedures.bootstrap.statistic import replicate_statistic, simulate_paths
from bootar._types import Floats

_WILD_STATISTIC = (
    "{}: a wild scheme keeps each residual's size and date, and not the residuals' distribution. "
    "It serves a mean or a regression coefficient, but not a standard deviation, a median, a "
    "quantile, a Sharpe ratio or any other statistic of spread or shape, whose interval may cover "
    'far less often than it claims. For those, use bootstrap with scheme="block".'
)


@dataclass(kw_only=True, eq=False, repr=False)
class BootstrapOptions(Options):
    order: int | None = 1
    max_order: int | None = None
    criterion: str = "aic"
    trend: str = "c"
    model: str = "ar"
    estimator: str = "ols"
    scheme: str | None = None
    weights: str | None = None
    block_length: int | None = None
    start: str = "observed"
    threshold: bool = False
    sample_size: int | None = None
    statistic: Callable[[Floats], Any] | None = None
    n_resamples: int = 1999

    def model_spec(self) -> ModelSpec:
        if self.scheme is None:
            wants_blocks = self.statistic is not None or self.block_length is not None
            self.scheme = "block" if wants_blocks and self.weights is None else "wild"
        return check_bootstrap(self)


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
    scheme : {"wild", "block", "residual", "parametric", "fixed-wild"}, optional
        How innovations are drawn; by default ``"wild"`` for the coefficients and ``"block"`` for
        a `statistic`. ``"block"`` resamples runs of residuals, so of the values at ``order=0``.
        ``"fixed-wild"`` keeps the observed regressors. The wild schemes studentize by
        heteroskedasticity-robust standard errors. They do not keep the series' distribution, so
        with a `statistic` they give a warning.
    weights : {"rademacher", "mammen", "normal", "webb"}, optional
        The multipliers of the wild schemes; by default Rademacher's. Given without a `scheme`,
        it means ``"wild"``.
    block_length : int, optional
        The residuals in a block; by default the lesser of ``1.75 n^(1/3)`` and ``n / 40``.
        Given without a `scheme`, it means ``"block"``.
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
        model = self.model_spec()
        if self.statistic is None:
            require_parameters(model)
        elif not callable(self.statistic):
            raise InputError(
                f"statistic must be a function of an array of paths, not {self.statistic!r}."
            )
        return OfOneFit(model, model.seed, self._bootstrap)

    def _bootstrap(self, fit: Fits) -> BootstrapResult:
        spec, batch = fit.spec, fit.batch
        if self.statistic is None:
            names, replicates = _replicate_coefficients(fit)
        else:
            if spec.wild:
                batch.caution(fit.series, _WILD_STATISTIC)
            names, replicates = replicate_statistic(fit, _simulation(fit), self.statistic)
        n_failed = spec.n_resamples - len(replicates.draws)
        caution_failures(batch, np.array([n_failed / spec.n_resamples]))
        bias, standard_error, correlation = replicates.moments()
        index = batch.index(0)[-fit.residual_count(0) :]
        fit.kernel.residuals(0, residuals := np.empty(len(index)))
        return BootstrapResult(
            name=batch.name(0),
            seed=spec.seed,
            order=fit.most,
            nobs=len(residuals),
            n_resamples=len(replicates.draws),
            n_failed=n_failed,
            notes=fit.notes(),
            _options=spec.describe(),
            _names=tuple(names),
            _replicates=replicates._asdict(),
            _bias=bias,
            _standard_error=standard_error,
            _correlation=correlation,
            _near_unit_root=bool(near_unit_root(fit.roots, fit.lengths, spec.terms)[0]),
            _residuals=residuals * fit.units,
            _index=index,
        )


def _replicate_coefficients(fit: Fits) -> tuple[list[str], Replicates]:
    """The trend counts from 1 at the first date, as AutoReg's does."""
    spec, order, slope = fit.spec, fit.most, fit.slopes[0]
    names = [f"{spec.model[:2]}.L{lag + 1}" for lag in range(order)]
    names += ["const", "trend"][: spec.terms]
    intercept = fit.heights[0] - slope * (fit.longest + 1) / 2

    def contrasts(length: int) -> Floats:
        rows = np.eye(order + 2, k=FIRST_LAG)
        rows[-2, TREND], rows[-2, CONSTANT], rows[-1, TREND] = -(length + 1) / 2, 1, 1
        if spec.model == "ar":
            rows[-2, FIRST_LAG:] = slope * np.arange(1, order + 1) - intercept
            rows[-1, FIRST_LAG:] = -slope
        return rows[: len(names)]

    offsets = np.array([0] * order + [intercept, slope][: spec.terms], np.float64)
    units = np.array([1] * order + [fit.units[0]] * spec.terms, np.float64)
    found = replicate_parameters(fit, contrasts, offsets, units)
    _require_usable(fit)
    if (failed := np.isnan(found.draws[:, 0])).any():
        assert found.draw_errors is not None
        found = found._replace(draws=found.draws[~failed], draw_errors=found.draw_errors[~failed])
    return names, found._replace(sample_share=(spec.sample_size or fit.longest) / fit.longest)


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
        if self.scheme is not None and str(self.scheme).lower() != "wild":
            self.refuse(["scheme"], "to wild_bootstrap, which takes its scheme from design=")
        self.scheme = schemes[self.choice("design", schemes)]
        return super().check()


@dataclass(kw_only=True, eq=False, repr=False)
class Simulate(BootstrapOptions, Procedure[pd.DataFrame]):
    """Draw the paths that `bootstrap` would, with the same options and seed.

    The default scheme is ``"wild"``. For the paths that a `statistic` sees, pass
    ``scheme="block"``.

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
        model = self.model_spec()
        return OfOneFit(model, model.seed, _simulate)


def _simulate(fit: Fits) -> pd.DataFrame:
    length = fit.spec.sample_size or fit.longest
    check_output_size(fit.spec.n_resamples * length, "The paths")
    paths = simulate_paths(fit, _simulation(fit), 0, fit.spec.n_resamples)
    frame = pd.DataFrame(paths.T, index=fit.batch.index(0)[:length], copy=False)
    frame.attrs["seed"] = fit.spec.seed
    return frame


def _simulation(fit: Fits) -> loops.Simulation:
    simulation = fit.simulation(fit.generating)
    _require_usable(fit)
    return simulation


def _require_usable(fit: Fits) -> None:
    if fit.refused[0]:
        raise fit.batch.problems[0]


@dataclass(frozen=True)
class OfOneFit(Spec[Returned]):
    """For a batch of one."""

    model: ModelSpec
    seed: int
    use: Callable[[Fits], Returned]

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[Returned]:
        found = []

        def use(fit: Fits) -> None:
            _require_usable(fit)
            # Conditional least squares stays about this far from a true -1.
            if fit.spec.model == "ma1" and fit.coefficients[0, -1] < -1 + 2.5 / fit.longest**0.5:
                batch.caution(
                    fit.series,
                    f"{{}} has an MA(1) coefficient of {fit.coefficients[0, -1]:.2f}, near -1, "
                    "where this bootstrap fails. If the series was differenced, model its levels "
                    "instead.",
                )
            if fit.spec.scheme == "block":
                fit.spec = replace(fit.spec, block_length=block_length_for(fit))
            found.append(self.use(fit))

        try:
            in_blocks(batch, self.model, job, use)
        except InputError as error:
            batch.problems[0] = error
        return Outcome({}, lambda: found[0])
