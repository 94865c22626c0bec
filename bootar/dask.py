"""Importing this module gives Dask DataFrames the long form of the ``arboot`` accessor."""

from bootar import _dask as _dask

__all__: list[str] = []
