"""Files to models. Each format is a module with `recognises` and `read`."""

import importlib
import os
from pathlib import Path
from typing import Any

from dtpmodel.errors import FormatError
from dtpmodel.formats.source import Source
from dtpmodel.model.model import Model
from dtpmodel.problem.numbers import Numeric

# By format, its extensions. Content is tried in this order.
FORMATS = {"tn": (".tn",), "sch": (".sch",)}


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    resolution: Numeric | None = None,
    encoding: str | None = None,
) -> Model:
    """The model in a file. With no `format`, the extension decides, and failing that the content."""
    source = Source(Path(path), resolution, encoding)
    model: Model
    (model,) = _module(format or _format_of(source)).read(source)
    return model


def _module(format: str) -> Any:
    if format not in FORMATS:
        raise FormatError(f"there is no format {format!r}; choose from {', '.join(FORMATS)}")
    return importlib.import_module(f"{__name__}.{format}")


def _format_of(source: Source) -> str:
    for format, extensions in FORMATS.items():
        if source.path.suffix.lower() in extensions:
            return format
    head = source.text.lstrip()[:65536]
    if not head:
        source.fail("is empty")
    for format in FORMATS:
        if _module(format).recognises(head):
            return format
    source.fail(
        f"is in no format that we know; name one with format= (--format): {', '.join(FORMATS)}", "line 1"
    )
