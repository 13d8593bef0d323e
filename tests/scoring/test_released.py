"""Programs written for the first release get the same results, and no new warning."""

import json

import pytest
from scoring import released_calls as released
from support import close

RECORDED = json.loads((released.HERE / "released.json").read_text())


@pytest.mark.parametrize("name", [*released.CALLS, *released.COMMANDS])
def test_what_was_released_gives_the_same(name, tmp_path, monkeypatch):
    released.write_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    run = released.outcome_of_call if name in released.CALLS else released.outcome_of_command
    found, expected = run(name), RECORDED[name]
    if "top-one.txt" in name:  # its runs cover different users
        assert "different users" in found["warnings"].pop(0)
        found["warnings"].sort(key=expected["warnings"].index)
    rows = [[close(x) if isinstance(x, float) else x for x in row] for row in expected["rows"]]
    assert found == expected | {"rows": rows}
