"""How often `difference` is to difference each series."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from typing import TypeAlias

import numpy as np
import pandas as pd

from bootar._engine import Job
from bootar._errors import InputError
from bootar._input.batch import Batch
from bootar._options import whole_number
from bootar._procedures.base import Outcome, Spec
from bootar._procedures.integration.procedure import HIGHEST_ORDER, IntegrationOrder
from bootar._types import Column

Orders: TypeAlias = int | Mapping[Hashable, int] | Column


@dataclass(kw_only=True, eq=False, repr=False)
class Difference(IntegrationOrder):
    """The options of `difference`."""

    orders: Orders | None

    def check(self) -> Spec[int]:
        if self.orders is None:
            return super().check()
        others = [f.name for f in fields(self) if f.name not in ("orders", "missing", "defaults")]
        self.with_test_defaults().refuse(others, "when orders is given")
        return GivenOrders(self.orders)


@dataclass(frozen=True)
class GivenOrders(Spec[int]):
    orders: Orders
    seed: None = None

    def run(self, batch: Batch, job: Job, detailed: bool) -> Outcome[int]:
        orders = np.array(self._for_each(list(batch.source.names)), np.int64)
        batch.problems = {s: error for s, error in batch.problems.items() if orders[s]}
        return Outcome({"order": orders}, lambda: int(orders[0]))

    def _for_each(self, names: list[Hashable]) -> list[int]:
        orders = self.orders
        if not isinstance(orders, Mapping | pd.Series):
            return [whole_number("orders", orders, 0, HIGHEST_ORDER)] * len(names)
        given = dict(orders.items())
        for name in given.keys() - set(names):
            raise InputError(f"orders names {name!r}, which is no series. Correct or remove it.")
        # By position where that is possible, since columns may share a name.
        in_place = isinstance(orders, pd.Series) and list(orders.index) == names
        wanted = list(orders) if in_place else [given.get(name, 0) for name in names]
        return [
            whole_number(f"orders[{name!r}]", 0 if order is pd.NA else order, 0, HIGHEST_ORDER)
            for name, order in zip(names, wanted, strict=True)
        ]
