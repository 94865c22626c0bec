"""Read dates that are written as text, and write later ones in the same way.

pandas' parser for free-form dates warns, and silencing it is not safe between threads.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from bootar._input.grids import first_days, months_of
from bootar._input.years import with_century
from bootar._types import Floats, Integers, Labels

DAY = 86_400_000_000  # in microseconds
_LABELS_TRIED = 16
_MONTHS: tuple[str, ...] = ("january", "february", "march", "april", "may", "june", "july")
_MONTHS += ("august", "september", "october", "november", "december")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_PARTS = {
    "Y": r"(?P<year>[12]\d{3})",
    "y": r"(?P<year>[12]\d{3}|\d\d)",
    "m": r"(?P<month>1[0-2]|0?[1-9])",
    "mm": r"(?P<month>1[0-2]|0[1-9])",
    "b": f"(?P<month>{'|'.join(f'{name[:3]}[a-z]*' for name in _MONTHS)})",
    "d": r"(?P<day>3[01]|[12]\d|0?[1-9])(?P<suffix>st|nd|rd|th)?",
    "dd": r"(?P<day>3[01]|[12]\d|0[1-9])",
    "q": r"(?P<quarter>[1-4])",
    "w": r"(?P<week>5[0-3]|[0-4]?\d)",
    "A": rf"(?:(?P<weekday>{'|'.join(f'{name[:3]}[a-z]*' for name in _WEEKDAYS)})\W+)?",
    "T": r"(?:[T\s,_]+(?P<hour>[01]?\d|2[0-4])[:.h]?(?P<minute>[0-5]\d)"
    r"(?:[:.]?(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d+))?)?\s?(?P<noon>[ap]m)?"
    r"\s?(?:(?P<utc>Z|UTC|GMT)|(?-i:[A-Z]{2,3}T))?(?P<offset>[-+]\d\d:?(?:\d\d)?)?)?",
    "_": r"(?:[\W_年月년월]{1,3})",
}
_FORMS = (
    "{A}{Y}{_}{m}{_}{d}[日일]?{T}",
    "{A}{m}{_}{d}{_}{y}{T}",
    "{A}{d}{_}{m}{_}{y}{T}",
    "{A}{d}{_}?{b}{_}?{y}{T}",
    "{A}{b}{_}?{d}{_}{y}{T}",
    "{A}{Y}{_}?{b}{_}?{d}{T}",
    "{A}{b}{_}{d}{T} {Y}",
    "{Y}{mm}{dd}{T}",
    r"(?P<year>\d\d){_}{mm}{_}{dd}{T}",
    "{Y}{_}?[QTK]?{q}",
    "{y}{_}?Q{q}",
    "[QTK]{q}{_}?{y}",
    "{q}{_}?Q{_}?{y}",
    "{Y}{_}?[HS](?P<half>[12])",
    "[HS](?P<half>[12]){_}?{y}",
    "{Y}{_}?M?{m}[月월]?",
    "M?{m}{_}{Y}",
    "{b}{_}?{y}",
    "{y}{_}?{b}",
    "{Y}{_}?W?{w}",
    "W{w}{_}{Y}",
    r"(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?\s?(?P<noon>[ap]m)?",
    r"(?:[FC]Y|YR?|X|year)?{_}?{Y}(?:[-/](?P<next>\d{{4}}|\d\d))?(?: \[YR(?P<again>\d{{4}})\])?年?",
)


@dataclass(frozen=True)
class Reading:
    """One way to read some labels. Ticks are microseconds of local time."""

    rows: Integers  # those that it can read
    ticks: Integers
    instants: Integers  # in the last label's UTC offset, where labels have one
    offsets: Integers | None  # minutes east of UTC, if the labels say
    order: Integers  # rises with time, even for weeks that are not numbered as ISO's are
    model: re.Match[str]  # the last label
    unpadded: set[str]  # the fields with no leading zero

    def has(self, field: str) -> bool:
        return field in self.model.re.groupindex

    def write(self, tick: int) -> str:
        date, model = datetime(1970, 1, 1) + timedelta(microseconds=tick), self.model
        given = {name: text for name, text in model.groupdict().items() if text}
        year, week, _ = date.isocalendar()
        year = year if "week" in given else date.year
        hour = (date.hour + 11) % 12 + 1 if "noon" in given else date.hour
        numbers = {"month": date.month, "day": date.day, "week": week, "hour": hour}
        fields = {name: f"{n:0{1 if name in self.unpadded else 2}}" for name, n in numbers.items()}
        for name, n in {"year": year, "again": year, "next": year + 1}.items():
            fields[name] = str(n)[-len(given.get(name, "")) :]
        words = {"weekday": _WEEKDAYS[date.weekday()], "noon": "am" if date.hour < 12 else "pm"}
        if given.get("month", "").isalpha():
            words["month"] = _MONTHS[date.month - 1]
        for name in words.keys() & given.keys():
            word = words[name] if len(given[name]) > 3 else words[name][:3]
            case = next((c for c in (str.upper, str.lower) if c(given[name]) == given[name]), None)
            fields[name] = (case or str.title)(word)
        fields |= {
            "quarter": str((date.month + 2) // 3),
            "half": str((date.month + 5) // 6),
            "minute": f"{date.minute:02}",
            "second": f"{date.second:02}",
            "fraction": f"{date.microsecond:06}000"[: len(given.get("fraction", ""))],
            "suffix": {1: "st", 2: "nd", 3: "rd"}.get(date.day % 30 % 20, "th"),
        }
        text = model.string
        for name in sorted(given.keys() & fields.keys(), key=model.start, reverse=True):
            text = text[: model.start(name)] + fields[name] + text[model.end(name) :]
        return text


def readings(labels: Labels) -> Iterator[Reading]:
    """Each way of reading nearly all the labels as dates."""
    sample = [str(label) for label in spread(labels, _LABELS_TRIED).tolist()]
    middle = sample[len(sample) // 3 :][:3]  # which rule out most forms quickly
    for form in _forms():
        if not any(map(form.fullmatch, middle)):
            continue
        if 2 * sum(form.fullmatch(text) is not None for text in sample) < len(sample):
            continue
        matches = [form.fullmatch(str(label)) for label in labels.tolist()]
        rows = np.flatnonzero([match is not None for match in matches])
        if 5 * len(rows) > 4 * len(labels) and (reading := _read(rows, [*filter(None, matches)])):
            yield reading


def orders(labels: Labels) -> list[Floats]:
    """For each reading, numbers that rise with time; NaN for a label that it cannot read."""
    by_reading = []
    for reading in readings(labels):
        order = np.full(len(labels), np.nan)
        order[reading.rows] = reading.order
        by_reading.append(order)
    return by_reading


def offset_minutes(text: str) -> int:
    """East of UTC, for "+09:00", "-0330" or "+09"; 0 for "Z" or none."""
    digits = text[1:].replace(":", "")
    minutes = 60 * int(digits[:2] or 0) + int(digits[2:4] or 0)
    return -minutes if text.startswith("-") else minutes


def spread(labels: Labels, count: int) -> Labels:
    """A few labels, the first and the last among them."""
    if len(labels) <= count:
        return labels
    return labels[np.arange(count) * (len(labels) - 1) // (count - 1)]


@cache
def _forms() -> list[re.Pattern[str]]:
    # Around a date there may be spaces, quotes, and a mark such as * or (p) for "provisional".
    around = r"[\s'\"\ufeff]*{}(?:[\s'\".*†]|\([a-z]\))*"
    return [re.compile(around.format(form.format(**_PARTS)), re.I | re.A) for form in _FORMS]


def _read(rows: Integers, matches: list[re.Match[str]]) -> Reading | None:
    columns = zip(*(match.groups("") for match in matches), strict=True)
    texts = dict(zip(matches[0].re.groupindex, columns, strict=True))
    texts = {name: column for name, column in texts.items() if any(column)}

    def field(name: str, default: int = 0) -> Integers:
        if name not in texts:
            return np.full(len(rows), default, np.int64)
        values = {text: _number(name, text) for text in set(texts[name])}
        return np.array([values[text] for text in texts[name]], np.int64)

    years = with_century(field("year"))
    if "next" in texts and ((field("next") - years) % 100 != 1).any():
        return None
    months = 12 * (years - 1970) + field("month", 1) - 1
    months += 3 * field("quarter", 1) + 6 * field("half", 1) - 9
    days = first_days(months) + field("day", 1) - 1
    if "week" in texts:  # week 1 has 4 January in it
        days += 3 - (days + 6) % 7 + 7 * (field("week") - 1)
    hours = field("hour") % 12 + field("noon") if "noon" in texts else field("hour")
    seconds = 60 * (60 * hours + field("minute")) + field("second")
    ticks = DAY * days + 10**6 * seconds + field("fraction")
    offsets = field("offset")
    instants = ticks - 6 * 10**7 * (offsets - offsets[-1])
    order = 54 * years + field("week") if "week" in texts else instants
    if "day" in texts and (months_of(days) != months).any():
        # Such as 30 February, in a climate model: there is an order, but no calendar.
        order = order + DAY * (31 * months - first_days(months))
        instants = ticks = ticks[:0]
    unpadded = {name for name, column in texts.items() if 1 in map(len, column)}
    if unpadded & {"month", "day"}:
        unpadded |= {"month", "day"}
    # "May" does not show whether months are written in full.
    model = next((m for m in matches[:-40:-1] if "may" not in m.string.lower()), matches[-1])
    if "offset" in texts:
        model = matches[-1]
    zoned = "offset" in texts or "utc" in texts
    return Reading(rows, ticks, instants, offsets if zoned else None, order, model, unpadded)


def _number(name: str, text: str) -> int:
    if name == "noon":
        return 12 * (text.lower() == "pm")
    if name == "fraction":
        return int(text[:6].ljust(6, "0"))
    if name == "offset":
        return offset_minutes(text)
    if text.isalpha():
        return [month[:3] for month in _MONTHS].index(text[:3].casefold()) + 1
    return int(text or 0)
