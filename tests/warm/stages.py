"""What each server has imported, beyond those before it. A fork's time follows its memory."""

import io
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

PACKAGE = Path(find_spec("itemfair").origin).parent


def is_own(module):
    return module.partition(".")[0] == "itemfair"


def load(libraries="", own=""):
    """`own` are patterns of the package's files."""
    paths = [x.with_suffix("") for pattern in own.split() for x in PACKAGE.glob(f"{pattern}.py")]
    names = [".".join(x.relative_to(PACKAGE.parent).parts) for x in paths if x.name[0] != "_"]
    for name in [*libraries.split(), *names]:
        import_module(name)


def gathering():
    load(own="_workflow/jobs/runner _workflow/jobs/summary")


def tables():
    load(
        """jinja2 ortools.graph.python.min_cost_flow pandas pooch pyarrow.csv pyarrow.dataset
        pyarrow.parquet scipy.optimize scipy.stats statsmodels.stats.multitest""",
        own="_analyses/**/* _datasets/* _files/**/* _workflow/jobs/* _workflow/records/*",
    )
    # Each of these libraries loads much of itself at its first use.
    table = sys.modules["pandas"].read_csv(io.StringIO("a,b\nx,1\n"))
    table.merge(table).pivot_table(index="a", values="b").to_csv()
    sys.modules["pandas"].read_parquet(io.BytesIO(table.to_parquet()))


def all_else():
    load(
        """filelock fontTools.subset jsonschema matplotlib.backends.backend_pdf matplotlib.figure
        numba rich.live rich.table smart_open snakemake.cli snakemake.report
        snakemake_executor_plugin_slurm""",
        own="_models/kernels/* _models/ranking/*",
    )
    # These two keep the code that they have read.
    digests = sys.modules["itemfair._workflow.records.digests"]
    registry = sys.modules["itemfair._models.registry"]
    digests.reached_from(*filter(is_own, sys.modules))
    for algorithm in ("Pop", "ItemKNN", "SLIMElastic", "BPR", "NGCF", "NeuMF", "MultiVAE"):
        digests.model_digest(algorithm)
        registry.cost(algorithm, {}, sys.modules["itemfair._models.recipe"].Shape(9, 9, 9), 9)
    sys.modules["numba"].njit(lambda: 0)()
    sys.modules["snakemake.cli"].get_argument_parser()
    figure = sys.modules["matplotlib.figure"].Figure(layout="constrained")
    figure.subplots().plot([0, 1])
    figure.savefig(io.BytesIO(), format="pdf")


def networks():
    load("torch recbole.data.dataset", own="_models/**/*")


STAGES = {"gathering": gathering, "tables": tables, "all else": all_else, "networks": networks}


def forget_package(is_unedited):
    """Leave to the project what it may have edited, and always the plan, which finds its config."""
    own = list(filter(is_own, sys.modules))
    assert "itemfair._workflow.plan" not in own, "it would read the checkout's config"
    for name in ["itemfair", "itemfair._workflow"] if is_unedited else own:
        del sys.modules[name]
