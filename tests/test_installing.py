"""The pinned environment."""

import re
import tomllib

import yaml
from packaging.requirements import Requirement
from support import ROOT


def test_the_conda_file_stands_alone_with_the_same_pins():
    pins = (ROOT / "envs/requirements.txt").read_text().splitlines()
    *_, pip = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert pip["pip"] == [line for line in pins if not line.startswith("#")]


def test_the_pins_cover_the_project_and_name_no_index():
    lines = (ROOT / "envs/requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    assert all(re.fullmatch(r"[\d.]+(post\d+)?", version) for version in pins.values())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, project["dependencies"] + extras):
        assert wanted.name == "itemfair" or pins[wanted.name] in wanted.specifier
