"""Finished training is kept, shared and checked."""

import pytest
from projects import BPR, POP
from support import assert_same


def log_of(project, job):
    return (project.folder / f"results/t/logs/tiny/{job}.log").read_text()


def test_a_change_to_the_reader_that_leaves_the_split_alone_fits_nothing(trained_project, trained):
    project = trained_project
    project.append("src/itemfair/_files/read.py", "EDITED = True\n")
    assert {"split tiny", "train tiny BPR"} <= project.planned(BPR)
    assert project.fitted(BPR, POP) == []
    assert_same(project.stored("runs/BPR"), trained.stored("runs/BPR"))


def test_another_name_or_an_earlier_setting_fits_nothing(trained_project, trained):
    project = trained_project
    assert project.fitted(BPR.replace("/t/", "/u/"), "--config", "name=u") == []
    assert project.fitted(BPR, "--config", "seeds=[1]") == ["BPR"]
    assert "differs in the setting seed (2020, now 1)\n" in log_of(project, "train/BPR")
    assert not project.stored("runs/BPR").equals(trained.stored("runs/BPR"))
    assert project.fitted(BPR) == []
    assert_same(project.stored("runs/BPR"), trained.stored("runs/BPR"))


def test_other_data_or_depth_is_fitted_again(trained_project, trained):
    project = trained_project
    assert project.fitted(POP, "--config", "cutoff=30") == ["Pop"]
    assert "its lists are 25 deep, and `k` needs 31" in log_of(project, "solve/Pop")
    assert project.stored("runs/Pop")["rank"].max() == 31
    assert project.fitted(POP) == []
    assert_same(project.stored("runs/Pop"), trained.stored("runs/Pop"))
    project.append("tiny.csv", "u1,000,5,1\nu1,059,5,1\nu1,002,5,1\n")
    assert project.fitted(POP) == ["Pop"]
    assert "the nearest differs in the data\n" in log_of(project, "solve/Pop")


def test_only_an_edit_that_a_fit_can_reach_fits_it_again(trained_project, trained):
    project = trained_project
    for path in ("_arrays.py", "_models/recommenders/pop.py", "_models/training/loop.py"):
        project.append(f"src/itemfair/{path}", "def unused():\n    return 1\n")
    assert project.fitted(POP, BPR) == []
    assert_same(project.stored("runs/BPR"), trained.stored("runs/BPR"))
    pop = project.folder / "src/itemfair/_models/recommenders/pop.py"
    pop.write_text(pop.read_text().replace("np.tile(counts,", "np.tile(counts + 1,"))
    assert project.fitted(POP, BPR) == ["Pop"]
    assert "the code of itemfair/_models/recommenders/pop.py\n" in log_of(project, "solve/Pop")


@pytest.mark.parametrize("flags", [["--forceall"], ["--forcerun", "solve"], ["--force"]])
def test_forcing_fits_afresh(trained_project, flags):
    project = trained_project
    assert project.fitted(POP, *flags) == ["Pop"]


def test_a_damaged_entry_is_fitted_again(trained_project, trained):
    project = trained_project
    first, second = project.folder.glob("results/.store/*.fit")
    content = bytearray(first.read_bytes())
    second.write_bytes(content)  # whole, but another fit's
    content[len(content) // 2] ^= 1
    first.write_bytes(content)
    for path in (BPR, POP):
        (project.folder / path).unlink()
    assert project.fitted(BPR, POP) == ["BPR", "Pop"]
    assert_same(project.stored("runs/BPR"), trained.stored("runs/BPR"))
