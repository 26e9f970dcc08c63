"""The three-valued answer, the LOCC regimes, and the base of all results."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from html import escape
from typing import Any, NoReturn


class Status(StrEnum):
    """An answer. `UNKNOWN` means that a limit was reached."""

    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"


class Regime(StrEnum):
    """What finite-round LOCC can do with a basis."""

    DISTINGUISHABLE = "distinguishable"
    REDUCIBLE_INDISTINGUISHABLE = "reducible-indistinguishable"
    IRREDUCIBLE = "irreducible"


@dataclass(frozen=True)
class Result:
    """Base of all answers: `str()` is the command's text and `to_json()` its JSON object."""

    status: Status

    def __bool__(self) -> NoReturn:
        raise TypeError('a result is "yes", "no" or "unknown", not true or false: test `result.status == "yes"`')

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints, counting from 1."""
        return {"status": self.status.value}

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"
