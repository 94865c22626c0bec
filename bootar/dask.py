"""Importing this module gives Dask DataFrames the long form of the ``arboot`` accessor."""

from bootar import _accessors

try:
    from dask.dataframe import extensions as _extensions
except ImportError as error:
    raise ImportError("bootar.dask needs Dask: install bootar's [dask] extra.") from error

__all__: list[str] = []


class _DaskAccessor(_accessors.Accessor, kind="dask"):
    """The long form, lazily. Computing it gives what pandas gives, in one sorted partition."""


_extensions.register_dataframe_accessor("arboot")(_DaskAccessor)  # type: ignore[no-untyped-call]
