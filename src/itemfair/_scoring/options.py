"""The options that all scoring functions share, and their checks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Literal, TypedDict

import numpy as np

from itemfair._analyses.notes import with_notes
from itemfair._errors import InputError, option, suggest
from itemfair._files.formats.content import STANDARD_INPUT
from itemfair._files.layouts.choose import check_layout_options
from itemfair._files.several import named_runs, several_sources
from itemfair._files.table.kinds import RUN, Reading
from itemfair._files.table.limits import MAX_ITEMS, MAX_K
from itemfair._measures.fairness import Parameters
from itemfair._measures.popularity import TAIL
from itemfair._runs.evaluation import Evaluation, Sources, read_evaluation
from itemfair._seed import SEED

NO_RUNS = object()  # in place of a run, to read the other inputs alone
PERMUTATIONS = 2000


class Options(TypedDict, total=False):
    """Keyword arguments of the scoring functions. Each is a flag of the command line too."""

    threshold: float | None
    gain: Literal["linear", "exponential"] | None
    gamma: float
    alpha: float
    beta: float
    log_base: float | None
    embeddings: Any
    users: Any
    seen: Any
    drop_seen: bool
    only_test_users: bool
    invalid_as_misses: bool
    user_column: str
    item_column: str
    rank_column: str
    score_column: str
    round_column: str
    relevance_column: str
    model_column: str
    run_user_column: str
    run_item_column: str
    run_round_column: str
    test_user_column: str
    test_item_column: str
    test_round_column: str
    seen_user_column: str
    seen_item_column: str
    seen_round_column: str
    items_item_column: str
    embeddings_item_column: str
    groups_item_column: str
    group_column: str
    group_separator: str
    ignore_columns: str | Sequence[str]
    run_header: str | Sequence[str]
    test_header: str | Sequence[str]
    items_header: str | Sequence[str]
    embeddings_header: str | Sequence[str]
    groups_header: str | Sequence[str]
    seen_header: str | Sequence[str]
    run_layout: str
    test_layout: str
    items_layout: str
    seen_layout: str
    separator: str
    encoding: str
    decimal: str
    sheet: str


def whole_number(name: str, value: Any, lowest: int, highest: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not lowest <= int(value) <= highest
    ):
        raise InputError(f"{name} is {value!r}. Give a whole number from {lowest} to {highest:,}.")
    return int(value)


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def share(name: str, value: Any) -> float:
    if isinstance(value, bool) or not _is_finite(value) or not 0 <= value <= 1:
        raise InputError(f"{name} is {value!r}. Give a number from 0 to 1.")
    return float(value)


def checked_permutations(permutations: int) -> int:
    return whole_number("permutations", permutations, 1, 10**7)


def checked_seed(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**32 - 1)


def checked_tail(popularity: bool, tail: float | None) -> float | None:
    """The long tail's share of the catalogue, or None if popularity is not asked for."""
    if not popularity and tail is not None:
        raise InputError(f"{option('tail')} is for the measures that {option('popularity')} adds.")
    return share("tail", TAIL if tail is None else tail) if popularity else None


def cutoffs(k: int | Iterable[int]) -> list[int]:
    given: list[Any] = list(k) if isinstance(k, Iterable) and not isinstance(k, str) else [k]
    return list(dict.fromkeys(whole_number("k", value, 1, MAX_K) for value in given or [k]))


def evaluate(
    run: Any,
    test: Any,
    items: Any,
    n_items: int | None,
    cutoffs: Sequence[int],
    options: Mapping[str, Any],
    tail: float | None = None,
    groups: Any = None,
    seed: int = SEED,
) -> Evaluation:
    """Check the arguments of a public function, and read what they point to."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"There is no option '{name}'. {suggest(name, Options.__annotations__)}")
    given = {name: value for name, value in options.items() if value is not None}
    if (items is None) == (n_items is None):
        raise InputError(
            f"Give the catalogue either as {option('items')} or as its size, {option('n_items')}. "
            "It decides every fairness score, so it is never guessed from the run."
        )
    if n_items is not None:
        n_items = whole_number("n_items", n_items, 1, MAX_ITEMS)
    threshold: Any = given.get("threshold")
    if threshold is not None and not _is_finite(threshold):
        raise InputError(f"threshold is {threshold!r}. Give the lowest relevant rating.")
    if given.get("decimal", ".") not in (".", ","):
        raise InputError(f"decimal is {given['decimal']!r}. Give '.' or ','.")
    if given.get("separator") in ("", "\n", "\r", '"'):
        raise InputError(f"separator is {given['separator']!r}. Give the mark between columns.")
    if not isinstance(ignored := given.get("ignore_columns", ""), Iterable):
        raise InputError(f"ignore_columns is {ignored!r}. Give a name or a list of names.")
    check_layout_options(given)
    reading = Reading.of(given, RUN)
    parameters = Parameters(
        **{key: given[key] for key in ("gamma", "alpha", "beta", "log_base") if key in given}
    )
    seen = several_sources(given["seen"], reading) if "seen" in given else []
    drop_seen = given.get("drop_seen", False)
    for switch in ("drop_seen", "invalid_as_misses", "only_test_users"):
        if not isinstance(given.get(switch, False), bool | np.bool_):
            raise InputError(f"{switch} is {given[switch]!r}. Give True or False.")
    if given.get("gain", "linear") not in ("linear", "exponential"):
        raise InputError(f"gain is {given['gain']!r}. Give 'linear' or 'exponential'.")
    for name in ("only_test_users", "gain"):
        if given.get(name) and test is None:
            raise InputError(f"{option(name)} needs a test set: {option('test')}.")
    if drop_seen and not seen:
        raise InputError(
            f"{option('drop_seen')} needs the training interactions: {option('seen')}."
        )
    if tail is not None and not seen:
        raise InputError(
            f"{option('popularity')} needs the training interactions: {option('seen')}."
        )
    if not isinstance(mark := given.get("group_separator", "none"), str) or not mark:
        raise InputError(f"group_separator is {mark!r}. Give the mark between groups, or none.")
    runs = {} if run is NO_RUNS else named_runs(run, reading)
    embeddings = given.get("embeddings")
    sources = Sources(runs, test, items, n_items, embeddings, seen, bool(drop_seen), tail, groups)
    inputs = [*runs.values(), test, items, embeddings, groups, *seen, given.get("users")]
    if sum(isinstance(source, str) and source == STANDARD_INPUT for source in inputs) > 1:
        raise InputError("Standard input can be read only once. Give the other inputs as files.")
    return with_notes(read_evaluation(sources, parameters, given), cutoffs, seed)
