"""The checked options of a unit-root test, as the kernels read them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from bootar._errors import InputError, warn
from bootar._input.batch import Batch
from bootar._lag_orders import default_ceiling, observations_needed
from bootar._options import (
    MAX_LAGS,
    MAX_OBSERVATIONS,
    MAX_RESAMPLES,
    TRENDS,
    Options,
    check_output_size,
    seed_from,
    stream_key,
)
from bootar._tables import and_others
from bootar._types import Integers

CRITERIA = ("aic", "bic", "maic", "mbic", "t-stat")

# The columns of a plan, as in _kernels/unit_root.pxi.
START, LENGTH, LAG_CEILING, BLOCK_LENGTH, SKIPPED_DATES = range(5)


class Scheme(NamedTuple):
    dependent: bool  # it carries serial dependence itself, in blocks or multipliers
    panels: str  # which panels its shared draws can serve: "any", "balanced" or "none"


SCHEMES = {
    "wild": Scheme(dependent=False, panels="any"),
    "residual": Scheme(dependent=False, panels="balanced"),
    "parametric": Scheme(dependent=False, panels="none"),
    "block": Scheme(dependent=True, panels="balanced"),
    "block-wild": Scheme(dependent=True, panels="any"),
    "dependent-wild": Scheme(dependent=True, panels="any"),
    "autoregressive-wild": Scheme(dependent=True, panels="any"),
}

_FEWEST_BLOCKS = 6
_BOOTSTRAP_ONLY = (
    "statistic",
    "scheme",
    "weights",
    "block_length",
    "residuals",
    "sieve_lags",
    "early_stop",
    "n_resamples",
)


@dataclass(frozen=True)
class TestSpec:
    trends: tuple[str, ...]
    max_lags: int | None  # the fixed order if there is no criterion; None for the default ceiling
    criterion: str | None
    detrends: tuple[str, ...] = ("ols",)
    alternative: str = "stationary"
    root: int = 1
    n_resamples: int = 0  # none for the asymptotic test
    seed: int | None = None
    statistic: str = "t"
    scheme: str = "wild"
    weights: str = "rademacher"
    residuals: str = "restricted"
    sieve_lags: int | None = None  # None follows the chosen lag order
    block_length: int | None = None
    early_stop: int | None = None
    key: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", 0 if self.seed is None else stream_key(self.seed))

    @property
    def components(self) -> list[tuple[int, bool]]:
        """(deterministic terms, whether by GLS) for each test of a union, fewest terms first."""
        return [(TRENDS[trend], way == "gls") for trend in self.trends for way in self.detrends]

    @property
    def _others(self) -> int:
        return TRENDS[self.trends[-1]] + 2

    @property
    def observations_needed(self) -> int:
        lags = max(self.max_lags or 0, self.sieve_lags or 0)
        return max(observations_needed(lags, self._others), (self.block_length or 0) + 1)

    def plan(self, batch: Batch) -> Integers:
        """A row for each series. Those too short join the batch's problems."""
        batch.require_length(self.observations_needed)
        self._check_blocks(batch)
        if len(batch) == 1:
            return np.array([self._plan_row(int(batch.starts[0]), int(batch.lengths[0]))], np.int64)
        lengths, which = np.unique(batch.lengths, return_inverse=True)
        rows = np.array([self._plan_row(0, length) for length in lengths.tolist()], np.int64)
        plan = rows.reshape(-1, 5)[which]
        plan[:, START] = batch.starts
        return plan

    def _check_blocks(self, batch: Batch) -> None:
        if self.n_resamples and self.block_length and self.scheme in ("block", "block-wild"):
            usable = batch.usable()
            if len(few := usable[batch.lengths[usable] < _FEWEST_BLOCKS * self.block_length]):
                warn(
                    f"{and_others(batch, int(few[0]), len(few))} has fewer than {_FEWEST_BLOCKS} "
                    f"blocks of block_length={self.block_length}, and with so few the test rejects "
                    "far too often. Use shorter blocks."
                )

    def _plan_row(self, start: int, length: int) -> tuple[int, ...]:
        ceiling = default_ceiling(length, self._others) if self.max_lags is None else self.max_lags
        return start, length, ceiling, self.block_length_for(length), 0

    def block_length_for(self, length: int) -> int:
        if not SCHEMES[self.scheme].dependent:
            return 0
        # At n = 216 or 1,000 this is a tie, which the cube root's last bit must not decide.
        return self.block_length or round(round(1.75 * math.cbrt(length), 9))

    def describe(self, row: Integers, lags: int) -> dict[str, Any]:
        """What a result records, given its series' row of the plan and chosen lag order."""
        described: dict[str, Any] = {
            "method": "bootstrap" if self.n_resamples else "asymptotic",
            "trend": self.trends if len(self.trends) > 1 else self.trends[0],
            "detrend": self.detrends if len(self.detrends) > 1 else self.detrends[0],
            "criterion": self.criterion,
            "max_lags": int(row[LAG_CEILING]) if self.criterion else None,
            "alternative": self.alternative,
            "statistic": self.statistic,
            "root": self.root,
        }
        if self.n_resamples:
            described |= {
                "scheme": self.scheme,
                "weights": self.weights if "wild" in self.scheme else None,
                "block_length": int(row[BLOCK_LENGTH]) or None,
                "residuals": self.residuals,
                "sieve_lags": lags if self.sieve_lags is None else self.sieve_lags,
                "early_stop": self.early_stop,
            }
        return described


def check_test(options: Options) -> TestSpec:
    max_lags, criterion = options.search("lags", "max_lags", CRITERIA)
    root = options["root"]
    if isinstance(root, bool) or not isinstance(root, Real) or root not in (1, -1):
        raise InputError(f"root must be 1 or -1, not {root!r}.")
    spec = TestSpec(
        trends=options.choices("trend", TRENDS),
        max_lags=max_lags,
        criterion=criterion,
        detrends=options.choices("detrend", ("ols", "gls")),
        alternative=options.choice("alternative", ("stationary", "explosive", "two-sided")),
        root=1 if root == 1 else -1,
        **_check_resampling(options),
    )
    _check_combination(spec, options)
    return spec


def _check_resampling(options: Options) -> dict[str, Any]:
    if options.choice("method", ("bootstrap", "asymptotic")) == "asymptotic":
        options.refuse(_BOOTSTRAP_ONLY, 'to method="asymptotic", which tabulates the t-ratio')
        if options["rng"] is not None:
            seed_from(options["rng"])
        return {}
    scheme = options.choice("scheme", SCHEMES)
    dependent = SCHEMES[scheme].dependent
    if not dependent:
        options.refuse(["block_length"], f'to scheme="{scheme}", which has no blocks')
    residuals = "unrestricted" if dependent else "restricted"
    if options["residuals"] is not None:
        residuals = options.choice("residuals", ("restricted", "unrestricted"))
    sieve_lags = options.optional_integer("sieve_lags", 0, MAX_LAGS)
    return {
        "n_resamples": options.n_resamples(),
        "statistic": options.choice("statistic", ("t", "coefficient", "z")),
        "scheme": scheme,
        "weights": options.weights(scheme),
        "residuals": residuals,
        "sieve_lags": 0 if dependent and sieve_lags is None else sieve_lags,
        "block_length": options.optional_integer("block_length", 1, MAX_OBSERVATIONS),
        "early_stop": options.optional_integer("early_stop", 1, MAX_RESAMPLES),
        "seed": seed_from(options["rng"]),
    }


def _check_combination(spec: TestSpec, options: Options) -> None:
    gls, union = "gls" in spec.detrends, len(spec.components) > 1
    if spec.root == -1 and spec.trends != ("n",):
        raise InputError('root=-1 needs trend="n": changing signs does not keep a trend a trend.')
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
