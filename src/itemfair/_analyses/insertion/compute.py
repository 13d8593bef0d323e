"""Artificial insertion: from the unfairest lists to the fairest, and back, a rank at a time."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from itemfair._analyses.parts import Tables
from itemfair._measures.fairness import Parameters
from itemfair._measures.lists import Lists
from itemfair._measures.relevance import Relevant
from itemfair._measures.scores import all_scores
from itemfair._measures.table import BY_NAME, CORRECTED
from itemfair._report.findings import EXACT, Finding, verdicts

TABLES = {"insertion": "direction users fraction measure value"}
USERS = (100, 500, 1000)
K = 10
SYNTHETIC = "(insertion)"  # stands in the dataset column, and no dataset can have this name


@dataclass(frozen=True)
class Insertion:
    """There is no alpha: the synthetic items have no embeddings, so all of them are similar."""

    gamma: float
    beta: float
    log_base: float | None


def compute(settings: Insertion) -> Tables:
    parameters, rows = Parameters(**asdict(settings)), []
    for direction in ("least_exposed", "most_exposed"):
        for users in USERS:
            # Each user has K relevant items of their own; the first user's are the common ones.
            own = np.arange(users * K).reshape(users, K)
            common = np.tile(own[0], (users, 1))
            relevant = Relevant(np.repeat(np.arange(users), K), own.ravel())
            start, end = (common, own) if direction == "least_exposed" else (own, common)
            for inserted in range(K + 1):
                matrix = np.hstack([start[:, : K - inserted], end[:, K - inserted :]])
                scores = all_scores(Lists.from_matrix(matrix, own.size), relevant, K, parameters)
                rows += [(direction, users, inserted / K, *score) for score in scores.items()]
    scored = pd.DataFrame(rows, columns=TABLES["insertion"].split())
    return {"insertion": scored, "claims": verdicts(SYNTHETIC, _findings(scored))}


def _findings(scored: pd.DataFrame) -> dict[str, Finding]:
    wide = scored.pivot(index=["direction", "users", "fraction"], columns="measure", values="value")

    def within(differences: pd.DataFrame) -> Finding:
        largest = float(np.abs(differences.to_numpy()).max())
        return (
            largest <= EXACT,
            f"The largest gap in {differences.size} comparisons is {largest:.1g}.",
        )

    corrected = [f"{label}_our" for label in CORRECTED]
    fairest = np.array([float(BY_NAME[name].higher_is_better) for name in corrected])
    ends = wide.loc["least_exposed"][corrected]
    first, last = (ends.xs(fraction, level="fraction") for fraction in (0.0, 1.0))
    return {
        "QF_ori and FSat_ori coincide": within(wide[["QF_ori"]].sub(wide["FSat_ori"], axis=0)),
        "QF_our, FSat_our and Ent_our coincide": within(
            wide[["FSat_our", "Ent_our"]].sub(wide["QF_our"], axis=0)
        ),
        "The corrected measures run from one end to the other": within(
            pd.concat([first - (1 - fairest), last - fairest])
        ),
    }
