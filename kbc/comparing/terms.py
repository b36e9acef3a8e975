"""Puts the terms of a quantity in a normal form, and writes them back in the user's names.

`amounts` compares two sums term by term, so the same term must get the same key however it was
written. A condition is keyed by its wire in an XAG that both bases share. Whatever depends on one
variable alone is gathered into a table, with an amount for each value or cell of that variable.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, cast

from kbc._native import Connective
from kbc.budget import Budget
from kbc.encoding.threshold import at_most_one, threshold_wire
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.language.arithmetic import Number, Sum
from kbc.language.domains import Domain, decimal_of, number_of, with_values, written
from kbc.language.lowering import relation_text
from kbc.language.printer import choice_text, name_text
from kbc.language.quantities import ground_text
from kbc.language.regions import set_text
from kbc.language.syntax import (
    FALSITY,
    PRIVATE_MARK,
    TRUTH,
    Atom,
    Compound,
    Formula,
    Op,
    Threshold,
    Value,
    atoms_in,
    fold,
    value_atom,
)


class Term(NamedTuple):
    """A condition under which an amount is added: once, or for each unit of `variable` if given."""

    wire: int
    variable: str = ""


class Terms(NamedTuple):
    """A sum in normal form: an amount for each term, and for each place of some variables."""

    amounts: dict[Term, Number]
    tables: dict[str, dict[int, Number]]


class _PlaceSet(NamedTuple):
    """The condition that a variable is at one of some places, which are its values or its cells."""

    variable: str
    places: frozenset[int]


class Names:
    """The atoms and variables of two aligned bases, with a wire for each condition over them."""

    def __init__(self, old: Vocabulary, new: Vocabulary, budget: Budget) -> None:
        self.xag, self._budget, self._sides = Xag(), budget, (old, new)
        self._coded = {**old.numbers.coded, **new.numbers.coded}
        self._values: dict[str, list[Value]] = {
            name: list(dict.fromkeys(v for s in (old, new) for v in s.variables.get(name, ())))
            for name in (*old.variables, *new.variables)
        }
        self._atoms = {n: [value_atom(n, v) for v in own] for n, own in self._values.items()}
        self._atoms |= {name: coding.cell_atoms for name, coding in self._coded.items()}
        self._ranges = {
            atom: (name, range(place, place + 1))
            for name, atoms in self._atoms.items()
            for place, atom in enumerate(atoms)
        }
        self._owners = {atom: own[0] for atom, own in self._ranges.items()}
        for name, coding in self._coded.items():
            self._ranges |= {a: (name, range(n)) for n, a in enumerate(coding.order_atoms, 1)}
            self._owners |= dict.fromkeys(coding.atoms, name)
        self._numbers = {atom: n for n, atom in enumerate(dict.fromkeys(old.atoms + new.atoms), 1)}
        self._formulas: dict[int, Formula] = {}

    @property
    def size(self) -> int:
        return len(self._numbers)

    def terms_of(self, total: Sum, side: Vocabulary) -> Terms:
        """Return the normal form of a sum from one of the two bases."""
        amounts: dict[Term, Number] = defaultdict(int, {Term(TRUE): total.constant})
        tables: dict[str, dict[int, Number]] = defaultdict(lambda: defaultdict(int))
        for name, factor in total.scaled.items():
            amounts[Term(TRUE, name)] += factor
        for factor, name, condition in total.gated:
            amounts[Term(self._noted(condition), name)] += factor
        for name, table in total.tables.items():
            if factor := self._factor(name, side.variables[name], table):
                amounts[Term(TRUE, name)] += factor
                continue
            for value, entry in zip(side.variables[name], table, strict=True):
                tables[name][self._ranges[value_atom(name, value)][1][0]] += entry
        for weight, formula in total.counted:
            self._budget.check()
            some = fold(formula, self._leaf, self._combined)
            if not isinstance(some, _PlaceSet):
                amounts[Term(self._noted(formula))] += weight
                continue
            for place in some.places:
                tables[some.variable][place] += weight
        amounts.pop(Term(FALSE), None)
        return Terms(dict(amounts), dict(tables))

    def places(self, name: str) -> Iterable[int]:
        """List the places of a variable to compare.

        A number that only one base allows is left out: the other has no amount for it, not even 0.
        """
        having = [side for side in self._sides if side.is_a_variable(name)]
        if name in self._coded:
            allowed = [side.numbers.coded[name].allowed for side in having]
            cells = enumerate(self._coded[name].cells)
            return [place for place, cell in cells if all(cell & each for each in allowed)]
        if self._domain(name) is None:
            return range(len(self._values[name]))
        own = [set(side.variables[name]) for side in having]
        return [n for n, value in enumerate(self._values[name]) if all(value in s for s in own)]

    def is_ordered(self, name: str) -> bool:
        domain = self._domain(name)
        return domain is not None and domain.kind != "text"

    def wire_of(self, name: str, places: Iterable[int]) -> int:
        return self.xag.any_of([self._numbers[self._atoms[name][place]] for place in places])

    def places_text(self, name: str, places: Sequence[int]) -> str:
        """Write one value as its atom, and any others as a formula."""
        if name in self._values and len(places) == 1:
            return self._atoms[name][places[0]]
        return self._condition(_PlaceSet(name, frozenset(places)))

    def text(self, term: Term) -> str:
        if term.wire == TRUE:
            return term.variable or "true"
        formula = self._formulas[term.wire]
        if isinstance(formula, Atom) and PRIVATE_MARK not in formula.name and not term.variable:
            return formula.name
        condition = ground_text(self._readable(fold(formula, self._leaf, self._combined)), str)
        return f"{name_text(term.variable)}*count({condition})" if term.variable else condition

    def subjects(self, term: Term) -> set[str]:
        """Return the atoms and variables that a term depends on."""
        formula = self._formulas.get(term.wire) if term.wire != TRUE else None
        found = {term.variable} - {""}
        for name in (atom.name for atom in atoms_in(formula)) if formula else ():
            related = [each for side in self._sides for each in side.numbers.variables_of(name)]
            found.update(related or [self._owners.get(name, name)])
        return found

    def weighted_wires(self, term: Term) -> list[tuple[Number, int]]:
        """Return a term, with an amount of 1, as a weighted sum of wires."""
        name = term.variable
        units: list[tuple[Number, int]] = [(1, TRUE)]
        if name in self._coded:
            coding = self._coded[name]
            steps = enumerate(map(self._numbers.__getitem__, coding.bits))
            units = [(coding.first, TRUE), *((coding.domain.step * 2**n, b) for n, b in steps)]
        elif name:
            pairs = zip(self._values[name], self._atoms[name], strict=True)
            units = [(self._number(name, value), self._numbers[atom]) for value, atom in pairs]
        return [(weight, self.xag.all_of([term.wire, wire])) for weight, wire in units]

    def axioms(self, subjects: set[str]) -> list[int]:
        """Return wires that define the atoms of some variables, and of the relations among them."""
        xag, wires = self.xag, []
        for name in sorted(subjects & self._values.keys()):
            atoms = [self._numbers[atom] for atom in self._atoms[name]]
            wires += [self.wire_of(name, self.places(name)), at_most_one(xag, atoms)]
        for numbers in (side.numbers for side in self._sides):
            formulas = [c.axiom() for name, c in numbers.coded.items() if name in subjects]
            formulas += filter(None, map(numbers.relations.get, numbers.relations_among(subjects)))
            wires += map(self._wire, formulas)
        return wires

    def _wire(self, formula: Formula) -> int:
        """Add a formula. Its wire does not depend on the order of operands that commute."""

        def combine(op: Op | Threshold, wires: list[int]) -> int:
            if isinstance(op, Threshold):
                return threshold_wire(self.xag, op, wires, self._budget)
            if op is Op.NOT:
                return -wires[0]
            ordered = sorted(wires) if op in (Op.AND, Op.OR, Op.XOR) else wires
            return self.xag.joined(Connective[op.name], ordered)

        self._budget.check()
        return fold(formula, lambda atom: self._numbers[atom.name], combine)

    def _noted(self, formula: Formula) -> int:
        """Return the wire of a formula, and remember the formula for writing the term later."""
        wire = self._wire(formula)
        self._formulas.setdefault(wire, formula)
        return wire

    def _domain(self, name: str) -> Domain | None:
        """Return all the values of a variable, unless some are symbols."""
        domains = [side.domain_of(name) for side in self._sides if side.is_a_variable(name)]
        if not (domains[0] and domains[-1]):
            return None
        grids = {(each.kind, each.step, each.places) for each in domains if each}
        return domains[0] | domains[-1] if len(grids) == 1 else None

    def _number(self, name: str, value: Value) -> Number:
        domains = filter(None, (side.domain_of(name) for side in self._sides))
        return next(filter(None, (number_of(domain, value) for domain in domains)), 0)

    def _factor(self, name: str, values: Sequence[Value], table: Sequence[Number]) -> Number:
        """Return the factor of a table that is a multiple of the variable, and else 0."""
        if len(values) < 3 or not all(isinstance(value, int) for value in values):
            return 0
        pairs = list(zip(cast(Sequence[int], values), table, strict=True))
        factor = next(Fraction(entry) / value for value, entry in pairs if value)
        is_a_multiple = all(factor * value == entry for value, entry in pairs)
        return factor if is_a_multiple and not isinstance(decimal_of(factor), Fraction) else 0

    def _leaf(self, atom: Atom) -> _PlaceSet | Formula:
        """Start to make a formula readable: an atom becomes a set of places, or its text."""
        name = atom.name
        if name in self._ranges:
            return _PlaceSet(self._ranges[name][0], frozenset(self._ranges[name][1]))
        if name in self._owners:  # This is a bit, which the comparison around it deals with.
            return atom
        return Atom(f"({relation_text(name, True)})" if PRIVATE_MARK in name else name_text(name))

    def _combined(
        self, op: Op | Threshold, parts: list[_PlaceSet | Formula]
    ) -> _PlaceSet | Formula:
        """Apply a connective to readable parts, merging the conditions on each variable."""
        if op is Op.NOT and (_is_empty(parts[0], Op.AND) or _is_empty(parts[0], Op.OR)):
            return FALSITY if _is_empty(parts[0], Op.AND) else TRUTH
        if op in (Op.AND, Op.OR):  # Grounding leaves constants that the user did not write.
            parts = [part for part in parts if not _is_empty(part, op)]
        sets = [part for part in parts if isinstance(part, _PlaceSet)]
        if len(sets) == len(parts) and len({each.variable for each in sets}) == 1:
            if (places := self._places_where(op, sets)) is not None:
                return _PlaceSet(sets[0].variable, places)
        elif op in (Op.AND, Op.OR) and len(parts) == 1:
            return parts[0]
        elif op in (Op.AND, Op.OR):
            groups: dict[object, list[_PlaceSet | Formula]] = defaultdict(list)
            for part in parts:
                groups[part.variable if isinstance(part, _PlaceSet) else id(part)].append(part)
            parts = [
                self._combined(op, own) if isinstance(own[0], _PlaceSet) else own[0]
                for own in groups.values()
            ]
        if isinstance(op, Threshold):
            return self._comparison(op, parts)
        return Compound(op, tuple(map(self._readable, parts)))

    def _places_where(self, op: Op | Threshold, sets: Sequence[_PlaceSet]) -> frozenset[int] | None:
        """Apply a connective to sets of one variable's places, if it is of a supported kind."""
        own, size = [each.places for each in sets], len(self._atoms[sets[0].variable])
        if isinstance(op, Threshold):
            totals = [0] * size
            for amount, places in zip(op.amounts, own, strict=True):
                for place in places:
                    totals[place] += amount
            within = ((n, total) for n, total in enumerate(totals) if total <= op.bound)
            return frozenset(n for n, total in within if total == op.bound or not op.is_exact)
        if op is Op.NOT:
            return frozenset(range(size)) - own[0]
        joined = {Op.AND: frozenset.intersection, Op.OR: frozenset.union}.get(op)
        return joined(*own) if joined else None

    def _comparison(self, op: Threshold, parts: Sequence[_PlaceSet | Formula]) -> Formula:
        """Write a comparison of a sum, with each variable in place of its bits."""
        terms, bound = list[tuple[Number, str]](), Fraction(op.bound)
        for amount, part in zip(op.amounts, parts, strict=True):
            owner = self._owners.get(part.name) if isinstance(part, Atom) else None
            if not (isinstance(part, Atom) and PRIVATE_MARK in part.name and owner):
                terms.append((amount, f"count({ground_text(self._readable(part), str)})"))
            elif part.name == self._coded[owner].bits[0]:
                factor = Fraction(amount) / self._coded[owner].domain.step
                bound += factor * self._coded[owner].first
                terms.append((factor, name_text(owner)))
        texts = (t if n == 1 else f"{written(decimal_of(n))}*{t}" for n, t in terms if n)
        total = " + ".join(texts).replace("+ -", "- ") or "0"
        return Atom(f"({total} {'=' if op.is_exact else '<='} {written(decimal_of(bound))})")

    def _readable(self, part: _PlaceSet | Formula) -> Formula:
        if isinstance(part, _PlaceSet):
            return Atom(self._condition(part))
        if isinstance(part, Atom) and PRIVATE_MARK in part.name:
            return Atom(" of ".join(reversed(part.name.split(PRIVATE_MARK))))
        return part

    def _condition(self, some: _PlaceSet) -> str:
        name, whole = some.variable, self._domain(some.variable)
        if name in self._coded:
            coding = self._coded[name]
            return set_text(name, coding.of_cells(some.places), coding.domain)
        values = [self._values[name][place] for place in sorted(some.places)]
        if whole is None:
            return choice_text(name, values, self._values)
        return set_text(name, with_values(whole, values), whole)


def _is_empty(part: _PlaceSet | Formula, op: Op | Threshold) -> bool:
    """Tell whether a part is `true`, for the conjunction; or `false`, for the disjunction."""
    return isinstance(part, Compound) and part.op is op and not part.operands
