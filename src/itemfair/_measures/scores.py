"""All measures of one set of lists."""

from itemfair._measures.exposure import measure_exposure
from itemfair._measures.fairness import Parameters, fairness_scores
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant, relevance_scores


def all_scores(
    lists: Lists, relevant: Relevant | None, k: int, parameters: Parameters
) -> dict[str, float]:
    """The 21 scores at cut-off k, or the 15 fairness scores without relevant items."""
    lists = lists.top(k)
    scores = {} if relevant is None else relevance_scores(lists, relevant, k)
    exposure = measure_exposure(lists, parameters.gamma)
    return scores | fairness_scores(exposure, lists.closed_up().depth, parameters, lists.shifts)
