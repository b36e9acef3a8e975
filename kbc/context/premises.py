"""A base and some facts as formulas, for the work that must not rely on the clauses.

Proofs start from these formulas, symmetries are found in them, and a model from `solve` is checked
against them. They come from Python's syntax trees rather than from the encoder, so they are
independent of its gates and clauses. A base that was read as clauses or as a circuit has no trees,
and its clauses serve instead.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.encoding.evaluation import clauses_hold, formula_holds
from kbc.encoding.formulas import add_formula
from kbc.encoding.interning import exactly_one, intern
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Model
from kbc.encoding.xag import Xag
from kbc.errors import Error, InputError
from kbc.formats.ground import ground_rules
from kbc.language.syntax import Formula, Shared
from kbc.logic.connectives import Inequality, joined
from kbc.logic.formulas import Formulas, Kind
from kbc.logic.gates import Gates, gates_of
from kbc.logic.premise import Premise


class Premises:
    """Everything that a base asserts under some facts.

    That is the rules, the facts, that each variable has exactly one value, and that each marker has
    its preferred value.
    """

    def __init__(self, context: RuleContext, given: Facts, budget: Budget) -> None:
        self._context = context
        self._theory = context.theory
        self._budget = budget
        self._given = [context.reader.ground_fact(fact, budget) for fact in given]
        self._axioms = list(context.vocabulary.numbers.axioms())
        self._markers = context.marker_literals(budget)
        self.names = context.vocabulary.atoms + context.vocabulary.markers
        self.formulas = Formulas(len(self.names))
        self._shared: dict[Shared, int] = {}
        self.xag = Xag()
        wires = [
            add_formula(self.xag, formula, context.reader.number, budget) for formula in self._given
        ]
        self.facts = self.xag.all_of([*wires, *self._markers])

    def cnf(self, *wires: int) -> Cnf:
        """Return the clauses of the premises, with these wires of `xag` true as well."""
        return conjoin(self._theory.cnf, self.xag, [self.facts, *wires], self._budget)

    def intern(self, formula: Formula) -> int:
        """Add a ground formula to `formulas`, and return its number there."""
        return intern(self.formulas, formula, self._context.reader.number, self._shared)

    def chosen(self, rules: Iterable[int]) -> dict[Premise, int]:
        """Return the formulas of these rules, and of every premise that is not a rule."""
        named = {
            Premise("rule", self._theory.rules[r].name): self._rule(r)
            for r in self._budget.watching(sorted(rules))
        }
        return named | self._others

    def all(self) -> dict[Premise, int]:
        """Return the formula of every premise."""
        return self.chosen(range(len(self._theory.rules)))

    def find(self, premise: Premise) -> int | None:
        """Return the formula of a premise, or None if the base has no such premise."""
        if premise.kind == "rule" and premise.name in self.rule_numbers:
            return self._rule(self.rule_numbers[premise.name])
        return self._others.get(premise)

    @cached_property
    def rule_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self._theory.rule_names())}

    def gates(self) -> Gates:
        """Return the premises as gates: from the formulas if there are any, else the clauses."""
        if self._ground is not None:
            roots = [*map(self.intern, self._budget.watching(self._ground)), *self._others.values()]
            return gates_of(self.formulas, roots, self._budget)
        cnf = self.cnf()
        clauses = (Inequality.clause(clause) for clause in self._budget.watching(cnf))
        proper = [c for c in clauses if len(set(map(abs, c.literals))) == len(c.literals)]
        return Gates(cnf.atoms, cnf.variables, proper)

    def checked(self, true: Collection[int], *more: Formula) -> Model:
        """Check a model against the premises and `more`, and return it by names."""
        vocabulary = self._theory.vocabulary
        names = {name for number, name in enumerate(self.names, 1) if number in true}
        names.update([f"x{n}" for n in true if vocabulary.find(f"x{n}") == n])
        formulas, shared = (*(self._ground or ()), *self._given, *more), dict[Shared, bool]()
        holds = (
            (self._ground is not None or clauses_hold(self._theory.cnf, true))
            and all(formula_holds(formula, names, shared) for formula in formulas)
            and all(formula_holds(axiom, names) for _, axiom in self._axioms)
            and all((abs(marker) in true) == (marker > 0) for marker in self._markers)
            and all(
                sum(a in true for a in vocabulary.atoms_of(x)) == 1 for x in vocabulary.variables
            )
        )
        if not holds:
            raise Error("internal error: the model that was found breaks a rule")
        return vocabulary.model(true)

    @cached_property
    def _ground(self) -> list[Formula] | None:
        """The formula of each rule, or None if the base was read as clauses or a circuit."""
        return ground_rules(self._context.loaded, self._budget)

    @cached_property
    def _others(self) -> dict[Premise, int]:
        """The formulas of the premises that are not rules."""
        vocabulary = self._theory.vocabulary
        others = {Premise("given", str(n)): self.intern(f) for n, f in enumerate(self._given, 1)}
        for name in vocabulary.variables:
            others[Premise("variable", name)] = exactly_one(
                self.formulas, vocabulary.atoms_of(name)
            )
        for name, axiom in self._axioms:
            others[Premise("variable", name)] = self.intern(axiom)
        return others | {Premise("marker", self.names[abs(x) - 1]): x for x in self._markers}

    def _rule(self, rule: int) -> int:
        if self._ground is not None:
            return self.intern(self._ground[rule])
        clauses = (self._theory.cnf[index] for index in self._clauses_by_rule[rule])
        return joined(self.formulas, Kind.AND, [joined(self.formulas, Kind.OR, c) for c in clauses])

    @cached_property
    def _clauses_by_rule(self) -> dict[int, list[int]]:
        if self._context.document.format.is_circuit:
            raise InputError("a circuit has no rules to prove from", file=self._theory.source.name)
        clauses = defaultdict(list)
        for index, rule in enumerate(self._theory.owners):
            clauses[rule].append(index)
        return clauses
