"""The calls that run the rules over records: a file, some mappings, or a dataframe.

`apply` gives a result for each record. `apply_file` keeps only totals and a few records, so its
memory does not grow with the file.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, overload

from kbc import arguments
from kbc.api.base import Base
from kbc.arguments import flag, one_or_more, path_of, text_of, whole_number
from kbc.budget import Budget, Timeouts
from kbc.errors import InputError
from kbc.formats.files import PathLike, check_writable

if TYPE_CHECKING:
    from kbc.applying.applying import Application
    from kbc.applying.tallies import Record, RecordComparison, Tally

Records = PathLike | Mapping[str, Any] | list[Any] | tuple[Any, ...] | Iterator[Mapping[str, Any]]


class Applying(Base):
    """Records: each gets a status, and the values of the outputs and the quantities."""

    @overload
    def apply(
        self,
        records: Records,
        *,
        why: bool = False,
        mend: bool = False,
        want: str | None = None,
        keep: Iterable[str] = (),
        timeout: Timeouts = None,
    ) -> Iterator[Record]: ...

    @overload
    def apply(
        self,
        records: Any,
        *,
        why: bool = False,
        mend: bool = False,
        want: str | None = None,
        keep: Iterable[str] = (),
        timeout: Timeouts = None,
    ) -> Any: ...

    def apply(
        self,
        records: Any,
        *,
        why: bool = False,
        mend: bool = False,
        want: str | None = None,
        keep: Iterable[str] = (),
        timeout: Timeouts = None,
    ) -> Any:
        r"""Run the rules over records.

        A column that names an atom or a variable is a fact, and an empty cell is unknown. A cell
        that is no value makes its record `invalid`, and never stops the run.

        Args:
            records: A path, a mapping, any number of mappings, or a pandas, Polars or Arrow table.
            why: Whether to find minimal rules for the outputs, or for the contradiction.
            mend: Whether to find the fewest changes that make a record possible and valid.
            want: A formula, to find the fewest changes that make it hold.
            keep: The names that those changes must leave alone.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Returns:
            For a table, one of the same kind with the results as further columns. Otherwise a lazy
            iterator of `Record`.

        Raises:
            Timeout: The time ran out. An iterator first gives the records that were done.

        Example:
            >>> base = kbc.parse("var age in 0..120\ninput age\noutput adult\nadult <-> age >= 18")
            >>> [(each.status, each.outputs) for each in base.apply([{"age": 30}, {"age": 130}])]
            [('ok', {'adult': True}), ('invalid', {'adult': None})]
        """
        from kbc.applying import running
        from kbc.formats.records.sources import is_table, source_of

        budget = Budget.of(timeout)
        prepare = self._application(budget, why, mend, want, keep)
        if is_table(records):
            return running.table_of(prepare, records, budget)
        source = source_of(records)
        return running.each_record(prepare(), source)

    def apply_file(
        self,
        records: Any,
        output: PathLike | None = None,
        *,
        why: bool = False,
        mend: bool = False,
        want: str | None = None,
        keep: Iterable[str] = (),
        shown: int | Literal["all"] = 10,
        quiet: bool = False,
        timeout: Timeouts = None,
    ) -> Tally:
        """Run the rules over records as `kbc apply` does, and count them.

        Args:
            records: A path, or whatever else `apply` takes.
            output: A CSV, TSV, JSON Lines or Parquet file to write, all or nothing. It gets the
                records' own columns and then the results.
            why: As for `apply`.
            mend: As for `apply`.
            want: As for `apply`.
            keep: As for `apply`.
            shown: How many records to return, among those that are not `ok` or need changes. With
                `all`, every record is returned.
            quiet: Whether to leave out the warning about columns that the rules do not know.
            timeout: Seconds, or a `Budget`.

        Returns:
            The totals. If the time runs out they are not `complete`, and no file is written.

        Example:
            >>> base = kbc.parse("rain -> wet")
            >>> base.apply_file([{"rain": True, "wet": False}], "out.csv").counts
            {'ok': 0, 'undecided': 0, 'impossible': 1, 'invalid': 0}
        """
        from kbc.applying.running import tally_of
        from kbc.formats.records.sources import source_of

        budget = Budget.of(timeout)
        is_all = isinstance(shown, str) and shown == "all"
        most = None if is_all else whole_number("shown", shown)
        target = None if output is None else path_of(output)
        if target is not None:
            check_writable(target)
        how: dict[str, Any] = {"quiet": flag("quiet", quiet)}
        if target is None and not is_all:
            how |= {"blame": True, "most_mended": most}
        prepare = self._application(budget, why, mend, want, keep, **how)
        return tally_of(prepare, source_of(records), target, most)

    def diff_records(
        self, new: Applying, records: Any, *, timeout: Timeouts = None
    ) -> RecordComparison:
        r"""Count the records whose status or outputs change under a newer base.

        Args:
            new: The other base, of either kind.
            records: Whatever `apply` takes. It is read once.
            timeout: Seconds, or a `Budget`.

        Returns:
            The counts. If the time runs out they are not `complete`.

        Example:
            >>> head = "var age in 0..120\ninput age\noutput adult\n"
            >>> old, new = (kbc.parse(f"{head}adult <-> age >= {n}") for n in (21, 18))
            >>> old.diff_records(new, [{"age": 17}, {"age": 19}, {"age": 30}]).records_changed
            1
        """
        from kbc.applying.running import compare_records
        from kbc.formats.records.sources import source_of

        budget = Budget.of(timeout)
        if not isinstance(new, Applying):
            message = f"expected a base, not {arguments.shown(new)}"
            raise InputError(message, hint="`load` reads a file")
        sides = (Applying._application(base, budget, explains_open=False) for base in (self, new))
        return compare_records(sides, source_of(records))

    def _application(
        self,
        budget: Budget,
        why: bool = False,
        mend: bool = False,
        want: str | None = None,
        keep: Iterable[str] | None = (),
        **how: Any,
    ) -> Callable[[], Application]:
        """Check the arguments now, and return what does the preparation, which may take long."""
        from kbc.applying.applying import Application

        kept = [] if keep is None else [text_of("a name", name) for name in one_or_more(keep)]
        if kept and want is None and not flag("mend", mend):
            raise InputError("'keep' goes with 'mend' or 'want'")
        return partial(
            Application,
            self._context,
            budget,
            why=flag("why", why),
            mend=flag("mend", mend),
            want=None if want is None else text_of("a formula", want),
            keep=kept,
            **how,
        )
