"""Files to models and back. Each format is a module with `recognises`, `read` and perhaps `write`."""

import importlib
import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from dtpmodel.errors import FormatError
from dtpmodel.formats.source import Source
from dtpmodel.model.model import Model
from dtpmodel.problem.numbers import Numeric

PathLike: TypeAlias = str | os.PathLike[str]

# By format, its extensions. Content is tried in this order.
FORMATS = {
    "json": (".json",),
    "tn": (".tn",),
    "sch": (".sch",),
    "jobshop": (".jss", ".jsp"),
    "cnf": (".cnf",),
}


def read(
    path: PathLike,
    format: str | None = None,
    *,
    resolution: Numeric | None = None,
    encoding: str | None = None,
) -> Model:
    """The model in a file. With no `format`, the extension decides, and failing that the content."""
    source = Source(Path(path), resolution, encoding)
    models = list(islice(_models(source, format), 2))
    if len(models) != 1:
        source.fail("holds several networks; dm.read_all reads them all" if models else "holds no network")
    return models[0]


def read_all(
    path: PathLike,
    format: str | None = None,
    *,
    resolution: Numeric | None = None,
    encoding: str | None = None,
) -> list[Model]:
    """Every model in a file that may hold many."""
    return list(_models(Source(Path(path), resolution, encoding), format))


def write(model: Model, path: PathLike, format: str | None = None) -> None:
    """Save `model`, whole or not at all. With no `format`, the extension decides."""
    from dtpmodel.formats.saving import save

    chosen = format or _format_of_extension(Path(path))
    if chosen is None:
        raise FormatError(f"{path}: the extension names no format; use .json, or name one with format=")
    save(Path(path), render(model, chosen))


def render(model: Model, format: str) -> str | bytes:
    writer = getattr(_module(format), "write", None)
    if writer is None:
        raise FormatError(f"the {format} format can only be read; json holds any model")
    content: str | bytes = writer(model)
    return content


def _models(source: Source, format: str | None) -> Iterator[Model]:
    yield from _module(format or _format_of_extension(source.path) or _format_of_content(source)).read(source)


def _module(format: str) -> Any:
    if format not in FORMATS:
        raise FormatError(f"there is no format {format!r}; choose from {', '.join(FORMATS)}")
    return importlib.import_module(f"{__name__}.{format}")


def _format_of_extension(path: Path) -> str | None:
    return next((format for format, extensions in FORMATS.items() if path.suffix.lower() in extensions), None)


def _format_of_content(source: Source) -> str:
    head = source.text.lstrip()[:65536]
    if not head:
        source.fail("is empty")
    for format in FORMATS:
        if _module(format).recognises(head):
            return format
    source.fail(
        f"is in no format that we know; name one with format= (--format): {', '.join(FORMATS)}", "line 1"
    )
