"""Plain NumPy versions of the kernels, written for clarity, on the same random draws."""
