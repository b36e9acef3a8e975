"""Runs a base over blocks of records. The work is done once for each group of like records."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.applying import columns
from kbc.applying.cases import Case
from kbc.applying.columns import ColumnReader, Facts
from kbc.applying.cubes import CubeMaker, Cubes
from kbc.applying.grouping import groups_of
from kbc.applying.judging import GIVEN, IMPOSSIBLE, INVALID, Judge, Verdict
from kbc.applying.results import STATUSES, Judged
from kbc.applying.schema import Schema
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.errors import InputError, InputWarning
from kbc.formats.records.blocks import Block, Coded, Rows
from kbc.formats.records.values import BadCell
from kbc.language.sheets.headers import name_in
from kbc.language.table_rules import member_atom

# Verdicts are kept from block to block, until their cubes have so many literals in all.
_MOST_LITERALS_KEPT = 1 << 21
_COLUMNS_NAMED = 8


class Application:
    """With `blame`, impossible records get their reasons even without `why`.

    Unless it `explains_open`, an undecided record gets neither `missing` nor `remaining`.
    """

    def __init__(
        self,
        context: Context,
        budget: Budget,
        *,
        why: bool = False,
        blame: bool = False,
        mend: bool = False,
        want: str | None = None,
        keep: Sequence[str] = (),
        explains_open: bool = True,
    ) -> None:
        self._schema = schema = Schema(context, budget)
        self._judge, self._budget = Judge(schema, explains_open, budget), budget
        self._why, self._wants = why, want is not None
        self._reasoner = self._mender = None
        if why or blame:
            from kbc.applying.reasons import Reasoner

            self._reasoner = Reasoner(schema.context, budget)
        if mend or self._wants:
            from kbc.applying.mending import Mender

            self._mender = Mender(schema.context, want, keep, budget)
        elif keep:
            raise InputError(
                "nothing is to be changed, so nothing need be kept", hint="mend, or want"
            )
        self.names = schema.names
        self.outputs, self.quantities = self._judge.outputs, tuple(schema.quantities)
        is_open = bool(self.outputs and explains_open)
        details = {"error": True, "missing": is_open, "remaining": is_open}
        details |= {"because": why or blame, "changes": bool(self._mender)}
        self.details = tuple(name for name, is_wanted in details.items() if is_wanted)
        self._readers: dict[str, ColumnReader] = {}
        self._carried: set[str] = set()
        self._header: tuple[Sequence[str], list[str | None]] | None = None
        self._known: dict[bytes, Verdict] = {}

    def column_names(self, header: Sequence[str]) -> list[str | None]:
        """Return the variable or atom that each column names, or None if it is carried along."""
        if self._header and list(self._header[0]) == list(header):
            return self._header[1]
        vocabulary = self._schema.vocabulary
        found = [name_in(self.names.all, text.strip()) for text in header]
        found = [
            n if n and (n in vocabulary or vocabulary.is_a_variable(n)) else None for n in found
        ]
        # A column that has the very name goes before one that only resembles it.
        found = [
            n if n == text or n not in header else None
            for n, text in zip(found, header, strict=True)
        ]
        for place, name in enumerate(found):
            if name and (first := found.index(name)) < place:
                message = f"the columns '{header[first]}' and '{header[place]}' are both {name}"
                raise InputError(message, hint="keep one of them")
        self._warn_of([t for t, n in zip(header, found, strict=True) if n is None], found)
        self._header, self._known = (header, found), {}
        return found

    def judged(self, block: Block) -> Judged:
        self._budget.check()
        named = self.column_names(block.header)
        if block.size and block.header and block.first_row == 1 and not any(named):
            hint = "there are " + ", ".join(
                list(self.names.sets)[:5] or self._schema.vocabulary.atoms[:5]
            )
            raise InputError("no column of the records names a variable or an atom", hint=hint)
        facts = {name: self._reader(name).read(block, at) for at, name in enumerate(named) if name}
        errors = _errors(block, facts.values())
        maker, is_valid = CubeMaker(self._schema, facts), errors.codes == 0
        valid = None if is_valid.all() else np.flatnonzero(is_valid)
        firsts, groups = maker.grouped(block.size, valid)
        own = self._verdicts(maker.cubes(firsts), firsts, facts)
        numbers = {self._judge.blank(INVALID): 0}
        of_groups = np.array([numbers.setdefault(each, len(numbers)) for each in own], np.int32)
        codes = np.zeros(block.size, np.int32)
        codes[slice(None) if valid is None else valid] = of_groups[groups]
        verdicts = list(numbers)
        status = np.array([each.status for each in verdicts], np.int8)[codes]
        details = {
            "error": errors,
            "missing": Coded(codes, [each.missing for each in verdicts]),
            "remaining": Coded(
                codes, [(each.remaining and dict(each.remaining)) or None for each in verdicts]
            ),
            "because": Coded(codes, [each.because for each in verdicts]),
        }
        if self._mender:
            details["changes"] = self._changes(block, maker, facts, status)
        outputs = (
            Coded(codes, own) for own in zip(*(each.outputs for each in verdicts), strict=True)
        )
        totals = (
            Coded(codes, own) for own in zip(*(each.quantities for each in verdicts), strict=True)
        )
        return Judged(
            block,
            Coded(status, STATUSES),
            {
                name: _as_given(c, facts.get(name))
                for name, c in zip(self.outputs, outputs, strict=True)
            },
            dict(zip(self.quantities, totals, strict=True)),
            {name: details[name] for name in self.details},
        )

    def _reader(self, name: str) -> ColumnReader:
        if name not in self._readers:
            schema = self._schema
            self._readers[name] = ColumnReader(schema.axis(name), self.names, name in schema.nulls)
        return self._readers[name]

    def _warn_of(self, carried: Sequence[str], named: Sequence[str | None]) -> None:
        def shown(text: str) -> str:
            near = self.names.all.nearest(text)
            return f"'{text}'" if near is None or near in named else f"'{text}' (is that {near}?)"

        new = [text for text in dict.fromkeys(carried) if text not in self._carried]
        self._carried.update(new)
        if new and any(named):
            # Those that may be slips come first, so that they are never among the rest.
            texts = sorted(map(shown, new), key=lambda text: not text.endswith("?)"))
            more = f" and {len(new) - _COLUMNS_NAMED:,} more" if len(new) > _COLUMNS_NAMED else ""
            message = f"the rules have no use for {', '.join(texts[:_COLUMNS_NAMED])}{more}"
            warnings.warn(InputWarning(f"{message}, which the records carry along"), stacklevel=2)

    def _verdicts(self, cubes: Cubes, rows: Rows, facts: Mapping[str, Facts]) -> list[Verdict]:
        """Judge the cubes of some rows, unless an earlier block had them."""
        if len(self._known) * cubes.shape[1] > _MOST_LITERALS_KEPT:
            self._known = {}
        data, width = cubes.tobytes(), cubes.shape[1] * cubes.itemsize
        keys = [data[n * width : (n + 1) * width] for n in range(len(cubes))]
        new = np.array([n for n, key in enumerate(keys) if key not in self._known], np.intp)
        if len(new):
            known = {name: own.places[rows[new]] != columns.UNKNOWN for name, own in facts.items()}
            found = self._judge.verdicts(cubes[new], known)
            for n, verdict in zip(self._budget.watching(new.tolist()), found, strict=True):
                if self._reasoner and (self._why or verdict.status == IMPOSSIBLE):
                    verdict = self._with_reasons(verdict, self._case(facts, rows[n], cubes[n]))
                self._known[keys[n]] = verdict
        return list(map(self._known.__getitem__, keys))

    def _with_reasons(self, verdict: Verdict, case: Case) -> Verdict:
        assert self._reasoner is not None
        if verdict.status == IMPOSSIBLE:
            return verdict._replace(because=self._reasoner.conflict(case))
        schema, values = self._schema, dict(zip(self.outputs, verdict.outputs, strict=True))
        decided = {
            n: values[n] for n in schema.outputs if not (values[n] is None or values[n] is GIVEN)
        }
        for name, (table, place) in schema.lists.items():
            atoms = (member_atom(table.table.results[place], value) for value in values[name] or ())
            decided |= dict.fromkeys(filter(None, atoms), True)
        return verdict._replace(because=self._reasoner.support(case, decided))

    def _changes(
        self, block: Block, maker: CubeMaker, facts: Mapping[str, Facts], status: NDArray[np.int8]
    ) -> Coded:
        """Find the changes once for each distinct record that may need some."""
        assert self._mender is not None
        codes = np.zeros(block.size, np.int32)
        is_due = np.ones(block.size, np.bool_) if self._wants else status >= IMPOSSIBLE
        faulty = list(block.faults)
        is_due[faulty], codes[faulty] = False, 1
        rows = np.flatnonzero(is_due)
        keys = (key[rows] for own in facts.values() for key in own.exact_keys())
        firsts, groups = groups_of(len(rows), keys)
        codes[rows] = groups + 2
        pairs = zip(rows[firsts].tolist(), maker.cubes(rows[firsts], is_exact=True), strict=True)
        cases = (self._case(facts, row, cube) for row, cube in self._budget.watching(pairs))
        return Coded(codes, [{}, None, *map(self._mender.changes, cases)])

    def _case(self, facts: Mapping[str, Facts], row: int, cube: Cubes) -> Case:
        values, invalid, nulls = {}, {}, self._schema.nulls
        for name, own in facts.items():
            value = own.value(row)
            if isinstance(value, BadCell):
                invalid[name] = value.near
            elif value is not None:
                values[name] = value
            if name in nulls and (name in values or own.places[row] == columns.NULL):
                values[nulls[name]] = name not in values
        return Case(values, list(filter(None, cube.tolist())), invalid)


def _errors(block: Block, facts: Iterable[Facts]) -> Coded:
    """Name the first cell of each record that is no value. The code 0 is for having none."""
    codes, messages = np.zeros(block.size, np.int32), list[Any]([None])
    for row, message in block.faults.items():
        codes[row] = len(messages)
        messages.append(message)
    for own in facts:
        bad = [at for at, value in enumerate(own.cells.values) if isinstance(value, BadCell)]
        if bad:
            rows = np.flatnonzero((own.places == columns.INVALID) & (codes == 0))
            codes[rows] = len(messages) + np.searchsorted(bad, own.cells.codes[rows])
            messages += (str(own.cells.values[at]) for at in bad)
    return Coded(codes, messages)


def _as_given(column: Coded, facts: Facts | None) -> Coded:
    """Put in the values of an output that the records give themselves."""
    given = [code for code, value in enumerate(column.values) if value is GIVEN]
    if not (given and facts):
        return column
    rows, codes = np.flatnonzero(np.isin(column.codes, given)), column.codes.copy()
    firsts, groups = groups_of(len(rows), (key[rows] for key in facts.exact_keys()))
    codes[rows] = len(column.values) + groups
    others = [None if value is GIVEN else value for value in column.values]
    return Coded(codes, [*others, *map(facts.value, rows[firsts].tolist())])
