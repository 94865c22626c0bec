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

class EngleGranger(Statistic): ...
class SupDickeyFuller(Statistic): ...
class VectorSieve(NullModel): ...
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

class Fits:
    def __init__(
        self, values: Floats, plan: Integers, spec: object, table: Floats, poll: _Poll
    ) -> None: ...
    def observe(
        self, method: str, robust: bool, contrasts: Floats, out: Floats, poll: _Poll
    ) -> None: ...
    def residuals(self, s: int, out: Floats) -> None: ...
    def move_roots(self, roots: Floats, coefficients: Floats) -> None: ...

class Simulation:
    def __init__(
        self,
        fits: Fits,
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

def remove_bias(
    fits: Fits, estimates: Floats, bias: Floats, start: int, stop: int, poll: _Poll
) -> None: ...
def run_forward(
    fits: Fits,
    estimates: Floats,
    scheme: str | None,
    key: int,
    out: Floats,
    start: int,
    stop: int,
    poll: _Poll,
) -> None: ...
