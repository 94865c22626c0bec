# A fitted model's replicates, as Python describes them.
# Needs: base, draws, paths


@cython.final
cdef class Simulation:
    """A Process that keeps its arrays alive. Threads may share one."""

    cdef Process process
    cdef const double[::1] coefficients, forcing, initial
    cdef double[::1] residuals

    def __init__(
        self, *, scheme, weights, key, residuals, fitted_terms, length, coefficients, forcing,
        initial, moving_average=0.0, noisy_start=False, burn_in=0,
    ):
        cdef Process* process = &self.process
        self.residuals = residuals.copy()
        self.coefficients, self.forcing, self.initial = coefficients, forcing, initial
        process.resampling.scheme = SCHEMES[scheme]
        process.resampling.law = LAWS[weights]
        process.resampling.key = key
        prepare_residuals(&process.resampling, &self.residuals[0], len(residuals), fitted_terms)
        process.length = length
        process.order = len(coefficients)
        process.coefficients = &self.coefficients[0] if process.order else NULL
        process.forcing = &self.forcing[0] if len(forcing) else NULL
        process.n_initial = len(initial)
        process.initial = &self.initial[0] if process.n_initial else NULL
        process.moving_average = moving_average
        process.noisy_start = noisy_start
        process.burn_in = burn_in

    def write_paths(
        self, double[:, ::1] out, Py_ssize_t offset, Py_ssize_t start, Py_ssize_t stop, poll
    ):
        """Write replicate offset + b to out[b], for b from start to stop - 1."""
        cdef Paths paths = Paths(Workspace(poll), max(self.process.order, self.process.n_initial))
        cdef int i, t
        with nogil:
            while start < stop:
                paths.simulate(&self.process, offset + start)
                paths.rewind(0, 0)
                while paths.advance():
                    for i in range(min(stop - start, <Py_ssize_t>LANES)):
                        for t in range(paths.count):
                            out[start + i, paths.time + t] = lane(paths.levels[t], i)
                start += LANES
