"""The quick ways to number ids, against Arrow's own."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from itemfair._files.table.table import Table
from itemfair._files.table.values import encode, read_ids
from itemfair._runs.vocabulary import Vocabulary

POOLS = {
    "short texts": pa.array(["", "\0", "a", "a\0", "é", "7", "007", "1234567", "1234568"]),
    "empty texts": pa.array([""], pa.large_string()),
    "longer texts": pa.array(["12345678", "12345679", "a"], pa.large_string()),
    "small numbers": pa.array(range(100), pa.uint8()),
    "large numbers": pa.array([2**64 - 1, 0, 5], pa.uint64()),
    "negative numbers": pa.array([-1, 3, -100]),
}


@pytest.mark.parametrize("repeats", [1, 3])
@pytest.mark.parametrize("pool", POOLS)
def test_ids_are_numbered_in_order_of_first_appearance(pool, repeats):
    rows = np.random.default_rng(0).integers(len(POOLS[pool]), size=1500).repeat(repeats)
    values = POOLS[pool].take(rows)[7:]
    expected = pc.dictionary_encode(values)
    for column in (values, pa.chunked_array([values]), pa.chunked_array([values[:9], values[9:]])):
        ids = encode(column)
        assert ids.labels.equals(expected.dictionary)
        assert ids.codes.tolist() == expected.indices.to_pylist()


def test_integers_and_their_texts_are_the_same_ids():
    vocabulary = Vocabulary()
    for values in ([5, 3, 9], [3, 4], [10**12, 4, -2], ["9", "04", "6"], [6, 7, 5]):
        table = Table.of("t", ["item"], [pa.chunked_array([values])]).with_role("item", 0)
        numbers = vocabulary.add(read_ids(table, "item"))
        assert [vocabulary[number] for number in numbers] == list(map(str, values))
    assert len(vocabulary) == 9
