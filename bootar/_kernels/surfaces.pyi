from bootar._types import Floats

def fill_pvalues(
    statistics: Floats, surface: tuple[object, ...], alternative: str, out: Floats
) -> None: ...
