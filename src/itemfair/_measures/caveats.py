"""Where a measure misleads on a given input."""

import math
from collections.abc import Mapping

from itemfair._errors import counted
from itemfair._measures.ends import has_no_choice
from itemfair._measures.lists import Lists
from itemfair._measures.table import CORRECTED


def unfilled_slots(lists: Lists, k: int) -> list[str]:
    """A note on the lists that do not fill their top k, if there are any."""
    if lists.has_empty_slots:
        lists = lists.top(k)
    depth = lists.closed_up().depth
    if not depth:
        return [f"No slot in the top {k} holds an item, so fairness is undefined."]
    short = depth[0] - (depth[k - 1] if len(depth) >= k else 0)
    if lists.has_empty_slots:
        return [
            f"{counted(short, 'list')} with an empty slot in the top {k}: fairness uses the slots "
            "really filled, and the corrected measures take their ends from lists with the same "
            "slots empty."
        ]
    if short:
        return [
            f"{counted(short, 'list')} shorter than k = {k}: fairness uses the slots really "
            "filled, and the corrected measures take their ends from lists of the same lengths."
        ]
    return []


def caveats(lists: Lists, scores: Mapping[str, float]) -> list[str]:
    """Notes on the scores of lists that are already cut at k."""
    depth, n = lists.closed_up().depth, lists.n_items
    if not depth:
        return []
    slots, notes = sum(depth), []
    undefined = [f"{label}_our" for label in CORRECTED if math.isnan(scores[f"{label}_our"])]
    if undefined:
        cause = "there is only one list" if depth[0] == 1 else "a list holds the whole catalogue"
        notes.append(
            f"{', '.join(undefined)}: undefined, because {cause}, so the fairest and "
            "unfairest values coincide."
        )
    if math.isnan(scores["Ent_ori"]):
        cause = "some items are never recommended" if n > 1 else "the catalogue has one item"
        notes.append(f"Ent_ori is undefined, because {cause}. Ent_our is its correction.")
    if slots < n:
        notes.append(
            f"FSat is 1 for any lists, because there are fewer slots ({slots:,}) than "
            f"items ({n:,}). Do not use it here."
        )
    if scores["FSat_our"] < 0:
        notes.append(
            "FSat_our is negative, because k/n, which it maps to 0, is not FSat's minimum."
        )
    if slots > n and not has_no_choice(depth, n):
        notes.append(
            f"Gini-w_our takes 0 as the fairest value, which may be out of reach with more "
            f"slots ({slots:,}) than items ({n:,})."
        )
    if math.isnan(scores["VoCD_ori"]):
        notes.append("VoCD_ori is undefined, because no two recommended items are similar.")
    if not lists.has_rounds and not lists.has_empty_slots:
        notes.append("II-D cannot tell runs apart in one round: only the lists' lengths decide it.")
    return notes
