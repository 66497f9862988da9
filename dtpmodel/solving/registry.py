"""The solvers that other packages, and our own encoders, register as entry points."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from dtpmodel.errors import ModelError, SolverError
from dtpmodel.published.solvers import MODULES

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "dtpmodel.solvers"
BUILT_IN = ("auto", "native", *MODULES)


def solvers() -> list[str]:
    """The names that `solver=` accepts."""
    return [*BUILT_IN[:2], *sorted(_entry_points()), *BUILT_IN[2:]]


@functools.cache
def _entry_points() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points  # slow to import, and native solving never needs it

    return {point.name: point for point in entry_points(group=GROUP) if point.name not in BUILT_IN}


def require(name: str) -> None:
    if name not in solvers():
        _entry_points.cache_clear()  # it may have been installed since we last looked
    if name not in solvers():
        raise ModelError(f"there is no solver {name!r}; choose from {', '.join(solvers())}")


def load(name: str) -> Any:
    require(name)
    try:
        return _entry_points()[name].load()
    except ImportError as error:
        raise SolverError(f"solver {name!r} cannot be loaded: {error}") from error


def check_options(name: str, function: Callable[..., object], options: Mapping[str, object]) -> None:
    """A solver's options are the keyword-only parameters of its function."""
    if not options:
        return
    parameters = inspect.signature(function).parameters.values()
    known = [parameter.name for parameter in parameters if parameter.kind == parameter.KEYWORD_ONLY]
    for option in options:
        if option not in known:
            raise ModelError(
                f"solver {name!r} has no option {option!r}; it has: {', '.join(known) or 'none'}"
            )
