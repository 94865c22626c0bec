# What one thread needs to run a kernel: scratch memory, and a way to be interrupted.

cdef extern from "platform.h" nogil:
    enum: SLAB
    bint cpu_has_avx2()
    bint cpu_has_avx512()
    void* allocate_aligned(size_t size)
    void free_aligned(void* block)


cdef int insist(bint condition, const char* need) except -1 nogil:
    """Nothing checks bounds in the loops, so each entry insists on the sizes that they rely on."""
    if not condition:
        with gil:
            raise ValueError(f"The kernel needs {need.decode()}.")
    return 0


cdef class Unshared:
    """Python packs objects tightly, and two threads that write to one cache line both slow down."""


@cython.final
@cython.internal
cdef class Block:
    cdef void* data

    def __dealloc__(self):
        free_aligned(self.data)


cdef class Scratch(Unshared):
    """Owns memory, and calls `poll` now and then; whatever that raises stops the kernel."""

    def __cinit__(self, poll):
        self.blocks = []
        self.poll = poll

    cdef void* allocate(self, Py_ssize_t count, size_t size) except NULL:
        """A test takes some sixty blocks, which one by one were a tenth of a short one's time."""
        insist(0 <= count < 2LL ** 48, "a size that is neither negative nor vast")
        size *= max(count, 1)
        if 4 * size > SLAB:
            return self.new_block(size)
        size = (size + 63) & ~<size_t>63
        if size > self.slab_left:
            self.slab, self.slab_left = <char*>self.new_block(SLAB), SLAB
        self.slab_left -= size
        return self.slab + self.slab_left

    cdef void* new_block(self, size_t size) except NULL:
        cdef Block block = Block.__new__(Block)
        block.data = allocate_aligned(size)
        if block.data == NULL:
            raise MemoryError()
        self.blocks.append(block)
        return block.data

    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.allocate(count, sizeof(double))

    cdef int call_poll(self) except -1 with gil:
        self.work = 0
        self.poll()
        return 0
