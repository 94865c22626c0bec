# What one thread needs to run a kernel: scratch memory, and a way to be interrupted.

# Vector operations between polls: some tens of milliseconds.
cdef double POLL_INTERVAL = 5e7


cdef class Unshared:
    """Python packs objects tightly, and two threads that write to one cache line both slow down."""

    cdef char[128] padding


@cython.final
cdef class Block:
    cdef void* data

    def __dealloc__(self):
        free_aligned(self.data)


@cython.final
cdef class Workspace(Unshared):
    """Owns scratch memory, and calls `poll` now and then; whatever that raises stops the kernel."""

    cdef list blocks
    cdef object poll
    cdef double work

    def __init__(self, poll):
        self.blocks = []
        self.poll = poll

    cdef void* allocate(self, size_t size) except NULL:
        cdef Block block = Block.__new__(Block)
        block.data = allocate_aligned(max(size, <size_t>1))
        if block.data == NULL:
            raise MemoryError()
        self.blocks.append(block)
        return block.data

    cdef lanes* vectors(self, Py_ssize_t count) except NULL:
        return <lanes*>self.allocate(count * sizeof(lanes))

    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.allocate(count * sizeof(double))

    cdef inline int spend(self, double work) except -1 nogil:
        self.work += work
        if self.work > POLL_INTERVAL:
            self.work = 0
            self.call_poll()
        return 0

    cdef int call_poll(self) except -1 with gil:
        self.poll()
        return 0
