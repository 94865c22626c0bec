"""What every many-series call returns: a row for each series, with its problem if it has one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bootar._errors import TOLERATED_FAILURES, InputError, warn, warn_of_failures
from bootar._input.batch import Batch
from bootar._options import one_of
from bootar._types import Floats, Labels

_COUNTS = ("lags", "nobs", "order")


def error_policy(errors: object) -> str:
    return one_of("errors", errors, ("report", "raise"))


def report_problems(batch: Batch, policy: str, outcome: str) -> None:
    """Besides the public policies there is "quiet", for a caller that reports them itself."""
    if policy == "raise":
        batch.raise_first_problem()
    elif policy == "report" and batch.problems:
        warn_of_problems(
            len(batch.problems), len(batch), batch.problems[min(batch.problems)], outcome
        )


def warn_of_problems(count: int, total: int, first: InputError | str, outcome: str) -> None:
    warn(f"{count} of {total} series could not be used {outcome}. The first: {first}")


IN_ERROR_COLUMN = "(the error column says why)"


def report_failures(batch: Batch, shares: Floats) -> None:
    """One warning for all the series that lost many replicates."""
    affected = np.flatnonzero(shares > TOLERATED_FAILURES)
    if len(affected):
        worst = int(affected[np.argmax(shares[affected])])
        warn_of_failures(and_others(batch, worst, len(affected)), shares[worst])


def and_others(batch: Batch, example: int, count: int) -> str:
    """The subject of one warning about `count` series."""
    return batch.subject(example) + (f" (and {count - 1} more)" if count > 1 else "")


def table(
    columns: Mapping[str, Floats], batch: Batch, names: Labels, seed: int | None
) -> pd.DataFrame:
    errors = np.full(len(batch), None, dtype=object)
    for s, problem in batch.problems.items():
        errors[s] = str(problem)
        for values in columns.values():
            values[s] = np.nan
    frame = pd.DataFrame(
        {
            name: pd.Series(values, dtype="Int64") if name in _COUNTS else values
            for name, values in columns.items()
        }
    )
    frame["error"] = pd.Series(errors, dtype=object)
    frame.index = names
    frame.attrs["seed"] = seed
    return frame
