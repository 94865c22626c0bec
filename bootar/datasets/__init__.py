"""Data to try bootar on."""

import os as _os

import pandas as _pd

__all__ = ["load_us_macro"]


def load_us_macro() -> _pd.DataFrame:
    """Load US quarterly macroeconomic series, 1959 Q1 to 2009 Q3.

    The data are in the public domain. Skipper Seabold compiled them for statsmodels, where they
    are ``macrodata``, from FRED (Federal Reserve Bank of St. Louis) and, for unemployment, the US
    Bureau of Labor Statistics, both accessed on 15 December 2009.

    Returns
    -------
    DataFrame
        203 rows, indexed by the first day of each quarter. The columns are ``year`` and
        ``quarter``; real GDP, consumption, investment, federal spending and disposable income
        (``realgdp``, ``realcons``, ``realinv``, ``realgovt``, ``realdpi``); the consumer price
        index ``cpi``; the money stock ``m1``; the 3-month Treasury bill rate ``tbilrate``; the
        unemployment rate ``unemp``; the population ``pop``; inflation ``infl``; and the real
        interest rate ``realint``.
    """
    path = _os.path.join(_os.path.dirname(__file__), "us_macro.csv")
    frame = _pd.read_csv(path, comment="#")
    return frame.set_axis(_pd.date_range("1959-01-01", periods=len(frame), freq="QS", name="date"))
