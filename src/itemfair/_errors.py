"""The error and the warning that users see, and helpers for wording them."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that can be used, but perhaps not as its owner expects."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """A sentence that names the nearest valid word, or all of them if none is near."""
    choices = {choice.casefold(): choice for choice in valid}
    near = difflib.get_close_matches(word.casefold(), choices, n=1, cutoff=0.5)
    if near:
        return f"Did you mean '{choices[near[0]]}'?"
    return f"Choose from: {', '.join(choices.values())}." if choices else "Remove it."


# Of the options that a study's messages name, those that are keys of its config too.
_ALSO_KEYS = """only_test_users users drop_seen invalid_as_misses ignore_columns
    user_column item_column rank_column score_column round_column model_column group_column
    run_user_column run_item_column run_round_column groups_item_column
    run_header embeddings_header groups_header run_layout
    separator group_separator encoding decimal sheet"""
_ONLY_KEYS = "dataset_header dataset_layout rating_column time_column date_order"


def flag(name: str) -> str:
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def option(name: str) -> str:
    """An option under each spelling that it has."""
    if name in _ONLY_KEYS.split():
        return f"`{name}` in the config"
    places = "Python and the config" if name in _ALSO_KEYS.split() else "Python"
    return f"{flag(name)} (`{name}` in {places})"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
