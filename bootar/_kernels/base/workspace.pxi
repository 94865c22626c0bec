# Scratch memory in units of this build's vectors.
# Needs: base


@cython.final
@cython.internal
cdef class Workspace(Scratch):
    cdef lanes* vectors(self, Py_ssize_t count) except NULL:
        return <lanes*>self.allocate(count, sizeof(lanes))

    cdef singles* single_vectors(self, Py_ssize_t count) except NULL:
        """They start as zeros."""
        return <singles*>memset(self.allocate(count, sizeof(singles)), 0, count * sizeof(singles))
