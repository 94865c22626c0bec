from collections.abc import Callable

from bootar._types import Floats

def fit(
    levels: Floats, trending: bool, kind: int, out: Floats, poll: Callable[[], None]
) -> tuple[float, int]: ...
def score_walk(steps: Floats, poll: Callable[[], None]) -> float: ...
