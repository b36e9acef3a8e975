"""The public results of running a base over records: single records, totals and comparisons."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from decimal import Decimal

    from kbc.encoding.theory import Rule
    from kbc.language.syntax import Value


@dataclass(frozen=True)
class Record:
    r"""What a base makes of one record. A detail is None where it does not apply.

    Attributes:
        row: Its place among the records, from 1.
        status: `ok`, `undecided`, `impossible` or `invalid`.
        outputs: The value of each output, or None if it has no one value.
        quantities: Likewise, the total of each quantity.
        error: For an invalid record, which cell is invalid, and why.
        missing: For an undecided record, the unknown inputs that could settle it.
        remaining: For an undecided record, what each open output can be: a tuple or a `Domain`.
        because: With `why`, a minimal set of rules that forces the outputs or refutes the record.
        changes: With `mend` or `want`, the fewest new values that will do. It is empty if none is
            needed, and None if none will do.
        cells: The record's own cells by column, as they were read.

    Example:
        >>> base = kbc.parse("input rain\noutput wet\nrain -> wet")
        >>> [(r.status, r.outputs) for r in base.apply([{"rain": True}, {"rain": False}])]
        [('ok', {'wet': True}), ('undecided', {'wet': None})]
    """

    row: int
    status: str
    outputs: Mapping[str, Any] = field(default_factory=dict)
    quantities: Mapping[str, int | Decimal | None] = field(default_factory=dict)
    error: str | None = None
    missing: tuple[str, ...] | None = None
    remaining: Mapping[str, Sequence[Any]] | None = None
    because: frozenset[Rule] | None = None
    changes: Mapping[str, Value | bool | None] | None = None
    cells: Mapping[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Tally:
    r"""The totals of a run over records.

    Attributes:
        counts: The number of records with each of the four statuses.
        failing: Each rule that is among the reasons for an impossible record, with the number of
            those records, highest first. Without `why`, it is filled in only for a summary: with
            no output file, and not all the records shown.
        records: The first few that are not `ok` or need changes, or all if they were asked for.
        details: Which of `error`, `missing`, `remaining`, `because` and `changes` this run gives.
        unused: The columns that name no atom or variable, and are only carried along.
        complete: False if the time ran out. The other fields then cover the finished records.

    Example:
        >>> tally = kbc.parse("soak: rain -> wet").apply_file([{"rain": True, "wet": False}])
        >>> tally.counts["impossible"], [(rule.name, n) for rule, n in tally.failing]
        (1, [('soak', 1)])
    """

    counts: Mapping[str, int]
    failing: tuple[tuple[Rule, int], ...] = ()
    records: tuple[Record, ...] = ()
    details: tuple[str, ...] = ()
    complete: bool = True
    unused: tuple[str, ...] = ()

    @property
    def total(self) -> int:
        """The number of records.

        Example:
            >>> kbc.parse("rain -> wet").apply_file([{"rain": True}, {"wet": True}]).total
            2
        """
        return sum(self.counts.values())


@dataclass(frozen=True)
class RecordChange:
    r"""One way in which two bases differ on some records.

    Attributes:
        output: The name of the output, or None if it is the status that changes.
        old: The status or the value by the old base. It is None if there is no one value.
        new: The same by the new base.
        count: The number of records that change in this way.
        rows: The row numbers of the first few of them, counted from 1.

    Example:
        >>> old, new = kbc.parse("rain | wet"), kbc.parse("rain -> wet")
        >>> old.diff_records(new, [{"rain": True, "wet": False}]).changes
        (RecordChange(output=None, old='ok', new='impossible', count=1, rows=(1,)),)
    """

    output: str | None
    old: Any
    new: Any
    count: int
    rows: tuple[int, ...]


@dataclass(frozen=True)
class RecordComparison:
    r"""The records that an edit affects.

    Attributes:
        records: The number of records that were compared.
        records_changed: The number of those whose status or outputs change.
        changes: The changes of status and then those of each output, the commonest first. A record
            may count in several.
        complete: False if the time ran out. The other fields then cover the finished records.

    Example:
        >>> old, new = kbc.parse("rain | wet"), kbc.parse("rain -> wet")
        >>> old.diff_records(new, [{"rain": True, "wet": False}]).records_changed
        1
    """

    records: int
    records_changed: int
    changes: tuple[RecordChange, ...] = ()
    complete: bool = True
