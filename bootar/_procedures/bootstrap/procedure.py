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
from bootar._procedures.autoregression.fit import CONSTANT, FIRST_LAG, TREND, ModelBlock, in_blocks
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
    order: int | None
    max_order: int | None
    criterion: str
    trend: str
    model: str
    estimator: str
    scheme: str | None
    weights: str | None
    block_length: int | None
    start: str
    threshold: bool
    sample_size: int | None
    statistic: Callable[[Floats], Any] | None
    n_resamples: int

    def model_spec(self) -> ModelSpec:
        if self.scheme is None:
            wants_blocks = self.statistic is not None or self.block_length is not None
            self.scheme = "block" if wants_blocks and self.weights is None else "wild"
        return check_bootstrap(self)


@dataclass(kw_only=True, eq=False, repr=False)
class Bootstrap(BootstrapOptions, Procedure[BootstrapResult]):
    """The options of `bootstrap`."""

    def check(self) -> Spec[BootstrapResult]:
        model = self.model_spec()
        if self.statistic is None:
            require_parameters(model)
        elif not callable(self.statistic):
            raise InputError(
                f"statistic must be a function of an array of paths, not {self.statistic!r}."
            )
        return OfOneFit(model, model.seed, self._bootstrap)

    def _bootstrap(self, fit: ModelBlock) -> BootstrapResult:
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
        fit.kernel.residuals(0, residuals := np.empty(fit.residual_count(0)))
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
            _index=batch.index(0),
        )


def _replicate_coefficients(fit: ModelBlock) -> tuple[list[str], Replicates]:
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
    replicates = replicate_parameters(fit, contrasts, offsets, units)
    _require_usable(fit)
    if np.count_nonzero(failed := np.isnan(replicates.draws[:, 0])):
        assert replicates.draw_errors is not None
        replicates = replicates._replace(
            draws=replicates.draws[~failed], draw_errors=replicates.draw_errors[~failed]
        )
    return names, replicates._replace(sample_share=(spec.sample_size or fit.longest) / fit.longest)


@dataclass(kw_only=True, eq=False, repr=False)
class Simulate(BootstrapOptions, Procedure[pd.DataFrame]):
    """The options of `simulate`."""

    def check(self) -> Spec[pd.DataFrame]:
        self.refuse(["statistic"], "to simulate, which returns the paths themselves")
        model = self.model_spec()
        return OfOneFit(model, model.seed, _simulate)


def _simulate(fit: ModelBlock) -> pd.DataFrame:
    length = fit.spec.sample_size or fit.longest
    check_output_size(fit.spec.n_resamples * length, "The paths")
    paths = simulate_paths(fit, _simulation(fit), 0, fit.spec.n_resamples)
    frame = pd.DataFrame(paths.T, index=fit.batch.index(0)[:length], copy=False)
    frame.attrs["seed"] = fit.spec.seed
    return frame


def _simulation(fit: ModelBlock) -> loops.Simulation:
    simulation = fit.simulation(fit.generating)
    _require_usable(fit)
    return simulation


def _require_usable(fit: ModelBlock) -> None:
    if fit.refused[0]:
        raise fit.batch.problems[0]


@dataclass(frozen=True)
class OfOneFit(Spec[Returned]):
    """Fits the model to a batch of one series, and returns what `use` makes of the fit."""

    model: ModelSpec
    seed: int
    use: Callable[[ModelBlock], Returned]

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[Returned]:
        results = []

        def use(fit: ModelBlock) -> None:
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
            results.append(self.use(fit))

        try:
            in_blocks(batch, self.model, job, use)
        except InputError as error:
            batch.problems[0] = error
        return Outcome({}, lambda: results[0])
