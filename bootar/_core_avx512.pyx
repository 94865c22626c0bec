# The same source as the baseline; setup.py gives it other compiler flags.
include "_core.pyx"
