"""The unit-root test."""

from __future__ import annotations

from dataclasses import dataclass

from bootar._procedures.base import Procedure
from bootar._procedures.testing import CORRECTIONS
from bootar._procedures.unit_root.breaks import BreakOptions, check_with_breaks
from bootar._procedures.unit_root.joint import JointSpec, PanelTest
from bootar._procedures.unit_root.result import UnitRootResult
from bootar._procedures.unit_root.spec import TestSpec


@dataclass(kw_only=True, eq=False, repr=False)
class UnitRootTest(BreakOptions, Procedure[UnitRootResult]):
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
        How the lags are chosen.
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
    null_model : {"matched", "sieve"}, optional
        What the series is compared with. ``"matched"`` replicates keep its noise, drift, jumps,
        spikes and season; ``"sieve"`` ones only follow an autoregression fitted to its steps. By
        default ``"matched"``, but ``"sieve"`` with another `scheme`, `sieve_lags`,
        ``residuals="unrestricted"`` or ``trend="n"``, and in joint tests.
    period : int, optional
        The observations in a season; 1 for none. By default the dates give it, if there are
        three seasons of data.
    seasonal : bool
        Take out the seasonal means first, here and in every replicate.
    outliers : {"keep", "remove"}
        ``"remove"`` first replaces each spike, of up to three dates, by the line between its
        neighbours. A jump within three steps of an end counts as one.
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
    breaks : {"level", "trend", "both"}, optional
        Let the alternative be stationarity around a line with one shift, one change of slope, or
        both, at an unknown date: Zivot and Andrews' test. It implies ``trend="ct"``.
    trim : float
        The share at each end where no break is sought.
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

    columns = "``statistic``, ``pvalue``, ``lags``, ``nobs``, ``persistence``"
    corrections = (*CORRECTIONS, "stepdown")

    def check(self) -> TestSpec:
        return check_with_breaks(self)

    @classmethod
    def corrected(cls, correction: object) -> type[Procedure[UnitRootResult]]:
        return _StepDown if str(correction).lower() == "stepdown" else cls


@dataclass(kw_only=True, eq=False, repr=False)
class _StepDown(PanelTest, BreakOptions):  # the first base gives the defaults
    def check(self) -> JointSpec:
        self.refuse(["breaks", "trim"], 'to correction="stepdown"')
        return super().check()
