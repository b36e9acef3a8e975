"""Turns records into cubes of literals, one cube for those that the rules cannot tell apart.

A number contributes the atom of the interval that it lies in. A relation between known numbers,
such as `debt > 0.4*income`, is computed with NumPy and contributes its truth value. The bits of a
number are added only where those are not enough, since they would give nearly every record a cube
of its own.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kbc.applying.cases import RecordGroup
from kbc.applying.columns import NULL, ColumnValues
from kbc.applying.grouping import groups_of
from kbc.applying.schema import Schema
from kbc.applying.thresholds import threshold_keys
from kbc.formats.records.blocks import Rows
from kbc.formats.records.values import BadCell
from kbc.language.arithmetic import RELATIONS, Sum
from kbc.language.lowering import relation_for
from kbc.language.numbers import Relation

Cubes = NDArray[np.int32]  # One row of literals for each cube, padded with 0.
_LARGEST = 1 << 63


class CubeMaker:
    """Makes the cubes of one block."""

    def __init__(self, schema: Schema, facts: Mapping[str, ColumnValues]) -> None:
        self._schema, self.facts, self._vocabulary = schema, facts, schema.vocabulary
        related = self._vocabulary.numbers.related
        # Each relation's truth in each record: 1 or 0, or -1 if one of its variables is unknown.
        self._truths = {
            atom: self._truths_of(relation)
            for atom, relation in related.items()
            if facts.keys() >= set(relation.variables)
        }
        self._needs_bits: dict[str, NDArray[np.bool_]] = {}
        for name, own in facts.items():
            if own.reader.axis.coding and own.reader.axis.coding.bits:
                needs = np.full(len(own.places), name in schema.by_bits)
                for atom in (atom for atom, each in related.items() if name in each.variables):
                    needs |= self._truths[atom] < 0 if atom in self._truths else True
                self._needs_bits[name] = needs & (own.places >= 0)

    def grouped(self, size: int, rows: Rows | None) -> tuple[Rows, Rows]:
        """Group some rows, or all. Return the first row of each group, and each row's group."""
        keys = (key if rows is None else key.take(rows) for key in self._keys())
        firsts, groups = groups_of(size if rows is None else len(rows), keys)
        return firsts if rows is None else rows[firsts], groups

    def cubes(self, rows: Rows, is_exact: bool = False) -> Cubes:
        """Return the cubes of some rows.

        Unless `is_exact`, a value may be replaced by another that no rule can tell from it.
        """
        number, columns = self._vocabulary.number, []
        for name, facts in self.facts.items():
            places = facts.places.take(rows)
            columns.append(
                self._schema.literals(name).take(places if is_exact else self._alike(name, places))
            )
            if null := self._schema.nulls.get(name):
                columns.append(np.select([places == NULL, places >= 0], [1, -1]) * number(null))
        for atom, truths in self._truths.items():
            columns.append(np.array([-1, 1, 0])[truths[rows]] * number(atom))
        for name, needs in self._needs_bits.items():
            coding, own = self._vocabulary.numbers.coded[name], needs[rows]
            steps = self._steps(name, rows) if own.any() else None
            for place, bit in enumerate(coding.bits):
                signs = 0 if steps is None else (steps >> place & 1).astype(np.int32) * 2 - 1
                columns.append(own * signs * number(bit))
        return np.array(columns, np.int32).reshape(len(columns), len(rows)).T.copy()

    def case(self, row: int, cube: Cubes) -> RecordGroup:
        values, invalid, nulls = {}, {}, self._schema.nulls
        for name, own in self.facts.items():
            value = own.value(row)
            if isinstance(value, BadCell):
                invalid[name] = value.near
            elif value is not None:
                values[name] = value
            if name in nulls and (name in values or own.places[row] == NULL):
                values[nulls[name]] = name not in values
        return RecordGroup(values, list(filter(None, cube.tolist())), invalid)

    def _keys(self) -> Iterator[NDArray[Any]]:
        """Yield arrays such that records which agree on all of them can share a judgement."""
        yield from (self._alike(name, facts.places) for name, facts in self.facts.items())
        yield from self._truths.values()
        needed = {name: needs for name, needs in self._needs_bits.items() if needs.any()}
        if needed:
            keys, is_enough = threshold_keys(self._schema, self.facts)
            yield from keys
            for name, needs in needed.items():
                is_own = needs if name in self._schema.by_bits else needs & ~is_enough
                yield np.where(is_own, self._steps(name, slice(None)), -1)

    def _alike(self, name: str, places: NDArray[np.int32]) -> NDArray[np.int32]:
        alike = self._schema.alike(name)
        return places if alike is None else alike.take(places)

    def _steps(self, name: str, rows: Rows | slice) -> NDArray[Any]:
        """Return the numbers that the bits of a variable spell."""
        facts, coding = self.facts[name], self._vocabulary.numbers.coded[name]
        assert facts.scaled is not None
        first, step = (int(n * facts.reader.unit) for n in (coding.first, coding.domain.step))
        scaled = facts.scaled[rows]
        scaled = scaled if 2 * abs(first) < _LARGEST else scaled.astype(object)
        steps: NDArray[Any] = (scaled - first) // step
        return steps

    def _truths_of(self, relation: Relation) -> NDArray[np.int8]:
        """Return the truth of a relation's atom in each record, or -1 where a number is unknown."""
        own: Sequence[ColumnValues] = [self.facts[name] for name in relation.variables]
        factors = [
            Fraction(f, each.reader.unit) for (_, f), each in zip(relation.terms, own, strict=True)
        ]
        scale = math.lcm(relation.constant.denominator, *(f.denominator for f in factors))
        weights, constant = [int(f * scale) for f in factors], int(relation.constant * scale)
        known = np.logical_and.reduce([each.places >= 0 for each in own])
        numbers = [np.where(known, each.scaled, 0) for each in own if each.scaled is not None]
        sizes = (max(1, int(abs(each).max(initial=0))) for each in numbers)
        reach = abs(constant) + sum(abs(w) * size for w, size in zip(weights, sizes, strict=True))
        kind = np.int64 if reach < _LARGEST else object
        total: Any = sum(
            w * n.astype(kind, copy=False) for w, n in zip(weights, numbers, strict=True)
        )
        # The relation's atom may stand for its negation.
        as_a_sum = Sum(relation.constant, scaled=dict(relation.terms))
        named = relation_for(as_a_sum, relation.sign, self._vocabulary.numbers)
        is_named_as_it_is = bool(named and named[1])
        holds = RELATIONS[relation.sign](total, -constant)
        return np.where(known, holds == is_named_as_it_is, -1).astype(np.int8)
