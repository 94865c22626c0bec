"""Confidence intervals for persistence, half-life and the mean."""
