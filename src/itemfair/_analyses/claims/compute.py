"""The paper's empirical claims, which each analysis states as CLAIMS in its compute.py."""

from itemfair._analyses import registry
from itemfair._analyses.parts import Tables
from itemfair._report.findings import verdicts
from itemfair._report.results import Results

TABLES = {"claims": "dataset claim verdict evidence"}


def compute(results: Results) -> Tables:
    """Given one dataset's rows."""
    (dataset,) = results.table("scores")["dataset"].unique()
    stated = (getattr(module, "CLAIMS", {}) for module in registry.modules("compute"))
    findings = {claim: check(results, dataset) for each in stated for claim, check in each.items()}
    return {"claims": verdicts(dataset, findings)}
