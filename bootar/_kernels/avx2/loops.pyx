# Every build has the same source; setup.py gives each its compiler flags.
include "../loops.pxi"
