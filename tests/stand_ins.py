"""Generated files in the layouts of the paper's datasets.

python tests/stand_ins.py FOLDER DATASET... writes them at about their real size, as a `mirror`,
with the config stand_ins.yaml that accepts their digests.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from support import ROOT, catalogue

from itemfair._files.writing.atomic import sha256

LINES = {
    "lastfm": ("userID\tartistID\tweight\r\n", "{0}\t{1}\t{2}\r\n"),
    "ml-1m": ("", "{0}::{1}::{2}::{3}\n"),
    "book-x": ('"User-ID";"ISBN";"Book-Rating"\r\n', '"{0}";"{1:09}X";"{4}"\r\n'),
    "amazon": ("", "B{1:09},A{0}X,{2}.0,{3}\n"),
}


def _core(random, users, items, rows):
    """Eight groups of users with a skewed taste each. Every user and item has five rows or more."""
    sizes = 5 + random.multinomial(rows - 5 * users, random.dirichlet(np.ones(users)))
    pairs = []
    for user, size in enumerate(np.minimum(sizes, items // 2)):
        taste = np.where(np.arange(items) % 8 == user % 8, 10.0, 1.0) / np.arange(20, items + 20)
        keys = random.exponential(size=items) / taste
        keys[np.arange(user, 5 * items, users) // 5] = 0
        pairs += [(user, item) for item in np.argsort(keys)[:size]]
    return np.array(pairs).T


def write(name, folder, raw, kept):
    """`raw` and `kept` are users, items and rows. Returns the dataset's changed keys."""
    random = np.random.default_rng(kept)
    user, item = _core(random, *kept)
    rating = random.integers(3, 6, len(user))
    others = np.arange(raw[2] - len(user))  # rated too low to be kept
    user = np.append(user, raw[0] - 1 - others % raw[0])
    item = np.append(item, raw[1] - 1 - random.permutation(others) % raw[1])
    rating = np.append(rating, random.integers(1, 3, len(others)))
    time = random.integers(10**9, 15 * 10**8, len(user)) - 10**8 * 5 * (rating < 3)
    header, line = LINES.get(name, LINES["amazon"])
    columns = (x.tolist() for x in (user, item, rating, time, 2 * rating))
    entry = catalogue("datasets")[name]
    path = Path(folder, name, entry.get("member") or entry["url"].rpartition("/")[2])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(header + "".join(map(line.format, *columns)), newline="")
    return {"sha256": sha256(path)}


if __name__ == "__main__":
    counts = pd.read_csv(ROOT / "data/published/datasets.csv").set_index(["dataset", "stage"])
    mirror, *names = sys.argv[1:]
    entries = {
        name: write(name, mirror, *(list(counts.loc[name, x]) for x in ("raw", "preprocessed")))
        for name in names
    }
    Path(mirror, "stand_ins.yaml").write_text(yaml.safe_dump({"dataset_catalogue": entries}))
