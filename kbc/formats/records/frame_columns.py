"""Builds columns of results for pandas, Polars and Arrow.

The distinct values are converted into a short column of the library's own type. The full column is
then gathered from that by the codes, so no Python work is done for each record.
"""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from kbc.errors import InputError
from kbc.formats.records.blocks import Coded
from kbc.formats.records.kinds import Kind
from kbc.formats.records.spelling import result_text
from kbc.language.domains import decimal_of

_DIGITS = 38


def joined(parts: Sequence[Coded]) -> Coded:
    """Make one column of those of several blocks."""
    codes, values = [], list[Any]()
    for part in parts:
        codes.append(part.codes.astype(np.intp) + len(values))
        values += part.values
    return Coded(np.concatenate(codes), values)


def column_of(library: str, name: str, kind: Kind, column: Coded) -> Any:
    """Make a column for `pandas`, `polars` or `pyarrow`."""
    # A value that no record has need not fit, or be written out.
    is_used = np.zeros(len(column.values), bool)
    is_used[column.codes] = True
    convert = _converter(kind)
    try:
        values = [
            convert(value) if used and value is not None else None
            for value, used in zip(column.values, is_used.tolist(), strict=True)
        ]
    except OverflowError:
        hint = "write CSV or JSON Lines, or give the variable bounds"
        raise InputError(f"a value of {name} is too large for its column", hint=hint) from None
    return _MAKERS[library](kind, values, column.codes)


def with_columns(library: str, table: Any, columns: Mapping[str, Any]) -> Any:
    """Return a table with further columns. The table itself stays as it is."""
    if library == "polars":
        return table.hstack([column.alias(name) for name, column in columns.items()])
    if library == "pyarrow":
        for name, column in columns.items():
            table = table.append_column(name, column)
        return table
    table = table.copy(deep=False)
    for name, column in columns.items():
        table[name] = column
    return table


def _converter(kind: Kind) -> Callable[[Any], Any]:
    def whole(value: Any) -> int:
        if not -(2**63) <= value < 2**63:
            raise OverflowError
        return int(value)

    def decimal(value: Any) -> Any:
        if abs(value) >= 10 ** (_DIGITS - kind.places):
            raise OverflowError
        return value if isinstance(value, Decimal) else decimal_of(value)

    own: dict[str, Callable[[Any], Any]] = {"int": whole, "decimal": decimal, "float": float}
    return _text if kind.name == "text" else own.get(kind.name, lambda value: value)


def _text(value: Any) -> str:
    # An empty text would be hard to tell from null, which means that no change can mend a record.
    text = "none needed" if isinstance(value, dict) and not value else result_text(value, ".")
    return text.encode(errors="backslashreplace").decode()  # JSON can hold half a surrogate pair.


def _for_pandas(kind: Kind, values: list[Any], codes: Any) -> Any:
    import pandas as pd

    if kind.name == "date":
        return np.array(values, "datetime64[D]").astype("datetime64[s]")[codes]
    if kind.name == "decimal":  # pandas has no type for them.
        values = [None if value is None else float(value) for value in values]
    dtype = {"bool": "boolean", "int": "Int64", "text": "string"}.get(kind.name, "Float64")
    return pd.array(values, dtype=dtype).take(codes)


def _for_polars(kind: Kind, values: list[Any], codes: Any) -> Any:
    import polars as pl

    types = {"bool": pl.Boolean, "int": pl.Int64, "float": pl.Float64, "date": pl.Date}
    other = pl.Decimal(_DIGITS, kind.places) if kind.name == "decimal" else pl.String
    return pl.Series(values, dtype=types.get(kind.name, other)).gather(codes.astype(np.int64))


def _for_arrow(kind: Kind, values: list[Any], codes: Any) -> Any:
    import pyarrow as pa

    types = {"bool": pa.bool_(), "int": pa.int64(), "float": pa.float64(), "date": pa.date32()}
    other = pa.decimal128(_DIGITS, kind.places) if kind.name == "decimal" else pa.large_string()
    return pa.array(values, types.get(kind.name, other)).take(codes)


_MAKERS = {"pandas": _for_pandas, "polars": _for_polars, "pyarrow": _for_arrow}
