"""What a series has besides a walk: a season, spikes, jumps, drift, noise, changing volatility."""

cimport cython
from libc.math cimport INFINITY, cbrt, fabs, frexp, ldexp, log, pow, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bootar._kernels.driver cimport insist

cdef double[16] TUNE = [2, 1, 6, 2, 1, 6, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0]
def tune(int i, double v):
    TUNE[i] = v

include "findings/season.pxi"
include "findings/outliers.pxi"
include "findings/volatility.pxi"
include "findings/contest.pxi"
include "findings/finder.pxi"
include "findings/batch.pxi"
