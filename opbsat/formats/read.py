"""From files, text and Python values to tables and matrices. A notation's reader is imported when it is needed."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import IO, Any

from opbsat.formats.atomic import PathLike
from opbsat.formats.source import MAX_BYTES, Found, Notation, Source, span
from opbsat.formats.values import parse_json, read_value
from opbsat.model.errors import InputError, brief
from opbsat.model.matrix import Matrix
from opbsat.model.multigraph import table_of
from opbsat.model.table import Table

# The full state vectors of 13 qubits, as complex doubles.
MAX_NUMPY_BYTES = 2**30 + 2**20

# So many unreadable matrices in a row mean that the file is something else.
MAX_FAULTS = 1000

_NUMPY = (b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")
_EDGES = (
    r"""(?im)^[ \t#"]*(?:(?:source|from|u)\W+(?:target|to|v)\W+colou?r|colou?r\W+source\W+target)\W*$"""
    r"""|^\w+[ \t,]\w+[ \t,]\{.{0,200}['"]colou?r['"]:"""
)
_LATEX = r'(?m)^[^#\n"]*?(?:&|\\(?:\\|begin|[pb]?matrix|newcommand|cr\b|ket|rangle))'


def read_tables(path: PathLike, notation: str | None = None, tolerance: float | None = None) -> Iterator[Found]:
    """The tables of a file, or of stdin for `-`. A bad one is yielded as its error, and the others go on.

    A string that names no file and is plainly a matrix, such as `000, 1+-, -1+, +-1`, is read as one.
    """
    settled = Notation.parse(notation)
    if _is_inline(path):
        source = Source("", settled)
        return _at_least_one(_read_text(os.fspath(path), source), source)
    source = Source("stdin" if path == "-" else os.fspath(path), settled)
    return _at_least_one(_read_file(path, source, tolerance), source)


def as_table(value: Any, notation: str | None = None, tolerance: float | None = None) -> Table:
    """The one table that a path, a text or a Python value holds. It need not be a basis."""
    first, *others = islice(_tables(value, notation, tolerance), 2)
    for found in (first, *others):
        if isinstance(found, InputError):
            raise found
    assert isinstance(first, Table)
    if others:
        places = [span(table.lines) for table in (first, *others) if isinstance(table, Table) and table.lines]
        raise InputError(
            f"{first.source or 'the input'} holds several matrices{': at ' * bool(places)}{' and at '.join(places)}, "
            "but one is needed here. `opbsat convert FILE --select K` takes out the K-th."
        )
    return first


def as_matrix(value: Any, notation: str | None = None, tolerance: float | None = None) -> Matrix:
    """The one basis in a file, a text, nested lists, kets, a networkx graph, state vectors or a result.

    >>> as_matrix("00, 01, 1+, 1-").spectra
    ((2,), (1, 1))
    """
    if isinstance(held := getattr(value, "matrix", value), Matrix):
        Notation.parse(notation)
        return held
    return Matrix(as_table(value, notation, tolerance))


read = as_matrix


def read_all(value: Any, notation: str | None = None, tolerance: float | None = None) -> list[Matrix]:
    """All the bases in a file, a text or a list. The first that is unreadable or invalid raises InputError."""
    matrices = []
    for found in _tables(value, notation, tolerance):
        if isinstance(found, InputError):
            raise found
        matrices.append(Matrix(found))
    return matrices


def _tables(value: Any, notation: str | None, tolerance: float | None) -> Iterator[Found]:
    if isinstance(value, str | os.PathLike):
        return read_tables(value, notation, tolerance)
    source = Source("", Notation.parse(notation))
    return _at_least_one(_read_object(value, source, tolerance), source)


def _at_least_one(found: Iterator[Found], source: Source) -> Iterator[Found]:
    empty, faults = True, 0
    try:
        for item in found:
            empty, faults = False, faults + 1 if isinstance(item, InputError) else 0
            if faults > MAX_FAULTS:
                raise source.error(
                    (), f"more than {MAX_FAULTS} matrices in a row cannot be read. The rest is not tried."
                )
            yield item
    except InputError as error:
        yield error
    else:
        if empty:
            cause = " Did the command before the pipe find one?" if source.name == "stdin" else ""
            yield InputError(f"{source.name or 'the input'} holds no matrix.{cause}")


def _is_inline(value: PathLike) -> bool:
    if not isinstance(value, str) or value == "-":
        return False
    if "\n" in value or not value:
        return True
    if os.path.lexists(value) or re.search(r"/|\.[A-Za-z]\w*$", value):
        return False
    return bool(re.search(r"[,;&|\[{'′⊥⊗]|^[01+\-i ]{2,}$|^[-0-9]+ [-0-9 ]+$", value))


def _read_object(value: Any, source: Source, tolerance: float | None) -> Iterator[Found]:
    if hasattr(value, "status"):
        if getattr(value, "matrix", None) is None:
            raise InputError(f"the result holds no matrix: its status is {value.status}.")
        value = value.matrix
    value = getattr(value, "matrix", value)
    if isinstance(value, Table):
        yield value
    elif isinstance(value, Matrix):
        yield Table(value.rows, value.names)
    elif hasattr(value, "edges") and hasattr(value, "nodes"):
        yield table_of(value)
    elif isinstance(value, bytes):
        yield from _read_bytes(value, source, tolerance)
    elif hasattr(value, "read"):
        content = value.read()
        yield from _read_text(content, source) if isinstance(content, str) else _read_bytes(content, source, tolerance)
    elif isinstance(value, Mapping):
        yield from read_value(dict(value), source)
    else:
        if isinstance(value, Iterator | set | frozenset):
            value = sorted(value, key=repr) if isinstance(value, set | frozenset) else list(value)
        if isinstance(value, list | tuple) and value and all(isinstance(item, Matrix | Table) for item in value):
            for item in value:
                yield from _read_object(item, source, tolerance)
            return
        if source.notation.alphabet is None and not _is_plain(value):
            from opbsat.quantum.recover import looks_like_states, table_from_states

            if looks_like_states(value):
                table = table_from_states(value, tolerance, layout=source.notation.states)
                if isinstance(value, list | tuple) and all(_has_types(row, int) for row in value):
                    source.note("amplitudes", (), 'the integers are read as amplitudes. notation="kets" reads letters.')
                yield table
                return
        rows = _listed(value)
        yield from read_value(list(map(_listed, rows)) if isinstance(rows, list) else rows, source)


def _is_plain(value: Any) -> bool:
    """Whether these are surely letters, so that NumPy need not be imported to ask if they are state vectors."""
    if not isinstance(value, list | tuple):
        return False
    if value and isinstance(first := value[0], list | tuple) and len(first) > 2 and _has_types(first[0], int):
        return len(first) == 2 ** len(first[0]) and all(_has_types(row, int) and all(row) for row in first)
    return all(
        isinstance(row, str | dict) or (_has_types(row, int, str) and (len(row) < len(value) or 0 not in row))
        for row in value
    )


def _has_types(row: Any, *types: type) -> bool:
    return isinstance(row, list | tuple) and set(map(type, row)) <= set(types)


def _listed(value: Any) -> Any:
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | dict) else value


def _read_file(path: PathLike, source: Source, tolerance: float | None) -> Iterator[Found]:
    if path == "-" and sys.stdin is None:
        return
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            yield from _read_stream(stream, source, tolerance)
    except OSError as error:
        raise source.error((), f"cannot read it: {(error.strerror or str(error)).lower()}.") from None
    except ValueError as error:
        if isinstance(error, InputError) or "\0" not in source.name:
            raise
        raise InputError(f"{brief(source.name)} is not a file name.") from None


def _read_stream(stream: IO[bytes], source: Source, tolerance: float | None) -> Iterator[Found]:
    """JSON Lines are answered as they come, with no limit on their number. Other text is read whole."""
    number = 1
    while (line := stream.readline(MAX_BYTES + 1)).startswith(b'{"') and len(line) <= MAX_BYTES:
        text = line.decode("utf-8", "replace").rstrip()
        try:
            record, end = parse_json(text, number, source)
        except InputError as error:
            if number == 1 or "\r" in text:  # perhaps an object of several lines
                break
            yield error
        else:
            if end < len(text):
                break
            yield from read_value(record, source, [number])
        number += 1
    limit = MAX_NUMPY_BYTES if line.startswith(_NUMPY) else MAX_BYTES
    data = line + stream.read(max(0, limit + 1 - len(line)))
    if len(data) > limit:
        mend = " Split it, or use JSON Lines, which may be of any length." if limit == MAX_BYTES else ""
        raise source.error((), f"the input is past the limit of {limit >> 20} MiB.{mend}")
    if data:
        yield from _read_bytes(data, source, tolerance, number)


def _read_bytes(data: bytes, source: Source, tolerance: float | None, first_line: int = 1) -> Iterator[Found]:
    if not data.startswith(_NUMPY):
        from opbsat.formats.decoding import decode

        yield from _read_text(decode(data, source), source, first_line)
    elif data.startswith(b"PK") and re.search(rb"\[Content_Types\]\.xml|META-INF/manifest", data[-(2**16) :]):
        raise source.error((), "the file is a spreadsheet or a word processor's. Save it as CSV or as text.")
    else:
        from opbsat.quantum.recover import table_from_file

        yield table_from_file(data, source.name, tolerance, source.notation.states)


def _read_text(text: str, source: Source, first_line: int = 1) -> Iterator[Found]:
    from opbsat.formats.decoding import plain

    if len(text) > MAX_BYTES:
        raise source.error((), f"the text is past the limit of {MAX_BYTES >> 20} MiB.")
    layout = source.notation.layout
    if layout == "graphml" or (layout is None and text.lstrip("\ufeff \t\r\n").startswith("<") and "<graphml" in text):
        from opbsat.formats.graphs import read_graphml

        yield from read_graphml(text.lstrip("\ufeff"), source)
        return
    text = plain(text)
    named = source.name.lower().endswith((".edges", ".edgelist"))
    if layout == "edges" or (
        layout is None and (named or ("colo" in text[:4096].lower() and re.search(_EDGES, text[:4096])))
    ):
        from opbsat.formats.graphs import read_edges

        yield read_edges(text, source, first_line)
    elif layout == "latex" or (layout is None and ("\\" in text or "&" in text) and re.search(_LATEX, text)):
        from opbsat.formats.latex import read_latex

        yield from read_latex(text, source, first_line)
    else:
        from opbsat.formats.lines import read_lines

        yield from read_lines(text, source, first_line)
