"""What the result of every test has."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from bootar._options import probability
from bootar._results.base import Result
from bootar._results.notes import caption
from bootar._results.plotting import OBSERVED, REFERENCE, SIMULATED, axes, finish, histogram
from bootar._results.report import number, percent
from bootar._types import Axes, Floats

LEVELS = (0.01, 0.05, 0.10)
CriticalValue: TypeAlias = float | tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TestResult(Result):
    statistic: float
    pvalue: float
    pvalue_se: float
    null_distribution: Floats
    _critical_values: dict[float, CriticalValue]

    @property
    def critical_values(self) -> dict[float, CriticalValue]:
        """For the levels 0.01, 0.05 and 0.10; a ``(low, high)`` pair if the test is two-sided.

        The test rejects exactly when the statistic is beyond the value, which is infinite if
        there are too few replicates for that level.
        """
        return dict(self._critical_values)

    def reject(self, level: float = 0.05) -> bool:
        """Whether the null hypothesis is rejected at this level."""
        return self.pvalue <= probability("level", level)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the null distribution, with the statistic and the critical values."""
        ax = axes(ax)
        if self.n_resamples:
            histogram(ax, self.null_distribution, "bootstrap null distribution")
        else:
            edges, below = self._limit()
            middles, density = (edges[1:] + edges[:-1]) / 2, np.diff(below) / np.diff(edges)
            label = "asymptotic null distribution"
            ax.fill_between(middles, density, color=SIMULATED, alpha=0.4, label=label)
        for level, style in zip(LEVELS, (":", "--", "-."), strict=True):
            ends = np.atleast_1d(self._critical_values[level])
            for i, end in enumerate(ends[np.isfinite(ends)]):
                label = "" if i else f"{percent(level)} critical value"
                ax.axvline(end, color=REFERENCE, linestyle=style, linewidth=1, label=label)
        label = f"statistic (p {'<' if self._is_bound() else '='} {self.pvalue:.3g})"
        ax.axvline(self.statistic, color=OBSERVED, linewidth=2, label=label)
        ax.set_ylim(bottom=0)
        return finish(ax, self._title(), "test statistic" + caption(self.notes), "density")

    @abstractmethod
    def _title(self) -> str: ...

    def _limit(self) -> tuple[Floats, Floats]:
        """For a test with an asymptotic method: some statistics, and the probability below each."""
        raise NotImplementedError

    def _beyond_table(self) -> bool:
        """For a test with an asymptotic method: whether its p-value is only an upper bound."""
        return False

    def _is_bound(self) -> bool:
        return not self.n_resamples and self._beyond_table()

    def _details(self) -> dict[str, Any]:
        return {"critical_values": self._critical_values}

    def _test_facts(self, statistic: str, table: str = "") -> list[tuple[str, str]]:
        """`table` credits the asymptotic distribution."""
        source = f"± {self.pvalue_se:.4f}" if self.n_resamples else f"(asymptotic, {table})"
        pvalue = f"{self.pvalue:.4f} {source}" if self.pvalue >= 1e-4 else f"{self.pvalue:.1e}"
        pvalue = f"< {pvalue}" if self._is_bound() else pvalue
        critical = (
            f"{percent(level)}: {' and '.join(f'{end:.3f}' for end in np.atleast_1d(value))}"
            for level, value in self._critical_values.items()
        )
        return [
            ("Statistic", f"{number(self.statistic)} ({statistic})"),
            ("Critical values", ", ".join(critical)),
            ("p-value", pvalue),
        ]

    def _too_few(self) -> list[str]:
        """For a verdict that the null hypothesis stands."""
        if np.isinf(self._critical_values[0.05]).all():
            return ["With so few replicates no series could reject at that level."]
        return []
