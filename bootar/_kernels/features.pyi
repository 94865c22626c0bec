from collections.abc import Callable

from bootar._types import Floats, Integers

def scan(
    values: Floats,
    series: Integers,
    trending: bool,
    out: Floats,
    parts: Floats | None,
    start: int,
    stop: int,
    poll: Callable[[], None],
) -> None: ...
