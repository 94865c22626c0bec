from contextlib import suppress
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import bootar
from bootar._input.calendar import Calendar


def forecast_labels(walk, index, **options):
    result = pd.Series(walk[: len(index)], index).arboot.forecast(3, n_resamples=39, **options)
    assert result.paths.index.equals(result.to_frame().index)
    return result.paths.index


INDEXES = {
    "months": pd.date_range("2001-01-31", periods=63, freq="ME", name="month"),
    "quarters": pd.date_range("2001", periods=63, freq="QS"),
    "business days": pd.bdate_range("2001-01-03", periods=63),
    "hours over a clock change": pd.date_range(
        "2021-03-25 13:00", periods=63, freq="h", tz="Europe/Madrid"
    ),
    "mid-month": pd.date_range("2001", periods=63, freq="MS") + pd.Timedelta(days=14),
    "periods": pd.period_range("2001", periods=63, freq="Q"),
    "quarters as months": pd.period_range("2001", periods=189, freq="M")[::3],
    "trading days as periods": pd.bdate_range("2001-01-03", periods=63).to_period("D"),
    "days over a clock change": pd.date_range(end="2021-11-09", periods=63, tz="America/New_York"),
    "durations as objects": pd.to_timedelta(np.arange(63), "h").astype(object),
    "periods as objects": pd.period_range("2001", periods=63, freq="Y").astype(object),
    "durations": pd.to_timedelta(np.arange(63) * 5, "min"),
    "rows": pd.RangeIndex(63),
    "every fifth year": pd.Index(1700 + 5 * np.arange(63), name="year"),
    "fractional years": pd.Index(1990 + np.arange(63) / 4),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_the_index_continues(walk, kind):
    index = INDEXES[kind]
    without_frequency = index[np.arange(60)]
    for past in (index[:60], without_frequency, without_frequency.delete([7, 20])):
        labels = forecast_labels(walk, past)
        assert (list(labels), labels.name) == (list(index[60:]), index.name)


def test_it_continues_from_the_last_observed_date(walk):
    index, walk = INDEXES["months"], walk.copy()
    walk[[0, 30, 60, 61, 62]] = np.nan
    assert list(forecast_labels(walk, index, missing="drop")) == list(index[60:])
    assert list(forecast_labels(walk[1:29], index[:28][::-1])) == list(index[28:31])


def test_labels_without_a_step_give_row_numbers(walk, rng):
    assert list(forecast_labels(walk, [f"r{i}" for i in range(60)])) == [60, 61, 62]
    uneven = pd.Timestamp("2001") + pd.to_timedelta(rng.exponential(size=60).cumsum(), "h")
    with pytest.warns(bootar.BootarWarning, match="unevenly spaced"):
        assert list(forecast_labels(walk, uneven)) == [60, 61, 62]


MONTHS = pd.date_range(end="2010-03", periods=63, freq="MS")
DAYS = pd.bdate_range(end="2010-01-05", periods=63)
YEARS = range(1960, 2023)
WRITTEN = {
    "200912": 100 * MONTHS.year + MONTHS.month,
    "2009.12": pd.Index([float(text) for text in MONTHS.strftime("%Y.%m")]),
    "20091231": DAYS.strftime("%Y%m%d").astype(int),
    "20094": [10 * (1990 + i // 4) + i % 4 + 1 for i in range(63)],
    "spreadsheet": (MONTHS - pd.Timestamp("1899-12-30")).days,
    "2019": [str(year) for year in YEARS],
    "2019 [YR2019]": [f"{year} [YR{year}]" for year in YEARS],
    "2019/20": [f"{year}/{(year + 1) % 100:02}" for year in YEARS],
    "2019Q4": pd.period_range(end="2020Q3", periods=63, freq="Q").astype(str),
    "Q4 2019": pd.period_range(end="2020Q3", periods=63, freq="Q").strftime("Q%q %Y"),
    "1/31/2009": [f"{day.month}/{day.day}/{day.year}" for day in DAYS],
    "weeks": pd.date_range(end="2010-01-11", periods=63, freq="7D").strftime("%G-W%V"),
    "hours": pd.date_range(end="2010-01-01 01:00", periods=63, freq="h").strftime("%x %I:%M %p"),
    **{form: MONTHS.strftime(form) for form in ("%Y-%m", "%YM%m", "%b-%y", "%B %Y", "%d/%m/%Y")},
    **{form: DAYS.strftime(form) for form in ("%Y-%m-%d", "%d.%m.%y", "%a, %d %b %Y")},
}


@pytest.mark.parametrize("kind", WRITTEN)
def test_written_dates_continue_as_they_are_written(walk, kind):
    labels = list(WRITTEN[kind])
    assert list(forecast_labels(walk, labels[:60])) == labels[60:]


@pytest.mark.parametrize("kind", ["200912", "2009.12", "spreadsheet", "%b-%y", "%d/%m/%Y"])
def test_written_dates_have_their_places_on_an_axis(kind):
    np.testing.assert_array_equal(Calendar.of(pd.Index(WRITTEN[kind])).spelled_dates(), MONTHS)


def test_periods_of_several_frequencies_are_refused(walk):
    labels = [*MONTHS[:30:3].to_period("Q"), *MONTHS[30:].to_period("M")]
    with pytest.raises(bootar.InputError, match="several frequencies"):
        forecast_labels(walk, labels)


def odd_indexes():
    count = np.arange(30)
    months = pd.date_range("2001", periods=30, freq="MS")
    paris = months.tz_localize("Europe/Paris")
    return [
        pd.date_range(end="2262-04-10", periods=30, unit="ns"),
        pd.date_range("1700", periods=30, freq="19YS", unit="ns"),
        pd.date_range(end="2011-12-28", periods=30, tz="Pacific/Apia"),
        pd.date_range("1950", periods=30, freq=pd.offsets.Easter()),
        pd.DatetimeIndex((count - 1500).astype("M8[Y]").astype("M8[s]")),
        pd.period_range("0900", periods=30, freq="Y"),
        pd.to_timedelta(3600 * count, "D").as_unit("ns"),
        pd.Index([date(9970 + i, 1, 1) for i in range(30)]),
        pd.Index([datetime.fromisoformat(str(month)) for month in paris], dtype=object),
        pd.Index([*months[:15], *paris[15:]], dtype=object),
        pd.Index([*months[:-1], "Total"], dtype=object),
        paris.astype(str),
        pd.Index(months.date, dtype="date32[pyarrow]"),
        pd.CategoricalIndex(months),
        pd.interval_range(0, 30),
        pd.Index([f"2001-02-{day + 1:02}" for day in count]),
        pd.Index([None] * 30),
        pd.Index([*count[:-1], None], dtype="Int64"),
        pd.Index([*count[:-1], np.inf]),
        pd.Index(count + (2**63 - 30)),
        pd.Index(count * 1j),
    ]


@pytest.mark.filterwarnings("ignore::bootar.BootarWarning")
def test_an_odd_index_gives_a_forecast_or_a_reason(walk):
    answered = 0
    for index in odd_indexes():
        for rows in (slice(None), slice(None, None, -1), np.r_[:9, 20:30]):
            series = pd.Series(walk[:30], index).iloc[rows]
            for data in (series, series.to_frame()):
                with suppress(bootar.InputError):
                    table = data.arboot.forecast(3, order=0, n_resamples=39)
                    answered += len(table if data.ndim == 2 else table.paths) == 3
    assert answered >= 100
