"""The pictures behind each result's ``plot``. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bootar._autoregression.limits import quantiles
from bootar._input.dates import holds_dates, plain_labels
from bootar._results.report import number, percent
from bootar._types import Column, Floats, Labels
from bootar._unit_root import mackinnon

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bootar._results.forecast import ForecastResult
    from bootar._results.interval import IntervalResult
    from bootar._results.unit_root import UnitRootResult

_SIMULATED, _OBSERVED, _REFERENCE = "C0", "C3", "0.25"


def null_distribution(result: UnitRootResult, title: str, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    if result.n_resamples:
        _histogram(ax, result.null_distribution, "bootstrap null distribution")
    else:
        edges = np.linspace(-5.5, 3.5, 46)
        below = mackinnon.pvalues(edges, result.options["trend"], "stationary")
        # The approximation jumps to 1 at the end of its range.
        edges, shares = edges[below < 1], np.diff(below[below < 1])
        middles, label = (edges[1:] + edges[:-1]) / 2, "asymptotic null distribution"
        ax.fill_between(middles, shares / np.diff(edges), color=_SIMULATED, alpha=0.4, label=label)
    for (level, ends), style in zip(result.critical_values.items(), (":", "--", "-."), strict=True):
        for i, end in enumerate(end for end in np.atleast_1d(ends) if np.isfinite(end)):
            label = "" if i else f"{percent(level)} critical value"
            ax.axvline(end, color=_REFERENCE, linestyle=style, linewidth=1, label=label)
    label = f"statistic (p = {result.pvalue:.3g})"
    ax.axvline(result.statistic, color=_OBSERVED, linewidth=2, label=label)
    ax.set_ylim(bottom=0)
    return _finish(ax, title, "test statistic", "density")


def distribution(
    draws: Floats, estimate: float, error: float, parameter: str, title: str, ax: Axes | None
) -> Axes:
    ax = _axes(ax)
    _histogram(ax, draws, "bootstrap")
    if error:
        scores = np.linspace(-4, 4, 201)
        density = np.exp(-(scores**2) / 2) / (error * np.sqrt(2 * np.pi))
        ax.plot(estimate + error * scores, density, color=_REFERENCE, label="normal approximation")
    ax.axvline(estimate, color=_OBSERVED, linewidth=2, label="estimate")
    return _finish(ax, title, parameter, "density")


def grid(result: IntervalResult, curves: Floats, ends: Floats, title: str, ax: Axes | None) -> Axes:
    """Always against the persistence, where a half-life's interval is found too."""
    ax = _axes(ax)
    candidates, statistic, upper, median, lower = curves.T
    ax.axvspan(ends[0], ends[2], color=_SIMULATED, alpha=0.15, label="interval")
    tail = (1 - result.confidence_level) / 2
    label = f"bootstrap {percent(tail)} and {percent(1 - tail)} quantiles"
    ax.plot(candidates, upper, ".-", color=_SIMULATED, label=label)
    ax.plot(candidates, lower, ".-", color=_SIMULATED)
    ax.plot(candidates, median, "--", color=_SIMULATED, label="bootstrap median")
    ax.plot(candidates, statistic, color=_OBSERVED, linewidth=2, label="t-ratio")
    # The candidate at 1 may be far from all the others.
    margin = 0.3 * (ends[2] - ends[0]) or 0.01
    ax.set_xlim(max(ends[0] - margin, candidates[0]), min(ends[2] + margin, candidates[-1]))
    ax.set_ylim(lower.min() - 1, upper.max() + 2.5)
    return _finish(ax, title, "candidate persistence", "t-ratio")


def interval(result: IntervalResult, title: str, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    values = np.array([result.low, result.high, result.estimate])
    edge = 2 * values[np.isfinite(values)].max(initial=1)
    low, high, estimate = np.where(np.isfinite(values), values, edge)
    label = f"{result.method}: {number(result.low)} to {number(result.high)}"
    ax.plot([low, high], [0, 0], color=_SIMULATED, linewidth=3, label=label)
    if np.isinf(result.high):
        ax.plot([high], [0], ">", color=_SIMULATED, markersize=10)
    ax.plot([estimate], [0], "o", color=_OBSERVED, label=f"estimate: {number(result.estimate)}")
    ax.set_yticks([])
    return _finish(ax, title, result.parameter.replace("_", "-"), "")


def fan(result: ForecastResult, history: Column, title: str, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    frame, paths = result.to_frame(), result.paths.to_numpy()
    history = history.iloc[-max(5 * len(frame), 40) :]
    past, future = _positions(history.index), _positions(frame.index)
    if past is None or future is None or (past.dtype.kind == "M") != (future.dtype.kind == "M"):
        future = np.arange(1, len(frame) + 1)
        past, x_label = np.arange(1 - len(history), 1), "steps ahead"
    else:
        x_label = ""
    # The fan opens from the last observation, so that even one step has a width.
    dates, last = np.concatenate([past[-1:], future]), history.iloc[-1]
    levels = [result.confidence_level] + [p for p in (0.8, 0.5) if p < result.confidence_level]
    for depth, level in enumerate(levels, 1):
        low, high = (np.r_[last, end] for end in quantiles(paths, level, axis=1))
        label = f"{percent(level)} interval"
        ax.fill_between(dates, low, high, color=_SIMULATED, alpha=0.14 * depth, lw=0, label=label)
    ax.plot(past, history.to_numpy(), color=_REFERENCE, label="observed")
    ax.plot(dates, np.r_[last, frame["mean"].to_numpy()], color=_OBSERVED, label="forecast")
    return _finish(ax, title, x_label, "")


def _positions(labels: Labels) -> Any:
    """The labels as dates or numbers that an axis can show, or None."""
    labels = plain_labels(labels)
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    if holds_dates(labels) and labels.dtype.kind != "m":
        return pd.to_datetime(
            [date.replace(tzinfo=None) for date in map(pd.Timestamp, labels)]
        ).to_numpy()
    return labels.to_numpy(np.float64) if labels.dtype.kind in "fiu" else None


def _histogram(ax: Axes, draws: Floats, label: str) -> None:
    """Without the far tails, which can be heavy enough to flatten the rest."""
    low, high = np.quantile(draws, [0.001, 0.999])
    if high - low <= 1e-12 * abs(high):
        low, high = low - (abs(low) or 1) / 100, high + (abs(high) or 1) / 100
    bins = int(np.clip(np.sqrt(len(draws)), 5, 60))
    ax.hist(draws, bins, range=(low, high), density=True, color=_SIMULATED, alpha=0.4, label=label)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib: install bootar's [plot] extra.") from error
    return pyplot.subplots(layout="constrained")[1]


def _finish(ax: Axes, title: str, x_label: str, y_label: str) -> Axes:
    ax.set_title(title, parse_math=False)
    ax.set_xlabel(x_label)
    ax.set_ylabel(y_label)
    ax.legend(fontsize="small")
    return ax
