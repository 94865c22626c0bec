"""Type aliases."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Labels: TypeAlias = "pd.Index[Any]"
Column: TypeAlias = "pd.Series[Any]"
SeriesLike: TypeAlias = "pd.Series[Any] | NDArray[Any] | Sequence[Any]"
Seed: TypeAlias = (
    "int | np.integer[Any] | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator"
    " | np.random.Generator | None"
)
