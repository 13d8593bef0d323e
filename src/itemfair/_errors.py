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


def option(name: str) -> str:
    """An option under both of its spellings."""
    return f"--{name.replace('_', '-')} (`{name}` in Python and the config)"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
