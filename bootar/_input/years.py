"""Which numbers are taken for years, and the years in labels.

The more that follows from taking a number for a year, the narrower its range.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bootar._types import Floats, Integers, Labels


class YearRange(NamedTuple):
    first: int
    last: int

    def holds(self, numbers: NDArray[Any]) -> bool:
        return bool(len(numbers) and self.first <= numbers.min() <= numbers.max() <= self.last)


POSSIBLE_YEARS = YearRange(1000, 3000)  # enough to doubt the order of the rows
LIKELY_YEARS = YearRange(1500, 2200)  # enough to give a season and gaps
CODED_YEARS = YearRange(1700, 2200)  # enough to read 200912 as a month

_FOUR_DIGITS = re.compile(r"(?<![\d.,])\d{4}(?!\d)")


def years_within(labels: Labels) -> Floats:
    """The year in each label of any form, such as "hiver 2009", if nearly all have one."""
    years = np.array([_first_year(str(label)) for label in labels.tolist()])
    if 5 * np.isnan(years).sum() < len(years):
        return years
    return np.full(len(years), np.nan)


def _first_year(text: str) -> float:
    for year in map(float, _FOUR_DIGITS.findall(text)):
        if LIKELY_YEARS.first <= year < LIKELY_YEARS.last:
            return year
    return np.nan


def with_century(years: Integers) -> Integers:
    """Years of two digits run on from the longest stretch that has none, and end by 2049."""
    if not (short := years < 100).any():
        return years
    seen = np.unique(years % 100)
    last = seen[np.diff(seen, append=seen[0] + 100).argmax()]
    return np.where(short, last + (2000 if last < 50 else 1900) - (last - years) % 100, years)
