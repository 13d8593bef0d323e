"""Have LensKit and ranx write the files under tests/peer_files. Needs both installed."""

from pathlib import Path

import pandas as pd
import ranx
from lenskit.data import ItemList, ItemListCollection

FOLDER = Path(__file__).parents[1] / "peer_files"
LISTS = {1: [30, 10, 20], 2: [10, 40, 50], 3: [10, 20, 60]}
RELEVANT = {1: [10], 2: [10, 60], 3: [40]}
SCORES = [0.9, 0.5, 0.1]


def main():
    FOLDER.mkdir(exist_ok=True)
    lists = ItemListCollection.from_dict(
        {user: ItemList(items, scores=SCORES, ordered=True) for user, items in LISTS.items()},
        "user_id",
    )
    lists.save_parquet(FOLDER / "lenskit_nested.parquet")
    lists.save_parquet(FOLDER / "lenskit_flat.parquet", layout="flat")
    pairs = [(user, item, 4.0) for user, items in RELEVANT.items() for item in items]
    test = pd.DataFrame(pairs, columns=["user_id", "item_id", "rating"])
    ItemListCollection.from_df(test, "user_id").save_parquet(FOLDER / "lenskit_test.parquet")

    run = ranx.Run(
        {str(u): dict(zip(map(str, items), SCORES, strict=True)) for u, items in LISTS.items()},
        name="example",
    )
    qrels = ranx.Qrels({str(u): dict.fromkeys(map(str, items), 1) for u, items in RELEVANT.items()})
    for suffix in ("json", "trec", "parquet"):
        run.save(str(FOLDER / f"ranx_run.{suffix}"))
        qrels.save(str(FOLDER / f"ranx_qrels.{suffix}"))


if __name__ == "__main__":
    main()
