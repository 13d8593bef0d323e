"""From the arguments of a function or a command to an evaluation: check them, and read."""

from collections.abc import Iterable, Mapping
from typing import Any

from itemfair._analyses.notes import with_notes
from itemfair._errors import InputError, option
from itemfair._files.formats.content import STANDARD_INPUT
from itemfair._files.layouts.choose import check_layout_options
from itemfair._files.several import named_runs, several_sources
from itemfair._files.table.kinds import RUN, Reading
from itemfair._measures.fairness import Parameters
from itemfair._runs.evaluation import Evaluation, Sources, read_evaluation
from itemfair._scoring.options import DECLARED, FILE, Values
from itemfair._seed import SEED

Settings = Mapping[str, Any]  # each declared option's checked value, default or None
NO_RUNS = object()  # in place of a run, to read the other inputs alone
SINGLE_INPUTS = [name for name, each in DECLARED.items() if each.values is FILE]
_NEEDED = {"test": "a test set", "seen": "the training interactions"}
# Elsewhere None means the default. Here it could mean "all" or "at random", so it is refused.
_NEVER_NONE = ("seed", "permutations", "relevance", "fairness", "balance", "strength")


def checked_value(name: str, value: Any, values: Values) -> Any:
    if not values.allows(value):
        raise InputError(f"{name} is {value!r}. {values.remedy(value)}")
    return values.type(value) if values.type else value


def _cutoffs(k: Any) -> list[int]:
    given = list(k) if isinstance(k, Iterable) and not isinstance(k, str) else [k]
    return list(dict.fromkeys(checked_value("k", x, DECLARED["k"].values) for x in given or [k]))


def checked(arguments: Mapping[str, Any]) -> Settings:
    """`k` becomes a list of cut-offs."""
    given = {
        name: checked_value(name, value, DECLARED[name].values)
        for name, value in arguments.items()
        if name != "k" and (value is not None or name in _NEVER_NONE)
    }
    given["k"] = _cutoffs(arguments.get("k", DECLARED["k"].default))
    check_layout_options(given)
    are_set = [name for name, value in given.items() if value is not False]
    for name in are_set:
        if (other := DECLARED[name].needs) and other not in are_set:
            what = f"{_NEEDED[other]}: " if other in _NEEDED else ""
            raise InputError(f"{option(name)} needs {what}{option(other)}.")
    return {name: each.default for name, each in DECLARED.items()} | given


def parameters_of(settings: Settings) -> Parameters:
    return Parameters(**{name: settings[name] for name in ("gamma", "alpha", "beta", "log_base")})


def evaluate(run: Any, settings: Settings, tie_seed: int = SEED) -> Evaluation:
    """Read the runs, and the inputs that the settings point to."""
    if (settings["items"] is None) == (settings["n_items"] is None):
        raise InputError(
            f"Give the catalogue either as {option('items')} or as its size, {option('n_items')}. "
            "It decides every fairness score, so it is never guessed from the run."
        )
    given = {name: value for name, value in settings.items() if value is not None}
    reading = Reading.of(given, RUN)
    sources = Sources(
        runs={} if run is NO_RUNS else named_runs(run, reading),
        test=settings["test"],
        items=settings["items"],
        n_items=settings["n_items"],
        embeddings=settings["embeddings"],
        seen=several_sources(given["seen"], reading) if "seen" in given else [],
        drop_seen=bool(settings["drop_seen"]),
        tail=settings["tail"] if settings["popularity"] else None,
        groups=settings["groups"],
    )
    inputs = [*sources.runs.values(), *sources.seen, *(settings[name] for name in SINGLE_INPUTS)]
    if sum(isinstance(source, str) and source == STANDARD_INPUT for source in inputs) > 1:
        raise InputError("Standard input can be read only once. Give the other inputs as files.")
    evaluation = read_evaluation(sources, parameters_of(settings), given)
    return with_notes(evaluation, settings["k"], tie_seed)
