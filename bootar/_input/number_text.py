"""Say which options of read_csv turn a column of text into numbers, judging by all of it."""

from __future__ import annotations

import re
from collections.abc import Sequence

# Minus signs and a full-width point, which `float` does not know.
TYPOGRAPHY = str.maketrans("\u2212\u2012\u2013\ufe63\uff0d\uff0e", "-----.")
_MOST_MARKS, _MOST_HEADINGS = 5, 20


def _grouped(thousands: str, decimal: str) -> str:
    """In threes, or in twos before the last three as in India."""
    groups = rf"[1-9]\d{{0,2}}(\{thousands}\d{{3}})+|[1-9]\d?(\{thousands}\d\d)+\{thousands}\d{{3}}"
    return rf"({groups}|\d*)(\{decimal}\d*)?([eE][-+]?\d+)?"


# The digits of a style, its options, and the calls that do the same inside a converter.
_STYLES = (
    (r"\d*(\.\d*)?([eE][-+]?\d+)?", "", ""),
    (_grouped(",", "."), 'thousands=","', '.replace(",", "")'),
    (r"\d*(,\d+)?([eE][-+]?\d+)?", 'decimal=","', '.replace(",", ".")'),
    (_grouped(".", ","), 'thousands=".", decimal=","', '.replace(".", "").replace(",", ".")'),
)
# Digits, with any signs, spaces and symbols around or among them.
_NUMBER = re.compile(r"[^\w#.,]*[.,]?\d[\d.,\s'\u2019]*([eE][-+]?\d+)?[^\w.,]*")
_SYMBOL = re.compile(r"[^\d.,eE+-]")
_DATE = re.compile(r"\d{4}[-/]\d\d?([-/]\d.*)?|\d\d?[-/.]\d\d?[-/.]\d{4}.*|\d{4}-?[Qq]\d")


def remedy(first: str, column: Sequence[object], place: int) -> str:
    """`first` is the first text that could not be read, at that place in the column."""
    if _DATE.fullmatch(first.strip()):
        return "If these are the dates, pass index_col= and parse_dates=True to read_csv."
    texts = [text for text in column if isinstance(text, str) and text.strip()]
    distinct = list(dict.fromkeys(texts))
    numbers = [text.strip() for text in distinct if _NUMBER.fullmatch(text)]
    words = [text for text in distinct if not _NUMBER.fullmatch(text)]
    advice = _for_numbers(numbers, blanks=len(texts) < len(column) or bool(words))
    converted = any("lambda" in sentence for sentence in advice)
    on_top = first == texts[0] and texts.count(first) == 1 and place < _MOST_HEADINGS
    if on_top and numbers and first in words and not first.startswith("#"):
        advice.insert(
            0, "If it is a heading or a unit, pass skiprows= to read_csv to skip its row."
        )
    if units := [text for text in words if re.match(r"(?!\s*#).*\d", text)]:
        what = "it" if units[0] == first else repr(units[0])
        advice.append(f"Correct {what}, or remove its units with converters= in read_csv.")
    if marks := [text for text in words if text not in units][:_MOST_MARKS]:
        what = "it marks" if marks == [first] else f"{' or '.join(map(repr, marks))} marks"
        how = "that reads it so" if converted else f"pass na_values={marks!r} to read_csv"
        advice.append(f"If {what} a missing value, {how}.")
    return " ".join(advice) or "Correct it, or convert it with converters= in read_csv."


def _for_numbers(texts: list[str], blanks: bool) -> list[str]:
    digits = [_SYMBOL.sub("", text).strip("+-") for text in texts]
    styles = [style for style in _STYLES if all(re.fullmatch(style[0], text) for text in digits)]
    if not styles:
        return [_for_a_mixture(digits)]
    # The plainest that fits, unless commas could be either kind.
    styles = styles[
        : 2 if [style[1] for style in styles[:2]] == ['thousands=","', 'decimal=","'] else 1
    ]
    symbols = sorted({symbol for text in texts for symbol in _SYMBOL.findall(text)})
    trailing = any(text.endswith("-") for text in texts)
    if not styles[0][1]:  # typographic minus signs are read as they are
        symbols = [symbol for symbol in symbols if ord(symbol) not in TYPOGRAPHY]
    if symbols or trailing:
        start = '"-" * text.endswith("-") + text.rstrip("-")' if trailing else "text"
        for symbol in symbols:
            plain = "-" if symbol == "(" else symbol.translate(TYPOGRAPHY).strip(symbol)
            start += f".replace({symbol!r}, {plain!r})"
        # Before pandas 3, na_values does not apply to a column that has a converter.
        end = ' if any(map(str.isdigit, text)) else ""' if blanks else ""
        options = [f"converters={{column: lambda text: {start}{s[2]}{end}}}" for s in styles]
    elif styles[0][1]:
        options = [style[1] for style in styles]
    else:
        return []
    if len(options) == 1:
        return [f"Pass {options[0]} to read_csv."]
    example = next(text for text in digits if "," in text)
    readings = f"{example.replace(',', '')} or {example.replace(',', '.')}"
    return [f"Pass {' or '.join(options)} to read_csv, as {example} means {readings}."]


def _for_a_mixture(digits: list[str]) -> str:
    odd = next(text for text in digits if not re.fullmatch(_STYLES[0][0], text))
    for form, options, _ in _STYLES:
        if re.fullmatch(form, odd):
            other = next(text for text in digits if not re.fullmatch(form, text))
            return (
                f"{odd!r} needs {options} in read_csv, but {other!r} is written in another way. "
                "Correct one of them."
            )
    return f"Correct {odd!r}, or convert it with converters= in read_csv."
