"""How a dataset is to be filtered and split. The Snakefile imports this, so it stays light."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from fractions import Fraction
from typing import Any

from itemfair._errors import InputError

CORE = 5
RATIOS = (8, 1, 1)
_LEAST_COUNTS = ("min_user_interactions", "min_item_interactions")
_OF_A_WHOLE_DATASET = ("path", "split", "ratios", "cut_at", "min_interactions", *_LEAST_COUNTS)

Definition = Mapping[str, Any]
Cut = datetime | int | float  # a moment in UTC, or one of the time column's own numbers


def shares(ratios: Sequence[float]) -> list[Fraction]:
    """Exact, so that a tenth of 30 rows is 3 however the ratios are written.

    >>> [str(share) for share in shares([0.7, 0.1, 0.2])]
    ['7/10', '1/10', '1/5']
    """
    exact = [Fraction(str(ratio)) for ratio in ratios]
    return [(ratio / sum(exact)).limit_denominator(10**6) for ratio in exact]


def _read_cut(value: Any) -> Cut:
    text = str(value).strip()
    for number in (int, float):
        with suppress(ValueError, OverflowError):
            if math.isfinite(number(text)):
                return number(text)
    try:
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(
            f"`cut_at` cannot hold {text!r}. Give a date such as 2022-08-01, a time such as "
            "2022-08-01 14:30, or one of the time column's own numbers."
        ) from None


def in_words(cut: Cut) -> str:
    """
    >>> [in_words(_read_cut(cut)) for cut in ("2022-08-01", "2022-08-01T14:30+02:00", 1e9)]
    ['2022-08-01', '2022-08-01 12:30:00 UTC', '1000000000']
    """
    if not isinstance(cut, datetime):
        return str(int(cut) if cut == int(cut) else cut)
    return f"{cut.replace(tzinfo=None)} UTC".removesuffix(" 00:00:00 UTC")


@dataclass(frozen=True)
class Protocol:
    """A dataset's keys, with their defaults."""

    threshold: float | None
    least: tuple[int, int]  # the fewest rows that a user and an item may have
    method: str
    ratios: Sequence[float]
    cuts: list[Cut]
    has_validation: bool
    drops_cold_users: bool

    @classmethod
    def of(cls, definition: Definition) -> "Protocol":
        core, ratios = definition.get("min_interactions", CORE), definition.get("ratios", RATIOS)
        of_users, of_items = (definition.get(key, core) for key in _LEAST_COUNTS)
        return cls(
            threshold=definition.get("threshold"),
            least=(of_users, of_items),
            method=definition.get("split", "ratio"),
            ratios=tuple(ratios),
            cuts=[_read_cut(value) for value in definition.get("cut_at", [])],
            has_validation=definition.get("valid") is not False and ratios[1] > 0,
            drops_cold_users=definition.get("drop_cold_users", False),
        )

    def filter_words(self) -> str:
        steps = ["the latest row of each pair of user and item was kept"]
        if self.threshold is not None:
            steps.append(f"ratings under {self.threshold:g} were dropped")
        least = dict(zip(("users", "items"), self.least, strict=True))
        if least["users"] == least["items"]:
            least = {"users and items": least["users"]}
        if rare := [f"{who} with fewer than {n} interactions" for who, n in least.items() if n > 1]:
            steps.append(f"{' and '.join(rare)} were removed")
        return " and ".join(filter(None, [", ".join(steps[:-1]), steps[-1]]))

    def cut_words(self, ordered: str) -> str:
        """`ordered` says in which order the rows were."""
        if self.cuts:
            first, last = in_words(self.cuts[0]), in_words(self.cuts[-1])
            valid = f", the validation set from then until before {last}," * self.has_validation
            return (
                f"All interactions were put {ordered} and cut at fixed times: the training set is "
                f"from before {first}{valid} and the test set from then on."
            )
        if self.method == "leave_one_out":
            valid = " and the one before it for validation" * self.has_validation
            held_out = f"the last was held out for testing{valid}"
            return f"With each user's interactions {ordered}, {held_out}."
        train, held, test = shares(self.ratios)
        parts = (train, held, test) if self.has_validation else (train + held, test)
        percents = "/".join(f"{float(100 * share):.3g}" for share in parts)
        into = f"{percents} into training{', validation' * self.has_validation} and test sets"
        if self.method == "global_time":
            points = f"{'two points' if self.has_validation else 'one point'} that all users share"
            return f"All interactions were put {ordered} and split {into}, at {points}."
        return (
            f"Each user's interactions were split {into}, {ordered}. The last "
            f"{'two are' if self.has_validation else 'is'} rounded down, to no less than one row."
        )


def check_protocol(definition: Definition, is_given: bool) -> None:
    """Refuse keys that contradict each other, or that would go unused."""
    if definition.get("valid") is True:
        raise InputError("`valid` cannot be true. Give a file, or false for no validation set.")
    for key in _OF_A_WHOLE_DATASET if is_given else ():
        if key in definition:
            raise InputError(
                f"`train` and `test` are used as they are, so `{key}` cannot apply. "
                f"Remove `{key}`, or give all interactions as `path` alone."
            )
    protocol = Protocol.of(definition)
    if protocol.method == "leave_one_out" and "ratios" in definition:
        raise InputError("`split: leave_one_out` takes no `ratios`. Remove one of them.")
    if protocol.method == "global_time" and definition.get("order") == "random":
        raise InputError(
            "`split: global_time` cannot have `order: random`. Set `order` to time, "
            "or to file if the rows are in the order in which they happened."
        )
    train, valid, test = protocol.ratios
    if not (train and test):
        raise InputError(
            f"`ratios` leaves the {'test' if train else 'training'} set empty. Only the second "
            "share, that of validation, may be 0."
        )
    if "ratios" in definition and valid and not protocol.has_validation:
        raise InputError(
            "`ratios` gives validation a share, but `valid` is false. Remove `valid`, or write "
            f"`ratios: [{train + valid:g}, 0, {test:g}]`."
        )
    if protocol.cuts:
        _check_cuts(protocol, definition)


def _check_cuts(protocol: Protocol, definition: Definition) -> None:
    if protocol.method != "global_time":
        raise InputError("`cut_at` cuts all users' rows at once. Set `split: global_time` too.")
    if "ratios" in definition:
        raise InputError("`cut_at` and `ratios` both say where to cut. Remove one of them.")
    if definition.get("order", "time") != "time":
        raise InputError("`cut_at` needs the rows' times. Remove `order`, or set it to time.")
    if len(protocol.cuts) != 1 + protocol.has_validation:
        raise InputError(
            "`cut_at` takes two times, at which the validation and the test set begin. With "
            "`valid: false` it takes one, for the test set."
        )
    first: Any = protocol.cuts[0]
    last: Any = protocol.cuts[-1]
    if isinstance(first, datetime) != isinstance(last, datetime):
        raise InputError("`cut_at` holds a date and a number. Write both in one way.")
    if protocol.has_validation and first >= last:
        raise InputError(
            f"`cut_at` leaves the validation set empty, because {in_words(first)} is not before "
            f"{in_words(last)}. Put the earlier time first, or give one time and `valid: false`."
        )
