"""The compiled kernels. Each included file does one job and builds on those before it."""

cimport cython
from libc.math cimport (
    INFINITY, M_LN2, M_PI, NAN, exp, fabs, frexp, isfinite, isnan, ldexp, log, nextafter, pow, sqrt
)
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

include "_kernels/lanes.pxi"
include "_kernels/workspace.pxi"

# Schemes and the recursion
include "_kernels/random.pxi"
include "_kernels/innovations.pxi"
include "_kernels/recursion.pxi"
include "_kernels/paths.pxi"
include "_kernels/stationarity.pxi"

# Least squares
include "_kernels/factor.pxi"
include "_kernels/sums.pxi"
include "_kernels/moments.pxi"
include "_kernels/regression.pxi"

# Unit-root tests and the grid interval
include "_kernels/series.pxi"
include "_kernels/null_model.pxi"
include "_kernels/dickey_fuller.pxi"
include "_kernels/pvalues.pxi"
include "_kernels/unit_root.pxi"
include "_kernels/batch.pxi"
include "_kernels/grid.pxi"

# The bootstrap of a fitted model
include "_kernels/simulation.pxi"
include "_kernels/moving_average.pxi"
include "_kernels/estimators.pxi"
include "_kernels/forecast.pxi"

WIDTH = LANES


def supported_builds():
    """The builds this CPU can run, best first."""
    return ["avx512"] * cpu_has_avx512() + ["avx2"] * cpu_has_avx2() + ["baseline"]
