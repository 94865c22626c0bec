"""What every result shares: printing, storing and its options.

A result's fields are its stored format. They hold only built-in values, NumPy arrays, notes and
pandas indexes. To change them, raise FORMAT_VERSION and migrate older states in `__setstate__`.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from bootar._errors import InputError
from bootar._results.notes import Note
from bootar._results.report import Report
from bootar._results.storage import Stored, decode, encode

FORMAT_VERSION = 3

TREND_NAMES = {"n": "none", "c": "constant", "ct": "constant and trend"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Stored, ABC):
    name: str | None
    seed: int | None
    n_resamples: int
    n_failed: int
    _options: dict[str, Any]
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if type(value) is np.ndarray:
                value.setflags(write=False)

    @property
    def options(self) -> dict[str, Any]:
        """The options that were in force, with defaults resolved."""
        return dict(self._options)

    def summary(self) -> str:
        """The table that printing the result shows."""
        return self._full_report().text()

    def to_dict(self) -> dict[str, Any]:
        """Everything but the replicates, as strict JSON types. An infinite number becomes None."""
        public = {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}
        scalars = {name: v for name, v in public.items() if not isinstance(v, np.ndarray)}
        header = {"format_version": FORMAT_VERSION, "type": type(self).__name__}
        return dict(_plain(header | scalars | self._details() | {"options": self._options}))

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self._full_report().html()

    def __getstate__(self) -> dict[str, Any]:
        state = {name: encode(value) for name, value in vars(self).items()}
        return {"format_version": FORMAT_VERSION, **state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        if (version := state.pop("format_version")) > FORMAT_VERSION:
            raise InputError(
                f"This result was stored in format {version}, and this bootar reads formats up "
                f"to {FORMAT_VERSION}. Upgrade bootar."
            )
        if version == 1:
            state["notes"] = ()
        vars(self).update({name: decode(value) for name, value in state.items()})
        self.__post_init__()

    @abstractmethod
    def _report(self) -> Report: ...

    def _full_report(self) -> Report:
        report = self._report()
        return replace(report, notes=report.notes + [f"Note: {n.message}" for n in self.notes])

    def _details(self) -> dict[str, Any]:
        """What `to_dict` holds besides the public fields."""
        return {}

    def _titled(self, title: str) -> str:
        return title if self.name is None else f"{title}: {self.name}"

    def _chosen(self, order: int) -> str:
        criterion = self._options["criterion"]
        if criterion is None:
            return f"{order} (fixed)"
        return f"{order} (by {criterion if criterion == 't-stat' else criterion.upper()})"

    def _drift_caution(self) -> list[str]:
        """For a result that points to an explosive root."""
        if self._options["trend"] == "ct":
            return []
        return ['A random walk with drift also looks explosive, unless trend="ct".']

    def _resampling_facts(self) -> list[tuple[str, str]]:
        if self.seed is None:
            return []
        options = self._options
        details = [options["scheme"]]
        if options["weights"]:
            details.append(f"{options['weights'].title()} weights")
        for name in ("block_length", "sample_size"):
            if options.get(name):
                details.append(f"{name.replace('_', ' ')} {options[name]}")
        if options.get("threshold"):
            details.append("threshold")
        failed = f" ({self.n_failed:,} more failed)" if self.n_failed else ""
        return [
            ("Bootstrap", ", ".join(details)),
            ("Replicates", f"{self.n_resamples:,}{failed}, seed {self.seed}"),
        ]


def _plain(value: Any) -> Any:
    if isinstance(value, Note):
        return value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
