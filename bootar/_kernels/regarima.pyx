"""The model of a series: a regression on seasons, a line and dated terms, with ARIMA errors.

Every choice is made by one score. docs/methods.md has the method, and _model/priors.py its
constants. Read regarima/search.pxi first.
"""

import numpy as np

cimport cython
from libc.math cimport (
    INFINITY, M_LN2, M_PI, cos, exp, expm1, fabs, frexp, isfinite, ldexp, log, log1p, pow, round,
    sin, sqrt,
)
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bootar._kernels.driver cimport insist

include "base/lanes.pxi"
include "regarima/vectors.pxi"
include "regarima/filter.pxi"
include "regarima/waves.pxi"
include "regarima/terms.pxi"
include "regarima/noise.pxi"
include "regarima/regression.pxi"
include "regarima/proposals.pxi"
include "regarima/scale.pxi"
include "regarima/room.pxi"
include "regarima/search.pxi"
include "regarima/output.pxi"
