"""Finished training is kept, shared and checked."""

import pytest
from projects import BPR, POP
from support import assert_same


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
    assert not project.stored("runs/BPR").equals(trained.stored("runs/BPR"))
    assert project.fitted(BPR) == []
    assert_same(project.stored("runs/BPR"), trained.stored("runs/BPR"))


def test_other_data_code_or_depth_is_fitted_again(trained_project, trained):
    project = trained_project
    assert project.fitted(POP, "--config", "cutoff=30") == ["Pop"]
    assert project.stored("runs/Pop")["rank"].max() == 31
    assert project.fitted(POP) == []
    assert_same(project.stored("runs/Pop"), trained.stored("runs/Pop"))
    project.append("src/itemfair/_models/recommenders/pop.py", "EDITED = True\n")
    assert project.fitted(POP, BPR) == ["Pop"]
    project.append("tiny.csv", "u1,000,5,1\nu1,059,5,1\nu1,002,5,1\n")
    assert project.fitted(POP) == ["Pop"]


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
