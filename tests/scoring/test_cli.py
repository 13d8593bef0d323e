"""The command line: its formats, its refusals and the installed wheel."""

import gzip
import io
import json
import pickle
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from importlib.metadata import Distribution, distribution
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from packaging.requirements import Requirement
from support import ROOT, close, compile_latex, quietly

import itemfair
from itemfair._files.formats import columnar, spreadsheet
from itemfair._files.table import limits
from itemfair._files.writing.results import csv_text, read_csv

RUNS = [ROOT / "examples/popular.csv", ROOT / "examples/personal.csv"]
SOURCES = {"test": ROOT / "examples/test.csv", "items": ROOT / "examples/items.csv"}
FLAGS = ["--test", SOURCES["test"], "--items", SOURCES["items"], "-k", 5]
GOOD = "user,item\nann,a\nann,b\n"
ODD_NAMES = ["my_model&50%", "=SUM(A1)", "_$x^$ {#}~\\ [`模型`]"]


@pytest.mark.parametrize(
    ("command", "header"),
    [
        ("score", "run,k,measure,value"),
        ("compare", "run_a,run_b,k,measure,value_a,value_b,difference,p,p_bh"),
    ],
)
def test_csv_and_json_hold_the_functions_table(cli, command, header):
    expected = quietly(getattr(itemfair, command), RUNS, k=5, **SOURCES)
    status, text, _ = cli(command, *RUNS, *FLAGS, "--format", "csv")
    assert (status, text.partition("\n")[0]) == (0, header)
    as_csv = read_csv(io.StringIO(text))
    text = cli(command, *RUNS, *FLAGS, "--format", "json")[1]
    for table in (as_csv, pd.DataFrame(json.loads(text, parse_constant=pytest.fail))):
        pd.testing.assert_frame_equal(table, expected, check_exact=True, check_dtype=False)


def test_the_table_for_a_person(cli):
    _, text, notes = cli("score", *RUNS, *FLAGS)
    rows = {line.split()[1]: line.split() for line in text.splitlines() if line[:1] in ("↑", "↓")}
    assert rows["QF_ori"] == ["↑", "QF_ori", "0.3000", "0.9667*", "0.1667", "to", "1"]
    assert rows["Gini_our"][0] == "↓" and rows["Gini_our"][3].endswith("*")
    assert "*" not in "".join(rows["II-D_ori"])
    assert "Gini-w_our takes 0" in notes and "II-D cannot tell" in notes and "FSat" not in notes
    _, text, notes = cli("score", RUNS[0], "--n-items", 1000, "-k", 5)
    assert "NDCG" not in text and "FSat is 1 for any lists" in notes


def test_further_outputs(cli, tmp_path):
    names = {"per-user": "u.csv", "per-item": "i.parquet", "ties": "t.csv", "plot": "p.pdf"}
    flags = [word for flag, name in names.items() for word in (f"--{flag}", tmp_path / name)]
    status, text, _ = cli("score", *RUNS, *FLAGS, *flags, "--scaled", "--format", "csv")
    table = pd.read_csv(io.StringIO(text)).set_index(["measure", "run"])["value"]
    assert (
        status == 0 and 0 < table["AI-D_scaled", "personal"] < table["AI-D_scaled", "popular"] < 1
    )
    means = pd.read_csv(tmp_path / "u.csv").groupby("run")["NDCG"].mean()
    assert means.to_dict() == close(table["NDCG"].to_dict())
    assert pd.read_parquet(tmp_path / "i.parquet")["count"].sum() == 2 * 40 * 5
    assert len(pd.read_csv(tmp_path / "t.csv")) == 42
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")


def test_an_input_is_never_overwritten(cli, write):
    run = write("run.csv", GOOD)
    assert cli("score", run, "--n-items", 3, "--per-item", run)[0] == 2
    assert run.read_text() == GOOD


@pytest.mark.filterwarnings("ignore:Glyph")
def test_odd_names_stay_text(cli, tmp_path):
    runs = [shutil.copy(RUNS[0], tmp_path / f"{name}.csv") for name in ODD_NAMES]
    tables = [
        cli(command, *runs, *FLAGS, "--format", "latex")[1] for command in ("score", "compare")
    ]
    assert r"my\_model\&50\%" in tables[0]
    compile_latex(tmp_path, "\n".join(tables))
    text = cli("score", *runs, *FLAGS, "--format", "csv", "--plot", tmp_path / "p.svg")[1]
    assert "\n'=SUM(A1),5,HR," in text
    assert all(
        name in (tmp_path / "p.svg").read_text().replace("\\$", "$").replace("&amp;", "&")
        for name in ODD_NAMES
    )


def test_guarded_names_are_read_back(tmp_path):
    names = ["=1", "'=1", "+a", "-b", "@c", "-5", "NaN", "007", "'plain"]
    table = pd.DataFrame({"model": names, "value": 0.1 + 0.2})
    (tmp_path / "t.csv").write_text(csv_text(table))
    assert not any(line[0] in "=+@" for line in (tmp_path / "t.csv").read_text().splitlines())
    table = read_csv(tmp_path / "t.csv")
    assert (list(table["model"]), set(table["value"])) == (names, {0.1 + 0.2})


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (GOOD + "\nann,a\n", [], ["run.csv, line 5", "'ann'", "twice", "line 2", "--round-column"]),
        ('{"ann": {"a": 1, "a": 2}}', [], ["run.csv", "'a' appears twice"]),
        ('{"ann": ["a", null]}', [], ["entry 2", "'ann'", "item id is missing"]),
        ('{"ann": "a"}', [], ["'ann'", "Map each user"]),
        ('{"ann": ["a",]}', [], ["line 1", "not valid JSON"]),
        (GOOD + "bob,c\nbob,d\n", [], ["4 distinct items", "--n-items"]),
        (GOOD + ",c\n", [], ["line 4", "user id is missing"]),
        (GOOD + "bob\n", [], ["line 4", "item id is missing"]),
        (GOOD + "bob,c,d\n", [], ["line 4", "3 values under 2 columns"]),
        (GOOD + GOOD, [], ["line 4", "header appears again"]),
        (GOOD + 'bob,"c\nbob,d\n', [], ["line 4", "quote"]),
        ("user,item,rank\n1,a,1\n1,b,second\n", [], ["line 3", "rank 'second' is not a number"]),
        ("user,item,score\n1,a,1\n1,b,NaN\n", [], ["line 3", "score 'NaN' is not a number"]),
        ("user,item,score\n1,a,1\n1,b,\n", [], ["line 3", "score is missing"]),
        ("user;item;score\n1;a;1.234\n1;b;950\n", [], ["line 2", "--decimal"]),
        ("1\ta\t1\n1\tb\t2\n", [], ["ranks or scores", "--run-header"]),
        ("who,what\n1,2\n", [], ["'who', 'what'", "--item-column"]),
        ("user,item,item_id\n1,2,3\n", [], ["'item' and 'item_id'", "--item-column"]),
        ("user,item,sim\n1,2,3\n", ["--score-column", "simm"], ["Did you mean 'sim'"]),
        ("", [], ["run.csv is empty"]),
        ("user,item\n\n", [], ["run.csv is empty"]),
        (gzip.compress(GOOD.encode())[:-9], [], ["cut short"]),
        (b"PAR1\x15 broken", [], ["Parquet"]),
        (b"PK\x03\x04 broken", [], ["damaged"]),
        (bytes(range(256)), [], ["run.csv", "UTF-8"]),
        ((GOOD + "José,café\n").encode() + b"x,\xe9\n", [], ["line 5", "--encoding"]),
        ("[" * 100_000, [], ["nested more than 16"]),
        (GOOD, ["-k", 0], ["k is 0"]),
        (GOOD, ["-k", 10**9], ["100,000"]),
        (GOOD, ["--gamma", "nan"], ["gamma", "0 to 1"]),
        (GOOD, ["--alpha", 1], ["--embeddings"]),
        (GOOD, ["--items", "x"], ["either"]),
        (GOOD, ["--test", "absent.csv"], ["absent.csv cannot be read"]),
        (GOOD, ["--per-item", "i.xlsx"], [".csv or .parquet"]),
        (GOOD, ["--per-user", "u.csv"], ["--test"]),
    ],
)
def test_bad_input(cli, write, content, flags, words):
    status, text, message = cli("score", write("run.csv", content), "--n-items", 3, *flags)
    assert (status, text) == (2, "")
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("flag", "content", "words"),
    [
        ("--items", "item\na\nc\n", ["line 3", "'b' is not in the catalogue"]),
        ("--items", "things\n1\n2\n", ["'things'", "--items-header"]),
        ("--test", "user,item\n7,a\n", ["no user in common", "'ann'", "'7'"]),
        ("--test", "user,item\nann,7\n", ["no item in common", "'a'", "'7'"]),
        ("--test", "user,item,rel\nann,a,0\n", ["no relevant item"]),
        ("--test", "user,item,rel\nann,a,0\nann,a,1\n", ["line 2", "line 3", "one judgement"]),
        ("--embeddings", "item,x\na,1\n", ["no embedding", "'b'"]),
    ],
)
def test_files_that_do_not_fit_the_run(cli, write, flag, content, words):
    size = [] if flag == "--items" else ["--n-items", 3]
    status, _, message = cli("score", write("run.csv", GOOD), flag, write("other", content), *size)
    assert status == 2 and all(word in message for word in words), message


def test_size_limits_count_what_is_decompressed(cli, write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 20_000)
    monkeypatch.setattr(columnar, "MAX_ROWS", 1000)
    text = GOOD + "\n" * 30_000
    with zipfile.ZipFile(archive := write("run.xlsx", b""), "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("[Content_Types].xml", text)
    pd.DataFrame({"user": [1] * 2000, "item": 1}).to_parquet(many := write("run.parquet", b""))
    pd.DataFrame({"user": range(100), "item": "x" * 1000}).to_parquet(long := write("long", b""))
    monkeypatch.setattr(spreadsheet, "MAX_CELLS", 10)
    pd.DataFrame({"user": range(9), "item": 1}).to_excel(wide := write("wide.xlsx", b""))
    packed = write("gz", gzip.compress(text.encode()))
    for path in (write("plain", text), packed, archive, many, long, wide):
        status, _, message = cli("score", path, "--n-items", 3)
        assert status == 2 and "the limit" in message


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(cli, write, tmp_path):
    trap = Trap(tmp_path / "sprung")
    np.save(tmp_path / "run.npy", np.array([[trap]], dtype=object))
    for path in (write("run.pkl", pickle.dumps(trap)), tmp_path / "run.npy"):
        status, _, message = cli("score", path, "--n-items", 3)
        assert status == 2 and "never loaded" in message
    assert not trap.path.exists()


def test_help_has_examples_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "itemfair", "score", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "itemfair score run.csv" in done.stdout
    assert "itemfair._scoring" in done.stderr and "numpy" not in done.stderr


@pytest.mark.long
def test_the_wheel_works_outside_the_checkout_with_the_core_alone(tmp_path):
    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, check=True
        ).stdout

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    assert "itemfair/py.typed" in zipfile.ZipFile(wheel).namelist()
    run(sys.executable, "-m", "venv", "--without-pip", "env")
    run(sys.executable, "-m", "pip", "--python", "env/bin/python", "install", "--no-deps", wheel)
    # Lend it what the wheel's metadata asks for, and nothing else, so that no network is needed.
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    lent = required_by(next(site.glob("itemfair-*.dist-info")))
    assert not {"torch", "recbole", "snakemake", "numba", "matplotlib"} & set(lent)
    for top in {file.parts[0] for name in lent for file in distribution(name).files} - {
        "..",
        "__pycache__",
    }:
        (site / top).symlink_to(Path(sysconfig.get_path("purelib"), top))
    for command, row in (
        ("score", "popular,5,QF_ori,0.3"),
        ("compare", "popular,personal,5,QF_ori,0.3,"),
    ):
        assert row in run("env/bin/itemfair", command, *RUNS, *map(str, FLAGS), "--format", "csv")


def required_by(metadata):
    found, pending = set(), [Distribution.at(metadata)]
    while pending:
        for requirement in map(Requirement, pending.pop().requires or []):
            applies = not requirement.marker or requirement.marker.evaluate({"extra": ""})
            if applies and requirement.name not in found:
                found.add(requirement.name)
                pending.append(distribution(requirement.name))
    return found
