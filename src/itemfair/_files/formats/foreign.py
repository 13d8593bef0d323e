"""Other libraries' objects, as NumPy's, SciPy's or Arrow's. None of those libraries is imported."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from itemfair._files.table.probes import MOST, SAMPLE, Grid, has_fractions, repeats_within

SINGLE = (str, int, float, type(None))
_AS_THEY_ARE = (str, int, float, list, tuple, dict, pd.DataFrame, pd.Series, np.generic)
_TELLING_IDS = 100  # so many reach near the catalogue's highest id
_ALIKE = 2  # so two runs' highest ids are within this factor


def _is_from(library: str, value: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(value).__mro__)


def is_tensor(value: Any) -> bool:
    return hasattr(value, "detach") and _is_from("torch", value)


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo")


def is_table(value: Any) -> bool:
    if _is_from("polars", value):
        return hasattr(value, "collect_schema")
    return isinstance(value, pd.DataFrame | pa.Table | pa.RecordBatch) or hasattr(value, "to_arrow")


def is_collection(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes)
        and getattr(value, "ndim", None) != 0
    )


def native(value: Any) -> Any:
    """Tables become Arrow's, arrays NumPy's or SciPy's, and an array of no dimension its value."""
    if value is None or isinstance(value, _AS_THEY_ARE):
        return value
    if type(value) is np.ndarray and value.ndim and not value.dtype.names:
        return value
    if is_tensor(value):
        return native(_from_torch(value))
    if _is_from("polars", value) and hasattr(value, "collect"):
        value = value.collect()
    if hasattr(value, "to_arrow"):
        value = value.to_arrow()
    if isinstance(value, pa.Table | pa.RecordBatch):
        return pa.table(value)
    if isinstance(value, pa.Array | pa.ChunkedArray):
        return value.to_pylist()
    if isinstance(value, Mapping) or is_sparse(value) or not hasattr(value, "__array__"):
        return value
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.array(None), value.data)
    array = np.asarray(value)
    if array.dtype.names and array.ndim == 1:
        return pd.DataFrame(array)
    return array if array.ndim else array.item()


def _from_torch(tensor: Any) -> Any:
    if tensor.is_nested:
        return [_from_torch(part) for part in tensor.unbind()]
    tensor = tensor.detach().cpu()
    if str(tensor.dtype) == "torch.bfloat16":  # which NumPy lacks
        tensor = tensor.float()
    if str(tensor.layout) == "torch.strided":
        return tensor.numpy()
    if tensor.ndim != 2 or tensor.dense_dim():
        return tensor.to_dense().numpy()
    from scipy import sparse

    entries = tensor.to_sparse_coo().coalesce()
    values = entries.values().double().numpy()
    return sparse.coo_array((values, tuple(entries.indices().numpy())), shape=tuple(tensor.shape))


def scored_pair(value: Any, dimensions: int) -> tuple[Grid, Grid] | None:
    """The ids and scores in a pair of arrays, as torch's topk and implicit's recommend give."""
    if not isinstance(value, tuple | list) or len(value) != 2:
        return None
    if not all(isinstance(part, np.ndarray) or is_tensor(part) for part in value):
        return None
    first, second = map(native, value)
    if not all(isinstance(part, np.ndarray) for part in (first, second)):
        return None
    if first.ndim != dimensions or first.shape != second.shape:
        return None
    if hasattr(value, "indices") and hasattr(value, "values"):
        return second, first
    for ids, scores in ((first, second), (second, first)):
        if scores.dtype.kind != "f" or (ids.dtype.kind == "f" and has_fractions(ids)):
            continue
        if has_fractions(scores) or np.isinf(scores).any():
            return ids, scores
        if isinstance(value, tuple) and ids.dtype.kind != "f" and _are_whole_scores(ids, scores):
            return ids, scores
    return None


def _are_whole_scores(ids: Grid, values: Grid) -> bool:
    """Whole numbers stored as floats may also be the ids of a second run, padded with NaN."""
    if never_rise(values):
        return True
    if ids.dtype.kind not in "iu" or ids.ndim == 1:
        return not np.isnan(values).any()
    return not np.isnan(values[ids != -1]).any() and not are_like_two_runs(ids, values)


def are_like_two_runs(first: Grid, second: Grid) -> bool:
    """Whether two arrays of whole numbers both hold lists of ids, and from one catalogue."""
    first, second = first[:SAMPLE], second[:SAMPLE]
    if not first.size or repeats_within(first).any() or repeats_within(second).any():
        return False
    both = np.sort(np.hstack([first, second]), axis=1)
    if np.count_nonzero(both[:, 1:] == both[:, :-1]) >= MOST * first.size:
        return True  # most users' lists share items
    smaller, larger = sorted([float(np.nanmax(first)), float(np.nanmax(second))])
    return first.size >= _TELLING_IDS and larger <= _ALIKE * smaller


def never_rise(values: Grid) -> bool:
    return bool((values[..., :-1] >= values[..., 1:]).all())
