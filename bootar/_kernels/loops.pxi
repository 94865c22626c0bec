# The hot loops, built for each instruction set. The files share one namespace, so each begins by
# naming the folders that it needs; those come before it here.

cimport cython
from libc.math cimport (
    INFINITY, M_LN2, M_PI, NAN, copysign, exp, expm1, fabs, frexp, isfinite, isnan, ldexp, log,
    pow, sqrt,
)
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bootar._kernels.driver cimport (
    Alternative, Capacity, LOWER_TAIL, Sample, Scratch, Test, UPPER_TAIL, Unshared, insist, side_of
)

include "base/lanes.pxi"
include "base/workspace.pxi"
include "base/series.pxi"

include "draws/random.pxi"
include "draws/innovations.pxi"

include "paths/recursion.pxi"
include "paths/paths.pxi"
include "paths/single.pxi"
include "paths/stationarity.pxi"

include "least_squares/packed.pxi"
include "least_squares/factor.pxi"
include "least_squares/sums.pxi"
include "least_squares/moments.pxi"
include "least_squares/regression.pxi"
include "least_squares/relation.pxi"
include "least_squares/windows.pxi"
include "least_squares/stored.pxi"
include "least_squares/seasonal.pxi"
include "least_squares/breaks.pxi"

include "replicates.pxi"

include "nulls/vector_sieve.pxi"
include "nulls/sieve.pxi"
include "nulls/matched.pxi"
include "nulls/stationary.pxi"
include "nulls/seasonal_walk.pxi"
include "nulls/broken_walk.pxi"

include "statistics/adjustment.pxi"
include "statistics/sketch.pxi"
include "statistics/dickey_fuller.pxi"
include "statistics/engle_granger.pxi"
include "statistics/sup_dickey_fuller.pxi"
include "statistics/kpss.pxi"
include "statistics/hegy.pxi"
include "statistics/zivot_andrews.pxi"

include "models/moving_average.pxi"
include "models/estimators.pxi"
include "models/roots.pxi"
include "models/fitting.pxi"
include "models/fits.pxi"
include "models/simulation.pxi"
include "models/forecast.pxi"

WIDTH = LANES
GRAIN = max(<int>LANES, <int>SINGLES)  # a chunk of so many replicates wastes no lane
