"""Forecasts from the model of a series: each class's own, and paths that are drawn from them all.

docs/methods.md has the method, and _procedures/forecast/auto.py its constants. Read
futures/forecaster.pxi first.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, M_LN2, M_PI, cos, exp, fmod, pow, sin, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bootar._kernels.driver cimport Scratch, Unshared, insist
from bootar._kernels.regarima cimport (
    CLASSES, CONSTANT, DRIFT, EXPLOSIVE, HAS_VOLATILITY, KINK, MOST_COLUMNS, MOST_ORDER,
    MOST_SEASONS, SHIFT, SHOCK, SLOPE, TWO_ROOTS, Calendar, Fit, Model, Season, Seasons, Series,
    Term, Wave,
)
from bootar._kernels.volatility cimport DOUBTERS, LATE, Volatility, add_shocks, follow_volatility

include "base/lanes.pxi"
include "draws/random.pxi"
include "futures/origin.pxi"
include "futures/disturbances.pxi"
include "futures/paths.pxi"
include "futures/forecaster.pxi"
