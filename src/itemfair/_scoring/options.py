"""Each option of the scorer, declared once. The flags, their help and the checks follow from here.

It imports nothing heavy, so that --help is quick.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral, Real
from typing import Annotated, Any, Literal, TypedDict, get_type_hints

from itemfair._errors import suggest
from itemfair._files.layouts.registry import LAYOUTS
from itemfair._files.table.limits import MAX_ITEMS, MAX_K
from itemfair._measures.table import BY_NAME, RELEVANCE
from itemfair._seed import SEED


@dataclass(frozen=True)
class Values:
    """What an option takes. Inputs and the names in them are left to the reader to check."""

    placeholder: str  # in the help
    type: Callable[[Any], Any] | None = None  # to which a value is converted
    allows: Callable[[Any], bool] = lambda value: True
    wanted: str = ""  # in words, for "Give ..."
    choices: Sequence[str] = ()  # which the help lists
    repeats: bool = False  # as a flag

    def remedy(self, value: Any) -> str:
        # The name of another measure is no misspelling.
        near = "" if str(value) in BY_NAME else suggest(str(value), self.choices)
        return f"Give {self.wanted}." + (f" {near}" if near.endswith("?") else "")


def whole(lowest: int, highest: int) -> Values:
    def allows(x: Any) -> bool:
        return not isinstance(x, bool) and isinstance(x, Integral) and lowest <= int(x) <= highest

    return Values("N", int, allows, f"a whole number from {lowest} to {highest:,}")


def _number(allows: Callable[[Any], bool], wanted: str) -> Values:
    return Values(
        "X", float, lambda x: isinstance(x, Real) and math.isfinite(x) and allows(x), wanted
    )


def _one_of(*choices: str) -> Values:
    wanted = f"{', '.join(map(repr, choices[:-1]))} or {choices[-1]!r}"
    return Values("NAME", None, lambda x: isinstance(x, str) and x in choices, wanted, choices)


FILE, _FILES, _NAME = Values("FILE"), Values("FILE", repeats=True), Values("NAME")
SWITCH = Values(  # NumPy's booleans are no `bool`, but are written alike
    "",
    bool,
    lambda x: type(x) is not str and str(x) in ("True", "False", "1", "0"),
    "True or False",
)
_NAMES = Values("NAMES", None, lambda x: isinstance(x, Iterable), "a name or a list of names")
_SHARE = _number(lambda x: type(x) is not bool and 0 <= x <= 1, "a number from 0 to 1")
_RATING = _number(lambda x: True, "the lowest relevant rating")
_DISTANCE = _number(lambda x: 0 <= x <= 2, "a number from 0 to 2")
_FRACTION = _number(lambda x: 0 <= x < 1, "a number from 0 up to, but not including, 1")
_BASE = _number(lambda x: x > 1, "a number above 1")
_MARK = Values("MARK", None, lambda x: x not in ("", "\n", "\r", '"'), "the mark between columns")
_DECIMAL_MARK = Values("MARK", None, lambda x: x in (".", ","), "'.' or ','")
_GROUP_MARK = Values(
    "MARK", None, lambda x: isinstance(x, str) and x != "", "the mark between groups, or none"
)
_FAIRNESS = _one_of("Jain_our", "Jain_ori", "Ent_our", "Gini_our", "Gini_ori")

COMMANDS = "score compare frontier rerank"
_TESTING, _MEASURING = "score compare frontier", "score compare"


@dataclass(frozen=True)
class Option:
    values: Values
    help: str
    commands: str = COMMANDS  # that have it as a flag
    default: Any = None
    needs: str | None = None  # another option, without which this one is refused
    everyday: bool = False  # listed by --help, and not only by --help-all
    reading: bool = False  # says how to read a file, and is listed with the others that do


_everyday, _reading = partial(Option, everyday=True), partial(Option, reading=True)
_own_column = partial(_reading, _NAME, "for that input alone")
_layout = partial(_reading, Values("NAME", choices=LAYOUTS), "its layout")


def _column(role: str, commands: str = COMMANDS) -> Option:
    return _reading(_NAME, f"the name of the {role} column", commands)


def _header(example: str, commands: str = COMMANDS) -> Option:
    return _reading(_NAMES, f"for a file without one, such as {example}", commands)


class Options(TypedDict, total=False):
    """The keyword arguments that every function of runs takes."""

    threshold: Annotated[
        float | None, _everyday(_RATING, "lowest relevant rating (default: above 0)", _TESTING)
    ]
    only_test_users: Annotated[
        bool, _everyday(SWITCH, "score every run on the test users alone", _TESTING, needs="test")
    ]
    seen: Annotated[Any, _everyday(_FILES, "training interactions")]
    drop_seen: Annotated[bool, _everyday(SWITCH, "remove the seen items first", needs="seen")]
    gain: Annotated[
        Literal["linear", "exponential"] | None,
        Option(
            _one_of("linear", "exponential"),
            "add NDCG_graded, with this gain",
            _MEASURING,
            needs="test",
        ),
    ]
    gamma: Annotated[float, Option(_SHARE, "patience in II-D and AI-D", _MEASURING, 0.8)]
    alpha: Annotated[float, Option(_DISTANCE, "VoCD's largest cosine distance", _MEASURING, 2.0)]
    beta: Annotated[float, Option(_FRACTION, "disparity that VoCD tolerates", _MEASURING, 0.0)]
    log_base: Annotated[
        float | None, Option(_BASE, "of Ent_ori (default: the catalogue's size)", _MEASURING)
    ]
    embeddings: Annotated[Any, Option(FILE, "item vectors, for an alpha under 2", _MEASURING)]
    users: Annotated[Any, Option(FILE, "the ids of the rows of an array, one a line")]
    invalid_as_misses: Annotated[
        bool, Option(SWITCH, "count a repeated or invented item as a miss without exposure")
    ]
    user_column: Annotated[str, _column("user")]
    item_column: Annotated[str, _column("item")]
    rank_column: Annotated[str, _column("rank")]
    score_column: Annotated[str, _column("score")]
    round_column: Annotated[str, _column("round")]
    relevance_column: Annotated[str, _column("relevance", _TESTING)]
    group_column: Annotated[str, _column("group", "score")]
    model_column: Annotated[str, _reading(_NAME, "make a run of each model that this column names")]
    run_user_column: Annotated[str, _own_column()]
    run_item_column: Annotated[str, _own_column()]
    run_round_column: Annotated[str, _own_column()]
    test_user_column: Annotated[str, _own_column(_TESTING)]
    test_item_column: Annotated[str, _own_column(_TESTING)]
    test_round_column: Annotated[str, _own_column(_TESTING)]
    seen_user_column: Annotated[str, _own_column()]
    seen_item_column: Annotated[str, _own_column()]
    seen_round_column: Annotated[str, _own_column()]
    items_item_column: Annotated[str, _own_column()]
    embeddings_item_column: Annotated[str, _own_column(_MEASURING)]
    groups_item_column: Annotated[str, _own_column("score")]
    ignore_columns: Annotated[
        str | Sequence[str], _reading(_NAMES, "read the inputs without these, such as fold,y")
    ]
    run_header: Annotated[str | Sequence[str], _header("user,item,rank")]
    test_header: Annotated[str | Sequence[str], _header("user,item,rating", _TESTING)]
    seen_header: Annotated[str | Sequence[str], _header("user,item")]
    items_header: Annotated[str | Sequence[str], _header("item")]
    embeddings_header: Annotated[str | Sequence[str], _header("item,x,y", _MEASURING)]
    groups_header: Annotated[str | Sequence[str], _header("item,group", "score")]
    run_layout: Annotated[str, _layout()]
    test_layout: Annotated[str, _layout(_TESTING)]
    seen_layout: Annotated[str, _layout()]
    items_layout: Annotated[str, _reading(_NAME, "one that names users, such as adjacency")]
    separator: Annotated[str, _reading(_MARK, "such as ';', tab or space")]
    group_separator: Annotated[
        str, _reading(_GROUP_MARK, "between groups in one cell, such as '|' or none", "score")
    ]
    decimal: Annotated[str, _reading(_DECIMAL_MARK, "'.' or ','")]
    encoding: Annotated[str, _reading(_NAME, "such as cp1250")]
    sheet: Annotated[str, _reading(_NAME, "of a workbook with several")]


# The arguments that the functions' signatures name.
NAMED = {
    "test": _everyday(FILE, "each user's relevant items, to score relevance too", _TESTING),
    "items": _everyday(FILE, "the catalogue: ids, or any table with an item column"),
    "n_items": _everyday(whole(1, MAX_ITEMS), "the catalogue's size, instead of --items"),
    "k": _everyday(replace(whole(1, MAX_K), repeats=True), "cut-off", default=10),
    "popularity": _everyday(SWITCH, "add ARP, APLT and Novelty", _MEASURING, needs="seen"),
    "tail": Option(_SHARE, "the long tail's share of the items", _MEASURING, 0.8, "popularity"),
    "groups": _everyday(FILE, "a table of item and group: adds each group's shares", "score"),
    "joint": _everyday(SWITCH, "add the 16 joint measures of fairness and relevance", "score"),
    "scaled": Option(SWITCH, "add Gini-w and AI-D rescaled to their ranges", "score"),
    "permutations": _everyday(whole(1, 10**7), "how many to draw", "compare", 2000),
    "seed": Option(whole(0, 2**32 - 1), "of the tie-break or the permutations", _MEASURING, SEED),
    "relevance": _everyday(_one_of(*RELEVANCE), "its measure", "frontier", "NDCG"),
    "fairness": _everyday(_FAIRNESS, "its measure", "frontier", "Jain_our"),
    "balance": _everyday(
        _SHARE, "DPFR's target, from the most relevant end (0) to the fairest (1)", "frontier", 0.5
    ),
    "points": _everyday(whole(2, 10**6), "the most points to find", "frontier", 20),
    "strength": _everyday(_SHARE, "from 0 (the top k) to 1 (the most even exposure)", "rerank"),
}
DECLARED: dict[str, Option] = NAMED | {
    name: hint.__metadata__[0]
    for name, hint in get_type_hints(Options, include_extras=True).items()
}
