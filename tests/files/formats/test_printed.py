"""Lists as programs print them."""

import numpy as np
import pytest
from runs.tiny import FULL, LISTS, SIZES, TRUTH, after_asking
from support import close, scores

import itemfair
from itemfair import InputError, InputWarning


def entries(items, mark, value=lambda place: 0.9 - place / 4):
    return mark.join(f"{item}:{value(place)}" for place, item in enumerate(items))


def reversed_entries(items):
    return entries(items[::-1], ",", lambda place: place / 10)


LINES = {
    "print": lambda u, x: f"{u} {x}",
    "quoted": lambda u, x: f"{u} {list(map(str, x))}",
    "double quotes": lambda u, x: f"{u}\t{list(map(str, x))}".replace("'", '"'),
    "tuple": lambda u, x: f"{u} {tuple(x)}",
    "colon": lambda u, x: f"{u}: {x}",
    "comma": lambda u, x: f"{u},{x}",
    "comma and space": lambda u, x: f"{u}, {x}",
    "no spaces": lambda u, x: f"{u} {str(x).replace(' ', '')}",
    "array": lambda u, x: f"{u} {np.array(x)}",
    "tensor": lambda u, x: f"{u} tensor({x}, device='cuda:0')",
    "entries in brackets": lambda u, x: f"{u}\t[{entries(x, ',')}]",
    "entries in no order": lambda u, x: f"{u} [{reversed_entries(x)}]",
    "entries with spaces": lambda u, x: f"{u} {entries(x, ' ')}",
    "entries with tabs": lambda u, x: f"{u}\t{entries(x, chr(9))}",
    "entries with commas": lambda u, x: f"{u} {entries(x, ',')}",
    "entries in a cell": lambda u, x: f"{u},{entries(x, ' ')}",
    "entries with counts": lambda u, x: f"{u}\t[{entries(x, ',', lambda place: 9 - place)}]",
    "dict": lambda u, x: f"{u} { {str(i): 1 / r for r, i in enumerate(x, 1)} }",
}


def text(line, lists):
    return "".join(line(user, items) + "\n" for user, items in lists.items())


@pytest.mark.parametrize("form", LINES)
def test_a_run(form, write):
    run = write("run", text(LINES[form], LISTS))
    assert scores(run, TRUTH, **SIZES) == FULL
    assert scores(run, TRUTH, items=range(10), k=3) == FULL


@pytest.mark.parametrize("form", ["print", "colon", "array", "entries in brackets"])
def test_a_test_set(form, write):
    assert scores(LISTS, write("test", text(LINES[form], TRUTH)), **SIZES) == FULL


@pytest.mark.parametrize("mark", " ,")
def test_under_a_header_with_the_truth_beside(mark, write):
    lines = text(lambda u, x: mark.join(map(str, [u, x, TRUTH[u]])), LISTS)
    path = write("both", mark.join(["user", "recs", "truth"]) + "\n" + lines)
    assert scores(path, path, **SIZES) == FULL


def test_words_as_ids_and_arrays_over_several_lines(write):
    words = {"ann": ["red hat", "cap"], "bob": ["cap", "tie"]}
    long = {user: np.arange(user, 60 + user) for user in range(3)}
    for lists in (words, long):
        run = write("run", text(LINES["print"], lists))
        assert scores(run, n_items=99, k=60) == close(scores(lists, n_items=99, k=60))


@pytest.mark.parametrize("ids", [["track:9", "track:5", "track:2"], ["1:4", "2:9", "3:1"]])
def test_ids_with_a_colon_stay_whole(ids):
    run = dict.fromkeys(range(4), ids)
    assert list(itemfair.per_item(run, n_items=9)["item"]) == ids


def test_entries_in_a_list_of_texts():
    run = {user: entries(items, " ").split() for user, items in LISTS.items()}
    assert scores(run, TRUTH, **SIZES) == FULL


def test_entries_that_could_be_ids_need_the_catalogue(write):
    run = write("run", text(lambda u, x: f"{u} {entries(x, ' ', lambda place: place)}", LISTS))
    with pytest.raises(InputError, match=r"could be an id.*--items"):
        scores(run, run_layout="adjacency", **SIZES)
    with pytest.raises(InputError, match="could be an id"):
        scores(run, run_layout="adjacency", items=range(10))


def test_an_unmatched_bracket_is_never_silent(write):
    with pytest.raises(InputError, match="unmatched bracket"):
        scores(write("run", "(0, [3], 0.5)\n(1, [4], 0.5)\n"), run_header="user,item,x", **SIZES)
    with pytest.warns(InputWarning, match="'Smile :\\)' has an unmatched bracket"):
        itemfair.score({1: ["Smile :)", "Heat (1995)"]}, **SIZES)
    odd = write("odd", "user,item\n1,[a\n2,[a\n")
    assert after_asking(odd, remedy={"run_layout": "rows"})["QF_ori"] == 0.1


@pytest.mark.parametrize("form", ["print", "entries in brackets"])
@pytest.mark.parametrize("cut", [[3], [1, 2, 3]])
def test_lists_that_are_cut_short_are_refused(form, cut, write):
    lines = text(lambda u, x: LINES[form](u, x)[: -2 if u in cut else None], LISTS)
    with pytest.raises(InputError, match="bracket"):
        scores(write("run", lines), TRUTH, **SIZES)
