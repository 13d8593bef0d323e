"""What a layout is: its evidence and its reader, for each form that cells can have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from itemfair._files.formats.forms import Cells
from itemfair._files.table.column_names import rank_columns
from itemfair._files.table.table import Table


class Strength(Enum):
    RULED_OUT = auto()
    POSSIBLE = auto()  # it is offered if there is a question
    HINTED = auto()  # a note mentions it if another is taken
    SUSPECTED = auto()  # enough speaks for it to ask, and too little to take it
    LIKELY = auto()  # it is taken, unless another is likely or suspected
    CERTAIN = auto()


@dataclass(frozen=True)
class Evidence:
    strength: Strength
    seen: str = ""  # reads on from the input's name, as in "holds tuples"
    advice: str = ""  # a remedy besides stating the layout

    @classmethod
    def hinted(cls, seen: str) -> "Evidence":
        return cls(Strength.HINTED, seen)

    @classmethod
    def suspected(cls, seen: str = "", advice: str = "") -> "Evidence":
        return cls(Strength.SUSPECTED, seen, advice)


RULED_OUT = Evidence(Strength.RULED_OUT)
POSSIBLE = Evidence(Strength.POSSIBLE)
LIKELY = Evidence(Strength.LIKELY)
CERTAIN = Evidence(Strength.CERTAIN)


@dataclass(frozen=True)
class Layout:
    """A form that has a reader but no evidence is read in this layout only if the user says so."""

    holds: str  # in words, for messages
    evidence: Mapping[type[Cells], Callable[[Any], Evidence]]
    readers: Mapping[type[Cells], Callable[[Any], Table]]
    names_users: bool = True  # so that a catalogue can be taken from it
    has_uneven_lines: bool = False
    outgrows_header: bool = False  # its lines may stand under a header of two names
    is_wide_header: Callable[[Sequence[str]], bool] = lambda titles: bool(rank_columns(titles))
