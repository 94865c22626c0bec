from collections.abc import Callable
from typing import TypeAlias

from bootar._kernels.driver import Test
from bootar._types import Floats, Integers

_Poll: TypeAlias = Callable[[], None]

WIDTH: int

class Statistic:
    def __init__(self, spec: object) -> None: ...

class NullModel:
    def __init__(self, spec: object) -> None: ...

class DickeyFuller(Statistic): ...
class Sieve(NullModel): ...
class Matched(NullModel): ...

class Bootstrap(Test):
    def __init__(
        self, values: Floats, plan: Integers, poll: _Poll, of: Statistic, null: NullModel | None, /
    ) -> None: ...

class Assistant:
    def __init__(self, test: Bootstrap, poll: _Poll) -> None: ...
    def replicate(self, draws: Floats, start: int, stop: int) -> None: ...

def is_line_or_cycle(series: Floats) -> bool: ...

class Simulation:
    def __init__(
        self,
        *,
        scheme: str,
        weights: str,
        key: int,
        residuals: Floats,
        fitted_terms: int,
        length: int,
        coefficients: Floats,
        forcing: Floats,
        initial: Floats,
        moving_average: float = ...,
        noisy_start: bool = ...,
        burn_in: int = ...,
    ) -> None: ...
    def write_paths(self, out: Floats, offset: int, start: int, stop: int, poll: _Poll) -> None: ...

class Estimator:
    def __init__(
        self, method: str, terms: int, order: int, robust: bool, contrasts: Floats, poll: _Poll
    ) -> None: ...
    def observe(self, series: Floats, raw_energy: float, out: Floats) -> None: ...
    def replicate(self, simulation: Simulation, out: Floats, start: int, stop: int) -> None: ...

def select_order(
    series: Floats, raw_energy: float, terms: int, max_order: int, criterion: str, poll: _Poll
) -> int: ...
def remove_bias(estimates: Floats, bias: Floats, start: int, stop: int, poll: _Poll) -> None: ...
def run_forward(
    estimates: Floats,
    future: Simulation,
    first_trend: float,
    out: Floats,
    start: int,
    stop: int,
    poll: _Poll,
) -> None: ...
