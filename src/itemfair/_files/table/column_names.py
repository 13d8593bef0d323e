"""The names that people give columns, and the role that each name stands for."""

import re
from collections.abc import Sequence
from functools import lru_cache

from itemfair._errors import option
from itemfair._files.table.kinds import DATASET, GROUPS, RUN, TEST, USERS, Kind, Reading
from itemfair._files.table.table import Table

# For each role, groups of usual names. An earlier group wins; two names of one group conflict.
_USUAL = {
    "user": ("user userid uid users queryid qid", "query customerid reviewerid", "sessionid"),
    "item": (
        "item itemid iid items itemids docid docno",
        "movieid artistid productid bookid trackid songid isbn asin recommendations",
        "parentasin articleid itemlist recs recommendeditems",
    ),
    "rank": ("rank", "position ranking"),
    "score": ("score scores", "prediction pred predictedrating est", "rating"),
    "round": ("round roundid",),
    "model": (),
    "group": (
        "group groups groupid groupname",
        "genre genres category categories class provider providerid seller brand publisher",
    ),
    "relevance": ("relevance rel relevant label", "rating bookrating", "score", "rui"),
    "rating": ("rating bookrating", "score stars", "relevance rel relevant label"),
    "time": ("timestamp", "time datetime date unixreviewtime"),
}
_RANK_STEMS = "item itemid rec recommendation recommendeditem rank top pos position pred prediction"
_NO_RIVALS = ("query", "sessionid", "itemlist")  # beside an id, these are something else

# Names that say what the items are for. Those that do not say "item" may stand above values too.
_TRUTH = re.compile(
    r"(groundtruth|gt|truth|true|target|actual|gold|relevant|test|heldout|holdout|next|positive)"
    r"(item|itemid|items|itemids|ids|list)"
    r"|groundtruths?|gt|truth|targets?|actuals?|gold|heldout|holdout|positives|ytrue|answers?|labels"
)
_RECOMMENDED = re.compile(
    r"(rec|recommended|recommendation|pred|predicted|ranked|top|topk|topn)"
    r"(item|itemid|items|itemids|ids|list)"
    r"|recs|recommendations?|recommended|preds?|predictions?|predicted|top[kn]|ypred"
)

# Names of columns that part a user's rows into several lists.
MODEL_NAMES = re.compile(
    r"(model|algo|algorithm|method|system|recommender|run|variant|llm|tag)(name|id|tag)?"
)
FOLD_NAMES = re.compile(
    r"(cv|k|test)?(fold|split|cv|round|seed|repetition|trial)(id|no|idx|index|num)?"
)
SESSION_NAMES = re.compile(
    r"(session|step|window|turn|request|impression|case|period)(id|no|idx|index)?"
)


@lru_cache(maxsize=4096)  # the search for a header asks many times for each cell
def plain(name: str) -> str:
    """A column name without case, punctuation or RecBole's type.

    >>> plain(" User-ID:token")
    'userid'
    """
    return re.sub(r":(token|float)([_ ]seq)?\s*$|[\W_]", "", name.casefold())


def is_index(name: str) -> bool:
    return re.fullmatch(r"|index|unnamed\d+|indexlevel\d+", plain(name)) is not None


def names_truth(title: str) -> bool:
    return any(_TRUTH.fullmatch(plain(part)) for part in title.split("."))


def names_recommended(title: str) -> bool:
    return any(_RECOMMENDED.fullmatch(plain(part)) for part in title.split("."))


def names_several_lists(title: str) -> bool:
    return any(x.fullmatch(plain(title)) for x in (MODEL_NAMES, FOLD_NAMES, SESSION_NAMES))


def candidates(header: Sequence[str], role: str, kind: Kind, reading: Reading) -> list[int]:
    """The columns that best fit a role: by its usual names, their purpose, or a field's name."""
    found = by_usual_name(header, role, kind, reading)
    named = reading.columns.get(role)
    if found and named is not None and plain(header[found[0]]) == plain(named):
        return found
    if role == "item":
        # A test set's items are not the recommendations beside them.
        is_open = not found or (kind is TEST and names_recommended(header[found[0]]))
        if is_open and (by_purpose := _by_purpose(header, kind, reading)):
            return _by_field(header, role, kind, reading, only_named=True) or by_purpose
    return _by_field(header, role, kind, reading, only_named=bool(found)) or found


@lru_cache(maxsize=256)  # asked for each line that could be a header, at each separator
def _name_groups(role: str, kind: Kind, *columns: tuple[str, str]) -> Sequence[Sequence[str]]:
    """From the best names to the worst. A column named for another role fits none."""
    named = {key: plain(name) for key, name in columns}
    groups = [[named[role]]] if role in named else []
    claimed = {named.get(other) for other in kind.required + kind.optional}
    groups += [[name for name in group.split() if name not in claimed] for group in _USUAL[role]]
    if kind.required == (role,) or (kind is GROUPS and role == "item"):
        groups[len(groups) - 1 :] = [["id"], [n for n in groups[-1] if n != "itemlist"]]
    return groups


def by_usual_name(header: Sequence[str], role: str, kind: Kind, reading: Reading) -> list[int]:
    names = [plain(name) for name in header]
    for group in _name_groups(role, kind, *reading.columns.items()):
        if found := [place for place, name in enumerate(names) if name in group]:
            exact = [place for place in found if header[place] == reading.columns.get(role)]
            return exact or found
    return []


def _by_purpose(header: Sequence[str], kind: Kind, reading: Reading) -> list[int]:
    if kind not in (RUN, TEST) or not candidates(header, "user", kind, reading):
        return []
    fits = _RECOMMENDED if kind is RUN else _TRUTH
    claimed = {plain(reading.columns.get(role, "")) for role in kind.required + kind.optional}
    return [
        place
        for place, title in enumerate(header)
        if plain(title) not in claimed
        and (fits.fullmatch(plain(title)) or fits.fullmatch(plain(title.rpartition(".")[2])))
    ]


def _by_field(
    header: Sequence[str], role: str, kind: Kind, reading: Reading, only_named: bool
) -> list[int]:
    """Fields of nested records, such as output.items, by the last part of their names."""
    fields = {
        at: plain(title.rpartition(".")[2]) for at, title in enumerate(header) if "." in title
    }
    if not fields:
        return []
    if role in reading.columns:
        named = [at for at, name in fields.items() if name == plain(reading.columns[role])]
        if named:
            return named
    if only_named or not kind.has_pairs:
        return []
    groups = _name_groups(role, kind, *reading.columns.items())
    if role in kind.required:
        return [at for at, name in fields.items() if any(name in group for group in groups)]
    # A score or a rank counts only in the record that holds the items.
    records = {header[at].rpartition(".")[0] for at in candidates(header, "item", kind, reading)}
    beside = {at: name for at, name in fields.items() if header[at].rpartition(".")[0] in records}
    by_group = ([at for at, name in beside.items() if name in group] for group in groups)
    return next(filter(None, by_group), [])


def is_header(cells: Sequence[str], kind: Kind, reading: Reading) -> bool:
    return all(candidates(cells, role, kind, reading) for role in kind.required)


def column_option(role: str, kind: Kind) -> str:
    """How to name this column of this kind of input."""
    if role not in ("user", "item", "round") or kind in (DATASET, USERS):
        return option(f"{role}_column")
    return f"{option(f'{kind.name}_{role}_column')}, or with --{role}-column for every input"


def rank_columns(header: Sequence[str]) -> list[int]:
    """The columns such as item_1, item_2, ..., in the order of their numbers."""
    families: dict[str, dict[int, int]] = {}
    for place, name in enumerate(header):
        if found := re.fullmatch(r"([a-z]*)(\d{1,6})", plain(name)):
            families.setdefault(found[1], {})[int(found[2])] = place
    for stem in [*_RANK_STEMS.split(), ""]:
        numbers = sorted(families.get(stem, ()))
        if len(numbers) > 1 and numbers[0] <= 1 and numbers[-1] - numbers[0] == len(numbers) - 1:
            return [families[stem][number] for number in numbers]
    return []


def user_column(header: Sequence[str], kind: Kind, reading: Reading) -> int | None:
    """Where a table with a row for each user has the users: by name, or as its index."""
    if not kind.has_pairs or not header:
        return None
    found = candidates(header, "user", kind, reading)
    return found[0] if found else 0 if is_index(header[0]) else None


def unused_places(table: Table) -> list[int]:
    used = set(table.roles.values())
    return [at for at, name in enumerate(table.header) if at not in used and not is_index(name)]


def unused_columns(table: Table) -> list[str]:
    return [table.header[place] for place in unused_places(table)]


def rival_columns(table: Table, kind: Kind, reading: Reading) -> list[str]:
    """Notes on columns that could hold the users or the items as well as those in use."""
    notes = []
    for role in (role for role in kind.required if role not in reading.columns):
        usual = [n for group in _USUAL[role] for n in group.split() if n not in _NO_RIVALS]
        names = "|".join(usual)
        ends = "|".join(name for name in usual if name.endswith("id") and len(name) > 3)
        pattern = (
            rf"({names})(idx|index|x|y)?|.+({ends}|asin|isbn)"
            if role == "item"
            else rf"({names})(idx|index|x|y)?|.+({ends})"
        )
        is_truth = kind is TEST and names_truth(table.title(role))
        rivals = [
            title
            for at, title in enumerate(table.header)
            if at not in table.roles.values()
            and re.fullmatch(pattern, plain(title))
            and not (is_truth and names_recommended(title))
            and not table.columns[at].equals(table.column(role))
        ]
        if rivals:
            notes.append(
                f"{table.name}: the {role}s were taken from '{table.title(role)}', and not from "
                f"{listed(rivals)}. Choose with {option(f'{role}_column')}."
            )
    return notes


def listed(cells: Sequence[str]) -> str:
    shown = ", ".join(repr(cell[:40]) for cell in cells[:8])
    return shown + (", ..." if len(cells) > 8 else "")
