"""What each kind of input gets, from every procedure."""

import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import bootar
from bootar import DegenerateSeriesError, InputError
from tests.support import ar_series

FEW = {"n_resamples": 39, "rng": 0}


def no_season(options):
    """Dates would offer one. A trend asks for the autoregression, which takes no period."""
    return options if "trend" in options else options | {"period": 1}


PROCEDURES = {
    "test": lambda x, **o: bootar.unit_root_test(x, **FEW, **o).null_distribution,
    "asymptotic": lambda x, **o: bootar.unit_root_test(x, method="asymptotic", **o).statistic,
    "interval": lambda x, **o: tuple(bootar.confidence_interval(x, **FEW, **o)),
    "bootstrap": lambda x, **o: bootar.bootstrap(x, **FEW, **o).distribution["ar.L1"],
    "simulate": lambda x, **o: bootar.simulate(x, **FEW, **o).to_numpy(),
    "forecast": lambda x, **o: bootar.forecast(x, 2, **FEW, **no_season(o)).paths.to_numpy(),
    "order": lambda x, **o: bootar.integration_order(x, **FEW, **o),
}


@pytest.fixture(params=PROCEDURES)
def procedure(request):
    return PROCEDURES[request.param]


@pytest.fixture
def counts(rng):
    return np.round(100 + 10 * ar_series(rng, 80, 0.7))


def dated(values):
    return pd.Series(values, pd.date_range("2001-01-01", periods=len(values), freq="MS"), name="x")


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


FORMS = {
    **{
        dtype: lambda x, d=dtype: x.astype(d)
        for dtype in ("float16", "float32", "longdouble", "uint8", "int64", ">f8")
    },
    **{
        f"Series {dtype}": lambda x, d=dtype: pd.Series(x).astype(d)
        for dtype in (
            "float32",
            "Int16",
            "Float64",
            "int64[pyarrow]",
            "double[pyarrow]",
            "object",
            "Sparse[float]",
        )
    },
    **{
        f"text {dtype}": lambda x, d=dtype: pd.Series([f" {v} " for v in x], dtype=d)
        for dtype in ("object", "str", "string[python]", "string[pyarrow]")
    },
    "list": lambda x: x.tolist(),
    "text array": lambda x: x.astype(str),
    "decimals": lambda x: [Decimal(int(v)) for v in x],
    "mixed": lambda x: [str(x[0]), int(x[1]), *x[2:]],
    "read-only": read_only,
    "strided": lambda x: np.repeat(x, 3)[::3],
    "reversed view": lambda x: x[::-1].copy()[::-1],
    "missing ends": lambda x: [None, pd.NA, *x, np.nan, ""],
    "nullable missing ends": lambda x: pd.Series([None, *x, None], dtype="Int64"),
    "arrow missing ends": lambda x: pd.Series([None, *x], dtype="double[pyarrow]"),
    "masked": lambda x: np.ma.masked_array(np.r_[5, x], np.arange(len(x) + 1) == 0),
    "newest first": lambda x: dated(x)[::-1],
    "shuffled": lambda x: dated(x).sample(frac=1, random_state=0),
    "periods": lambda x: dated(x).to_period()[::-1],
    "time zone": lambda x: dated(x).tz_localize("UTC")[::-1],
    "date objects": lambda x: pd.Series(x, dated(x).index.date)[::-1],
    "arrow dates": lambda x: pd.Series(x, dated(x).index.astype("timestamp[us][pyarrow]"))[::-1],
    "durations": lambda x: pd.Series(x, pd.to_timedelta(np.arange(len(x)), "s"))[::-1],
    "blank undated rows": lambda x: pd.Series(
        np.insert(x, [5, 9], np.nan), dated(x).index.insert(9, pd.NaT).insert(5, pd.NaT)
    ),
    "years": lambda x: pd.Series(x, 1900 + np.arange(len(x))),
    "date text": lambda x: pd.Series(x, dated(x).index.strftime("%d/%m/%Y")),
    "other text": lambda x: pd.Series(x, [f"row {i}" for i in range(len(x))]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_give_what_float64_gives(counts, form):
    for procedure in PROCEDURES.values():
        # Dates offer the model a season to try, which moves its rounding.
        np.testing.assert_allclose(procedure(FORMS[form](counts)), procedure(counts), rtol=1e-12)


def test_the_input_is_never_modified(procedure, counts):
    given = counts.copy()
    procedure(given)
    np.testing.assert_array_equal(given, counts)
    assert given.flags.writeable


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("1,5", 'decimal=","'),
        ("1,234.5", 'thousands=","'),
        ("1,234", 'thousands=","'),
        ("1.234,5", 'thousands="."'),
        (".", "na_values=['.', 'later']"),
        ("#DIV/0!", "na_values"),
        ("3%", "converters="),
        ("$5", "converters="),
        ("2001-01-01", "parse_dates"),
    ],
)
def test_text_is_quoted_with_the_option_that_mends_it(counts, text, remedy):
    series = dated([*map(str, counts[:3]), text, "later", *map(str, counts)])
    with pytest.raises(InputError) as error:
        series.arboot.unit_root_test()
    for part in ("'x'", "2001-04-01", repr(text), remedy, "read_csv"):
        assert part in str(error.value)


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (np.arange(50) % 3 == 0, "bool"),
        (pd.Series([True, None] * 20, dtype="boolean"), "bool"),
        ([1.5, True] * 20, "bool"),
        (np.arange(50) * 1j, "complex"),
        (pd.Series(pd.date_range("2001", periods=50)), "dates"),
        (pd.Series(pd.period_range("2001", periods=50, freq="M")), "dates"),
        (pd.Series(pd.to_timedelta(np.arange(50))), "timedelta"),
        (pd.Series(np.arange(50), dtype="category"), "categor"),
        (np.ones((50, 1)), "2 dimensions"),
        (pd.DataFrame({"x": np.arange(50)}), "DataFrame"),
        ([[1, 2]] * 50, "two dimensions"),
        ([[1, [2]]] * 50, "two dimensions"),
        (3.0, "float"),
        ("1 2 3", "str"),
        ({1: 2}, "dict"),
        (None, "NoneType"),
    ],
)
def test_other_types_are_named(data, named):
    with pytest.raises(InputError, match=named):
        bootar.unit_root_test(data)


def test_gaps_and_infinities_name_the_first_label(procedure, counts):
    series = dated(counts.copy())
    series.iloc[[14, 20]] = np.nan
    with pytest.raises(InputError, match=r"'x'.*2002-03-01.*missing=\"drop\""):
        procedure(series)
    np.testing.assert_array_equal(
        procedure(series, missing="drop"), procedure(np.delete(counts, [14, 20]))
    )
    series.iloc[[2, 30]] = -np.inf
    with pytest.raises(InputError, match=r"'x'.*infinite.*2001-03-01"):
        procedure(series, missing="drop")


@pytest.mark.parametrize(
    "labels",
    [
        lambda dates: 2000 - np.arange(len(dates)),
        lambda dates: pd.RangeIndex(2000, 2000 - len(dates), -1),
        lambda dates: 2000 - np.arange(len(dates)) / 4,
        lambda dates: pd.Index(2000 - np.arange(len(dates)), dtype=object),
        lambda dates: [f"Q{3 - i % 3} {2000 - i // 3}" for i in range(len(dates))],
        *(
            lambda dates, form=form: dates.strftime(form)[::-1]
            for form in (
                "%Y-%m-%d",
                "%d/%m/%Y",
                "%b %Y",
                "%YM%m",
                "%Y:%m",
                "%Y%m",
                "%b-%y",
                "%Y-W%W",
            )
        ),
        lambda dates: pd.period_range("1990", periods=len(dates), freq="Q").astype(str)[::-1],
        lambda dates: [f"{2019 - i} [YR{2019 - i}]" for i in range(len(dates))],
        lambda dates: [f"hiver {2019 - i}" for i in range(len(dates))],
    ],
)
def test_backward_years_and_date_text_warn(counts, labels):
    series = pd.Series(counts, labels(dated(counts).index))
    with pytest.warns(bootar.BootarWarning, match="row order is being used") as caught:
        found = PROCEDURES["asymptotic"](series)
    assert found == PROCEDURES["asymptotic"](counts)
    assert caught[0].filename == __file__


def test_a_total_row_among_date_text_warns(counts):
    series = pd.Series([*counts, counts.sum()], [*dated(counts).index.astype(str), "Total"])
    with pytest.warns(bootar.BootarWarning, match="except for 'Total'"):
        PROCEDURES["asymptotic"](series)


def test_a_footer_does_not_hide_that_dates_run_backwards(counts):
    series = pd.Series([*counts, np.nan], [*dated(counts).index.astype(str)[::-1], "Source: BLS"])
    with pytest.warns(bootar.BootarWarning, match="backwards"):
        PROCEDURES["asymptotic"](series)


def test_stacked_years_suggest_by(counts):
    with pytest.raises(InputError, match="by="):
        bootar.unit_root_test(pd.Series(counts, [*range(1960, 2000)] * 2))


def test_a_grid_interval_is_never_a_point():
    jump = np.arange(100) // 51
    with pytest.raises(DegenerateSeriesError):
        bootar.confidence_interval(jump, null_model="sieve", rng=0)
    low, high = bootar.confidence_interval(jump, rng=0)
    assert 0.99 < low < 0.999 and 1.001 < high < 1.1


def test_stacked_series_suggest_by(procedure, counts):
    twice = pd.concat([dated(counts)] * 2)
    for stacked in (
        twice,
        twice.set_axis(twice.index.astype(str)),
        pd.concat({"a": dated(counts)}),
    ):
        with pytest.raises(InputError, match="by="):
            procedure(stacked)


def test_a_value_without_a_date_is_refused(counts):
    with pytest.raises(InputError, match="no date in row 3"):
        bootar.unit_root_test(pd.Series(counts, dated(counts).index[1:].insert(3, pd.NaT)))


@pytest.mark.filterwarnings("ignore::bootar.BootarWarning")
@pytest.mark.parametrize(
    ("function", "options", "needed"),
    [
        (bootar.unit_root_test, {}, 6),
        (bootar.unit_root_test, {"trend": "ct", "lags": 10}, 27),
        (bootar.unit_root_test, {"max_lags": 4, "trend": "n"}, 13),
        (bootar.unit_root_test, {"sieve_lags": 7}, 20),
        (bootar.unit_root_test, {"scheme": "block-wild", "block_length": 30}, 31),
        (bootar.bootstrap, {"order": 4}, 12),
        (bootar.confidence_interval, {"order": 3}, 10),
        (bootar.integration_order, {}, 7),
    ],
)
def test_too_short_states_exactly_what_is_needed(walk, function, options, needed):
    for length in (0, needed - 1):
        with pytest.raises(InputError, match=f"has {length} observations.*at least {needed}\\."):
            function(walk[:length], **options)
    assert function(walk[:needed], **options) is not None


DEGENERATE = {
    "constant": np.full(100, 0.1),
    "zero": np.zeros(100),
    "line": np.linspace(-3, 7.7, 100),
    "summed line": np.full(100, 0.1).cumsum(),
    "alternating": np.tile([1.0, -1.0], 50),
    "long cycle": np.tile(np.sin(np.arange(31.0) ** 2), 4),
    "rounding only": 1e16 + np.sin(np.arange(100.0) ** 2) * 3,
}


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("kind", DEGENERATE)
def test_degenerate_series(kind, trend):
    for name, procedure in PROCEDURES.items():
        if name == "forecast" and kind in ("constant", "zero"):
            continue
        with pytest.raises(DegenerateSeriesError, match="'x'"):
            procedure(dated(DEGENERATE[kind]), trend=trend)


@pytest.mark.parametrize("detrend", ["ols", "gls"])
def test_exact_recurrences_are_degenerate(rng, detrend):
    t = np.arange(300.0)
    for x in (np.sin(0.3 * t), t**2, 1.01**t, ar_series(rng, 300, 1.2)):
        with pytest.raises(DegenerateSeriesError):
            bootar.unit_root_test(x, detrend=detrend)


@pytest.mark.parametrize(
    ("scale", "shift", "tolerance"),
    [(1e-150, 0, 1e-9), (1e150, 0, 1e-9), (1e-270, 0, 1e-9), (1e290, 0, 1e-9), (1, 1e9, 1e-5)],
)
def test_scale_and_shift_change_nothing(walk, scale, shift, tolerance):
    for name in ("test", "asymptotic", "interval", "bootstrap", "order"):
        found = PROCEDURES[name](scale * walk + shift)
        np.testing.assert_allclose(found, PROCEDURES[name](walk), atol=tolerance)
    futures = (PROCEDURES["forecast"](scale * walk + shift) - shift) / scale
    np.testing.assert_allclose(futures, PROCEDURES["forecast"](walk), atol=tolerance)
    errors = bootar.bootstrap(scale * walk, **FEW).standard_error / [1, scale]
    np.testing.assert_allclose(errors, bootar.bootstrap(walk, **FEW).standard_error)


def test_limits_are_refused_before_allocating(walk):
    endless = np.broadcast_to(1.0, 10**11)
    for call in (
        lambda: bootar.unit_root_test(endless),
        lambda: bootar.unit_root_test(pd.Series(endless, copy=False)),
        lambda: pd.DataFrame(endless[:, None], copy=False).arboot.unit_root_test(),
        lambda: bootar.unit_root_test(walk, n_resamples=10**12),
        lambda: bootar.unit_root_test(walk, lags=10**6),
        lambda: bootar.bootstrap(walk * 1e-308),
        lambda: bootar.simulate(walk, n_resamples=10**8),
        lambda: bootar.bootstrap(walk, n_resamples=10**8),
        lambda: bootar.forecast(walk, 10**7),
    ):
        with pytest.raises(InputError, match=r"limit|must be an integer from"):
            call()


def test_ten_million_observations_and_replicates(rng):
    long = bootar.unit_root_test(rng.standard_normal(10**7).cumsum(), max_lags=8, n_resamples=9)
    assert long.nobs == 10**7 - 1 - long.lags
    assert np.abs(long.null_distribution).max() < 7
    assert (
        bootar.unit_root_test(rng.standard_normal(20), lags=0, n_resamples=10**7).n_resamples
        == 10**7
    )


def test_the_accessor_itself_never_raises():
    for data in (pd.Series(["a"]), pd.Series([], dtype=object), pd.DataFrame()):
        assert "unit_root_test" in dir(data.arboot)
        assert "arboot" in dir(data)


def test_a_csv_as_people_save_it(macro):
    clean = macro[["unemp", "infl"]]

    def test(text, **options):
        frame = pd.read_csv(io.StringIO(text), index_col="date", parse_dates=True, **options)
        return frame["unemp"].arboot.unit_root_test(**FEW).to_dict()

    expected, text = test(clean.to_csv()), clean.to_csv(lineterminator="\n")
    assert test(clean[::-1].to_csv()) == expected
    assert test(text.replace("\n1970", "\n,,\n\n1970") + ",,\n,,\n") == expected
    commas = clean.to_csv(sep=";", decimal=",")
    dots = text + "2009-10-01,.,.\n"
    with pytest.raises(InputError, match='decimal=","'):
        test(commas, sep=";")
    with pytest.raises(InputError, match="na_values"):
        test(dots)
    assert test(commas, sep=";", decimal=",") == test(dots, na_values=["."]) == expected
