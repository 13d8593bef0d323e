"""What a run shows while it goes, and when it ends."""

import os
import re
import signal

import pytest
import stand_ins
from projects import BPR, POP


def test_the_last_words_are_the_scores_and_the_report(finished):
    best = finished.table("scores").query("measure == 'NDCG' and model == 'BPR'")["value"].item()
    assert re.search(rf"^BPR +{best:.4f} ", finished.output, re.M)
    assert "rule " not in finished.output and len(finished.output.splitlines()) < 50
    assert "The report is reports/t/report." in finished.output.splitlines()[-1]
    tex = (finished.folder / "reports/t/report.tex").read_text()
    assert "timestamp" in tex and "incomplete" not in tex


@pytest.mark.parametrize("flags", [[], ["--printshellcmds"]])
def test_a_splits_warnings_come_before_its_models_are_fitted(new_project, flags):
    project = new_project
    entry = stand_ins.write("lastfm", project.folder / "data/raw", (70, 60, 900), (60, 50, 800))
    project.configure(datasets=["tiny", "lastfm"], dataset_catalogue={"lastfm": entry})
    failure = "raise SystemExit('The fit began')\n"
    project.append("src/itemfair/_models/recommenders/pop.py", failure)
    targets = ["results/t/tiny/parts/split.json", POP.replace("tiny", "lastfm")]
    output = project.run(*targets, *flags, succeeds=False)
    assert output.index("Warning (lastfm): The raw counts differ") < output.index("The fit began")
    assert "Warning (tiny" not in output


def test_a_terminal_shows_each_running_job(trained_project, monkeypatch):
    project = trained_project
    project.configure(training={"max_epochs": 100_000, "patience": 100_000})
    screen, terminal = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    shown = b""
    with project.start(BPR, stderr=terminal) as process:
        os.close(terminal)
        try:
            while b"best validation NDCG 0." not in shown:
                shown += os.read(screen, 4096)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            os.close(screen)
    assert b"train  tiny  BPR  epoch " in shown and b"0 of 1 jobs done" in shown
