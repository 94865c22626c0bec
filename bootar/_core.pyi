from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bootar._kernels.driver import Test
from bootar._kernels.regarima import Model, Seasons
from bootar._kernels.screening import OutlierScreen
from bootar._types import Floats, Integers, Records

_Poll: TypeAlias = Callable[[], None]

WIDTH: int
GRAIN: int
NO_RANDOM_PART: int
OUT_OF_SCALE: int
ONE_VALUE: int

class Statistic:
    def __init__(self, spec: object) -> None: ...

class NullModel:
    def __init__(self, spec: object) -> None: ...

class EngleGranger(Statistic): ...
class SupDickeyFuller(Statistic): ...
class VectorSieve(NullModel): ...
class DickeyFuller(Statistic): ...
class Kpss(Statistic): ...
class Hegy(Statistic): ...
class ZivotAndrews(Statistic): ...
class Sieve(NullModel): ...
class Matched(NullModel): ...
class StationarySieve(NullModel): ...
class SeasonalWalk(NullModel): ...
class BrokenWalk(NullModel): ...
class MomentumWalk(NullModel): ...

class Modelling:
    def __init__(
        self, model: Model, seasons: Seasons, seasonal: bool, despike: bool, longest: int
    ) -> None: ...

class Bootstrap(Test):
    def __init__(
        self,
        values: Floats,
        plan: Records,
        poll: _Poll,
        of: Statistic,
        null: NullModel | None,
        modelling: Modelling | None = None,
        /,
    ) -> None: ...

class ReplicateWorker:
    def __init__(self, test: Bootstrap, poll: _Poll) -> None: ...
    def replicate(self, draws: Floats, start: int, stop: int) -> None: ...

def fit_type(highest_order: int) -> np.dtype[np.void]: ...

class FittedModels:
    def __init__(
        self,
        values: Floats,
        plan: Records,
        spec: object,
        screen: OutlierScreen,
        reports: Records,
        poll: _Poll,
    ) -> None: ...
    def observe(
        self, method: str, robust: bool, contrasts: Floats, out: Floats, poll: _Poll
    ) -> None: ...
    def residuals(self, series: int, out: Floats) -> None: ...
    def move_roots(self, roots: Floats, coefficients: Floats) -> None: ...

class Simulation:
    def __init__(
        self,
        fits: FittedModels,
        coefficients: Floats,
        burn_ins: Integers,
        spec: object,
        key: int,
        poll: _Poll,
    ) -> None: ...
    def estimate(
        self,
        method: str,
        robust: bool,
        contrasts: Floats,
        out: Floats,
        start: int,
        stop: int,
        poll: _Poll,
    ) -> None: ...
    def write_paths(self, out: Floats, offset: int, start: int, stop: int, poll: _Poll) -> None: ...

def correct_estimates(
    fits: FittedModels,
    estimates: Floats,
    bias: Floats,
    tamed: bool,
    start: int,
    stop: int,
    poll: _Poll,
) -> None: ...
def run_forward(
    fits: FittedModels,
    estimates: Floats,
    key: int | None,
    out: Floats,
    start: int,
    stop: int,
    poll: _Poll,
) -> None: ...
