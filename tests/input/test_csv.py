"""The README's file, saved in other ways: the clean result, or a remedy that works."""

import io
import re
import threading
import warnings

import numpy as np
import pandas as pd
import pytest

import bootar
from bootar import BootarWarning, InputError


def read(text, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Could not infer|Parsing dates")  # pandas' own
        return pd.read_csv(io.StringIO(text), **{"index_col": 0, "parse_dates": True} | options)


def statistic(series):
    return series.arboot.unit_root_test(method="asymptotic").statistic


def swap(text):
    return text.translate(str.maketrans(",.", ".,"))


@pytest.fixture
def values(macro):
    """With both signs, with thousands and without."""
    return (macro["realgdp"] - 5000).round(3).rename("x")


NUMBERS = {
    "thousands": lambda x: f"{x:,.3f}",
    "decimal comma": lambda x: swap(f"{x:.3f}"),
    "thousands points": lambda x: swap(f"{x:,.3f}"),
    "thousands spaces": lambda x: swap(f"{x:,.3f}").replace(".", "\xa0"),
    "apostrophes": lambda x: f"{x:,.3f}".replace(",", "'"),
    "brackets": lambda x: f"({-x:,.3f})" if x < 0 else f"{x:,.3f}",
    "trailing minus": lambda x: f"{-x:.3f}-" if x < 0 else f"{x:.3f}",
    "minus sign and decimal comma": lambda x: swap(f"{x:.3f}").replace("-", "\u2212"),
    "currency": lambda x: f"${x:,.3f}",
    "per cent": lambda x: swap(f"{x:.3f} %"),
}


def advised(error):
    """The options in a message, as its reader would paste them."""
    found = re.findall(r"[Pp]ass (\w+=.+?) to read_csv", str(error.value))
    return eval(f"dict({', '.join(found)})", {"column": "x"})


@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize("style", NUMBERS)
def test_the_advice_for_numbers_works(values, style, marked):
    text = values.map(NUMBERS[style]).to_csv(sep=";") + "2009-10-01;..\n2010-01-01;n/a\n" * marked
    with pytest.raises(InputError) as error:
        statistic(read(text, sep=";")["x"])
    assert statistic(read(text, sep=";", **advised(error))["x"]) == pytest.approx(statistic(values))


def test_three_decimal_places_are_judged_by_the_whole_column():
    with pytest.raises(InputError, match=r'Pass decimal="," to read_csv\.$'):
        bootar.unit_root_test(["-1,254", "3,000", "0,126"] * 9)
    with pytest.raises(InputError, match=r'thousands="," or decimal=",".*1254 or 1\.254'):
        bootar.unit_root_test(["-1,254", "3,000", "126"] * 9)


def test_a_typographic_minus_is_read(values):
    assert statistic(values.astype(str).str.replace("-", "\u2212")) == statistic(values)


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize("index_col", [0, None])
def test_another_separator_is_named(values, separator, index_col):
    text = values.to_csv(sep=separator)
    with pytest.raises(InputError) as error:
        read(text, index_col=index_col).arboot.unit_root_test()
    assert statistic(read(text, **advised(error))["x"]) == statistic(values)


def test_a_title_is_named(values):
    text = "Output,\n" + values.to_csv()
    with pytest.warns(BootarWarning, match="heading"), pytest.raises(InputError, match="skiprows="):
        statistic(read(text).iloc[:, 0])
    assert statistic(read(text, skiprows=1)["x"]) == statistic(values)


def test_blank_rows_among_unparsed_dates_are_skipped(values):
    text = values.to_period("Q").to_csv(lineterminator="\n").replace("\n1970Q1", "\n,\n1970Q1")
    series = read(text + ",\nSource: BEA,\n", parse_dates=False)["x"]
    assert statistic(series) == statistic(values)
    assert list(series.arboot.forecast(1, n_resamples=39).paths.index) == ["2009Q4"]


@pytest.mark.parametrize(
    ("frequency", "form"), [("QS", "%d/%m/%Y"), ("MS", "%d.%m.%Y"), ("D", "%d/%m/%y")]
)
def test_swapped_days_and_months_warn(values, frequency, form):
    values.index = pd.date_range("1990", periods=len(values), freq=frequency)
    text = values.to_csv(date_format=form)
    long = read(text).assign(key=1).reset_index(names="date")
    for call in (
        lambda: statistic(read(text)["x"]),
        lambda: read(text).arboot.unit_root_test(method="asymptotic"),
        lambda: long.arboot.unit_root_test(column="x", by="key", time="date", n_resamples=39),
    ):
        with pytest.warns(BootarWarning, match="dayfirst=True"):
            call()
    assert statistic(read(text, dayfirst=True)["x"]) == statistic(values)


def test_years_of_two_digits_in_the_wrong_century_warn(values):
    text = values.to_csv(date_format="%m/%d/%y")
    series = read(text, date_format="%m/%d/%y")["x"]
    with pytest.warns(BootarWarning, match="two digits") as caught:
        statistic(series)
    remedy = str(caught[0].message).partition("Use ")[2].rstrip(".")
    assert eval(remedy, {"dates": series.index, "pd": pd}).equals(values.index)
    assert statistic(read(text, parse_dates=False)["x"]) == statistic(values)


@pytest.mark.parametrize("label", ["{}", "{0} [YR{0}]", "FY{}", "{}-12-31", None])
def test_a_frame_with_years_for_columns_warns(rng, label):
    years = [label.format(year) if label else year for year in range(1980, 2020)]
    frame = pd.DataFrame(rng.normal(size=(26, 40)), [*"ABCDEFGHIJKLMNOPQRSTUVWXYZ"], years)
    with pytest.warns(BootarWarning, match=r"\.T\b"):
        frame.arboot.unit_root_test(method="asymptotic")
    assert frame.T.arboot.unit_root_test(method="asymptotic")["error"].isna().all()


def test_codes_for_columns_do_not_warn(rng):
    for codes in ([1605, 1721, 1801, 1802, 1803, 1808, 1812, 1925], range(8), range(1001, 1009)):
        frame = pd.DataFrame(rng.normal(size=(30, 8)), columns=codes)
        assert frame.arboot.unit_root_test(method="asymptotic")["error"].isna().all()


def test_a_total_row_is_named(macro):
    rates = macro["unemp"].iloc[:80]
    text = rates.to_csv() + f"Total,{rates.sum():.1f}\n"
    for options, label in (({}, "Total"), ({"index_col": None}, "label 80")):
        frame = read(text, **options)[["unemp"]]
        for data in (frame, frame["unemp"]):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    data.arboot.unit_root_test(n_resamples=39)
                except InputError as error:
                    assert re.search(f"{label}.*total", str(error))
            assert re.search(f"{label}.*total", str(caught[0].message))


def test_date_text_leaves_the_warning_filters_alone(values):
    series = values.set_axis(values.index.strftime("%d/%m/%Y %H:%M EST"))
    found = []
    threads = [threading.Thread(target=lambda: found.append(statistic(series))) for _ in range(4)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert (warnings.filters, caught) == (before, [])
    assert found == [statistic(values)] * 4


def test_big_endian_values_and_labels_are_sorted(values):
    expected = statistic(values)
    numbers, dates = values.to_numpy()[::-1], values.index.to_numpy("M8[ns]")[::-1]
    numbers, dates = numbers.astype(">f8"), dates.astype(">M8[ns]")
    years = np.arange(2002, 1799, -1).astype(">i4")
    assert statistic(pd.Series(numbers, dates)) == expected
    with pytest.warns(BootarWarning, match="backwards"):
        statistic(pd.Series(numbers, years))
    frame = pd.DataFrame({"x": numbers, "year": years, "key": 0 * years}, dates)
    for names in ({}, {"time": "year"}, {"by": "key"}, {"by": "key", "time": "year"}):
        table = frame.arboot.unit_root_test(method="asymptotic", column="x", **names)
        assert table["statistic"].item() == expected


def test_an_xarray_is_put_in_time_order(values):
    xarray = pytest.importorskip("xarray")
    backwards = values[::-1]
    dates = {"when": ("row", backwards.index)}
    for array in (backwards.to_xarray(), xarray.DataArray(backwards.to_numpy(), dates, "row")):
        assert bootar.unit_root_test(array, method="asymptotic").statistic == statistic(values)
