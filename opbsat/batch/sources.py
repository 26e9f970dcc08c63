"""Where instances come from: files, folders, stdin and Python's dictionaries. Files are read a line at a time."""

from __future__ import annotations

import contextlib
import io
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from opbsat.batch import export, jsonl, records, tables
from opbsat.batch.instances import Entry
from opbsat.batch.tables import Line
from opbsat.formats.decoding import decode
from opbsat.formats.source import MAX_BYTES, Notation, Source
from opbsat.model.errors import InputError, brief

STDIN, PYTHON = "stdin", "python"
_JSON_LINES = (".jsonl", ".ndjson")
_SUFFIXES = (*_JSON_LINES, ".json", ".csv", ".tsv", ".txt")
_ID_HEADER = re.compile(r'(?i)"?(?:id|name)"? *[,;\t]')
_NO_ENTRY = 'an instance is a dictionary, such as {"question": "search", "spectra": "3,1/3,1/3,1"}'


class Origin(NamedTuple):
    """`name` is what results call it. `path` is None unless it is a file."""

    name: str
    path: str | None
    entries: Iterator[Entry]

    @property
    def folder(self) -> str:
        return os.path.dirname(self.path or "")


def find_origins(sources: Any, outputs: Sequence[str]) -> list[Origin]:
    """Refuses a missing file before any work is done. `outputs` are the files that this run writes."""
    items = [sources] if isinstance(sources, str | os.PathLike | Mapping) else sources
    if not isinstance(items, Iterable):
        raise InputError(f"give instance files, a folder or a list of dictionaries, not {brief(sources)}.")
    first = list(islice(rest := iter(items), 1))
    if first and not isinstance(first[0], str | os.PathLike):
        return [Origin(PYTHON, None, _from_python(chain(first, rest)))]
    origins: dict[str, Origin] = {}
    for item in chain(first, rest):
        if not isinstance(item, str | os.PathLike):
            raise InputError(f"give paths or dictionaries, but not both: {brief(item)} is not a path.")
        path = os.fspath(item)
        if path == "-":
            origins[path] = Origin(STDIN, None, _from_file(path))
        elif not os.path.exists(path):
            raise InputError(f"{records.printable(path)}: cannot read it: no such file or folder.")
        elif any(same_file(path, output) for output in outputs):
            raise InputError(f"{path} is both an input and an output. Write the results to another file.")
        else:
            for file in _files_in(path, outputs) if os.path.isdir(path) else [path]:
                name = file.removeprefix("./") if os.path.isfile(file) else STDIN
                origins.setdefault(
                    os.path.realpath(file), Origin(name, None if name == STDIN else name, _from_file(file))
                )
    return list(origins.values())


def same_file(a: str, b: str) -> bool:
    with contextlib.suppress(OSError, ValueError):
        return os.path.realpath(a) == os.path.realpath(b) or os.path.samefile(a, b)
    return False


def _files_in(folder: str, outputs: Sequence[str]) -> list[str]:
    """A folder also holds matrices, results and notes. A note names each file that might have been meant."""
    try:
        names = sorted(name for name in os.listdir(folder) if name.lower().endswith(_SUFFIXES) and name[0] not in ".~")
    except OSError as error:
        raise InputError(f"{folder}: cannot read it: {(error.strerror or str(error)).lower()}.") from None
    files, source = [], Source(folder, Notation())
    for name in names:
        path = os.path.join(folder, name)
        if os.path.isfile(path) and not any(same_file(path, output) for output in outputs):
            try:
                with _opened(path) as lines:
                    head = list(islice(_significant(lines), tables.HEAD))
            except InputError:
                if name.lower().endswith(_JSON_LINES) or not os.access(path, os.R_OK):
                    raise
                head = []
            if _holds_instances(path, head):
                files.append(path)
            else:
                source.note("others", (), f"{brief(name, 100)} holds no instances, and is passed over.", 5)
    if not files:
        raise source.error((), f"the folder holds no instance file ({', '.join(_SUFFIXES)}). Subfolders are not read.")
    return files


def _holds_instances(path: str, head: list[Line]) -> bool:
    if not head or _holds_results(head):
        return False
    if not _is_json(path, head):
        return tables.is_table(head)
    text = "".join(text for _, text in head)
    if '"question"' in text:
        return '"opbsat-certificate"' not in text
    return '"matrix"' not in text and (path.lower().endswith(_JSON_LINES) or '"spectra"' in text)


def _holds_results(head: list[Line]) -> bool:
    return bool(head) and (f'"{records.FAMILY}' in head[0][1] or head[0][1] == export.HEADER)


def _is_json(path: str, head: list[Line]) -> bool:
    """By the majority of the lines, so that one stray line does not decide for the others."""
    objects = sum(bool(re.match(r"\[?\s*\{|\[$|\]$", text)) for _, text in head)
    return (
        path.lower().endswith((*_JSON_LINES, ".json")) or 2 * objects >= len(head) or bool(objects and _is_spread(head))
    )


def _from_file(path: str) -> Iterator[Entry]:
    source = Source(STDIN if path == "-" else path, Notation())
    with _opened(path) as all_lines:
        lines = _significant(all_lines)
        head = list(islice(lines, tables.HEAD))
        if _holds_results(head):
            raise source.error((), "this file holds results, not instances. To resume, give the instances and -o.")
        if not head:
            source.note("empty", (), "there is no instance in it.")
        elif not _is_json(path, head):
            yield from tables.read_table(chain(head, lines), source)
        elif re.match(r"\[\s*(?:\{|$)", head[0][1]) or _is_spread(head):
            yield from jsonl.read_document(_whole(chain(head, lines), source))
        else:
            yield from jsonl.read_lines(chain(head, lines))


def _is_spread(head: list[Line]) -> bool:
    """Whether objects go on over several lines: then some line begins with a key."""
    return any(re.match(r'"[\w -]+"\s*:', text) for _, text in head[1:])


def _whole(lines: Iterable[Line], source: Source) -> str:
    text, previous = io.StringIO(), 1
    for number, line in lines:
        text.write("\n" * (number - previous) + line)
        previous = number
        if text.tell() > MAX_BYTES:
            raise source.error((), f"the JSON is past the limit of {MAX_BYTES >> 20} MiB. Put one instance on a line.")
    return text.getvalue()


def _significant(lines: Iterable[str]) -> Iterator[Line]:
    """Without blank lines and comments. A leading tab stays, since it parts cells."""
    ids_first = False  # below such a header, `#1,...` is a row with its id
    for number, line in enumerate(lines, 1):
        text = line.strip(" \r\n\0\x1a\ufeff\u00a0\u200b")
        bare = text.strip()
        if bare and (not bare.startswith(("#", "//", "```")) or (ids_first and re.match(r"#\w*[,;\t]", text))):
            ids_first = ids_first or bool(_ID_HEADER.match(text))
            yield number, bare if bare[0] in "{}]" else text


@contextlib.contextmanager
def _opened(path: str) -> Iterator[Iterator[str]]:
    source = Source(STDIN if path == "-" else path, Notation())
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) if path == "-" else open(path, "rb") as stream:
            head = stream.peek(4096)[:4096]
            if head.startswith(b"PK\x03\x04"):
                raise source.error((), "the file is a spreadsheet or an archive. Save it as CSV.")
            decode(head, source)
            if b"\0" in head[:400]:  # UTF-16 or UTF-32
                yield _lines(io.StringIO(decode(stream.read(), source), newline=None), source)
            else:
                yield _lines(io.TextIOWrapper(stream, "utf-8-sig", "replace"), source)
    except OSError as error:
        raise source.error((), f"cannot read it: {(error.strerror or str(error)).lower()}.") from None


def _lines(stream: IO[str], source: Source) -> Iterator[str]:
    while line := stream.readline(MAX_BYTES):
        if len(line) == MAX_BYTES:
            raise source.error((), f"a line is past the limit of {MAX_BYTES >> 20} MiB. Put its matrix in a file.")
        yield line


def _from_python(items: Iterable[Any]) -> Iterator[Entry]:
    """By way of JSON, so that a dictionary and the same line of a file are the same instance."""
    for number, item in enumerate(items, 1):
        try:
            if not isinstance(item, Mapping):
                raise TypeError(f"{_NO_ENTRY}, not {brief(item)}")
            text = json.dumps(dict(item), default=_jsonable)
        except (TypeError, ValueError, RecursionError) as error:
            yield Entry(number, {}, f"{error}.")
        else:
            yield from jsonl.read_lines([(number, text)])


def _jsonable(value: Any) -> Any:
    value = getattr(value, "matrix", value)
    for method in ("__fspath__", "to_json", "tolist"):
        if hasattr(value, method):
            return getattr(value, method)()
    raise TypeError(f"{brief(value)} cannot be part of an instance. Give text, numbers, lists, a path or a Matrix")
