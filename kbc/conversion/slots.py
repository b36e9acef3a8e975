"""Numbers the atoms and variables of a base as the slots and leaves of its JavaScript module.

A configuration fills each *slot* with one of that slot's *leaves*. An atom is a slot with leaves
for false and true. A variable has a leaf for each value or cell, or else a slot for each bit. A
formula that a sum counts, such as a bundle, gets a *hidden* atom with a slot of its own.
kbc/module/data.js describes the format.
"""

from collections.abc import Collection, Iterable, Sequence
from math import inf

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import Xag
from kbc.language.domains import BUILT_IN, Cut, Domain, is_listable, number_of
from kbc.language.syntax import Atom, Formula

Fields = dict[str, object]


class Slots:
    """The slots made so far. Hidden atoms are numbered after the base's own."""

    def __init__(self, context: Context, xag: Xag, wide: Collection[str], budget: Budget) -> None:
        self._context, self._xag, self._budget = context, xag, budget
        self._vocabulary = context.vocabulary
        self.literals: list[Sequence[int]] = []  # for each slot, the literals of its leaves
        self.size = 0  # the number of the leaves
        self._leaves: dict[int, int] = {}  # by literal
        self._hidden: dict[int, int] = {}  # by wire
        self._mentioned: dict[int, set[int]] = {}  # the base's atoms behind each hidden one
        self.items = [self._item(name, name in wide) for name in self._names()]
        self.fixed = self._fixed_slots()

    @property
    def hidden_count(self) -> int:
        return len(self._hidden)

    def leaf(self, literal: int) -> int:
        """Return the leaf that stands for a literal. If there is none yet, its atom gets a slot."""
        if literal not in self._leaves:
            self._add([-abs(literal), abs(literal)])
        return self._leaves[literal]

    def leaf_of_formula(self, formula: Formula) -> int:
        return self.leaf_of_wire(self._context.add(self._xag, formula, self._budget), [formula])

    def leaf_of_wire(self, wire: int, sources: Iterable[Formula]) -> int:
        """Return the leaf that stands for a wire, which depends only on the atoms of `sources`."""
        atoms = len(self._vocabulary.atoms)
        if abs(wire) <= atoms:
            return self.leaf(wire)
        if wire not in self._hidden:
            self._hidden[wire] = atom = atoms + len(self._hidden) + 1
            self._mentioned[atom] = self.atoms_in(sources)
        return self.leaf(self._hidden[wire])

    def atoms_in(self, formulas: Iterable[Formula]) -> set[int]:
        """Return the numbers of the atoms in some ground formulas, without the markers."""
        pending, seen, found = list(formulas), set[int](), set[int]()
        while pending:
            node = pending.pop()
            if isinstance(node, Atom):
                found.add(self._vocabulary.find(node.name) or 0)
            elif id(node) not in seen:
                seen.add(id(node))
                pending += node.operands
        return {atom for atom in found if 0 < atom <= len(self._vocabulary.atoms)}

    def with_definitions(self, cnf: Cnf) -> Cnf:
        """Add the hidden atoms to the base's clauses."""
        if not self._hidden:
            return cnf
        wires = [-self._xag.xor(atom, wire) for wire, atom in self._hidden.items()]
        return conjoin(cnf.with_new_atoms(cnf.atoms, len(wires)), self._xag, wires, self._budget)

    def bit_order(self) -> list[int]:
        """Order the bits for the compiler, with the hidden atoms that depend on them.

        A term such as `width*count(rails)` has a hidden atom for each bit. If those were decided
        before the bits, or `rails` after them, the circuit would have a node for every value.
        """
        bits = self._vocabulary.bit_order
        beside = {atom: own for atom, own in self._mentioned.items() if not own.isdisjoint(bits)}
        first = sorted(set[int]().union(*beside.values()).difference(bits))
        return [*first, *bits, *beside]

    def determined_by(self, atoms: set[int]) -> set[int]:
        """Return the atoms, together with the hidden atoms that depend only on them."""
        return atoms | {atom for atom, own in self._mentioned.items() if own <= atoms}

    def leaves_among(self, atoms: Collection[int]) -> dict[int, list[int]]:
        """Return the leaves of each literal of some atoms. A value's atom can be in two slots."""
        found: dict[int, list[int]] = {}
        for leaf, literal in enumerate(x for own in self.literals for x in own):
            if abs(literal) in atoms:
                found.setdefault(literal, []).append(leaf)
        return found

    def _add(self, literals: Sequence[int]) -> int:
        for leaf, literal in enumerate(literals, self.size):
            self._leaves.setdefault(literal, leaf)
        self.size += len(literals)
        self.literals.append(literals)
        return len(self.literals) - 1

    def _fixed_slots(self) -> list[int]:
        """Return slots that are the same in two models exactly if the fixed atoms are."""
        fixed = set(self._vocabulary.numbers_of(self._vocabulary.fixed))
        whole = [n for n, own in enumerate(self.literals) if fixed.issuperset(map(abs, own))]
        rest = fixed - {abs(literal) for slot in whole for literal in self.literals[slot]}
        return whole + [self._add([-atom, atom]) for atom in sorted(rest)]

    def _names(self) -> list[str]:
        own = self._vocabulary
        names = (own.owners.get(a, own.choices.get(a, (a,))[0]) for a in own.atoms)
        return [name for name in dict.fromkeys(names) if name in own or own.is_a_variable(name)]

    def _item(self, name: str, is_wide: bool) -> Fields:
        """Make the slots of an atom or a variable, and return its `ItemData`."""
        vocabulary, item = self._vocabulary, Fields(name=name)
        coding, domain = vocabulary.numbers.coded.get(name), vocabulary.domain_of(name)
        if coding and coding.bits:
            bits = vocabulary.numbers_of(coding.bits)
            item |= {"slots": [self._add([-bit, bit]) for bit in bits], "isBinary": True}
        elif coding:
            item["slots"] = [self._add(vocabulary.numbers_of(coding.cell_atoms))]
            item["cells"] = [list(map(_cut_text, cell.cuts)) for cell in coding.cells]
        elif name in vocabulary.variables:
            values = vocabulary.variables[name]
            item |= {"slots": [self._add(vocabulary.atoms_of(name))], "values": values}
            item |= {"runs": _runs(values, domain)} if domain else {}
        else:
            item["slots"] = [self._add([-vocabulary.number(name), vocabulary.number(name)])]
        if coding and not (is_listable(coding.domain) or coding.domain.kind == "text"):
            item["isEndless"] = True
        item |= {"domain": _domain_fields(domain)} if domain else {}
        return item | {"isWide": True} if is_wide else item


def _runs(values: Sequence[object], domain: Domain) -> list[list[int]]:
    """Return the places of the values in ascending order, split into runs of neighbours."""
    runs, last = list[list[int]](), None
    for number, place in sorted((number_of(domain, v) or 0, n) for n, v in enumerate(values)):
        if last != number - domain.step:
            runs.append([])
        runs[-1].append(place)
        last = number
    return runs


def _domain_fields(domain: Domain) -> Fields:
    return {
        "kind": domain.kind,
        "cuts": list(map(_cut_text, domain.cuts)),
        "ends": list(map(_cut_text, BUILT_IN["date"].cuts)) if domain.is_endless else [],
        "step": str(domain.step),
        "origin": str(domain.origin),
        "places": domain.places,
        "names": domain.names,
    }


def _cut_text(cut: Cut) -> str:
    number, is_above = cut
    if number in (inf, -inf):
        return "1/0" if number > 0 else "-1/0"
    return f"{number}+" if is_above else str(number)
