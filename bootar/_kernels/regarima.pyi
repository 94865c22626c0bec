from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bootar._types import Floats, Integers

KINDS: dict[str, int]
SHAPES: dict[int, str]
FINDINGS: dict[str, int]
LIMITS: dict[str, int]

class Seasons:
    def __init__(
        self, rows: Integers, slots: Integers, periods: Floats, harmonics: Integers
    ) -> None: ...

class Model:
    def __init__(
        self,
        priors: Mapping[str, Any],
        kinds: int,
        searched: int,
        logarithm: int,
        memory: bool,
        poll: Callable[[], None],
    ) -> None: ...

def summary_type() -> np.dtype[Any]: ...
def fit_batch(
    model: Model,
    values: Floats,
    starts: Integers,
    lengths: Integers,
    seasons: Seasons,
    chosen: Integers,
    out: NDArray[Any],
) -> None: ...
def describe(
    model: Model, only_best: bool
) -> tuple[dict[str, Any], dict[int, tuple[Any, ...]], list[dict[str, Any] | None]]: ...
