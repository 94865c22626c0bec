import inspect

import numpy as np
import pytest

import bootar
from bootar import InputError, NearUnitRootWarning
from tests.support import ar_series

REFUSED = {
    bootar.unit_root_test: [
        ("trend", {"trend": "ctt"}),
        ("trend", {"trend": ()}),
        ("lags", {"lags": -1}),
        ("lags", {"lags": 1.5}),
        ("lags", {"lags": True}),
        ("max_lags", {"lags": 1, "max_lags": 2}),
        ("criterion", {"lags": 1, "criterion": "bic"}),
        ("scheme", {"scheme": "fixed-wild"}),
        ("weights", {"scheme": "residual", "weights": "webb"}),
        ("block_length", {"block_length": 5}),
        ("n_resamples", {"method": "asymptotic", "n_resamples": 99}),
        ("scheme", {"method": "asymptotic", "scheme": "block"}),
        ("statistic", {"method": "asymptotic", "statistic": "z"}),
        ("early_stop", {"method": "asymptotic", "early_stop": 5}),
        ("gls", {"method": "asymptotic", "detrend": "gls"}),
        ("gls", {"detrend": "gls", "trend": "n"}),
        ("root", {"root": -1}),
        ("root", {"root": 0.9}),
        ("early_stop", {"trend": ("c", "ct"), "early_stop": 5}),
        ("alternative", {"trend": ("c", "ct"), "alternative": "explosive"}),
        ("n_resamples", {"n_resamples": 0}),
        ("rng", {"rng": -1}),
        ("rng", {"rng": "a"}),
        ("workers", {"workers": 0}),
        ("progress", {"progress": "yes"}),
        ("missing", {"missing": "fill"}),
    ],
    bootar.bootstrap: [
        ("scheme", {"scheme": "block-wild"}),
        ("block_length", {"scheme": "residual", "block_length": 5}),
        ("block_length", {"weights": "webb", "block_length": 5}),
        ("block_length", {"block_length": 0}),
        ("block_length", {"block_length": 500}),
        ("weights", {"scheme": "block", "weights": "webb"}),
        ("criterion", {"order": None, "criterion": "maic"}),
        ("max_order", {"max_order": 3}),
        ("estimator", {"scheme": "fixed-wild", "estimator": "yule-walker"}),
        ("start", {"scheme": "fixed-wild", "start": "zero"}),
        ("sample_size", {"scheme": "fixed-wild", "sample_size": 50}),
        ("order", {"model": "ma1", "order": 2}),
        ("threshold", {"model": "ma1", "threshold": True}),
        ("start", {"order": 0, "start": "zero"}),
        ("no parameters", {"order": 0, "trend": "n"}),
        ("sample_size", {"sample_size": 500}),
        ("sample_size", {"sample_size": 3}),
        ("stationary", {"threshold": True, "start": "stationary"}),
        ("threshold", {"threshold": 1}),
        ("function", {"statistic": "mean"}),
        ("axis=1", {"statistic": np.mean}),
        ("axis=1", {"statistic": lambda paths: paths.mean(axis=0)}),
        ("finite", {"statistic": lambda paths: paths[:, 0] * np.nan}),
    ],
    bootar.wild_bootstrap: [("design", {"design": "block"}), ("design", {"scheme": "residual"})],
    bootar.simulate: [("statistic", {"statistic": len})],
    bootar.confidence_interval: [
        ("method", {"parameter": "mean", "method": "grid"}),
        ("trend", {"parameter": "mean", "trend": "ct"}),
        ("scheme", {"scheme": "fixed-wild"}),
        ("order", {"order": 0}),
        ("threshold", {"threshold": True}),
        ("confidence_level", {"confidence_level": 95}),
        ("n_resamples=39", {"n_resamples": 38}),
        ("n_resamples", {"method": "asymptotic", "n_resamples": 99}),
    ],
    bootar.forecast: [
        ("steps", {"steps": 0}),
        ("scheme", {"steps": 1, "scheme": "fixed-wild"}),
        ("weights", {"steps": 1, "weights": "webb"}),
        ("order", {"steps": 1, "model": "auto", "order": 1}),
        ("max_order", {"steps": 1, "model": "auto", "max_order": 1}),
        ("criterion", {"steps": 1, "model": "auto", "criterion": "aic"}),
        ("trend", {"steps": 1, "model": "auto", "trend": "c"}),
        ("criterion", {"steps": 1, "order": 1, "criterion": "bic"}),
        ("log", {"steps": 1, "model": "ar", "log": False}),
        ("period.*order", {"steps": 1, "order": 2, "period": 12}),
        ("log", {"steps": 1, "log": "yes"}),
        ("period", {"steps": 1, "period": 0}),
    ],
    bootar.integration_order: [
        ("max_order", {"max_order": 0}),
        ("level", {"level": 5}),
        ("alternative", {"alternative": "explosive"}),
        ("too small", {"n_resamples": 9, "method": "bootstrap"}),
        ("trend", {"method": "model", "trend": "c"}),
    ],
    bootar.rolling: [("window", {"window": 0}), ("step", {"window": 50, "step": 0})],
}


@pytest.mark.parametrize(
    ("function", "named", "options"),
    [(function, *case) for function, cases in REFUSED.items() for case in cases],
)
def test_an_option_that_cannot_apply_is_an_error(walk, function, named, options):
    with pytest.raises(InputError, match=named):
        function(walk, **options)


def test_an_unknown_keyword_is_a_type_error(macro):
    for call in (
        macro.arboot.unit_root_test,
        macro["infl"].arboot.simulate,
        macro.arboot.difference,
    ):
        with pytest.raises(TypeError, match="maxlag"):
            call(maxlag=3)


def test_strings_match_in_any_case(walk):
    options = {
        "trend": "ct",
        "criterion": "maic",
        "scheme": "block-wild",
        "weights": "webb",
        "missing": "drop",
    }
    shouted = {name: value.upper() for name, value in options.items()}
    assert (
        bootar.unit_root_test(walk, rng=0, **shouted).to_dict()
        == bootar.unit_root_test(walk, rng=0, **options).to_dict()
    )
    assert bootar.unit_root_test(walk, lags=1, criterion="AIC", rng=0).lags == 1


def test_every_series_method_is_the_plain_function(macro):
    methods = [name for name in dir(macro["infl"].arboot) if not name.startswith("_")]
    assert len(methods) >= 9
    for name in methods:
        plain = list(inspect.signature(getattr(bootar, name)).parameters)
        assert list(inspect.signature(getattr(macro["infl"].arboot, name)).parameters) == plain[1:]


def test_every_public_name_loads():
    assert all(getattr(bootar, name) for name in dir(bootar))
    assert not hasattr(bootar, "adfuller")


@pytest.mark.parametrize(("design", "scheme"), [("recursive", "wild"), ("fixed", "fixed-wild")])
def test_wild_bootstrap_is_bootstrap_with_its_scheme(walk, design, scheme):
    wild = bootar.wild_bootstrap(walk, design=design, rng=0)
    assert wild.to_dict() == bootar.bootstrap(walk, scheme=scheme, rng=0).to_dict()


def test_usual_intervals_warn_near_a_unit_root_only(rng):
    calm, walk = ar_series(rng, 300, 0.5), ar_series(rng, 300, 1)
    for call in (
        lambda x: bootar.bootstrap(x).conf_int(),
        lambda x: bootar.confidence_interval(x, method="basic"),
        lambda x: bootar.confidence_interval(x, parameter="mean", rng=0),
    ):
        call(calm)
        with pytest.warns(NearUnitRootWarning):
            call(walk)


def test_a_statistic_of_ones_own_has_no_studentized_interval(rng):
    result = bootar.bootstrap(ar_series(rng, 100), statistic=lambda paths: paths.std(axis=1), rng=0)
    assert result.asymptotic_standard_error is None
    with pytest.raises(InputError, match="percentile"):
        result.conf_int(method="studentized")
    low, high = result.conf_int(method="percentile").iloc[0]
    assert (low, high) == pytest.approx(np.sort(result.distribution["statistic"])[[49, 1949]])


def test_too_few_replicates_for_a_level_warn(rng):
    x = ar_series(rng, 100)
    for call in (
        bootar.bootstrap(x, n_resamples=20).conf_int,
        lambda: bootar.forecast(x, 1, n_resamples=20),
    ):
        with pytest.warns(bootar.BootarWarning, match="n_resamples=39"):
            call()


def test_a_forecast_that_overflows_is_refused(rng):
    with pytest.raises(InputError, match="fewer steps"):
        bootar.forecast(np.exp(rng.normal(1, 0.001, 100).cumsum()), 10_000, n_resamples=39)


def test_too_few_blocks_warn(walk):
    with pytest.warns(bootar.BootarWarning, match="fewer than 6 blocks"):
        bootar.unit_root_test(walk, scheme="block-wild", block_length=21)
    bootar.unit_root_test(walk, scheme="block-wild", block_length=20)
