# Scratch memory in units of this build's vectors.
# Needs: base


@cython.final
@cython.internal
cdef class Workspace(Scratch):
    cdef lanes* vectors(self, Py_ssize_t count) except NULL:
        return <lanes*>self.allocate(count, sizeof(lanes))
