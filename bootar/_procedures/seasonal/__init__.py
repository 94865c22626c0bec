"""The HEGY test for seasonal unit roots."""
