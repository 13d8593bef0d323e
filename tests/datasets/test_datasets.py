"""Reading, filtering and splitting datasets."""

import hashlib
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest
import torch
from support import REAL_DATA, ROOT, catalogue, clustered_interactions, real_file

from itemfair import InputError
from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.obtain import obtain
from itemfair._datasets.preprocess import kept_rows, split_interactions, torch_permutation

DATASETS = catalogue("datasets")
COUNTS = pd.read_csv(ROOT / "data/published/datasets.csv").set_index(["dataset", "stage"])


def split_of(name, path):
    entry = DATASETS[name]
    return split_interactions(
        read_interactions(path, entry), entry.get("threshold"), 5, entry["order"]
    )


def pairs(split, part):
    user, item = split.parts[part]
    return list(
        zip(split.users.take(user).to_pylist(), split.items.take(item).to_pylist(), strict=True)
    )


def counts(split):
    return [len(split.users), len(split.items), sum(len(user) for user, _ in split.parts.values())]


@pytest.mark.parametrize("name", ["lastfm/user_artists.dat", "recbole-format/lastfm.inter"])
def test_lastfm_gives_recboles_split(name):
    split = split_of("lastfm", real_file(name))
    assert counts(split) == list(COUNTS.loc["lastfm", "preprocessed"])
    assert [len(user) for user, _ in split.parts.values()] == [58_817, 6_269, 6_269]
    text = "".join(sorted(f"{user}\t{item}\n" for user, item in pairs(split, "test")))
    digest = "75debbc6472f8f1ca6f24d20591fcf99308c0f3758f0a8931935baf380f28fc7"
    assert hashlib.sha256(text.encode()).hexdigest() == digest


def test_book_crossing_gives_the_papers_counts():
    real_file("book-x")
    path = obtain("book-x", DATASETS["book-x"], str(REAL_DATA), offline=True)
    assert counts(split_of("book-x", path)) == [5_639, 7_455, 91_385]


def test_movielens_comes_with_recbole():
    path = obtain("ml-100k", DATASETS["ml-100k"], None, offline=True)
    assert counts(split_of("ml-100k", path)) == [943, 1_203, 81_697]


@pytest.mark.parametrize("size", [1, 2, 1000, 71_355])
def test_the_permutation_is_torchs(size):
    expected = torch.randperm(size, generator=torch.Generator().manual_seed(2020))
    assert torch_permutation(size, 2020).tolist() == expected.tolist()


def lines_of(*pieces):
    """A line for each row. A piece is a column of text, or the same text in every line."""
    lines = pc.binary_join_element_wise(*pieces, "\n", "")
    (text,) = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")
    return text.as_buffer().to_pybytes()


@pytest.mark.long
@pytest.mark.parametrize("name", ["ml-1m", "amazon-lb", "amazon-is", "amazon-dm"])
def test_generated_files_of_the_publishers_layout_and_size(name, tmp_path):
    users, items, size = COUNTS.loc[name, "raw"]
    random = np.random.default_rng(0)

    def ids(count):  # each at least once, and the first ones far more often
        return np.append(np.arange(count), count * random.random(size - count) ** 6).astype(int)

    user, item, rating = ids(users), random.permutation(ids(items)), random.integers(1, 6, size)
    time = random.integers(9 * 10**8, 15 * 10**8, size)
    u, i, r, t = (pa.array(x).cast(pa.string()) for x in (user, item, rating, time))
    path = tmp_path / DATASETS[name]["url"].rsplit("/")[-1]
    if name == "ml-1m":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("ml-1m/users.dat", "1::F::1::10::48067\n")
            archive.writestr("ml-1m/ratings.dat", lines_of(u, "::", i, "::", r, "::", t))
    else:
        path.write_bytes(lines_of(pc.ascii_lpad(i, 10, "0"), ",A", u, "X,", r, ".0,", t))
    raw = read_interactions(path, DATASETS[name])
    assert (len(raw.user.labels), len(raw.item.labels)) == (users, items)
    assert raw.item.label(0) == (str(item[0]) if name == "ml-1m" else f"{item[0]:010}")
    np.testing.assert_array_equal([raw.rating, raw.time], [rating, time])


def test_book_crossings_stray_characters_stay_in_the_isbn(write):
    isbns = ["034545104X", '0385504209\\"', '\\"0432534220\\"', " 0330299891", "N\xba;1", 'a"b']
    lines = ['"User-ID";"ISBN";"Book-Rating"', *(f'"7";"{isbn}";"8"' for isbn in isbns), ""]
    raw = read_interactions(write("b.csv", "\r\n".join(lines).encode("cp1252")), DATASETS["book-x"])
    assert (raw.item.labels.to_pylist(), raw.user.labels.to_pylist()) == (isbns, ["7"])


def test_an_atomic_file_overrides_the_publishers_layout(tmp_path):
    with zipfile.ZipFile(tmp_path / "ml-1m.zip", "w") as archive:
        header = "user_id:token\titem_id:token\trating:float\ttimestamp:float\n"
        archive.writestr("ml-1m/ml-1m.inter", header + '1\t"9\t5\t978300760\n')
    raw = read_interactions(tmp_path / "ml-1m.zip", DATASETS["ml-1m"])
    assert (raw.item.label(0), raw.time[0]) == ('"9', 978300760)


def test_duplicates_go_before_the_threshold(write):
    timed = "user,item,rating,time\na,x,1,9\na,x,5,1\na,y,5,9\na,y,1,1\na,z,1,4\na,z,5,4\n"
    assert list(kept_rows(read_interactions(write("d", timed), {"threshold": 3}), 3, 1)) == [2, 5]
    untimed = write("d", timed.replace("time", "other"))
    assert list(kept_rows(read_interactions(untimed, {"threshold": 3}), 3, 1)) == [1, 5]


def test_the_core_filter_repeats(write):
    raw = read_interactions(write("d", "user,item\na,x\na,y\nb,x\nb,y\nc,y\nc,z\nd,z\nd,w\n"), {})
    assert list(kept_rows(raw, None, 2)) == [0, 1, 2, 3]


@pytest.mark.parametrize(("rows", "held"), [(3, 1), (5, 1), (19, 1), (20, 2), (39, 3)])
def test_a_time_split_is_exact_and_stable(rows, held, write):
    # Nanoseconds that no float tells apart, falling, and tied in pairs.
    times = [1_700_000_000 * 10**9 - row // 2 for row in range(rows)]
    text = "user,item,time\n" + "".join(f"u,{row},{time}\n" for row, time in enumerate(times))
    split = split_interactions(read_interactions(write("d", text), {}), None, 1, "time")
    order = [str(row) for row in sorted(range(rows), key=times.__getitem__)]
    assert [item for _, item in pairs(split, "test")] == order[-held:]
    assert [item for _, item in pairs(split, "valid")] == order[-2 * held : -held]


def written(form):
    return lambda seconds: pd.to_datetime(seconds, unit="s").dt.strftime(form)


@pytest.mark.parametrize(
    "respell",
    [
        lambda seconds: seconds * 1000,
        lambda seconds: seconds + 0.5,
        lambda seconds: seconds * np.where(seconds % 2, 1, 1000),
        written("%Y-%m-%dT%H:%M:%S+02:00"),
        written("%d/%m/%Y %H:%M:%S"),
        written("%m/%d/%Y %I:%M:%S %p"),
        written("%d.%m.%Y %H:%M:%S"),
        written("%b %d, %Y %H:%M:%S"),
    ],
)
def test_times_in_any_spelling_keep_their_order(respell, write):
    data = clustered_interactions(users=10)
    data["timestamp"] += 10**8
    path = write("d", data.assign(timestamp=respell(data["timestamp"])).to_csv(index=False))
    assert list(np.argsort(read_interactions(path, {}).time)) == list(np.argsort(data["timestamp"]))


@pytest.mark.parametrize(
    ("times", "entry", "words"),
    [
        (["01/02/2024", "03/01/2024"], {}, "line 2.*date_order"),
        (["13/02/2024", "03/21/2024"], {}, "line 3.*03/21/2024"),
        (["2024-01-01", "today"], {}, "line 3.*today"),
        (["5", ""], {}, "line 3.*missing"),
        (["5", "6"], {"threshold": 3}, "no rating column"),
        (["5", "6"], {"time_column": "tme"}, "Did you mean 'time'"),
    ],
)
def test_unusable_datasets(times, entry, words, write):
    path = write("d", "user,item,time\n" + "".join(f"u,i,{time}\n" for time in times))
    with pytest.raises(InputError, match=words):
        read_interactions(path, entry)


def test_date_order_settles_ambiguous_dates(write):
    path = write("d", "user,item,date\nu,a,01/02/2024\nu,b,03/01/2024\n")
    orders = [
        np.argsort(read_interactions(path, {"date_order": o}).time)
        for o in ("day_first", "month_first")
    ]
    assert [list(order) for order in orders] == [[1, 0], [0, 1]]
