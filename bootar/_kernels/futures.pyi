from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bootar._kernels.regarima import Model, Seasons
from bootar._types import Floats, Integers

class Forecaster:
    def __init__(
        self,
        model: Model,
        hedges: Mapping[str, float],
        scheme: str,
        weights: str,
        volatility: int,
        keys: tuple[int, ...],
        steps: int,
        poll: Callable[[], None],
    ) -> None: ...
    def run(
        self,
        values: Floats,
        starts: Integers,
        lengths: Integers,
        seasons: Seasons,
        ahead: Integers,
        means: Floats,
        paths: Floats,
        reports: NDArray[Any],
    ) -> None: ...

def report_type() -> np.dtype[Any]: ...
