from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bootar._types import Floats, Records

_Poll: TypeAlias = Callable[[], None]

GRID_REPORT: np.dtype[np.void]
POINT: np.dtype[np.void]

def standardise_rows(rows: Floats, moments: Floats) -> None: ...
def supported_builds() -> list[str]: ...
def plan_type(variables: int) -> np.dtype[np.void]: ...
def tally_draws(
    draws: Floats, observed: float, alternative: str, early_stop: int
) -> tuple[float, int, int, bool]: ...
def drop_failed(draws: Floats) -> None: ...
def critical_value(
    draws: Floats, level: float, upper: bool, stopped: bool, poll: _Poll
) -> float: ...

class Test:
    n_statistics: int
    report_type: np.dtype[np.void]

def run_tests(
    test: Test,
    count: int,
    early_stop: int,
    reports: Records,
    draws: Floats | None,
    share: Callable[[int, int], None] | None,
    start: int,
    stop: int,
) -> list[int]: ...

class CandidateTests:
    def __init__(self, test: Test) -> None: ...
    def replicate(
        self,
        series: int,
        null_process: int,
        points: Records,
        draws: Floats,
        start: int,
        stop: int,
    ) -> None: ...

def candidate_quantiles(
    draws: Floats, tail: float, normal: float, points: Records, start: int, stop: int, poll: _Poll
) -> None: ...
def locate_crossings(
    points: Records, error: float, normal: float, tolerance: float, matched: bool, attempt: int
) -> tuple[list[float], list[float]]: ...

class GridSearch:
    def __init__(
        self,
        tests: CandidateTests,
        count: int,
        rules: tuple[float, float, float, bool],
        share: Callable[[int, int, Records], None] | None,
    ) -> None: ...
    def solve(
        self, candidates: Floats, errors: Floats, reports: Records, start: int, stop: int
    ) -> None: ...
    def tested(self) -> Records: ...
