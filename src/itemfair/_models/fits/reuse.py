"""Whether a stored fit holds all that a fresh one would give, and cutting it down to that."""

from dataclasses import replace

from itemfair._models.fits.fitted import Fit, Fitted
from itemfair._models.recipe import Rivalry
from itemfair._models.stopping import Course

# What a network's record holds beside its row in the result tables.
OF_EPOCHS = ("curve", "validated", "rival_cap", "rival_epochs", "rivals", "stop_was_close")


def _course(fitted: Fitted, wanted: Fit) -> Course:
    """Versions 2 and 3 stored only a `curve`, and no rivals."""
    validated = fitted.record.get("validated", fitted.record.get("curve", []))
    return Course(validated, wanted.recipe.schedule, wanted.rivalry or Rivalry())


def _rivals_to_record(fitted: Fitted, course: Course) -> list[int]:
    cap = fitted.record.get("rival_cap")
    return course.shortlist(cap) if cap else []


def what_it_lacks(stored: Fitted, wanted: Fit) -> str | None:
    course, record = _course(stored, wanted), stored.record
    if stored.depth < wanted.depth:
        return f"its lists are {stored.depth} deep, and `k` needs {wanted.depth}"
    if stored.traced_depth < wanted.traced_depth:
        return "`training.trace` needs lists from every epoch that it does not have"
    if not course.scores:
        return None
    if not course.has_ended:
        return "with these settings, training goes on after its last epoch"
    if course.kept != record["best_epoch"]:
        return f"it kept epoch {record['best_epoch']}, and these settings keep {course.kept}"
    if wanted.traced_depth and len(stored.traced) < len(course.curve):
        return "its trace ends too soon"
    recorded = record.get("rival_epochs", [])
    if wanted.rivalry and not set(_rivals_to_record(stored, course)) <= set(recorded):
        return "it lacks some of the epochs that `training.rival_margin` makes rivals"
    return None


def as_wanted(fitted: Fitted, wanted: Fit) -> Fitted:
    """With the record that the analyses read."""
    course, record = _course(fitted, wanted), fitted.record
    if not course.scores:
        return replace(fitted, record=record | {"curve": []})
    listed = _rivals_to_record(fitted, course)
    places = {x: place for place, x in enumerate(record.get("rival_epochs", [])) if x in listed}
    record = record | {
        "epochs": len(course.curve),
        "valid_ndcg": course.curve[course.kept - 1],
        "curve": course.curve,
        "rivals": [[epoch, course.scores[epoch - 1]] for epoch in course.rivals],
        "rival_epochs": list(places),
        "stop_was_close": course.stop_was_close,
    }
    traced, rivals = fitted.traced[: len(course.curve)], fitted.rivals[list(places.values())]
    return replace(fitted, record=record, traced=traced, rivals=rivals)
