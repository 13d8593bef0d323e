"""The kernels' arithmetic, their threads and their cache."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.special import log_softmax

import itemfair
from itemfair._models.kernels import compiling as kernels
from itemfair._models.kernels.buffers import roomy
from itemfair._models.kernels.products import multiply, pack
from itemfair._models.kernels.softmax import multinomial
from itemfair._models.ranking.dot import dot_scorer
from itemfair._models.recommenders.ngcf import graph as ngcf_graph


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("shape", [(1, 1, 1), (5, 3, 15), (97, 321, 33), (200, 700, 64), (7, 9, 1)])
def test_a_product_is_numpys_and_writes_nothing_else(shape, transposed):
    rows, _, columns = shape
    random = np.random.default_rng(0)
    left, right = (random.random(size, np.float32) for size in (shape[:2], shape[1:]))
    if transposed:
        left, right = np.asfortranarray(left), np.asfortranarray(right)
    frame = np.full((rows + 8, columns + 40), np.nan, np.float32)
    out, expected = frame[1 : rows + 1, 3 : columns + 3], left.astype(float) @ right
    np.testing.assert_allclose(multiply(left, pack(right), out), expected, rtol=2e-6)
    np.testing.assert_allclose(multiply(left, pack(right), out, add=True), 2 * expected, rtol=2e-6)
    assert np.isfinite(frame).sum() == rows * columns
    with pytest.raises(ValueError, match="does not give"):
        multiply(left, pack(right), frame)


def test_every_task_runs_once_and_a_failure_is_raised(monkeypatch):
    monkeypatch.setattr(kernels, "THREADS", 3)
    done = []

    def nested(outer):
        kernels.in_parallel(partial(done.append, (outer, inner)) for inner in range(4))

    kernels.in_parallel(partial(nested, outer) for outer in range(50))
    assert sorted(done) == [(outer, inner) for outer in range(50) for inner in range(4)]
    with pytest.raises(ZeroDivisionError):
        kernels.in_parallel(partial(divmod, 1, number) for number in range(-20, 20))


def start(script, **variables):
    environment = {name: x for name, x in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-c", f"import gc; gc.disable()\n{script}"]  # which imports faster
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def output(process):
    text = process.communicate(timeout=600)[0]
    assert process.returncode == 0
    return text.split()


WITHOUT_FLOCK = """
import errno, fcntl, os
from numba.core.dispatcher import Dispatcher
def refuse(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")
fcntl.flock = refuse
if os.getenv("DIE"):
    Dispatcher.compile = lambda *_: os.kill(os.getpid(), 9)
"""


@pytest.fixture
def installed(tmp_path):
    """A copy of the package, with a kernel whose helper is in another module."""
    source, folder = Path(itemfair.__file__).parent, tmp_path / "itemfair/_models/kernels"
    shutil.copytree(source, tmp_path / "itemfair", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "itemfair/__init__.py").write_text("")  # which would import the scorer
    header = "from itemfair._models.kernels.compiling import helper, kernel\n"
    (folder / "inner.py").write_text(f"{header}@helper\ndef one(): return 1\n")
    header += "from itemfair._models.kernels.inner import one\n"
    (folder / "outer.py").write_text(f"{header}@kernel\ndef call(): return one()\n")
    script = "from itemfair._models.kernels.outer import call\n"
    script += "print(call(), len(call.stats.cache_misses))"
    places = {"PYTHONPATH": tmp_path, "XDG_CACHE_HOME": tmp_path / "cache"}
    return folder, partial(start, script, PYTHONDONTWRITEBYTECODE=1, **places)


@pytest.mark.long
def test_parallel_jobs_compile_once_and_again_after_a_helper_changes(installed):
    folder, job = installed
    assert sorted(map(output, [job(), job()])) == [["1", "0"], ["1", "1"]]
    helper = folder / "inner.py"
    helper.write_text(helper.read_text().replace("return 1", "return 2"))
    assert output(job()) == ["2", "1"]


@pytest.mark.long
@pytest.mark.parametrize(("suffix", "size"), [("nbi", 0), ("nbc", 100)])
def test_a_cached_kernel_that_was_cut_short_is_compiled_again(installed, suffix, size):
    folder, job = installed
    output(job())
    (path,) = folder.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(path.read_bytes()[:size])
    assert [output(job()), output(job())] == [["1", "1"], ["1", "0"]]


@pytest.mark.long
def test_without_file_locks_a_kill_while_compiling_holds_up_nobody(installed):
    folder, job = installed
    (folder.parents[2] / "sitecustomize.py").write_text(WITHOUT_FLOCK)
    assert job(DIE="1").wait(timeout=600) == -9
    assert output(job()) == ["1", "1"]


@pytest.mark.long
def test_the_strips_width_follows_the_target_that_names_the_cache():
    """On a mock of an AVX-512 node, which shares a generic cache with narrower ones."""
    script = """
from llvmlite import binding
features = binding.get_host_cpu_features()
features["avx512f"] = True
binding.get_host_cpu_features = lambda: features
from itemfair._models.kernels.products import STRIP
print(STRIP)
"""
    targets = [{}, {"NUMBA_CPU_NAME": "generic"}, {"NUMBA_CPU_FEATURES": "+avx2,+avx512f"}]
    assert [output(start(script, **target)) for target in targets] == [["32"], ["16"], ["32"]]


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is elsewhere")
def test_an_install_that_cannot_be_written_to_uses_the_users_cache_or_none(installed, tmp_path):
    folder, job = installed
    (folder / "__pycache__").touch()  # unlike a permission, a file in the way also stops root
    assert [output(job()), output(job())] == [["1", "1"], ["1", "0"]]
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").touch()
    assert output(job()) == ["1", "1"]


TRAINING = """
import hashlib
import numpy as np
from scipy import sparse
from itemfair._models.fits.fitted import TIE_SEEDS
from itemfair._models.ranking.top_k import rank
from itemfair._models.recipe import Recipe, Schedule, TrainingSet
from itemfair._models.training.loop import train_network
draws = np.random.default_rng(0).random((900, 500))
train, valid = (sparse.csr_array(x, dtype=np.float32) for x in (draws < 0.01, draws > 0.99))
data = TrainingSet(train, *np.nonzero(draws < 0.01))
for name in ("BPR", "NGCF", "NeuMF", "MultiVAE"):
    values = {"embedding_size": 130}
    done = train_network(Recipe(name, values, 1, Schedule(4096, 2, 9)), data, valid, "cpu")
    results = [done.scorer(0, 900), *rank(done.scorer, train, 25, TIE_SEEDS)[1]]
    print(*(hashlib.sha256(x.tobytes()).hexdigest() for x in results), *done.validated)
"""


@pytest.mark.long
def test_fresh_kernels_on_one_thread_and_cached_ones_on_three_give_the_same_bits(tmp_path):
    job = partial(start, TRAINING, NUMBA_CACHE_DIR=tmp_path, OMP_NUM_THREADS=1)
    fresh = output(job(NUMBA_NUM_THREADS=1))
    assert len(fresh) == 20 and output(job(NUMBA_NUM_THREADS=3)) == fresh


@pytest.mark.parametrize("is_dense", [False, True])
@pytest.mark.parametrize("add", [False, True])
def test_spreading_is_the_product_with_the_normalised_graph(is_dense, add, monkeypatch):
    """With dropped edges, nodes that have none, and both sizes of block."""
    monkeypatch.setattr(ngcf_graph, "_SHORTEST_RUN", 4 if is_dense else 10**6)
    random, n_users, n_nodes = np.random.default_rng(0), 1000, 2100
    known = random.random((n_users, 1100)) < random.choice([0, 0.01, 0.2], (n_users, 1))
    known[:, ::50] = False
    matrix = sparse.csr_array(sparse.bmat([[None, sparse.csr_array(known)], [known.T, None]]))
    matrix.sort_indices()
    graph, kept = ngcf_graph.Graph(matrix, n_users), random.random(matrix.nnz) < 0.8
    assert graph._is_dense == is_dense
    roots = sparse.diags_array(np.maximum(matrix.sum(axis=1), 1) ** -0.5)
    matrix = roots @ sparse.csr_array((1.25 * kept, matrix.indices, matrix.indptr)) @ roots
    (panel, before), senders = random.random((2, n_nodes, 64), np.float32), kept[:n_nodes]
    forth, back, narrow = (graph.room(1.25) for _ in range(3))
    graph.keep(kept, graph.numbers, forth)
    graph.keep(kept, graph.mirrored, back)
    graph.keep_from(senders, back, narrow)
    rows, sent = panel[graph.row_of], (panel * senders[:, None])[graph.row_of]
    for edges, product in (
        (forth, matrix @ rows),
        (back, rows.T @ matrix),
        (narrow, sent.T @ matrix),
    ):
        out = before.copy()
        for side in (0, 1):
            graph.spread(edges, side, np.ones(n_nodes, bool), panel, out, add)
        expected = (product if edges is forth else product.T) + add * before[graph.row_of]
        np.testing.assert_allclose(out[graph.row_of], expected, rtol=2e-6)


@pytest.mark.parametrize("spread", [0.1, 30, 1e4])
@pytest.mark.parametrize("n_columns", [1, 15, 16, 333])
def test_the_multinomial_loss_is_scipys(n_columns, spread):
    random = np.random.default_rng(0)
    logits = np.full((40, roomy(n_columns)), np.nan, np.float32)
    logits[:, :n_columns] = random.normal(0, spread, (40, n_columns))
    bias = random.normal(0, spread, n_columns).astype(np.float32)
    liked, losses = random.random((40, n_columns)) < np.linspace(0, 0.1, 40)[:, None], np.empty(40)
    exact = logits[:, :n_columns] + bias
    exact = log_softmax((exact - exact.max(axis=1, keepdims=True)).astype(float), axis=1)
    known = sparse.csr_array(liked)
    starts, columns = known.indptr.astype(np.int64), known.indices.astype(np.int64)
    multinomial(logits, bias, starts, columns, 0.5, losses)
    np.testing.assert_allclose(losses, -(exact * liked).sum(axis=1), rtol=1e-6, atol=1e-6)
    found, chances = logits[:, :n_columns], np.exp(exact) * liked.sum(axis=1, keepdims=True) / 2
    np.testing.assert_allclose(found[~liked], chances[~liked], rtol=1e-6, atol=1e-26)
    np.testing.assert_allclose(found[liked], chances[liked] - 0.5, rtol=1e-6, atol=1e-6)


def test_a_wide_score_has_the_same_bits_in_a_block_of_any_size():
    table = np.random.default_rng(0).standard_normal((11, 1200, 64), np.float32)
    rows = np.arange(1200)[::-1]
    scorer = dot_scorer(table, rows[:900], rows[900:])
    whole = scorer.block(np.arange(900), np.arange(300))
    embeddings = np.hstack(table.astype(float))[rows]
    np.testing.assert_allclose(whole, embeddings[:900] @ embeddings[900:].T, atol=1e-4)
    for size in (1, 20, 200):
        some = np.arange(size) + 7
        np.testing.assert_array_equal(scorer.block(some, some), whole[np.ix_(some, some)])
