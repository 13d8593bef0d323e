"""The one description of each measure, read by every table, plot and test."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Measure:
    name: str
    family: Literal["relevance", "fairness"]
    higher_is_better: bool

    @property
    def label(self) -> str:
        return self.name.partition("_")[0]

    @property
    def variant(self) -> str:
        """'ori', 'our', 'scaled' or 'scaled_width'; empty for a relevance measure."""
        return self.name.partition("_")[2]

    @property
    def sign(self) -> int:
        """The factor that makes a higher value the better one."""
        return 1 if self.higher_is_better else -1


MEASURES = (
    Measure("HR", "relevance", True),
    Measure("MRR", "relevance", True),
    Measure("P", "relevance", True),
    Measure("MAP", "relevance", True),
    Measure("R", "relevance", True),
    Measure("NDCG", "relevance", True),
    Measure("Jain_ori", "fairness", True),
    Measure("Jain_our", "fairness", True),
    Measure("QF_ori", "fairness", True),
    Measure("QF_our", "fairness", True),
    Measure("Ent_ori", "fairness", True),
    Measure("Ent_our", "fairness", True),
    Measure("FSat_ori", "fairness", True),
    Measure("FSat_our", "fairness", True),
    Measure("Gini_ori", "fairness", False),
    Measure("Gini_our", "fairness", False),
    Measure("Gini-w_ori", "fairness", False),
    Measure("Gini-w_our", "fairness", False),
    Measure("VoCD_ori", "fairness", False),
    Measure("II-D_ori", "fairness", False),
    Measure("AI-D_ori", "fairness", False),
)
EXTENSIONS = (
    Measure("Gini-w_scaled", "fairness", False),
    Measure("Gini-w_scaled_width", "fairness", False),
    Measure("AI-D_scaled", "fairness", False),
    Measure("AI-D_scaled_width", "fairness", False),
)

BY_NAME = {measure.name: measure for measure in MEASURES + EXTENSIONS}
RELEVANCE = [measure.name for measure in MEASURES if measure.family == "relevance"]
FAIRNESS = [measure.name for measure in MEASURES if measure.family == "fairness"]
CORRECTED = [measure.label for measure in MEASURES if measure.variant == "our"]

# Scores closer than this, relative to their size, differ by rounding alone.
ROUNDING = 1e-11
