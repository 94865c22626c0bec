"""One label, as a result reports it."""

from __future__ import annotations

from collections.abc import Iterable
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
    return label_texts([label])[0]


def label_texts(labels: Iterable[Any]) -> list[str]:
    """A missing label too, which pandas 3 would leave as NaN."""
    return [str(text) for text in pd.Index(list(labels), tupleize_cols=False).astype(str)]


def distinct_keys(names: Iterable[object], taken: Iterable[str] = ()) -> list[str]:
    """The names as text. One that is taken gets ".1", ".2" and so on, as in ``read_csv``."""
    texts, used = [str(name) for name in names], set(taken)
    keys = []
    for text in texts:
        key, repeats = text, 0
        while key in used or (repeats and key in texts):
            repeats += 1
            key = f"{text}.{repeats}"
        used.add(key)
        keys.append(key)
    return keys


def spoken_label(label: Any) -> str:
    """Years often come as plain numbers."""
    return f"{label:.10g}" if isinstance(label, float) else show(label).removeprefix("label ")
