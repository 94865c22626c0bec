"""Engle and Granger's test, for one relation or for every pair of a frame."""
