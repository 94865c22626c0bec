"""The seam between procedures and layouts."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._options import Options
from bootar._types import Flags, Floats, Integers

Returned = TypeVar("Returned", covariant=True)

# Above this share of singular replicates, those that remain may not be typical.
_TOLERATED_FAILURES = 0.01


class Places(NamedTuple):
    """A column of labels, each given by its place among its series' values; -1 for none."""

    places: Integers


@dataclass
class Outcome(Generic[Returned]):
    """What a run found. Its problems and cautions are on the batch.

    A column has a value for each series: floats, integers, bools or text. Those of series with a
    problem are ignored. If the columns have two dimensions, the second is the steps ahead.
    """

    columns: dict[str, NDArray[Any] | Places]
    result: Callable[[], Returned]  # called only after a detailed run, if a series is usable
    notes: dict[str, Flags] = field(default_factory=dict)  # by code, which series have it


class Spec(ABC, Generic[Returned]):
    """Checked options. A spec is frozen, and pickles, so that any worker gives the same answer."""

    seed: int | None

    @abstractmethod
    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[Returned]:
        """A detailed run keeps what a result needs. Only errors in the options are raised."""


@dataclass(kw_only=True, eq=False, repr=False)
class Procedure(Options, ABC, Generic[Returned]):
    """The options of one call. Their public types, defaults and meaning are its function's."""

    columns: ClassVar[str] = ""  # names them, for the docstrings of its tables
    only: ClassVar[str | None] = None  # the column that is returned in place of a table
    corrections: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def check(self) -> Spec[Returned]: ...

    @classmethod
    def called_by(
        cls, function: Callable[..., Any], arguments: Mapping[str, Any]
    ) -> Procedure[Returned]:
        """From the arguments of a call, such as ``locals()``; the function has the rest's defaults.

        Arguments that are not fields are the layout's.
        """
        return cls.with_defaults(defaults_of(function), arguments)

    @classmethod
    def with_defaults(cls, defaults: Mapping[str, Any], arguments: Mapping[str, Any]) -> Self:
        values = {**defaults, **arguments, "defaults": defaults}
        return cls(**{name: values[name] for name in _field_names(cls)})


@cache
def defaults_of(function: Callable[..., Any]) -> Mapping[str, Any]:
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty}


@cache
def _field_names(procedure: type[Options]) -> list[str]:
    return [option.name for option in fields(procedure)]


def counts(values: Floats) -> Integers:
    """A kernel's whole numbers, which are NaN for series with a problem."""
    return np.where(np.isnan(values), 0, values).astype(np.int64)


def caution_failures(batch: Batch, shares: Floats) -> None:
    """For the series that lost many replicates."""
    if len(affected := (shares > _TOLERATED_FAILURES).nonzero()[0]):
        affected = affected[np.argsort(-shares[affected], kind="stable")]
        batch.caution(affected, failures_message(shares[affected[0]]))


def failures_message(share: float) -> str:
    """Empty if they are few."""
    if not share > _TOLERATED_FAILURES:
        return ""
    return (
        f"{{}}: {share:.1%} of the replicates were singular and were left out, so the "
        'result may be off. Try fewer lags, more data or scheme="parametric".'
    )
