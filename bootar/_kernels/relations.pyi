from bootar._kernels.regarima import Model, Seasons
from bootar._types import Floats, Integers

class Walks:
    def __init__(self, values: Floats, starts: Integers, lengths: Integers) -> None: ...
    def fit(self, model: Model, seasons: Seasons, start: int, stop: int) -> None: ...

def fit_spreads(
    model: Model,
    seasons: Seasons,
    values: Floats,
    starts: Integers,
    lengths: Integers,
    slopes: Floats,
    out: Floats,
    start: int,
    stop: int,
) -> None: ...
