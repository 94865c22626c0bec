"""What is built only once: scratch memory, p-values, and the loops over series and candidates."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan, nextafter, pow, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bootar._kernels.scaling cimport FULL_RANGE, unit_scale

include "driver/scratch.pxi"
include "driver/records.pxi"
include "driver/plan.pxi"
include "driver/pvalues.pxi"
include "driver/moments.pxi"
include "driver/test.pxi"
include "driver/batch.pxi"
include "driver/candidates.pxi"
include "driver/crossings.pxi"
include "driver/grid.pxi"


def supported_builds():
    """The builds this CPU can run, best first."""
    return ["avx512"] * cpu_has_avx512() + ["avx2"] * cpu_has_avx2() + ["baseline"]
