"""Finds dead atoms, false-optional features, rules that never apply, and redundant rules.

Most of these ask whether some cube has a model, so the cubes go in batches to a native `Prober`.
Explaining a finding takes a minimal set of rules, which costs more than finding it. So each comes
with a function that computes the explanation on demand. The base must be consistent.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

from kbc._native import ALWAYS, Cnf, Groups, Prober, Reasons
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.diagnosis.subjects import sole_subjects
from kbc.encoding.formulas import add_formula
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import FALSE, Xag
from kbc.formats.document import collector_paused
from kbc.formats.ground import statements_of, without_decision_tables
from kbc.language.blocks import Located
from kbc.language.decision_table import LISTS
from kbc.language.ground_program import GroundRule, Program
from kbc.language.numbers import NO_WISHES
from kbc.language.printer import term_text
from kbc.language.program import ground
from kbc.language.syntax import Compound, Formula, Op, joined

Why = Callable[[], Collection[int]]  # Computes a minimal set of rules that a finding follows from.
# The size of a batch. Smaller ones would lose less to a time limit, but start more solvers.
_QUESTIONS_PER_CALL = 8192


class Anomalies:
    """The searches on one base, with its markers at their preferred values. `inputs` are atoms."""

    def __init__(self, context: RuleContext, inputs: Collection[int], budget: Budget) -> None:
        self._context = context
        self._theory = context.theory
        self._vocabulary = context.vocabulary
        self._tree = context.loaded.tree
        self._inputs = inputs
        self._budget = budget

    @cached_property
    def grounding(self) -> tuple[list[Located], Program]:
        """The statements and their ground program. Both are empty for a file of plain clauses."""
        with collector_paused():
            statements = statements_of(self._context.loaded, self._budget) or []
            statements = without_decision_tables(statements, self._theory)
            # Grounding has to reproduce the base's own atoms only if there are plain rules.
            wishes = (
                self._vocabulary.numbers.wishes() if self._theory.has_plain_rules else NO_WISHES
            )
            return statements, ground(statements, self._budget, is_limited=False, wishes=wishes)

    def dead(self) -> Iterator[tuple[str, str, Why]]:
        """Yield the name and formula of each atom or value that is never true, unless by intent.

        Neighbouring values of a number come as one range.
        """
        vocabulary, done = self._vocabulary, set[str]()
        binary = (c.cell_atoms[0] for c in vocabulary.numbers.coded.values() if c.bits)
        for atom in sorted(self._dead.union(vocabulary.numbers_of(binary))):
            name = vocabulary.atoms[atom - 1]
            choice = vocabulary.choices.get(name)
            variable = choice[0] if choice else vocabulary.owners.get(name)
            if atom in self._inputs or variable == "" or variable in done or atom in self._results:
                continue
            if variable and vocabulary.domain_of(variable):
                done.add(variable)
                yield from self._dead_ranges(variable)
            elif not (name in vocabulary.abnormal or self._is_denied(atom)):
                text = term_text({choice[0]: choice[1]} if choice else {name: True})
                yield name, text, partial(self._why, [[atom]])

    def _dead_ranges(self, variable: str) -> Iterator[tuple[str, str, Why]]:
        from kbc.linting.dead_ranges import dead_ranges

        def is_meant(atom: int) -> bool:
            is_abnormal = self._vocabulary.atoms[atom - 1] in self._vocabulary.abnormal
            return is_abnormal or atom in self._inputs or self._is_denied(atom)

        found = dead_ranges(self._context, variable, self._dead, is_meant, self._budget)
        yield from ((name, text, partial(self._why, cubes)) for name, text, cubes in found)

    def false_optional(self) -> Iterator[tuple[str, str, Why]]:
        """Yield each optional feature that is present whenever its parent is, with that parent."""
        number = self._vocabulary.number
        pairs = [
            (name, feature.parent)
            for name, feature in self._tree.features.items()
            if feature.is_optional and feature.parent and number(feature.parent) not in self._dead
        ]
        cubes = [[number(parent), -number(name)] for name, parent in pairs]
        for place in self._impossible(cubes, "looking for false options"):
            yield *pairs[place], partial(self._why, [cubes[place]])

    def never_applying(self) -> Iterator[tuple[int, bool, Why]]:
        """Yield the rules whose premises never hold, and whether each is itself needed for that.

        A rule that excludes its own premise is skipped if it does so alone, which is deliberate, or
        if the same fault shows as a dead atom or an impossible situation.
        """
        for rule, cubes in self._never_holding.items():
            others = self._reasons.without(cubes, [rule], self._budget)
            if others is not None:
                yield rule, False, others.copy
                continue
            is_on_purpose = self._reasons.among(cubes, [rule], self._budget) is not None
            is_a_situation = all(abs(literal) in self._inputs for literal in cubes[0])
            if not (is_on_purpose or is_a_situation) and self._dead.isdisjoint(cubes[0]):
                yield rule, True, partial(self._why, cubes)

    def redundant(self) -> Iterator[tuple[int, Why]]:
        """Yield the rules that each follow from all the others."""
        rules = [rule for rule in self._own_rules if rule not in self._never_holding]
        with_clauses = set(self._groups.rules)
        for start in range(0, len(rules), _QUESTIONS_PER_CALL):
            self._budget.stage("looking for redundant rules", len(rules)).check(start)
            some = rules[start : start + _QUESTIONS_PER_CALL]
            always_true = [r for r in some if r not in with_clauses and r not in self._instances]
            for rule in sorted([*self._prober.implied(some, self._budget), *always_true]):
                yield rule, partial(self._why_implied, rule)

    @cached_property
    def _ground_rules(self) -> list[GroundRule]:
        return [item for item in self.grounding[1].items if isinstance(item, GroundRule)]

    @cached_property
    def _instances(self) -> set[int]:
        """The rules that are instances of schemas. A comparison often makes one trivially true."""
        return {index for index, rule in enumerate(self._ground_rules) if rule.statement.bindings}

    @cached_property
    def _own_rules(self) -> list[int]:
        """The rules in force, apart from the rows of tables and the rules of a feature tree."""
        theory = self._theory
        markers = self._context.markers(self._budget)
        hidden = {
            rule for name, holds in markers.items() if holds for rule in theory.weakened[name]
        }
        others = hidden.union(*(each.rules for each in theory.tables))
        others.update(range(self._tree.first_rule, self._tree.first_rule + self._tree.rule_count))
        return [rule for rule in range(len(theory.rules)) if rule not in others]

    @cached_property
    def _encoded(self) -> tuple[Cnf, dict[int, list[list[int]]]]:
        """The base's clauses with helpers for the premises, and each rule's premise.

        A premise is a list of one cube, or an empty list if it is constantly false.
        """
        cnf, xag = self._context.beliefs(self._budget), Xag()
        encoder = Encoder(xag, cnf.variables, self._budget)
        number = self._vocabulary.number
        premises = {}
        for index in self._budget.watching(
            self._own_rules if self._own_rules and self._ground_rules else ()
        ):
            premise = _premise_of(self._ground_rules[index])
            if premise is not None:
                wire = add_formula(xag, premise, lambda atom: number(atom.name), self._budget)
                if wire != FALSE or index not in self._instances:
                    premises[index] = [] if wire == FALSE else [encoder.assumptions(wire)]
        return encoder.after(cnf), premises

    @cached_property
    def _groups(self) -> Groups:
        return Groups(self._encoded[0], self._theory.owners)

    @cached_property
    def _prober(self) -> Prober:
        prober = Prober(self._groups)
        has_model = prober.start(self._budget.stage("solving"))
        assert has_model
        return prober

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._groups)

    @cached_property
    def _dead(self) -> set[int]:
        # An input matters here only to the premise of a plain rule.
        spared = self._results if self._own_rules else self._results.union(self._inputs)
        atoms = [a for a in range(1, len(self._vocabulary.atoms) + 1) if a not in spared]
        places = self._impossible([[atom] for atom in atoms], "looking for dead atoms")
        return {atoms[place] for place in places}

    @cached_property
    def _results(self) -> set[int]:
        """The atoms of those table results whose values are not all expected to occur.

        A table gives a few constants out of a whole range of numbers or texts. In DMN, several
        decisions often share one type, of which each gives only some values.
        """
        vocabulary, names = self._vocabulary, []
        for table in (each.table for each in self._theory.tables if each.table.hit not in LISTS):
            for name, _, null, _ in table.results:
                names += [name] if table.is_dmn or vocabulary.domain_of(name) else []
                names += [null] if null else []
        return {atom for name in names for atom in vocabulary.atoms_of(name)}

    @cached_property
    def _never_holding(self) -> dict[int, list[list[int]]]:
        """The rules whose premises no model satisfies, with those premises."""
        premises = self._encoded[1]
        rules = [rule for rule, cubes in premises.items() if cubes]
        places = self._impossible([premises[rule][0] for rule in rules], "trying the premises")
        found = {rules[place] for place in places}
        return {rule: cubes for rule, cubes in premises.items() if rule in found or not cubes}

    def _impossible(self, cubes: Sequence[list[int]], stage: str) -> Iterator[int]:
        """Yield the places of the cubes that no model has."""
        for start in range(0, len(cubes), _QUESTIONS_PER_CALL):
            prober = self._prober
            self._budget.stage(stage, len(cubes)).check(start)
            answers = prober.possible(cubes[start : start + _QUESTIONS_PER_CALL], self._budget)
            yield from (place for place, holds in enumerate(answers, start) if not holds)

    def _is_denied(self, atom: int) -> bool:
        """Tell whether an atom is denied outright: by a fact, or a rule on its variable alone."""
        if -atom in self._facts:
            return True
        name = self._subjects.get(atom)
        if name is None:
            return False
        is_listed = name in self._vocabulary.variables
        if is_listed and not self._facts.isdisjoint(self._vocabulary.atoms_of(name)):
            return True
        rules = self._restrictions.get(name, ())
        return any(self._reasons.among([[atom]], [r], self._budget) is not None for r in rules)

    @cached_property
    def _facts(self) -> set[int]:
        """The literals of the rules' unit clauses, ignoring any markers that are false."""
        cnf, facts = self._theory.cnf, set()
        false = {-literal for literal in self._context.marker_literals(self._budget)}
        longest = len(false) + 1
        for index, rule in enumerate(
            self._budget.watching(self._theory.owners), cnf.definition_count
        ):
            clause = cnf[index]
            if len(clause) <= longest and rule != ALWAYS and len(left := set(clause) - false) == 1:
                facts |= left
        return facts

    @cached_property
    def _subjects(self) -> dict[int, str]:
        """The variable that each of a variable's atoms belongs to."""
        vocabulary = self._vocabulary
        names = (*vocabulary.variables, *vocabulary.numbers.coded)
        return {atom: name for name in names for atom in vocabulary.atoms_of(name)}

    @cached_property
    def _restrictions(self) -> dict[str, list[int]]:
        """The rules that speak of each variable alone."""
        beliefs, rules = self._context.beliefs(self._budget), defaultdict(list)
        subjects = sole_subjects(beliefs, self._theory.owners, self._subjects, self._budget)
        for rule, name in subjects.items():
            rules[name].append(rule)
        return rules

    def _why(self, cubes: list[list[int]], without: Sequence[int] = ()) -> list[int]:
        found = self._reasons.without(cubes, without, self._budget)
        assert found is not None
        return found

    def _why_implied(self, rule: int) -> list[int]:
        cnf = self._theory.cnf
        clauses = (cnf[index] for index in self._clauses_by_rule.get(rule, ()))
        return self._why([[-literal for literal in clause] for clause in clauses], [rule])

    @cached_property
    def _clauses_by_rule(self) -> dict[int, list[int]]:
        places = defaultdict(list)
        for index, rule in enumerate(self._theory.owners, self._theory.cnf.definition_count):
            places[rule].append(index)
        return places


def _premise_of(rule: GroundRule) -> Formula | None:
    """Return the premise of a default, or of an implication with any number of `unless`."""
    if rule.default:
        return rule.default.premise
    formula = rule.formula
    while isinstance(formula, Compound) and formula.op is Op.OR and formula.operands:
        formula = formula.operands[0]
    if isinstance(formula, Compound) and formula.op is Op.IMPLIES:
        return joined(Op.AND, list(formula.operands[:-1]))
    return None
