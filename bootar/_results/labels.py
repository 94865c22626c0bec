"""One label, as a result reports it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from bootar._input.dates import show
from bootar._types import Labels


def label_at(labels: Labels, place: int) -> Any:
    """None for a place of -1."""
    label = None if place < 0 else labels[place]
    return label.item() if isinstance(label, np.generic) else label


def stored_label(label: Any) -> Any:
    """As a JSON type."""
    if label is None or isinstance(label, int | float | str):
        return label
    return pd.Index([label], tupleize_cols=False).astype(str)[0]


def spoken_label(label: Any) -> str:
    """Years often come as plain numbers."""
    return f"{label:.10g}" if isinstance(label, float) else show(label).removeprefix("label ")
