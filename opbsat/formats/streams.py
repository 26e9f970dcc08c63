"""Opens the files that are read as a stream of bytes: certificates, formulas, proofs and solvers' output."""

from __future__ import annotations

import codecs
import contextlib
import os
import sys
from collections.abc import Iterator
from typing import IO, Any

from opbsat.formats.atomic import PathLike
from opbsat.model.errors import InputError, brief

_CHUNK = 1 << 20


@contextlib.contextmanager
def opened(path: PathLike) -> Iterator[IO[bytes]]:
    """A file, or stdin for `-`, as UTF-8 without a byte-order mark. Errors in the block get its name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"give the name of a file, not {brief(path)}.")
    name = "stdin" if path == "-" else os.fspath(path)
    try:
        with contextlib.ExitStack() as stack:
            stream: Any = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            start = stream.peek(3)
            if start.startswith(codecs.BOM_UTF8):
                stream.read(3)
            elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                import tempfile

                copy = stack.enter_context(tempfile.TemporaryFile())
                chunks = iter(lambda: stream.read(_CHUNK), b"")
                copy.writelines(text.encode() for text in codecs.iterdecode(chunks, "utf-16", "replace"))
                copy.seek(0)
                stream = copy
            yield stream
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror or error}.") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
