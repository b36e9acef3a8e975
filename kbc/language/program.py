"""Statements to ground rules: declarations take effect, and schemas become their instances."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from kbc.budget import Budget
from kbc.errors import Faults
from kbc.language.builder import Mistake, offset_of, schema_head
from kbc.language.grounding import Bound, Grounder
from kbc.language.hints import located
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Binding,
    Compound,
    Declaration,
    Default,
    Formula,
    Located,
    Op,
    RuleStatement,
    Value,
    abnormality_of,
    negation,
)
from kbc.limits import MAX_ATOMS, MAX_GROUND_SIZE

# Checking the budget more often would notice a time limit sooner, but costs a look at the clock.
_INSTANCES_PER_CHECK = 200


@dataclass(slots=True)
class GroundRule:
    name: str
    formula: Formula
    source: Source
    statement: RuleStatement
    default: Default | None = None
    is_weakened_elsewhere: bool = False


class Declared(NamedTuple):
    source: Source
    word: str  # This is atoms, abnormal, fixed or var.
    atoms: list[Atom]
    priority: int = 0


@dataclass
class Program:
    """A ground base. Its `items` are in the order of the text."""

    items: list[GroundRule | Declared] = field(default_factory=list)
    rules: dict[str, GroundRule] = field(default_factory=dict)
    domains: dict[str, Sequence[Value]] = field(default_factory=dict)
    variables: dict[str, Sequence[Value]] = field(default_factory=dict)


@contextmanager
def located_in(source: Source) -> Iterator[None]:
    """Turn a Mistake that the block raises into an InputError at its place in `source`."""
    try:
        yield
    except Mistake as mistake:
        raise located(source, mistake) from None


def ground(statements: Sequence[Located], budget: Budget, skipped: Container[int] = ()) -> Program:
    """Ground the statements into a program.

    The rules at the places `skipped` are not ground, though they keep their numbers.
    """
    program = Program()
    sets = _declare_sets(statements, program, Grounder(program.domains, {}, budget))
    grounder = Grounder(program.domains, program.variables, budget)
    _check_size([s for place, s in enumerate(statements) if place not in skipped], grounder)

    unnamed = [
        p for p, (_, s) in enumerate(statements) if isinstance(s, RuleStatement) and not s.name
    ]
    # A skipped schema is counted only for the sake of an unnamed rule that may yet be weakened.
    rules = [p for p, (_, s) in enumerate(statements) if isinstance(s, RuleStatement)]
    last_numbered = max((p for p in unnamed if p not in skipped and p != rules[-1]), default=-1)
    position = 0
    budget.stage("grounding", len(statements))
    with Faults() as faults:
        for place, (source, statement) in enumerate(statements):
            try:
                if isinstance(statement, Declaration):
                    program.items += _declared(source, statement, sets[place], grounder)
                    continue
                if place in skipped and place > last_numbered:
                    continue
                before = position
                bindings = statement.bindings
                if place in skipped and (size := _known_size(bindings, grounder)):
                    position += size
                    continue
                instances: Iterable[Bound] = grounder.instances(bindings, {}) if bindings else ({},)
                for bound in instances:
                    position += 1
                    if place not in skipped:
                        _add(program, _instance(source, statement, bound, position, grounder))
                    if position % _INSTANCES_PER_CHECK == 0:
                        budget.check(place)
                if position == before:
                    source.warn(source.line_of(statement.start), "this schema has no instances")
            except Mistake as mistake:
                faults.add(located(source, mistake))
    _weaken(statements, program, grounder, has_skipped_rules=bool(skipped))
    return program


def _known_size(bindings: Sequence[Binding], grounder: Grounder) -> int | None:
    """Count a schema's instances without listing them, which a condition makes impossible."""
    return None if any(each.condition for each in bindings) else grounder.count(bindings)


def _declared(
    source: Source, statement: Declaration, variables: list[Atom], grounder: Grounder
) -> list[Declared]:
    if statement.word in ("atoms", "abnormal", "fixed"):
        atoms = grounder.atoms(statement.names)
        return [Declared(source, statement.word, atoms, statement.priority)]
    return [Declared(source, "var", variables)] if statement.word == "var" else []


def _declare_sets(
    statements: Sequence[Located], program: Program, grounder: Grounder
) -> dict[int, list[Atom]]:
    """Declare the domains and variables, which hold for the whole base.

    Return the names that each statement declares, by its place.
    """
    declared = defaultdict(list)
    atoms = 0
    for place, (source, statement) in enumerate(statements):
        if not (isinstance(statement, Declaration) and statement.word in ("domain", "var")):
            continue
        assert statement.detail is not None
        with located_in(source):
            values = grounder.values(statement.detail)
            table = program.domains if statement.word == "domain" else program.variables
            if statement.word == "var" and not values:
                raise Mistake(offset_of(statement.detail), "this set is empty", "give it a value")
            if statement.word == "var" and len(set(map(str, values))) < len(values):
                message = "a value is there as a number and as a symbol"
                raise Mistake(offset_of(statement.detail), message, "keep one of them")
            if statement.word == "var" and all(isinstance(value, int) for value in values):
                values = tuple(sorted(values))
            for head, bindings in map(schema_head, statement.names):
                check_ground_size(grounder.size([head], bindings), offset_of(head))
                atoms += grounder.count(bindings) * max(len(values), 1)
                if atoms > MAX_ATOMS:
                    raise Mistake(
                        offset_of(head),
                        f"the sets have over {MAX_ATOMS:,} values in all",
                        "use fewer",
                    )
                for bound in grounder.instances(bindings, {}):
                    name = grounder.atom(head, bound)
                    declared[place].append(name)
                    if table.setdefault(name.name, values) != values:
                        message = f"'{name.name}' is already declared with other values"
                        raise Mistake(name.offset, message, "declare it once")
    return declared


def _check_size(statements: Sequence[Located], grounder: Grounder) -> None:
    total = 0
    for source, statement in statements:
        if isinstance(statement, RuleStatement) and statement.is_ground:
            continue
        with located_in(source):
            if isinstance(statement, RuleStatement):
                nodes = [statement.formula, *filter(None, [statement.premise])]
                total += grounder.size(nodes, statement.bindings)
                offset = statement.start
            elif statement.word in ("var", "domain"):
                continue
            else:
                total += grounder.size([*statement.names, *filter(None, [statement.detail])])
                offset = offset_of(statement.names[0])
            check_ground_size(total, offset)


def check_ground_size(size: int, offset: int) -> None:
    if size > MAX_GROUND_SIZE:
        message = f"grounding would take {size:,} steps by here; the limit is {MAX_GROUND_SIZE:,}"
        raise Mistake(offset, message, "use smaller domains, or fewer variables in one rule")


def _instance(
    source: Source, statement: RuleStatement, bound: Bound, position: int, grounder: Grounder
) -> GroundRule:
    """Ground one instance of a rule. A default `A ~> B` becomes `A & !ab(name) -> B`."""
    name = grounder.atom(statement.name, bound).name if statement.name else f"#{position}"
    formula, premise = statement.formula, statement.premise
    if not statement.is_ground:
        formula = grounder.formula(formula, bound)
        premise = premise and grounder.formula(premise, bound)
    if premise is None:
        return GroundRule(name, formula, source, statement)
    atom = Atom(abnormality_of(name), statement.start)
    is_false = isinstance(formula, Compound) and formula.op is Op.OR and not formula.operands
    formula = Compound(Op.IMPLIES, (Compound(Op.AND, (premise, negation(atom))), formula))
    return GroundRule(name, formula, source, statement, Default(atom.name, premise, is_false))


def _add(program: Program, rule: GroundRule) -> None:
    first = program.rules.setdefault(rule.name, rule)
    if first is not rule:
        where = f"on line {first.source.line_of(first.statement.start)}"
        if first.source is not rule.source:
            where += f" of {first.source.name}"
        offset = offset_of(rule.statement.name) if rule.statement.name else rule.statement.start
        raise Mistake(
            offset, f"there is already a rule named '{rule.name}', {where}", "rename one of them"
        )
    program.items.append(rule)


def _weaken(
    statements: Sequence[Located], program: Program, grounder: Grounder, has_skipped_rules: bool
) -> None:
    """Apply each `weaken` statement to the rule that it names."""
    for source, statement in statements:
        if not (isinstance(statement, Declaration) and statement.word == "weaken"):
            continue
        assert statement.detail is not None
        with located_in(source):
            name = grounder.atom(statement.names[0], {})
            rule = program.rules.get(name.name)
            if rule is None and has_skipped_rules:
                continue
            if rule is None or rule.statement.hard:
                message = f"there is no soft rule named '{name.name}'"
                hint = 'an instance is named like fly(tweety), and an unnamed rule like "#3"'
                raise Mistake(name.offset, message, hint)
            rule.is_weakened_elsewhere = True
            rule.formula = Compound(Op.OR, (rule.formula, grounder.formula(statement.detail, {})))
