import subprocess
import sys

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from bootar import _catalog
from bootar._kernels import driver, regarima
from bootar._kernels.screening import OutlierScreen
from bootar._model.fitting import Modeller


def spec_of(name, **options):
    """The checked options of a call to the public function of that name."""
    return _catalog.procedure(name).called_by(_catalog.function(name), options).check()


def monte_carlo_margin(probability, count):
    """3.5 standard errors of a rate: a right answer strays further once in 2,000 times."""
    return 3.5 * np.sqrt(probability * (1 - probability) / count)


def ar_series(rng, n, *coefficients):
    return lfilter([1], np.r_[1, -np.array(coefficients)], rng.standard_normal(n))


def plan_of(*rows):
    """A kernel's plan, from a dictionary of fields for each series. Any values will do."""
    plan = np.zeros(len(rows), driver.plan_type(1))
    for record, row in zip(plan, rows, strict=True):
        for field, value in ({"period": 1} | row).items():
            record[field] = value
    return plan


def no_seasons(count):
    """For a kernel that fits the model to so many series."""
    rows, none = np.tile(np.array([0, -1], np.int64), (count, 1)), np.zeros((1, 4), np.int64)
    return regarima.Seasons(rows, np.empty(0, np.int64), none.astype(float), none)


def outlier_screen(count=1):
    return OutlierScreen(lambda: (Modeller().kernel(lambda: None), no_seasons(count)))


def run_python(code, **options):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def ragged_frame(rng, columns=6):
    """Dated series of different persistence that start and end on different days."""
    dates = pd.date_range("2020-01-01", periods=160, name="date")
    roots = np.linspace(0.7, 1, columns)
    frame = pd.DataFrame(
        {f"s{i}": ar_series(rng, 160, root) for i, root in enumerate(roots)}, dates
    )
    for i in range(columns):
        frame.iloc[: 7 * i % 50, i] = frame.iloc[160 - 3 * i % 20 :, i] = np.nan
    return frame


def long_form(wide):
    long = wide.reset_index().melt("date", var_name="id", value_name="x")
    return long.sample(frac=1, random_state=0)
