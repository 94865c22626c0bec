"""The kernels of the stationarity, seasonal and break tests check whatever plan they are given."""

import numpy as np
import pytest

from tests.kernels.test_kernel_entries import pvalue
from tests.support import spec_of

SPECS = [
    spec_of("stationarity_test", n_resamples=9, rng=0),
    spec_of("stationarity_test", n_resamples=9, rng=0, seasonal=True, trend="ct", lags=20),
    spec_of("seasonal_unit_root_test", n_resamples=9, rng=0, trend="ct"),
    spec_of("seasonal_unit_root_test", n_resamples=9, rng=0, trend="n", seasonal=False),
    spec_of("unit_root_test", n_resamples=9, rng=0, breaks="both", trim=0, seasonal=True),
    spec_of("unit_root_test", n_resamples=9, rng=0, breaks="level", trim=0.49, scheme="block"),
]


@pytest.mark.kernel
@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: type(spec).__name__)
def test_any_plan_gives_a_p_value_or_a_refusal(rng, spec):
    pvalues, refusals = [], []
    fields = "length", "max_lags", "period", "block_length", "skipped_dates", "starts"
    for row in rng.integers([0, -1, 0, 0, 0, -1], [62, 14, 16, 9, 3, 4], (400, 6)):
        try:
            pvalues.append(pvalue(spec, dict(zip(fields, row, strict=True))))
        except ValueError as error:
            refusals.append(str(error))
    assert all(text.startswith("The kernel needs") for text in refusals)
    assert min(len(refusals), (np.array(pvalues) > 0).sum()) > 20
    assert np.nanmax(pvalues) <= 1
