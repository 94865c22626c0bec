"""Ragged, misaligned and refused series through every joint procedure and scheme."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bootar
from bootar._procedures.unit_root.spec import SCHEMES

LONG = {"column": "x", "by": "id", "time": "t", "n_resamples": 19, "rng": 0}
FAULTS = ["none", "none", "none", "skips", "stray", "constant", "gap", "infinite", "repeats"]

members = st.tuples(
    st.sampled_from([0, 0, 0, 3, 50]),
    st.sampled_from([20, 20, 20, 2, 9, 150, 700]),
    st.sampled_from(FAULTS),
)


def panel(shapes):
    rng, parts = np.random.default_rng(0), []
    for name, (start, length, fault) in enumerate(shapes):
        t, x = start + np.arange(float(length)), rng.standard_normal(length).cumsum()
        middle = length // 3
        t[middle] += {"stray": 0.5, "repeats": 1}.get(fault, 0)
        x[middle] += {"gap": np.nan, "infinite": np.inf}.get(fault, 0)
        part = pd.DataFrame({"id": name, "t": t, "x": x * (fault != "constant")})
        parts.append(part.drop(middle) if fault == "skips" else part)
    return pd.concat(parts)


def outcome(call):
    with warnings.catch_warnings(action="ignore", category=bootar.BootarWarning):
        try:
            return call()
        except bootar.InputError:
            return None


@pytest.mark.parametrize("scheme", SCHEMES)
@settings(max_examples=25)
@given(
    st.lists(members, min_size=1, max_size=5),
    st.sampled_from([{}, {"missing": "drop"}, {"trend": ("c", "ct")}, {"sieve_lags": 4}]),
)
def test_a_refused_series_leaves_no_trace(scheme, shapes, options):
    frame, options = panel(shapes), LONG | options | {"scheme": scheme}
    table = outcome(lambda: frame.arboot.unit_root_test(correction="stepdown", **options))
    result = outcome(lambda: frame.arboot.panel_test(**options))
    if table is None or table["error"].notna().all():
        assert result is None
        return
    kept = table[table["error"].isna()]
    rest = frame[frame["id"].isin(kept.index)].arboot
    alone = outcome(lambda: rest.unit_root_test(correction="stepdown", **options))
    pd.testing.assert_frame_equal(alone, kept, check_exact=True)
    assert outcome(lambda: rest.panel_test(**options)).to_dict() == result.to_dict()
    assert result.components["pvalue"].tolist() == kept["pvalue"].tolist()


@pytest.mark.parametrize("scheme", [name for name in SCHEMES if name != "parametric"])
def test_a_long_refused_series_does_not_set_the_block_length(scheme):
    frame = panel([(0, 20, "none"), (0, 20, "none"), (0, 20_000, "none")]).query("id < 2 or t != 5")
    with pytest.warns(bootar.BootarWarning, match="1 of 3"):
        result = frame.arboot.panel_test(scheme=scheme, **LONG)
    assert (
        result.to_dict() == frame.query("id < 2").arboot.panel_test(scheme=scheme, **LONG).to_dict()
    )
