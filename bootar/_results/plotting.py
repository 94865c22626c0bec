"""What the results' pictures share. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

from typing import Any

import numpy as np

from bootar._input.dates import holds_dates, plain_labels, wall_times
from bootar._types import Axes, Floats, Labels

SIMULATED, OBSERVED, REFERENCE = "C0", "C3", "0.25"


def positions(labels: Labels) -> Any:
    """The labels as dates or numbers that an axis can show, or None."""
    labels = plain_labels(labels)
    if holds_dates(labels) and labels.dtype.kind != "m":
        return wall_times(labels).to_numpy()
    return labels.to_numpy(np.float64) if labels.dtype.kind in "fiu" else None


def histogram(ax: Axes, draws: Floats, label: str) -> None:
    """Without the far tails, which can be heavy enough to flatten the rest."""
    low, high = np.quantile(draws, [0.001, 0.999])
    if high - low <= 1e-12 * abs(high):
        low, high = low - (abs(low) or 1) / 100, high + (abs(high) or 1) / 100
    bins = int(np.clip(np.sqrt(len(draws)), 5, 60))
    ax.hist(draws, bins, range=(low, high), density=True, color=SIMULATED, alpha=0.4, label=label)


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib: install bootar's [plot] extra.") from error
    return pyplot.subplots(layout="constrained")[1]


def finish(ax: Axes, title: str, x_label: str, y_label: str) -> Axes:
    ax.set_title(title, parse_math=False)
    ax.set_xlabel(x_label)
    ax.set_ylabel(y_label)
    ax.legend(fontsize="small")
    return ax
