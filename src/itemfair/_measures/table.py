"""The one description of each measure, read by every table, plot and test."""

import re
from dataclasses import dataclass
from typing import Literal

_VARIANT = re.compile(r"_(ori|our|cut|graded|scaled|scaled_width)$")


@dataclass(frozen=True)
class Measure:
    name: str
    family: Literal["relevance", "fairness", "joint", "popularity"]
    higher_is_better: bool

    @property
    def label(self) -> str:
        """The name without its variant, and with no underscore for LaTeX to trip on."""
        return _VARIANT.sub("", self.name).replace("_", "-")

    @property
    def variant(self) -> str:
        """'ori', 'our', 'cut', 'graded', 'scaled' or 'scaled_width'; empty for the other names."""
        return self.name[len(self.label) + 1 :]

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
    Measure("NDCG_graded", "relevance", True),
    Measure("Gini-w_scaled", "fairness", False),
    Measure("Gini-w_scaled_width", "fairness", False),
    Measure("AI-D_scaled", "fairness", False),
    Measure("AI-D_scaled_width", "fairness", False),
)
JOINT_MEASURES = (
    Measure("IAA_ori", "joint", False),
    Measure("IAA_our", "joint", False),
    Measure("IFD_div_ori", "joint", False),
    Measure("IFD_div_cut", "joint", False),
    Measure("IFD_div_our", "joint", False),
    Measure("IFD_mul_ori", "joint", False),
    Measure("IFD_mul_our", "joint", False),
    Measure("HD_ori", "joint", False),
    Measure("MME_ori", "joint", False),
    Measure("IBO_ori", "joint", True),
    Measure("IBO_our", "joint", True),
    Measure("IWO_ori", "joint", False),
    Measure("IWO_our", "joint", False),
    Measure("II-F_ori", "joint", False),
    Measure("II-F_our", "joint", False),
    Measure("AI-F_ori", "joint", False),
)
POPULARITY_MEASURES = (
    Measure("ARP", "popularity", False),
    Measure("APLT", "popularity", True),
    Measure("Novelty", "popularity", True),
)

_ALL = MEASURES + EXTENSIONS + JOINT_MEASURES + POPULARITY_MEASURES
BY_NAME = {measure.name: measure for measure in _ALL}
RELEVANCE = [measure.name for measure in MEASURES if measure.family == "relevance"]
FAIRNESS = [measure.name for measure in MEASURES if measure.family == "fairness"]
JOINT = [measure.name for measure in JOINT_MEASURES]
CORRECTED = [measure.label for measure in MEASURES if measure.variant == "our"]

# Scores closer than this, relative to their size, differ by rounding alone.
ROUNDING = 1e-11
