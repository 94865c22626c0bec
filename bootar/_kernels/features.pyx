"""What a series has besides a walk: a season, spikes, jumps, drift, noise, changing volatility."""

cimport cython
from libc.math cimport INFINITY, cbrt, fabs, log, pow, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bootar._kernels.driver cimport insist
from bootar._kernels.scaling cimport FULL_RANGE, rescale

include "findings/season.pxi"
include "findings/outliers.pxi"
include "findings/volatility.pxi"
include "findings/contest.pxi"
include "findings/finder.pxi"
include "findings/batch.pxi"
