"""Files written whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from dtpmodel.errors import FormatError


def save(path: Path, content: str | bytes) -> None:
    """Write beside `path` and then rename, so that a crash leaves the old file or the new one."""
    try:
        data = content.encode() if isinstance(content, str) else content
    except UnicodeEncodeError as error:
        raise FormatError(f"{path}: a name is not valid Unicode: {error}") from None
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp") if target.name else target
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise FormatError(f"{path}: cannot be written: {error.strerror}") from None
