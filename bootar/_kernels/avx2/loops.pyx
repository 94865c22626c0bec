# The same source as the portable build; setup.py gives it the flags for wider vectors.
include "../../_core.pyx"
