from collections.abc import Callable

from bootar._kernels.regarima import Model, Seasons

class OutlierScreen:
    def __init__(self, make_model: Callable[[], tuple[Model, Seasons]]) -> None: ...
