"""The kinds of input, and what is said and known about one before it is read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

_ROLES = (
    "user",
    "item",
    "rank",
    "score",
    "round",
    "model",
    "relevance",
    "rating",
    "time",
    "group",
)


@dataclass(frozen=True)
class Kind:
    """A kind of input. `unnamed` gives the roles, in order, where the input names none."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    unnamed: tuple[str, ...]

    @property
    def header_option(self) -> str:
        return f"{self.name}_header"

    @property
    def layout_option(self) -> str:
        return f"{self.name}_layout"

    @property
    def is_listing(self) -> bool:
        """Whether it is a list of ids, and nothing more."""
        return self in (ITEMS, USERS)

    @property
    def has_pairs(self) -> bool:
        """Whether it holds users and their items."""
        return self.required == ("user", "item")


RUN = Kind("run", ("user", "item"), ("rank", "score", "round", "model"), ("user", "item", "score"))
TEST = Kind("test", ("user", "item"), ("relevance", "round"), ("user", "item", "relevance", "time"))
ITEMS = Kind("items", ("item",), (), ("user", "item", "score"))
EMBEDDINGS = Kind("embeddings", ("item",), (), ("item", "value"))
DATASET = Kind("dataset", ("user", "item"), ("rating", "time"), ("user", "item", "rating", "time"))
SEEN = Kind("seen", ("user", "item"), ("round",), ("user", "item", "rating", "time"))
GROUPS = Kind("groups", ("item", "group"), (), ("item", "group"))
USERS = Kind("users", ("user",), (), ("user",))


@dataclass(frozen=True)
class Known:
    """What the other inputs hold. It settles doubts about a layout."""

    users: pa.Array | None = None
    items: pa.Array | None = None
    catalogue: pa.Array | None = None
    n_items: int | None = None
    is_item: Callable[[str], bool] = lambda text: False


@dataclass(frozen=True)
class Reading:
    """What the user has said about one input. All that is left out is detected."""

    columns: Mapping[str, str] = field(default_factory=dict)  # by role
    ignored: Sequence[str] = ()  # names of columns
    unneeded: Sequence[str] = ()  # roles that may stay open
    header: Sequence[str] | None = None  # for a file without a header row
    layout: str | None = None
    separator: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    has_row_ids: bool = False  # the option `users` gives the ids of an array's rows
    has_threshold: bool = False  # so there must be ratings
    allows_invalid: bool = False  # a list may repeat an item
    known: Known = Known()

    @classmethod
    def of(cls, options: Mapping[str, Any], kind: Kind, known: Known | None = None) -> "Reading":
        """From options as they are named in Python and in the config."""
        header = options.get(kind.header_option)
        return cls(
            columns=named_columns(options) | named_columns(options, kind),
            ignored=names_in(options.get("ignore_columns", ())),
            header=None if header is None else names_in(header),
            layout="rows" if kind is GROUPS else options.get(kind.layout_option),
            separator=options.get("separator"),
            encoding=options.get("encoding"),
            decimal=options.get("decimal"),
            sheet=options.get("sheet"),
            has_row_ids=options.get("users") is not None,
            has_threshold=options.get("threshold") is not None,
            allows_invalid=kind is RUN and bool(options.get("invalid_as_misses")),
            known=known or Known(),
        )


def names_in(given: str | Sequence[Any]) -> list[str]:
    return given.split(",") if isinstance(given, str) else [str(name) for name in given]


def named_columns(options: Mapping[str, Any], kind: Kind | None = None) -> dict[str, str]:
    """By role, the names given for every input, as by `item_column`, or for one kind of input."""
    keys = {role: f"{kind.name}_{role}_column" if kind else f"{role}_column" for role in _ROLES}
    return {role: str(options[key]) for role, key in keys.items() if key in options}
