"""The signatures, the help, the config's schema and the messages follow the declared options."""

import ast
import inspect
import re
from dataclasses import asdict

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from support import ROOT, scores

import itemfair
from itemfair._errors import flag, option
from itemfair._files.table.kinds import DATASET
from itemfair._measures.fairness import Parameters
from itemfair._optimal.best_lists import pareto
from itemfair._scoring.options import COMMANDS, DECLARED, NAMED, SWITCH, Options
from itemfair._workflow.plan.schema import read_schema

SCHEMA = read_schema(ROOT)
ENTRIES = {name: SCHEMA["$defs"][name]["properties"] for name in ("external_run", "groups")}
PLACES = ENTRIES | {
    "top": SCHEMA["properties"],
    "dataset": SCHEMA["$defs"]["dataset"]["properties"],
}
KEYS = {key for keys in PLACES.values() for key in keys}
RUN = {"ann": ["a", "b"], "bob": ["a", "c"]}


def test_the_signatures_follow_the_declaration():
    named = set()
    for function in filter(inspect.isfunction, (getattr(itemfair, x) for x in itemfair.__all__)):
        parameters = inspect.signature(function).parameters
        if "options" in parameters:
            assert not parameters.keys() & Options.__annotations__.keys()
            named |= parameters.keys() - {"run", "runs", "options"}
        for name in parameters.keys() & DECLARED.keys() if function != itemfair.tradeoff else ():
            default, declared = parameters[name].default, DECLARED[name]
            expected = bool(declared.default) if declared.values is SWITCH else declared.default
            assert default in (expected, None, inspect.Parameter.empty), (function, name)
    assert named == NAMED.keys()


def test_the_computations_own_defaults_are_the_declared_ones():
    own = asdict(Parameters()) | {"points": pareto.POINTS, "balance": pareto.BALANCE}
    del own["directions"]
    assert own == {name: DECLARED[name].default for name in own}
    assert set(DECLARED["fairness"].values.choices) == pareto.SOLVED_FOR.keys()


@pytest.mark.parametrize("name", [name for name, x in DECLARED.items() if x.values is SWITCH])
def test_a_switch_is_never_set_by_a_word(name):
    assert len(scores(RUN, n_items=4, **{name: np.False_})) == 15
    with pytest.raises(itemfair.InputError, match=f"{name} is 'False'. Give True or False"):
        scores(RUN, n_items=4, **{name: "False"})


@pytest.mark.parametrize("name", ["k", "seed"])
def test_none_is_refused_where_it_could_mean_all_or_at_random(name):
    with pytest.raises(itemfair.InputError, match=f"{name} is None"):
        itemfair.ties(RUN, n_items=4, **{name: None})


@pytest.mark.parametrize("columns", [80, 200])
@pytest.mark.parametrize("command", COMMANDS.split())
def test_the_help_fits_a_screen_and_help_all_has_every_flag(
    command, columns, cli, capsys, monkeypatch
):
    monkeypatch.setenv("COLUMNS", str(columns))

    def shown(word):
        with pytest.raises(SystemExit, match="0"):
            cli(command, word)
        text = capsys.readouterr().out
        listed = re.findall(r"^  (-[\w-]+)", text, re.M)
        return text.splitlines(), {name for name in DECLARED if flag(name) in listed}

    own = {name for name, each in DECLARED.items() if command in each.commands.split()}
    lines, names = shown("--help")
    assert len(lines) <= 55 and max(map(len, lines)) <= columns
    assert names == {name for name in own if DECLARED[name].everyday}
    assert any("--help-all" in line for line in lines) and shown("--help-all")[1] == own


def test_the_keys_that_say_how_to_read_a_file_are_options():
    assert {key for keys in ENTRIES.values() for key in keys} - DECLARED.keys() == {"path", "model"}


@pytest.mark.parametrize(
    ("place", "name"),
    [(place, name) for place, keys in PLACES.items() for name in keys if name in DECLARED],
)
def test_a_key_takes_what_the_option_of_its_name_takes(place, name):
    rules, declared = PLACES[place][name], DECLARED[name]
    takes, values = (
        Draft202012Validator(rules | {"$defs": SCHEMA["$defs"]}).is_valid,
        declared.values,
    )
    if values is SWITCH:
        assert takes(True) and not takes("yes") and rules.get("default", False) is False
        return
    assert rules.get("default") == declared.default
    numbers = [-1, 0, 0.5, 1, 1.5, 2, 3, 10**5, 10**5 + 1, 10**7, 10**7 + 1]
    if values.type:
        taken = [x for x in numbers if takes(x) or (values.repeats and takes([x]))]
        assert taken == list(filter(values.allows, numbers))
    else:
        texts = [".", ",", "rows", "x", ["user", "item"]]
        assert any(map(takes, texts)) and not any(map(takes, numbers))
        assert all(map(values.allows, filter(takes, texts)))


def source_nodes():
    for path in (ROOT / "src/itemfair").rglob("*.py"):
        yield from ast.walk(ast.parse(path.read_text()))


def test_a_message_names_only_flags_and_keys_that_exist():
    names = {
        node.args[0].value
        for node in source_nodes()
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "option" and node.args
        if isinstance(node.args[0], ast.Constant)
    }
    assert {"n_items", "date_order"} <= names
    # Others are put together from the kind of input and the column's role.
    names |= {*DECLARED, DATASET.header_option, DATASET.layout_option}
    names |= {f"{role}_column" for role in DATASET.required + DATASET.optional}
    for name in names:
        text = option(name)
        assert (flag(name) in text) == ("Python" in text) == (name in DECLARED), text
        assert name in KEYS or "config" not in text, text
    assert "config" in option("run_layout") and "config" not in option("threshold")
