"""Writing a file so that it is either whole or untouched."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Iterator
from typing import IO, Any

from opbsat.model.errors import InputError

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike) -> None:
    """Refuse a destination now, and not after a long computation."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"{os.fspath(path)}: cannot write there: it is a folder. Give a file name.")
    if not _special(path) and not os.path.isdir(folder):
        raise InputError(f"{os.fspath(path)}: cannot write there: the folder does not exist.")
    if (os.path.exists(path) and not os.access(path, os.W_OK)) or not (_special(path) or os.access(folder, os.W_OK)):
        raise InputError(f"{os.fspath(path)}: cannot write there: permission denied.")


@contextlib.contextmanager
def atomic_file(path: PathLike, binary: bool = False) -> Iterator[IO[Any]]:
    """A stream whose content replaces `path` when the block ends well. Devices and pipes are written directly."""
    require_writable(path)
    target = os.fspath(path) if _special(path) else os.path.realpath(path)
    draft = target if _special(path) else os.path.join(os.path.dirname(target), f".opbsat-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "wb") if binary else open(draft, "w", encoding="utf-8", newline="") as stream:
            yield stream
            if draft != target:
                stream.flush()
                os.fsync(stream.fileno())
        if draft != target:
            if os.path.exists(target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(draft, target)
    except OSError as error:
        if isinstance(error, BrokenPipeError) or error.filename not in (None, draft):
            raise
        raise InputError(f"{os.fspath(path)}: cannot write there: {error.strerror or error}.") from None
    finally:
        if draft != target:
            with contextlib.suppress(OSError):
                os.unlink(draft)


def _special(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)
