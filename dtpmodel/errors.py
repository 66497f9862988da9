"""Everything that dtpmodel raises on purpose, and its warnings."""

import sys
import warnings
from types import FrameType


class Error(Exception):
    """The base of all dtpmodel errors."""


class ModelError(Error, ValueError):
    """A call that makes no sense for this model. The model is left as it was."""


class FormatError(Error, ValueError):
    """A file that cannot be read, or a model that a format cannot hold."""


class UnsupportedError(Error):
    """A sound request that the chosen solver cannot take."""


class LimitError(Error):
    """A limit ran out before the question was answered."""


class SolverError(Error):
    """A solver failed, or gave an answer that the checker rejects."""


class UnknownNameError(ModelError, KeyError):
    """A lookup by a name that the model does not have."""

    __str__ = Exception.__str__  # KeyError would put the whole message in quotes


def warn(message: str) -> None:
    """Give a `UserWarning` that points at the caller's code, however deep in ours we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "dtpmodel":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
