"""Programs written for a release get the same results, and no new warning."""

import json

import pytest
from scoring import released_calls as released
from support import close

RECORDED = {
    commit: json.loads((released.HERE / f"released/{commit}.json").read_text())
    for commit in released.WRITTEN_FOR
}


@pytest.mark.parametrize(
    ("commit", "name"),
    [(commit, name) for commit, names in released.WRITTEN_FOR.items() for name in names],
)
def test_what_was_released_gives_the_same(commit, name, tmp_path, monkeypatch):
    released.write_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    found, expected = released.outcome(name), RECORDED[commit][name]
    if "top-one.txt" in name:  # its runs cover different users
        assert "different users" in found["warnings"].pop(0)
        found["warnings"].sort(key=expected["warnings"].index)
    # The releases called every option a key of the config.
    for outcome in (found, expected):
        outcome["warnings"] = [x.replace(" and the config)", ")") for x in outcome["warnings"]]
    rows = [[close(x) if isinstance(x, float) else x for x in row] for row in expected["rows"]]
    assert found == expected | {"rows": rows}


@pytest.mark.parametrize("commit", RECORDED)
def test_every_argument_and_flag_is_given_as_before(commit):
    today = released.interface()
    for name, ways in RECORDED[commit]["interface"].items():
        assert {key: today[name].get(key) for key in ways} == ways, name
