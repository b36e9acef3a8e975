"""Writes the quantities and limits of a base as data for its JavaScript module.

Each becomes a sum of whole amounts over *leaves*, the module's numbers for single values (see
`slots.py`). A quantity also keeps its terms as they were written, so that the module can itemise a
bill. kbc/module/data.js describes the format.
"""

from collections import defaultdict
from collections.abc import Iterator

from kbc.circuits.linear import Limit, Linear, linear_of
from kbc.context.context import Context
from kbc.conversion.slots import Fields, Slots
from kbc.errors import InputError
from kbc.language.arithmetic import Number, Sum
from kbc.language.syntax import Formula

# The module computes in doubles, which are exact up to 2**53. This leaves room to add a few totals.
_WIDEST_SUM = 2**50

# An amount, the leaf that must hold for it to count, and a variable that it is multiplied by.
# Either of the last two may be None.
_Term = tuple[Number, int | None, str | None]


class Amounts:
    """Collects a module's sums. Equal sums are stored once, as limits on one sum are far easier."""

    def __init__(self, context: Context, slots: Slots) -> None:
        self._context, self._slots = context, slots
        self.sums: dict[tuple[int, ...], int] = {}
        self._places = {str(item["name"]): place for place, item in enumerate(slots.items)}

    def quantity(self, name: str) -> Fields:
        vocabulary = self._context.vocabulary
        linear = linear_of(self._context, Sum(named={name: 1}))
        lines = defaultdict[tuple[int, ...], list[object]](list)
        for names, (amount, *factors) in self._terms(vocabulary.quantities[name]):
            places = sorted(self._places[each] for each in names & self._places.keys())
            lines[tuple(places)] += [(str(amount), *factors)] if amount else []
        return {
            "name": name,
            "constant": str(linear.constant),
            "unit": str(linear.unit),
            "sum": self.sums.setdefault(self._flat(linear, name), len(self.sums)),
            "lines": [
                {"of": [self._slots.items[place]["name"] for place in of], "terms": lines[of]}
                for of in sorted(lines, key=lambda of: (len(of) > 1, of))
                if lines[of]
            ],
        }

    def limits(self, limit: Limit) -> Iterator[tuple[int, int, int]]:
        """Yield each side of a limit: a place in `sums`, a sign, and the signed sum's maximum."""
        for linear, most in limit.sides():
            own, negated = (self._flat(each, "a rule") for each in (linear, linear.negated))
            if negated in self.sums:
                yield self.sums[negated], -1, most
            else:
                yield self.sums.setdefault(own, len(self.sums)), 1, most

    def _flat(self, linear: Linear, owner: str) -> tuple[int, ...]:
        """Return a sum as leaves and their amounts, alternating. `owner` names it in an error."""
        if linear.span[1] - linear.span[0] > _WIDEST_SUM:
            message = f"the amounts of {owner} are too large or too fine for a module"
            raise InputError(message, hint="round them, or serve the base with `kbc serve`")
        slots = self._slots
        terms = [(slots.leaf(atom), own) for atom, own in enumerate(linear.amounts, 1) if own]
        terms += [(slots.leaf_of_formula(formula), own) for own, formula in linear.others]
        return tuple(number for term in sorted(terms) for number in term)

    def _terms(self, total: Sum) -> Iterator[tuple[set[str], _Term]]:
        """Yield each term of a quantity as it was written, with the names that it mentions."""
        vocabulary, slots = self._context.vocabulary, self._slots

        def names_in(formula: Formula) -> set[str]:
            atoms = (vocabulary.atoms[atom - 1] for atom in slots.atoms_in([formula]))
            return set(map(vocabulary.subject_of, atoms))

        total = total.expanded(vocabulary.quantities)
        yield set(), (total.constant, None, None)
        for name, table in total.tables.items():
            for atom, amount in zip(vocabulary.atoms_of(name), table, strict=True):
                yield {name}, (amount, slots.leaf(atom), None)
        for amount, formula in total.counted:
            yield names_in(formula), (amount, slots.leaf_of_formula(formula), None)
        for name, amount in total.scaled.items():
            yield {name}, (amount, None, name)
        for amount, name, formula in total.gated:
            yield {name, *names_in(formula)}, (amount, slots.leaf_of_formula(formula), name)
