"""What the runs themselves give cause to say. The functions, the commands and a study's external
runs all come through here, so none of them has a note on its input that another lacks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from itemfair._measures.caveats import unfilled_slots
from itemfair._measures.served import different_users
from itemfair._measures.ties import sample, tied_slots, what_ties_decide
from itemfair._runs.evaluation import Evaluation
from itemfair._seed import SEED

_BY_FILE = (
    "The file's order decided among the tied items, and it may give the truth away. Give scores "
    "that tell them apart, or shuffle the rows."
)
_BY_RANKS = "The run's ranks decided among its equal scores."


def with_notes(evaluation: Evaluation, cutoffs: Sequence[int], seed: int = SEED) -> Evaluation:
    """The evaluation, with the notes that follow from its lists added to those from reading."""
    runs = {name: run.lists for name, run in evaluation.runs.items()}
    warnings, remarks = list(evaluation.warnings), list(evaluation.remarks)
    if warning := different_users(runs, evaluation.relevant):
        warnings.append(warning)
    remarks += by_place({(x, k): unfilled_slots(runs[x], k) for x in runs for k in cutoffs})
    for name in runs:
        for note, is_by_file in _ties(evaluation, name, cutoffs, seed):
            (warnings if is_by_file else remarks).append(note)
    return replace(evaluation, warnings=warnings, remarks=remarks)


def by_place(notes: Mapping[tuple[str, int], Iterable[str]]) -> list[str]:
    """From the notes on each run at each cut-off: each once, with its places unless that is all."""
    places: dict[str, list[str]] = {}
    for (name, k), found in notes.items():
        for note in found:
            places.setdefault(note, []).append(f"{name} at k = {k}")
    return [
        note if len(where) == len(notes) else f"{', '.join(where)}: {note}"
        for note, where in places.items()
    ]


def _ties(
    evaluation: Evaluation, name: str, cutoffs: Sequence[int], seed: int
) -> Iterable[tuple[str, bool]]:
    """Each note, and whether nothing but the file's order broke those ties."""
    run = evaluation.runs[name]
    if (key := run.tie_key) is None:
        return
    slots, lists, relevant, parameters = sample(
        run.lists, evaluation.relevant, evaluation.parameters, seed
    )
    key, rank = key[slots], None if run.rank is None else run.rank[slots]
    for k in cutoffs:
        if found := what_ties_decide(lists, key, relevant, k, parameters, seed):
            tied = tied_slots(lists, key, k)
            is_by_file = rank is None or bool((rank[tied] == rank[tied + 1]).any())
            where = "" if lists is run.lists else f", in a sample of {len(lists.owner):,} lists"
            yield f"{name}{where}: {found} {_BY_FILE if is_by_file else _BY_RANKS}", is_by_file
