"""Reads the columns of a pandas, Polars or Arrow table with vector operations.

Converting every cell to a Python object would be slow. So the library itself finds the distinct
cells, and numbers and dates are converted as whole arrays. Each shortcut must give exactly what
`values.python_value` would give, and marks as not *plain* any cell for which that is in doubt.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from importlib.util import find_spec
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from kbc.formats.records.blocks import Coded, Plain, RecordBlock, Rows
from kbc.formats.records.mappings import coded

Series = nw.Series[Any]
# By a float's size in bytes: how many decimal digits survive the trip to that float and back.
_DIGITS_OF_A_FLOAT = {4: 6, 8: 15}
# Casting a decimal to a float may be off by a few units in the last place, so allow one fewer.
_DIGITS_OF_A_CAST = 14
_FEW_PLACES = 6
_MOST_PLACES = 18  # The next power of ten is beyond 64 bits.
_PLAIN_NUMBER = r"^-?[0-9]+(?:\.[0-9]+)?$"
_EPOCH = date(1970, 1, 1).toordinal()
# In these columns of Python objects, cells that are equal mean the same. True and 1 would not.
_UNIFORM = ("string", "boolean", "integer", "decimal", "date", "empty")


class FrameBlock(RecordBlock):
    """Some rows of a table. The fields of a struct are columns, named like `Applicant.Age`."""

    def __init__(self, frame: nw.DataFrame[Any], first_row: int) -> None:
        self.frame, self.size, self.first_row = frame, len(frame), first_row
        columns = list(_leaves(frame))
        self.header = [name for name, _ in columns]
        self._columns = [series for _, series in columns]

    def distinct(self, column: int, rows: Rows | None = None) -> Coded:
        series = self._columns[column]
        if not (self.size if rows is None else len(rows)):
            return Coded(np.zeros(0, np.intp), [])
        if rows is not None:
            series = series[rows]
        codes = _codes(series)
        if codes is None:
            return coded(_listed(series))
        examples = np.zeros(int(codes.max()) + 1, np.intp)
        examples[codes] = np.arange(len(codes))
        return Coded(codes, _listed(series[examples]))

    def numbers(self, column: int, places: int) -> Plain | None:
        if places > _MOST_PLACES or not self.size:
            return None
        series = _unboxed(self._columns[column])
        dtype = series.dtype
        if dtype in (nw.Int128, nw.UInt128):
            return None
        if dtype.is_integer():
            whole, most = series.fill_null(0).to_numpy(), (2**63 - 1) // 10**places
            fits = whole <= most if whole.dtype.kind == "u" else _within(whole, most)
            return np.where(fits, whole, 0).astype(np.int64) * 10**places, fits & _known(series)
        if dtype in (nw.Float32, nw.Float64):
            scaled, is_plain = _of_floats(series.fill_null(0).to_numpy(), places)
            return scaled, is_plain & _known(series)
        if isinstance(dtype, nw.Decimal) and dtype.scale > _FEW_PLACES:
            # Spark and databases pad to 18 places, which leaves a float too few digits.
            return _of_texts(series.cast(nw.String).str.replace(r"\.?0+$", ""), places)
        if isinstance(dtype, nw.Decimal) and dtype.scale >= 0:
            return _of_decimals(series, dtype.scale, places)
        return _of_texts(series, places) if dtype == nw.String and _is_all_text(series) else None

    def days(self, column: int) -> Plain | None:
        series = self._columns[column]
        if not self.size or series.dtype not in (nw.Date, nw.Datetime):
            return None
        moments = _moments(series)
        days = moments.astype("datetime64[D]")
        ordinals = days.astype(np.int64) + _EPOCH
        is_plain = (days == moments) & _is_in_the_calendar(days)
        return np.where(is_plain, ordinals, 0), is_plain


def _leaves(frame: nw.DataFrame[Any]) -> Iterator[tuple[str, Series]]:
    stack = [(str(name), frame.get_column(name)) for name in reversed(frame.columns)]
    while stack:
        name, series = stack.pop()
        series = _readable(series)
        if isinstance(series.dtype, nw.Struct) and series.dtype.fields:
            fields = [each.name for each in reversed(series.dtype.fields)]
            stack += [(f"{name}.{field}", series.struct.field(field)) for field in fields]
        else:
            yield name, series


def _readable(series: Series) -> Series:
    """Convert a sparse, dictionary-encoded or view column to an ordinary one."""
    native = series.to_native()
    packing = type(native.dtype).__name__ if _is_pandas(series) else ""
    if packing == "SparseDtype":
        return _wrapped(native.sparse.to_dense())
    is_wrapped = packing == "ArrowDtype"
    if not (is_wrapped or series.implementation.is_pyarrow()):
        return series
    import pyarrow as pa

    array = native.array.__arrow_array__() if is_wrapped else native
    if pa.types.is_dictionary(array.type):
        values = array.type.value_type
        if str(values) == "string_view":
            array = array.cast(pa.dictionary(array.type.index_type, values := pa.large_string()))
        array = array.cast(values)
    wider = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}
    wider["date64[ms]"] = pa.timestamp("ms")
    if str(array.type) in wider:
        array = array.cast(wider[str(array.type)])
    return _wrapped(array)


def _wrapped(native: Any) -> Series:
    series: Series = nw.from_native(native, series_only=True)
    return series


def _is_pandas(series: Series) -> bool:
    return series.implementation.is_pandas_like()


def _objects_in(series: Series) -> str | None:
    """Say what a pandas column of Python objects holds, or return None for any other column."""
    if not (_is_pandas(series) and series.to_native().dtype == object):
        return None
    from pandas.api.types import infer_dtype

    return str(infer_dtype(series.to_native(), skipna=True))


def _is_all_text(series: Series) -> bool:
    """Check every cell, since narwhals judges a column of objects by its first few."""
    return _objects_in(series) in (None, "string")


def _unboxed(series: Series) -> Series:
    """Convert a pandas column of Python numbers to a numeric type, for the shortcuts to use."""
    held = _objects_in(series)
    if held in ("integer", "floating", "mixed-integer-float"):
        with suppress(OverflowError, TypeError, ValueError):
            return _wrapped(series.to_native().astype("float64"))
    if held == "decimal" and find_spec("pyarrow"):
        import pyarrow as pa

        with suppress(pa.ArrowException, TypeError, ValueError):
            array = pa.chunked_array([pa.array(series.to_native(), from_pandas=True)])
            return _wrapped(array)
    return series


def _known(series: Series) -> NDArray[np.bool_]:
    return ~np.asarray(series.is_null().to_numpy(), bool)


def _within(whole: NDArray[Any], most: int) -> NDArray[np.bool_]:
    wide = whole.astype(np.int64, copy=False)
    return (wide <= most) & (wide >= -most)


def _of_floats(floats: NDArray[Any], places: int) -> Plain:
    """Scale floats by 10**places. One is plain if it is the float nearest to a short decimal."""
    with np.errstate(all="ignore"):
        scaled = np.rint(floats.astype(np.float64, copy=False) * 10.0**places)
        is_short = np.abs(scaled) < 10.0 ** _DIGITS_OF_A_FLOAT[floats.itemsize]
        is_plain = is_short & ((scaled / 10.0**places).astype(floats.dtype, copy=False) == floats)
    return np.where(is_plain, scaled, 0).astype(np.int64), is_plain


def _of_decimals(series: Series, scale: int, places: int) -> Plain:
    units = np.rint(series.cast(nw.Float64).fill_null(0).to_numpy() * 10.0**scale)
    is_plain = np.abs(units) < 10.0 ** (_DIGITS_OF_A_CAST - max(0, places - scale))
    whole = np.where(is_plain, units, 0).astype(np.int64)
    scaled, rest = np.divmod(whole * 10 ** max(0, places - scale), 10 ** max(0, scale - places))
    return scaled, is_plain & (rest == 0) & _known(series)


def _of_texts(series: Series, places: int) -> Plain:
    texts = series.fill_null("")
    is_short = texts.str.len_chars() <= _DIGITS_OF_A_FLOAT[8]
    is_a_number = texts.str.contains(_PLAIN_NUMBER) & is_short
    floats = np.full(len(texts), np.nan)
    floats[np.asarray(is_a_number.to_numpy(), bool)] = (
        texts.filter(is_a_number).cast(nw.Float64).to_numpy()
    )
    return _of_floats(floats, places)


def _moments(series: Series) -> NDArray[np.datetime64]:
    """Return dates or times as the clock of their own zone shows them, with NaT for none."""
    if isinstance(series.dtype, nw.Datetime) and series.dtype.time_zone:
        if series.implementation.is_pyarrow():
            from pyarrow.compute import local_timestamp

            return np.asarray(local_timestamp(series.to_native()))
        series = series.dt.replace_time_zone(None)
    return np.asarray(series.to_numpy())


def _is_in_the_calendar(days: NDArray[np.datetime64]) -> NDArray[np.bool_]:
    return (days >= np.datetime64(date.min)) & (days <= np.datetime64(date.max))


def _codes(series: Series) -> NDArray[np.intp] | None:
    """Give equal cells one small number. Return None if the library cannot do that reliably."""
    native = series.to_native()
    if series.dtype in (nw.List, nw.Array, nw.Struct, nw.Unknown):
        return None
    if series.dtype == nw.Boolean and _objects_in(series) is None:
        codes = series.fill_null(False).to_numpy().astype(np.intp) + 2 * ~_known(series)
    elif _is_pandas(series):
        if _objects_in(series) not in (None, *_UNIFORM):
            return None
        try:
            codes, values = native.factorize()
        except TypeError:  # A signalling NaN has no hash.
            return None
        codes = np.where(codes < 0, len(values), codes)
    elif series.implementation.is_pyarrow():
        try:
            codes = native.combine_chunks().dictionary_encode("encode").indices.to_numpy()
        except NotImplementedError:
            return None
    else:
        codes = _polars_codes(series)
    return None if codes is None else np.asarray(codes, np.intp)


def _polars_codes(series: Series) -> Any:
    import polars as pl

    native = series.to_native()
    if series.dtype in (nw.String, nw.Categorical, nw.Enum):
        values = native.unique().drop_nulls().cast(pl.String)
        codes = native.cast(pl.Enum(values)).to_physical().cast(pl.Int64)
        return codes.fill_null(len(values)).to_numpy()
    if series.dtype.is_numeric() or series.dtype.is_temporal():
        return native.rank("dense").fill_null(0).to_numpy()
    return None


def _listed(series: Series) -> list[Any]:
    """Return cells as Python has them, or as NumPy does where that would change or refuse them."""
    is_known = _known(series)
    if series.dtype == nw.Float32:
        cells = list(series.fill_null(0).to_numpy())
    elif series.dtype in (nw.Date, nw.Datetime):
        moments = _moments(series)
        is_whole = moments.astype("datetime64[us]") == moments
        rows = np.flatnonzero(is_whole & _is_in_the_calendar(moments.astype("datetime64[D]")))
        cells = list(moments)
        for row, cell in zip(rows.tolist(), series[rows].to_list(), strict=True):
            cells[row] = cell
    else:
        cells = series.to_list()
    return [cell if known else None for cell, known in zip(cells, is_known.tolist(), strict=True)]
