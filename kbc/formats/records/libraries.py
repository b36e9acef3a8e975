"""Finds the optional dataframe libraries, and says what to install if one is missing.

kbc reaches pandas, Polars and Arrow tables through narwhals, which gives them one interface.
"""

from importlib.util import find_spec
from typing import Any

from kbc.errors import InputError

_WHAT_TO_DO = {
    "LazyFrame": "call its collect() first",
    "RecordBatchReader": "call its read_all() first, or apply the base to each batch",
}


def need_narwhals(file: str | None = None) -> None:
    if find_spec("narwhals") is None:
        hint = "install kbc's extra `frames`, or `pip install narwhals`"
        raise InputError("tables and Parquet files need narwhals", file=file, hint=hint)


def frame_of(table: Any) -> Any:
    """Wrap a table for narwhals, or say why that cannot be done."""
    need_narwhals()
    import narwhals as nw

    kind = type(table)
    if kind.__module__.startswith("dask"):
        raise InputError("a Dask frame is not in memory", hint="use map_partitions(base.apply)")
    if kind.__name__ in _WHAT_TO_DO:
        raise InputError(f"a {kind.__name__} is not in memory", hint=_WHAT_TO_DO[kind.__name__])
    if kind.__name__ == "RecordBatch":
        import pyarrow as pa

        table = pa.Table.from_batches([table])
    try:
        return nw.from_native(table, eager_only=True)
    except nw.exceptions.DuplicateError:
        names = list(getattr(table, "column_names", None) or table.columns)
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"two columns are called {twice!r}", hint="rename one") from None
    except TypeError:
        hint = "give a pandas, Polars or Arrow table"
        raise InputError(f"a {kind.__name__} is not a table of records", hint=hint) from None


def parquet_library(path: str) -> str:
    found = next(filter(find_spec, ("pyarrow", "polars")), None)
    if found is None:
        hint = "pip install narwhals pyarrow"
        raise InputError("Parquet needs pyarrow or Polars", file=path, hint=hint)
    need_narwhals(path)
    return found
