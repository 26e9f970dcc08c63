"""Instances as a plain list of spectra, or as a spreadsheet's CSV."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from itertools import chain, islice
from typing import Any, NamedTuple

from opbsat.batch.instances import Entry, Json
from opbsat.batch.questions import ALL_KEYS, SWITCHES, standard_key
from opbsat.formats.decoding import plain
from opbsat.formats.source import Source
from opbsat.model.constraints import Constraints
from opbsat.model.errors import InputError, brief
from opbsat.model.spectra import parse_spectra

Line = tuple[int, str]

# A header is looked for in so many lines.
HEAD = 10
_DELIMITERS = ",;\t|"
_COLUMN = re.compile(r"(?:column|col|party|qubit|spectrum|spectra|layer|s|c)_?([0-9]{1,2})")
_ASKING = {"spectra", "spectrum", "qubits", "global_spectrum", "question"}
_NUMBERS = ("seed", "jobs", "qubits", "rows", "limit", "max_per_column", "time_limit", "memory_limit", "tolerance")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class _Header(NamedTuple):
    at: int
    delimiter: str
    names: list[str]


def read_table(lines: Iterable[Line], source: Source) -> Iterator[Entry]:
    rest = iter(lines)
    head = list(islice(rest, HEAD))
    if header := _find_header(head):
        for number, text in head[: header.at]:
            if not re.fullmatch(r'"?sep=.?"?', text) and text.strip(_DELIMITERS + ' "'):
                source.note("title", [number], f"{brief(text)} is passed over as a title.", HEAD)
        _check_header(header.names, head[header.at][0], source)
        yield from _rows(chain(head[header.at + 1 :], rest), header)
    else:
        for number, text in chain(head, rest):
            if text.strip(_DELIMITERS + ' "') and not re.fullmatch(r'"?sep=.?"?', text):
                yield _listed(number, text)


def is_table(head: Sequence[Line]) -> bool:
    """Whether these first lines are of a table of instances, and not of a matrix or of prose."""
    if _find_header(head):
        return True
    for number, text in head:
        try:
            if Constraints.parse(_listed(number, text).fields.get("spectra")).qubits > 1:
                return True
        except InputError:
            pass
    return False


def _find_header(head: Sequence[Line]) -> _Header | None:
    """The first line that names what is asked. Nothing above it may be spectra, which would be lost."""
    for at, (number, text) in enumerate(head):
        splits = [(d, [standard_key(plain(cell)) for cell in _cells(text, d)]) for d in _DELIMITERS]
        delimiter, names = max(splits, key=lambda split: sum(map(_is_known, split[1])))
        if any(name in _ASKING or _COLUMN.fullmatch(name) for name in names):
            if "question" not in names:
                names = ["spectra" if name == "spectrum" else name for name in names]
            return _Header(at, delimiter, names)
        try:
            if len(parse_spectra(_listed(number, text).fields.get("spectra"))) > 1:
                return None
        except InputError:
            pass
    return None


def _is_known(name: str) -> bool:
    return name in ALL_KEYS or bool(_COLUMN.fullmatch(name))


def _check_header(names: list[str], line: int, source: Source) -> None:
    for name in filter(None, names):
        if _is_known(name):
            if names.count(name) > 1:
                raise source.error([line], f"two columns are headed `{name}`. Keep one.")
        elif close := get_close_matches(name[:50], ALL_KEYS - set(names), n=1, cutoff=0.7):
            raise source.error([line], f"no key is named {brief(name)}. Head it `{close[0]}`, or `note` to skip it.")
        else:
            source.note(name, [line], f"the column {brief(name)} is passed over.")
    if "spectra" in names and any(map(_COLUMN.fullmatch, names)):
        raise source.error([line], "there is a column `spectra` and a column for each party. Keep one of the two.")


def _rows(lines: Iterator[Line], header: _Header) -> Iterator[Entry]:
    names, delimiter = header.names, header.delimiter
    held: list[Line] = []
    while line := (held.pop(0) if held else next(lines, None)):
        number, text = line
        cells = _cells(text, delimiter)
        if not cells:  # a quoted cell may go on over a few lines
            held += islice(lines, HEAD - len(held))
            for count in range(1, len(held) + 1):
                if cells := _cells("\n".join([text, *(more for _, more in held[:count])]), delimiter):
                    del held[:count]
                    break
            else:
                yield Entry(number, {}, 'the quotes (") in this row do not match.')
        if any(cells) and not (cells[0][:1].isalpha() and list(map(standard_key, cells)) == names):
            if [name for name in names if name] == ["spectra"] and names[0]:
                yield _listed(number, text)
            else:
                yield _row(number, names, cells)


def _row(number: int, names: list[str], cells: list[str]) -> Entry:
    fields: Json = {}
    parties = {}
    for name, cell in zip(names, chain(cells, [""] * len(names)), strict=False):
        if found := _COLUMN.fullmatch(name):
            parties[int(found[1])] = plain(cell).removeprefix("'")
        elif cell and name in ALL_KEYS:
            fields[name] = _value(name, cell)
    if any(cells[len(names) :]):
        label = {"id": fields["id"]} if names[0] == "id" and "id" in fields else {}
        fault = (
            f'the row has {len(cells)} cells, but the header has {len(names)}. Put spectra in quotes: "3,1/3,1/3,1".'
        )
        return Entry(number, label, fault)
    if any(parties.values()):
        fields["spectra"] = "/".join(parties[j] for j in sorted(parties)).rstrip("/")
    return Entry(number, fields)


def _value(name: str, cell: str) -> Any:
    """What JSON would hold. A cell that cannot be converted stays text, and the check of its key refuses it."""
    if name in ("id", "note"):
        return cell
    text = plain(cell)
    if name in SWITCHES:
        return _TRUTH.get(text.lower(), text)
    if name in _NUMBERS and (
        found := re.fullmatch(r"([0-9]{1,18})(?:\.0+)?|[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]{1,2})?", text)
    ):
        return int(found[1]) if found[1] else float(text)
    if name == "expect" and text.startswith("{") and text.count("{") + text.count("[") < 100:
        try:
            return json.loads(text)
        except ValueError:
            return text
    if name in ("spectra", "global_spectrum"):
        return text.removeprefix("'")  # the mark that keeps a spreadsheet from making a date of 2/2
    return cell if name in ("matrix", "a", "b", "certificate") else text


def _listed(number: int, text: str) -> Entry:
    """A line with spectra and nothing else: in one piece, or in a cell for each party."""
    text = plain(text).partition("#")[0].strip(_DELIMITERS + " ").removeprefix("'")
    if '"' in text:
        cells = [cell for cell in max((_cells(text, d) for d in _DELIMITERS), key=len) if cell]
    elif "\t" in text:
        cells = [cell.strip() for cell in text.split("\t")]
    elif re.fullmatch(r"([0-9]+)(?:,\1)+", text):  # 4,4,4 cannot be one column
        cells = text.split(",")
    else:
        cells = [text]
    if len(cells) > 1 and any("/" in cell or ";" in cell for cell in cells):
        return Entry(number, {}, "the row has cells besides the spectra. Add a header, such as id,spectra,expect.")
    return Entry(number, {"spectra": "/".join(cells) or text})


def _cells(text: str, delimiter: str) -> list[str]:
    """No cells if the quotes do not match."""
    try:
        text = re.sub(f'" +(?={re.escape(delimiter)})', '"', text) if '" ' in text else text
        return [
            cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True))
        ]
    except csv.Error:
        return []
