"""Any finite input, with any options, gets a valid result or an InputError."""

import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import bootar
from bootar._procedures.lag_orders import CRITERIA
from bootar._procedures.unit_root.spec import SCHEMES

pytestmark = pytest.mark.filterwarnings("ignore::bootar.BootarWarning")


@st.composite
def simulated(draw):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    n = draw(st.integers(4, 60) | st.integers(140, 300))
    shocks = draw(
        st.sampled_from([rng.standard_normal(n), rng.standard_cauchy(n), rng.poisson(0.1, n)])
    )
    x = lfilter([1.0], [1, -draw(st.sampled_from([0, 0.7, 1, 1, -1, 1.1]))], shocks)
    x = x.cumsum() if draw(st.booleans()) else x
    return draw(st.sampled_from([1, 1e-200, 1e200])) * (x + draw(st.sampled_from([0, 0, 1e9])))


FINITE = st.floats(allow_nan=False, allow_infinity=False)
SERIES = st.one_of(
    simulated(),
    simulated(),
    st.lists(FINITE | st.sampled_from([0.0, 1.0]), min_size=5, max_size=40),
)


def some_of(**choices):
    """Each option is mostly left out, so that most combinations are valid."""
    required = {"n_resamples": st.sampled_from([1, 20, 41]), "rng": st.just(0)}
    chosen = st.lists(st.sampled_from(sorted(choices)), unique=True, max_size=6)
    return chosen.flatmap(
        lambda names: st.fixed_dictionaries(
            required | {n: st.sampled_from(choices[n]) for n in names}
        )
    )


SHARED = {
    "trend": ["n", "c", "ct"],
    "weights": ["rademacher", "mammen", "normal", "webb"],
    "workers": [1, 2],
}
TEST_OPTIONS = some_of(
    **SHARED | {"trend": ["n", "c", "ct", ("c", "ct"), ("n", "c", "ct")]},
    lags=[0, 1, 5],
    max_lags=[0, 3, 17],
    criterion=CRITERIA,
    alternative=["stationary", "explosive", "two-sided"],
    method=["asymptotic"],
    statistic=["t", "coefficient", "z"],
    detrend=["gls", ("ols", "gls")],
    root=[-1],
    scheme=list(SCHEMES),
    block_length=[1, 4, 30],
    residuals=["restricted", "unrestricted"],
    sieve_lags=[0, 1, 8],
    early_stop=[1, 5],
)
MODEL = SHARED | {
    "order": [None, 0, 1, 2, 9],
    "max_order": [0, 4],
    "criterion": ["bic"],
    "scheme": ["wild", "residual", "parametric", "fixed-wild"],
}
REMEDIES = {"threshold": [True], "sample_size": [8, 30]}


def without_needless_resamples(options):
    asymptotic = options.get("method") == "asymptotic"
    return {name: v for name, v in options.items() if not (asymptotic and name == "n_resamples")}


def assert_presentable(result):
    assert "nan" not in repr(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()


def assert_valid_test(result):
    assert 0 <= result.pvalue <= 1
    assert np.isfinite([result.statistic, result.persistence, *result.null_distribution]).all()
    assert len(result.null_distribution) == result.n_resamples
    assert_presentable(result)


@settings(max_examples=700)
@given(SERIES, TEST_OPTIONS.map(without_needless_resamples))
def test_unit_root_test(x, options):
    with suppress(bootar.InputError):
        result = bootar.unit_root_test(x, **options)
        assert_valid_test(result)
        row = pd.DataFrame({"x": x}).arboot.unit_root_test(**options).iloc[0]
        assert (row["statistic"], row["pvalue"]) == (result.statistic, result.pvalue)


@settings(max_examples=150)
@given(
    st.lists(SERIES, min_size=1, max_size=3),
    TEST_OPTIONS,
    st.sampled_from(["fdr", "holm", "stepdown"]),
)
def test_frames(columns, options, correction):
    frame = pd.DataFrame(
        {i: pd.Series(x, range(3 * i, 3 * i + len(x))) for i, x in enumerate(columns)}
    )
    with suppress(bootar.InputError):
        table = frame.arboot.unit_root_test(correction=correction, **options)
        assert (
            table["pvalue_adjusted"].between(table["pvalue"], 1) != table["error"].notna()
        ).all()
    with suppress(bootar.InputError):
        assert_valid_test(frame.arboot.panel_test(**options))
    with suppress(bootar.InputError):
        assert frame.arboot.integration_order(**options).dropna().between(0, 2).all()


@settings(max_examples=400)
@given(
    SERIES,
    some_of(
        **MODEL,
        **REMEDIES,
        model=["ma1"],
        estimator=["yule-walker"],
        start=["stationary", "zero", "residual"],
    ),
)
def test_bootstrap(x, options):
    with suppress(bootar.InputError):
        result = bootar.bootstrap(x, **options)
        assert not result.covariance.isna().any(axis=None)
        for method in ("studentized", "percentile", "basic", "asymptotic"):
            assert result.conf_int(method=method).eval("low <= high", engine="python").all()
        assert_presentable(result)
    with suppress(bootar.InputError):
        assert np.isfinite(bootar.simulate(x, **options)).all(axis=None)


@settings(max_examples=300)
@given(
    SERIES,
    some_of(
        **MODEL,
        **REMEDIES,
        parameter=["half_life", "mean"],
        method=["studentized", "basic", "asymptotic"],
    ).map(without_needless_resamples),
)
def test_confidence_interval(x, options):
    with suppress(bootar.InputError):
        result = bootar.confidence_interval(x, confidence_level=0.9, **options)
        assert result.low <= result.high
        assert result.median_unbiased is None or result.low <= result.median_unbiased <= result.high
        assert_presentable(result)


@settings(max_examples=200)
@given(SERIES, st.sampled_from([1, 150]), some_of(**MODEL))
def test_forecast(x, steps, options):
    with suppress(bootar.InputError):
        result = bootar.forecast(x, steps, **options)
        frame = result.to_frame()
        assert np.isfinite(frame).all(axis=None)
        assert (frame["low"] <= frame["high"]).all()
        assert_presentable(result)
