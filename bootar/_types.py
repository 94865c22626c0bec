"""Type aliases. They all resolve at run time too, for `typing.get_type_hints`."""

from collections.abc import Hashable, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes

    Labels: TypeAlias = pd.Index[Any]
    Column: TypeAlias = pd.Series[Any]
else:
    Axes, Labels, Column = Any, pd.Index, pd.Series

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[np.void]  # a structured array, whose fields a kernel declares
Names: TypeAlias = Hashable | list[Hashable]
Duration: TypeAlias = str | timedelta | np.timedelta64 | pd.offsets.BaseOffset
_OnePeriod: TypeAlias = float | str | timedelta | np.timedelta64
PeriodLike: TypeAlias = _OnePeriod | tuple[_OnePeriod, ...]
SeriesLike: TypeAlias = Column | NDArray[Any] | Sequence[Any]
Seed: TypeAlias = (
    int
    | np.integer[Any]
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | None
)

# The choices that many functions share. At run time they match in any letter case.
Missing: TypeAlias = Literal["trim", "drop"]
Weights: TypeAlias = Literal["rademacher", "mammen", "normal", "webb"]
LagCriterion: TypeAlias = Literal["aic", "bic", "maic", "mbic", "t-stat"]
TestScheme: TypeAlias = Literal[
    "wild", "residual", "parametric", "block", "block-wild", "dependent-wild", "autoregressive-wild"
]
