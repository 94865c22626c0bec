# Records are how named figures cross between Python and the kernels. Each is declared once, as a
# struct, and Python reads it by the same names through a NumPy dtype that is derived from that.

from functools import lru_cache

import numpy as np

NO_DETAILS = np.dtype([])

# Cython turns a struct into a dict by field name. One that is read from here also shows the order
# of its fields, since these rise whether they are taken for doubles or for 64-bit integers.
cdef double[16] RISING = list(range(16))


cdef const void* numbered_fields() noexcept:
    return RISING


cdef object record_type(dict example):
    """The dtype of a struct of doubles or int64s, given as ``(<Struct*>numbered_fields())[0]``."""
    kinds = {float: np.float64, int: np.int64}
    names = sorted(example, key=example.get)
    return np.dtype([(name, kinds[type(example[name])]) for name in names])


cdef object with_fields(record, tuple fields):
    """A record's dtype with more fields after it, each (name, dtype) or (name, dtype, shape)."""
    return _with_fields(record, fields)


def _join_fields(record, fields):
    return np.dtype([*record.descr, *fields])


_with_fields = lru_cache(maxsize=256)(_join_fields)


cdef double[:, ::1] as_doubles(records, expected):
    """An array of records that are made of doubles, as a row of those for each."""
    insist(records.dtype == expected and records.ndim == 1, "a field for each figure")
    return records[:, None].view(np.float64)
