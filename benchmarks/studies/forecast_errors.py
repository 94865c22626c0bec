"""The forecasts' errors on real seasonal series, and on a sample from forecasting competitions.

    python -m benchmarks.studies.forecast_errors folder

The folder has seasonal/*.csv, each with a date column and "value". It also has competitions.csv,
with a row for each series: its `set`, `period` and `horizon`, its `values` as text, which end with
the `horizon` to be forecast, and `ets_mase`, the scaled error of statsforecast's AutoETS. The
comparison with MSTL needs statsforecast.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import bootar
from benchmarks.pages import section, table

ORIGINS = 6
DAY, WEEK = pd.Timedelta(days=1), pd.Timedelta(days=7)
FREQUENCIES = {1: "YS", 4: "QS", 12: "MS"}


def ours(past, steps, _lags=()):
    """The forecast and the ends of its 95% interval, as three rows."""
    bands = bootar.forecast(past.dropna(), steps, n_resamples=399, rng=0).to_frame().to_numpy().T
    assert np.isfinite(bands).all()
    return bands


def mstl(past, steps, lags):
    from statsforecast.models import MSTL

    model = MSTL(season_length=[365 if lag == 364 else lag for lag in lags])
    made = model.forecast(past.interpolate().to_numpy(), steps, level=[95])
    return np.array([made[name] for name in ("mean", "lo-95", "hi-95")])


def on_its_grid(series):
    """With NaN at absent dates; then the steps to forecast, and its seasons in rows."""
    spacing = pd.Timedelta(np.median(np.diff(series.index.to_numpy())))
    if spacing > WEEK:
        return (series, 12, [12]) if spacing < 40 * DAY else (series, 8, [4])
    series = series.asfreq(spacing)
    if spacing < DAY:
        return series, 2 * (DAY // spacing), [DAY // spacing, WEEK // spacing]
    return (series, 28, [7, 364]) if spacing == DAY else (series, 52, [52])


def backtest(method, series, steps, lags):
    """The mean absolute error over that of repeating the better season, and the coverage."""
    errors, covered = [], []
    for number in range(1, ORIGINS + 1):
        past = series.iloc[: len(series) - number * steps]
        past = past.loc[: past.last_valid_index()]
        actual = series.to_numpy()[len(past) :][:steps]
        known, filled = ~np.isnan(actual), past.ffill().to_numpy()
        mean, low, high = method(past, steps, lags)
        forecasts = np.array([mean, *(np.resize(filled[-lag:], steps) for lag in lags)])
        errors.append(np.abs(forecasts - actual)[:, known].mean(axis=1))
        covered.append(((low <= actual) & (actual <= high))[known].mean())
    error, *repeats = np.mean(errors, axis=0)
    return error / min(repeats), np.mean(covered)


def with_means(frame):
    """Geometric ones of the errors."""
    means = frame.mean()
    errors = [name for name in frame if "coverage" not in name.lower()]
    means[errors] = np.exp(np.log(frame[errors]).mean())
    return pd.concat([frame, means.to_frame("all").T])


def seasonal_table(folder):
    rows = {}
    for path in sorted(Path(folder, "seasonal").glob("*.csv")):
        series = pd.read_csv(path, index_col=0, parse_dates=True)["value"].astype(float)
        rows[path.stem] = [
            *backtest(ours, *on_its_grid(series)),
            *backtest(mstl, *on_its_grid(series)),
        ]
    columns = ["Error", "Coverage", "`MSTL`'s error", "`MSTL`'s coverage"]
    return table(with_means(pd.DataFrame(rows, columns).T).rename_axis("Series"), 2)


def competition_table(folder):
    sample = pd.read_csv(Path(folder, "competitions.csv"))
    for row in sample.itertuples():
        past, actual = np.split(np.array(row.values.split(), float), [-row.horizon])
        dates = pd.date_range("1950", periods=len(past), freq=FREQUENCIES[row.period])
        mean, low, high = ours(pd.Series(past, dates), row.horizon)
        scale = np.abs(past[row.period :] - past[: -row.period]).mean()
        sample.loc[row.Index, "mase"] = np.abs(mean - actual).mean() / scale
        sample.loc[row.Index, "covered"] = ((low <= actual) & (actual <= high)).mean()
    columns = {}
    for name, rows in {"Error": sample, "Even rows": sample[::2], "Odd rows": sample[1::2]}.items():
        columns[name] = rows.groupby("set")["mase"].mean() / rows.groupby("set")["ets_mase"].mean()
    columns["Coverage"] = sample.groupby("set")["covered"].mean()
    return table(with_means(pd.DataFrame(columns)).rename_axis("Set"), 2)


def report(folder=None):
    if not folder:
        return section("## Forecast errors", "This study needs the folder of real series.")
    return section(
        "## Forecast errors",
        """Ten seasonal series, each forecast from six origins: two days ahead if it is hourly or
        finer, four weeks if daily, a year if weekly or monthly, and two years if quarterly. The
        error is the mean absolute one, over that of repeating the last day, week or year, whichever
        does best. Coverage is of 95% intervals. statsforecast's `MSTL` is told the seasons, and has
        absent dates filled in. The last row has geometric means of the errors. The fading of the
        volatility was chosen with these coverages in view.""",
        seasonal_table(folder),
        """120 series from each of five sets of the M3 (Makridakis and Hibon 2000) and tourism
        (Athanasopoulos, Hyndman, Song and Wu 2011) competitions, at their own horizons. The error
        is the mean absolute scaled one, over that of statsforecast's `AutoETS`. The forecast's
        constants were chosen on the even rows. The odd rows' worst errors prompted the fading of
        growth in logarithms, so they are not wholly unseen.""",
        competition_table(folder),
    )


if __name__ == "__main__":
    print(report(*sys.argv[1:]))
