"""Errors and warnings."""

import os
import sys
import warnings
from contextvars import ContextVar
from types import FrameType


class InputError(ValueError):
    """The data or the options cannot be used. The message gives the cause and the way out."""

    __module__ = "bootar"


class DegenerateSeriesError(InputError):
    """The series has no random part to resample: a constant, a line, a cycle or an exact fit."""

    __module__ = "bootar"


class BootarWarning(UserWarning):
    """The base of every warning that bootar gives."""

    __module__ = "bootar"


class NearUnitRootWarning(BootarWarning):
    """The series is too close to a unit root for the interval that was asked for."""

    __module__ = "bootar"


# Where warnings go that must travel, such as from a Dask worker.
diverted: ContextVar[list[BootarWarning] | None] = ContextVar("diverted", default=None)


def warn(message: str, category: type[BootarWarning] = BootarWarning) -> None:
    """Warn at the first line outside this package."""
    if (collected := diverted.get()) is not None:
        collected.append(category(message))
        return
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
