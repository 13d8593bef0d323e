"""The functions, the commands and a study are given the same doubtful runs."""

import re

import pandas as pd
import pytest
from support import close, quietly

import itemfair

ITEMS, K = [f"i{n}" for n in range(12)], 2
USERS, TESTED = [f"u{n}" for n in range(12)], 8


def rows(users, offsets):
    pairs = [(USERS[u], ITEMS[(u + offset) % 12]) for u in range(users) for offset in offsets]
    return pd.DataFrame(pairs, columns=["user", "item"])


def write_inputs(folder):
    """`tied` has the truth first among equal scores, a seen item, a short list and all users."""
    tied = rows(12, [4, 5, 6, 7]).assign(score=0.5)
    tied.loc[3, "item"] = ITEMS[0]
    tables = {"train": rows(12, [0, 1, 2]), "valid": rows(12, [3]), "test": rows(TESTED, [4])}
    tables |= {"tied": tied.drop([5, 6, 7]), "few": rows(TESTED, [8, 4, 9])}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "items.csv").write_text("\n".join(["item", *ITEMS]))


INPUTS = {"items": "items.csv", "seen": ["train.csv", "valid.csv"], "k": K}
FLAGS = ["--items", "items.csv", "--seen", "train.csv", "--seen", "valid.csv", "-k", K]
RUNS = ["few.csv", "tied.csv"]
DOUBTS = {
    "seen": "already seen",
    "short": "shorter than k = 2: fairness",
    "ties": "file's order decided",
    "untested": "without a relevant test item, counted",
    "users": "different users",
}


def doubts(notes):
    """Each doubt's note, without the place that the scorer puts before some of them."""
    found = [(name, note) for name, words in DOUBTS.items() for note in notes if words in note]
    assert len(dict(found)) == len(found), "a note is given twice"
    return {name: re.sub(r"^\w+ at k = \d: ", "", note) for name, note in found}


def notes_of(function, *arguments, **options):
    return quietly(function, *arguments, **INPUTS, **options).attrs["notes"]


def test_the_functions_and_the_commands(cli, tmp_path, monkeypatch):
    write_inputs(tmp_path)
    monkeypatch.chdir(tmp_path)

    def printed(*arguments):
        status, _, text = cli(*arguments, *FLAGS)
        assert status == 0, text
        return [line.removeprefix("note: ") for line in text.splitlines() if line[:5] == "note:"]

    more = {"per_group": {"groups": dict.fromkeys(ITEMS, "old")}, "compare": {"permutations": 9}}
    names = ["score", "compare", "per_user", "per_item", "per_group", "lorenz", "ties", "dpfr"]
    notes = {
        x: notes_of(getattr(itemfair, x), RUNS, test="test.csv", **more.get(x, {})) for x in names
    }
    expected = doubts(notes["score"])
    assert expected.keys() == DOUBTS.keys()
    assert {name: doubts(found) for name, found in notes.items()} == dict.fromkeys(names, expected)
    # `per_user` has no notes of its own, so these are all that there are on the inputs.
    assert len(notes["per_user"]) == len(DOUBTS)
    assert [name for name in names if notes[name][: len(DOUBTS)] != notes["per_user"]] == []
    for command, function in {"score": "score", "compare": "compare", "frontier": "dpfr"}.items():
        assert printed(command, *RUNS, "--test", "test.csv") == notes[function]

    # These two take no test set or no run, so they have the notes on what they do take.
    reranked = notes_of(itemfair.rerank, "tied.csv", strength=0)
    assert printed("rerank", "tied.csv", "--strength", 0) == reranked
    assert doubts(reranked) == doubts(notes_of(itemfair.score, "tied.csv"))
    assert list(doubts(reranked)) == ["seen", "short", "ties"]
    (tmp_path / "twice.csv").write_text((tmp_path / "test.csv").read_text() + "u0,i4\n")
    alone = notes_of(itemfair.frontier, "twice.csv")
    assert printed("frontier", "--test", "twice.csv") == alone
    assert (
        alone[0] == notes_of(itemfair.score, "few.csv", "twice.csv")[0] and "repeated" in alone[0]
    )


@pytest.mark.long
def test_a_study(new_project, monkeypatch):
    project = new_project
    write_inputs(project.folder)
    monkeypatch.chdir(project.folder)
    project.configure(
        datasets=["own"],
        dataset_catalogue={"own": {part: f"{part}.csv" for part in ("train", "valid", "test")}},
        models=[],
        external_runs={name.removesuffix(".csv"): {"own": name} for name in RUNS},
        k=K,
        popularity=True,
    )
    project.run("reports/t/report.tex")
    expected = doubts(notes_of(itemfair.score, RUNS, "test.csv"))
    assert doubts(project.table("notes")["note"].unique()) == expected
    assert project.table("comparisons")["p_bh"].isna().all()
    tex = (project.folder / "reports/t/report.tex").read_text()
    assert re.search(r"\\caption\{Scores on own.*different users: 8 users in few; 12 users", tex)
    assert "differs from all" not in tex
    assert "dagger" not in (project.folder / "reports/t/tables/scores_own.tex").read_text()

    project.configure(only_test_users=True)
    project.run("reports/t/report.tex")
    assert list(doubts(project.table("notes")["note"].unique())) == ["seen", "short", "ties"]
    assert "different users" not in (project.folder / "reports/t/report.tex").read_text()
    assert project.table("comparisons")["p_bh"].notna().any()
    scored = quietly(itemfair.score, RUNS, "test.csv", **INPUTS, only_test_users=True)
    assert list(project.table("scores")["value"]) == close(list(scored["value"]))
    ends = itemfair.bounds(k=K, n_users=TESTED, n_items=len(ITEMS))
    assert list(project.table("bounds")["fairest"]) == close(list(ends["fairest"]))
