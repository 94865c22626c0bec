"""Check the values of options."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from hashlib import blake2b
from numbers import Integral, Real
from typing import Any, TypeGuard

import numpy as np

from bootar._engine import Job
from bootar._errors import InputError
from bootar._types import Seed

MAX_OBSERVATIONS = 10**8
MAX_RESAMPLES = 10**8
MAX_LAGS = 500
MAX_OUTPUT = 25 * 10**7  # numbers held for one result: 2 GB
MAX_WORKERS = 1024

# Each trend's number of deterministic terms.
TRENDS = {"n": 0, "c": 1, "ct": 2}
WEIGHTS = ("rademacher", "mammen", "normal", "webb")


@dataclass(kw_only=True, eq=False, repr=False)
class Options:
    """The options of one call, as they were given. The first four are every procedure's."""

    missing: str
    rng: Seed
    workers: int | None
    progress: bool | None
    defaults: Mapping[str, Any]  # those of the function that was called

    def __getitem__(self, name: str) -> Any:
        """The checks take an option's name, which their messages need."""
        return getattr(self, name)

    def choice(self, name: str, allowed: Collection[str]) -> str:
        return one_of(name, getattr(self, name), allowed)

    def choices(self, name: str, allowed: Collection[str]) -> tuple[str, ...]:
        """One choice or several, in the order of `allowed`."""
        given = self[name]
        if not (isinstance(given, (tuple, list)) and given):
            return (one_of(name, given, allowed),)
        chosen = {one_of(name, value, allowed) for value in given}
        return tuple(value for value in allowed if value in chosen)

    def integer(self, name: str, low: int, high: int) -> int:
        return whole_number(name, self[name], low, high)

    def optional_integer(self, name: str, low: int, high: int) -> int | None:
        return None if self[name] is None else self.integer(name, low, high)

    def flag(self, name: str) -> bool:
        if not isinstance(self[name], (bool, np.bool_)):
            raise InputError(f"{name} must be True or False, not {self[name]!r}.")
        return bool(self[name])

    def refuse(self, names: Collection[str], where: str) -> None:
        """These options cannot apply here, so they must be at their defaults."""
        for name in names:
            value, default = self[name], self.defaults[name]
            if value is default:
                continue
            if isinstance(value, str):
                value = value.lower()
            if not (np.isscalar(value) and value == default):
                raise InputError(f"{name}={self[name]!r} does not apply {where}. Leave it out.")

    def weights_for(self, scheme: str) -> str:
        if self["weights"] is None or self.choice("weights", WEIGHTS) == "rademacher":
            return "rademacher"
        if "wild" not in scheme:
            self.refuse(["weights"], f'to scheme="{scheme}", which has no wild multipliers')
        return self.choice("weights", WEIGHTS)

    def search(
        self, fixed: str, ceiling: str, criteria: Collection[str], lowest: int = 0
    ) -> tuple[int | None, str | None]:
        """The fixed order and no criterion, or the search's ceiling, if given, and criterion."""
        if self[fixed] is None:
            most = self.optional_integer(ceiling, lowest, MAX_LAGS)
            return most, self.choice("criterion", criteria)
        order = self.integer(fixed, lowest, MAX_LAGS)
        self.refuse([ceiling, "criterion"], f"when {fixed} is fixed; {fixed}=None searches")
        return order, None

    def resamples(self) -> int:
        return self.integer("n_resamples", 1, MAX_RESAMPLES)

    def drops_gaps(self) -> bool:
        return self.choice("missing", ("trim", "drop")) == "drop"

    def job(self) -> Job:
        workers = self.optional_integer("workers", 1, MAX_WORKERS)
        return Job(workers, None if self.progress is None else self.flag("progress"))


def one_of(name: str, value: object, allowed: Collection[str]) -> str:
    if isinstance(value, str) and value.lower() in allowed:
        return value.lower()
    listed = ", ".join(f'"{option}"' for option in allowed)
    raise InputError(f"{name} must be one of {listed}, not {value!r}.")


def _is_integer(value: object) -> TypeGuard[int]:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if _is_integer(value) and low <= int(value) <= high:
        return int(value)
    raise InputError(f"{name} must be an integer from {low:,} to {high:,}, not {value!r}.")


def probability(name: str, value: object) -> float:
    if isinstance(value, Real) and 0 < float(value) < 1:
        return float(value)
    raise InputError(f"{name} must be a number strictly between 0 and 1, not {value!r}.")


def check_output_size(numbers: int, what: str) -> None:
    if numbers > MAX_OUTPUT:
        raise InputError(
            f"{what} would hold {numbers:,} numbers, past the limit of {MAX_OUTPUT:,}. "
            "Lower n_resamples, or ask for less at a time."
        )


def seed_from(rng: Any) -> int:
    """An integer that, given as `rng`, repeats the run."""
    if _is_integer(rng) and int(rng) >= 0:
        return int(rng)
    # 53 bits survive JSON readers that keep numbers as doubles.
    if rng is None:  # making a Generator would be a tenth of a short test
        return int.from_bytes(os.urandom(7)) >> 3
    try:
        return int(np.random.default_rng(rng).integers(2**53))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be None, a non-negative integer or a NumPy Generator, not {rng!r}."
        ) from error


def stream_key(seed: int, stage: int = 0) -> int:
    """The key of one family of replicate streams; each stage of a procedure has its own."""
    return int.from_bytes(blake2b(f"{seed:x} {stage}".encode(), digest_size=8).digest())
