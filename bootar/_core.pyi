from collections.abc import Callable
from typing import TypeAlias

from bootar._types import Floats, Integers
from bootar._unit_root.spec import TestSpec

_Poll: TypeAlias = Callable[[], None]

WIDTH: int

def supported_builds() -> list[str]: ...
def is_line_or_cycle(series: Floats) -> bool: ...
def tally_draws(
    draws: Floats, observed: float, alternative: str, early_stop: int
) -> tuple[float, int, int, bool]: ...
def drop_failed(draws: Floats) -> None: ...
def critical_value(
    draws: Floats, level: float, upper: bool, stopped: bool, poll: _Poll
) -> float: ...

class SingleTest:
    degenerate: bool
    def __init__(self, spec: TestSpec, values: Floats, plan: Integers, poll: _Poll) -> None: ...
    def components(self) -> list[tuple[float, int, float]]: ...
    def unite(self, draws: Floats) -> tuple[float, int]: ...

class Replicator:
    def __init__(self, test: SingleTest, poll: _Poll) -> None: ...
    def replicate(self, draws: Floats, start: int, stop: int) -> None: ...

def run_tests(
    spec: TestSpec,
    values: Floats,
    plan: Integers,
    out: Floats,
    kept_draws: Floats | None,
    start: int,
    stop: int,
    poll: _Poll,
) -> None: ...

class CandidateTests:
    def __init__(self, spec: TestSpec, values: Floats, plan: Integers, poll: _Poll) -> None: ...
    def replicate(self, points: Floats, draws: Floats, start: int, stop: int) -> None: ...

def candidate_quantiles(
    draws: Floats, tail: float, normal: float, points: Floats, start: int, stop: int, poll: _Poll
) -> None: ...
def locate_crossings(
    points: Floats, errors: Floats, attempt: int, ends: Floats, proposals: Floats
) -> None: ...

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
