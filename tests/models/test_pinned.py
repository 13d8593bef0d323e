"""Stored fits outlive an edit of the code only while each model's trained scores hold."""

import pinned
import pytest

from itemfair._files.writing.atomic import read_json
from itemfair._workflow.records.digests import model_digest


@pytest.mark.long
@pytest.mark.parametrize("algorithm", pinned.ALGORITHMS)
def test_the_trained_scores_are_the_pinned_ones(algorithm):
    found, pins = pinned.measured(algorithm), read_json(pinned.PINS)
    assert pinned.difference(found, pins[algorithm]) <= pinned.TOLERANCE


def test_the_pins_notice_a_small_change(monkeypatch):
    monkeypatch.setitem(pinned._VALUES, "BPR", pinned._VALUES["BPR"] | {"learning_rate": 0.00101})
    assert (
        pinned.difference(pinned.measured("BPR"), read_json(pinned.PINS)["BPR"]) > pinned.TOLERANCE
    )


def test_todays_code_is_vouched_for():
    vouched = {name: entry["code"] for name, entry in read_json(pinned.VOUCHED).items()}
    today = {name: model_digest(name) for name in pinned.ALGORITHMS}
    assert vouched == today, "users would lose their fits: run python tests/pinned.py"
