from collections.abc import Callable
from typing import TypeAlias

from bootar._types import Floats

_Poll: TypeAlias = Callable[[], None]

def supported_builds() -> list[str]: ...
def tally_draws(
    draws: Floats, observed: float, alternative: str, early_stop: int
) -> tuple[float, int, int, bool]: ...
def drop_failed(draws: Floats) -> None: ...
def critical_value(
    draws: Floats, level: float, upper: bool, stopped: bool, poll: _Poll
) -> float: ...

class Test:
    n_statistics: int
    n_details: int

def run_tests(
    test: Test,
    count: int,
    early_stop: int,
    out: Floats,
    kept: Floats | None,
    share: Callable[[int, int], None] | None,
    start: int,
    stop: int,
) -> list[int]: ...

class CandidateTests:
    def __init__(self, test: Test, world: int = 0) -> None: ...
    def replicate(self, points: Floats, draws: Floats, start: int, stop: int) -> None: ...

def candidate_quantiles(
    draws: Floats, tail: float, normal: float, points: Floats, start: int, stop: int, poll: _Poll
) -> None: ...
def locate_crossings(
    points: Floats, errors: Floats, attempt: int, ends: Floats, proposals: Floats
) -> None: ...
