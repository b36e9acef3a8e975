"""Grounds the statements of a base into a `Program`.

`ground` directs the work. It declares the domains and variables, checks the size of what is to
come, and then takes the statements in order, replacing each schema by its instances.

Some things cannot be finished until all the rules have been seen: a table needs to know every atom,
and a wide variable every constant that it is compared with. Each leaves a placeholder node in its
rule, which `late.py` or `settling.py` fills in afterwards. Those modules are imported only for the
bases that need them.
"""

from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress

from kbc.budget import Budget
from kbc.errors import Faults
from kbc.language.arithmetic import Deferred, Sum
from kbc.language.blocks import Block, Located
from kbc.language.declarations import declare_sets
from kbc.language.ground_program import (
    Declared,
    GroundBlock,
    GroundRule,
    Program,
    Weakening,
    located_in,
)
from kbc.language.grounding import Bound, Grounder
from kbc.language.hints import located
from kbc.language.mistakes import Mistake, offset_of
from kbc.language.numbers import NO_WISHES, Wishes
from kbc.language.separate import give_parts, rules_with, separate_markers
from kbc.language.size import GroundSize, count_instances
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Compound,
    Declaration,
    Default,
    Op,
    RuleStatement,
    Statement,
    abnormality_of,
    negation,
)

# Checking the budget more often would notice a time limit sooner, but costs a look at the clock.
_INSTANCES_PER_CHECK = 200


def ground(
    statements: Sequence[Located],
    budget: Budget,
    skipped: Container[int] = (),
    is_limited: bool = True,
    is_whole: bool = True,
    wishes: Wishes = NO_WISHES,
) -> Program:
    """Ground the statements into a program.

    `is_limited` applies the limit on the size of grounding, which statements that have been loaded
    before can do without. The rules at the indices `skipped` are not ground, but still count in the
    numbering of unnamed rules.

    If any are skipped, or `is_whole` is false, then not all the atoms of the base are known. The
    tables that need them are then left true, and the quantities 0.
    """
    program = Program()
    sets = declare_sets(statements, program, Grounder(program.domains, {}, budget), wishes)
    grounder = Grounder(
        program.domains,
        program.variables,
        budget,
        quantities=program.quantities,
        defers=lambda total: bool(total.named) or program.is_waiting(total),
        numbers=program.numbers,
    )
    late = None
    if any(map(needs_the_atoms, statements)):
        from kbc.language.late import LateParts

        late = LateParts(program, statements, grounder)
    ratings = None
    if any(getattr(statement, "ratings", None) for _, statement in statements):
        from kbc.language.ratings import Ratings

        ratings = Ratings(grounder, is_whole and not skipped)
    if is_limited:
        _check_size([s for place, s in enumerate(statements) if place not in skipped], grounder)

    # Counting the instances of a skipped schema takes time. It is needed only up to the last
    # unnamed rule that is kept, because a revision may weaken that rule by its number.
    rules = [p for p, (_, s) in enumerate(statements) if not isinstance(s, Declaration)]
    kept = (p for p in rules if p not in skipped)
    last_numbered = max(
        (p for p in kept if _is_numbered(statements[p][1], p == rules[-1])), default=-1
    )
    weakened, separate = _weakened_names(statements, grounder), separate_markers(statements)
    position = 0
    # For each declared name, how many comparisons had been deferred before its declaration.
    compared_before: dict[str, int] = {}
    budget.stage("grounding", len(statements))
    with Faults() as faults:
        for place, (source, whole) in enumerate(statements):
            grounder.source = source
            pieces: Iterable[Statement | Block] = (whole,)
            if isinstance(whole, Block) and place not in skipped:
                unusual = _unusual_rules(program, whole, position + 1, weakened, grounder)
                pieces = whole.split(sorted({*unusual, *rules_with(separate, whole)}), budget)
            for statement in pieces:
                try:
                    if ratings and isinstance(statement, Declaration) and statement.ratings:
                        program.items.append(ratings.declare(source, statement))
                    elif isinstance(statement, Declaration):
                        program.items += _declared(source, statement, sets[place], grounder)
                        for name in sets[place]:
                            compared_before.setdefault(name.name, len(grounder.deferred))
                    elif place in skipped:
                        position += _count(statement, grounder) if place <= last_numbered else 0
                    elif isinstance(statement, Block):
                        _add_block(program, GroundBlock(source, statement, position + 1))
                        position += len(statement)
                        if position % _INSTANCES_PER_CHECK < len(statement) < position:
                            budget.check(place)
                    elif late and (statement.sheet or statement.table):
                        for rule in late.table_rules(source, statement, position + 1):
                            position += 1
                            _add(program, rule)
                    else:
                        for bound in _instances(source, statement, grounder):
                            position += 1
                            _add(program, instance(source, statement, bound, position, grounder))
                            if position % _INSTANCES_PER_CHECK == 0:
                                budget.check(place)
                except Mistake as mistake:
                    faults.add(located(source, mistake))
    _weaken(statements, program, grounder, has_skipped_rules=bool(skipped))
    is_whole = is_whole and not skipped
    if late and is_whole:
        late.complete()
    if program.numbers.domains or grounder.deferred:
        from kbc.language.settling import choose_encodings, mark_early_variables, settle

        placed = [(s, each) for s, each in grounder.placed() if is_whole or not each.total.named]
        of_rules = [(source, each.expanded(program.quantities)) for source, each in placed]
        own = [*(late.inner if late else ()), *of_rules]
        for terms, constant, sign in wishes.relations:
            total = Sum(constant, scaled=dict(terms))
            own.append((statements[0][0], Deferred(Compound(Op.AND, ()), total, sign, 0)))
        choose_encodings(program, [*own, *(late.wanted if late else ())], wishes, budget)
        mark_early_variables(program, of_rules, compared_before)
        settle(program, own, wishes, budget)
    if ratings:
        ratings.apply(program, statements)
    give_parts(program, separate)
    return program


def needs_the_atoms(located: Located) -> bool:
    """Tell whether a statement is a table, a quantity or labels, which `late.py` completes."""
    statement = located[1]
    if isinstance(statement, Declaration):
        return statement.word in ("quantity", "labels")
    return isinstance(statement, RuleStatement) and bool(statement.sheet or statement.table)


def _is_numbered(rules: Statement | Block, is_last: bool) -> bool:
    """Tell whether these may include an unnamed rule, not counting the last rule of the base."""
    if isinstance(rules, Block):
        return len(rules) > is_last
    return isinstance(rules, RuleStatement) and not (rules.name or is_last)


def _count(rules: RuleStatement | Block, grounder: Grounder) -> int:
    return len(rules) if isinstance(rules, Block) else count_instances(rules.bindings, grounder)


def _instances(source: Source, rule: RuleStatement, grounder: Grounder) -> Iterator[Bound]:
    """Yield the values of each instance's variables, and warn if there is none."""
    bound = None
    for bound in grounder.instances(rule.bindings, {}) if rule.bindings else ({},):
        yield bound
    if bound is None:
        source.warn(source.line_of(rule.start), "this schema has no instances")


def _weakened_names(statements: Sequence[Located], grounder: Grounder) -> set[str]:
    names = set()
    for _, statement in statements:
        if isinstance(statement, Declaration) and statement.word == "weaken":
            with suppress(Mistake):  # It is reported when the statement takes effect.
                names.add(grounder.atom(statement.names[0], {}).name)
    return names


def _unusual_rules(
    program: Program, block: Block, position: int, weakened: set[str], grounder: Grounder
) -> Sequence[int]:
    """Ground a block's comparisons, and return the indices of the rules that Python must parse.

    Those are the rules that `weaken` names. If a comparison is faulty or a name is repeated, all
    the rules are returned, so that the error gets its exact place.
    """
    scan = block.scan
    for leaf in block.new_comparisons():
        grounder.budget.check()
        try:
            if leaf not in scan.grounded:
                scan.grounded[leaf] = grounder.formula(scan.comparisons[leaf], {})
        except Mistake:
            scan.mistakes.add(leaf)
    names = block.names(position)
    if len(set(names)) < len(names) or not program.rules.keys().isdisjoint(names):
        return range(len(block))
    if scan.mistakes and not scan.mistakes.isdisjoint(block.uses()):
        return range(len(block))
    return [rule for rule, name in enumerate(names) if name in weakened] if weakened else ()


def _add_block(program: Program, rules: GroundBlock) -> None:
    program.rules.update(dict.fromkeys(rules.block.names(rules.position), rules))
    program.items.append(rules)


def _declared(
    source: Source, statement: Declaration, variables: list[Atom], grounder: Grounder
) -> list[Declared]:
    """Return what a declaration adds to the program's items. `variables` are those of a `var`."""
    if statement.word in ("atoms", "abnormal", "fixed", "input", "output"):
        return [Declared(source, statement.word, grounder.atoms(statement.names))]
    if statement.word == "separate":  # It keeps the name taken, even if no rule has that marker.
        return [Declared(source, "atoms", grounder.atoms(statement.names))]
    return [Declared(source, "var", variables)] if statement.word == "var" else []


def _check_size(statements: Sequence[Located], grounder: Grounder) -> None:
    size = GroundSize(grounder)
    for source, statement in statements:
        if isinstance(statement, RuleStatement) and statement.is_ground:
            continue
        grounder.source = source
        with located_in(source):
            if isinstance(statement, Block):
                size.add_block(statement)
            elif isinstance(statement, RuleStatement):
                nodes = [statement.formula, *filter(None, [statement.premise])]
                size.add(nodes, statement.bindings, statement.start)
            elif statement.word not in ("var", "domain", "labels"):
                nodes = [*statement.names, *filter(None, [statement.detail])]
                size.add(nodes, (), offset_of(statement.names[0]))


def instance(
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
    """Add a rule to the program, unless its name is taken."""
    first = program.rules.setdefault(rule.name, rule)
    if first is not rule:
        if isinstance(first, GroundBlock):
            start = first.block.start_of(first.block.names(first.position).index(rule.name))
        else:
            start = first.statement.start
        where = f"on line {first.source.line_of(start)}"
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
        grounder.source = source
        with located_in(source):
            name = grounder.atom(statement.names[0], {})
            rule = program.rules.get(name.name)
            if rule is None and has_skipped_rules:
                continue
            if not isinstance(rule, GroundRule) or rule.statement.hard:
                message = f"there is no soft rule named '{name.name}'"
                hint = 'an instance is named like fly(tweety), and an unnamed rule like "#3"'
                raise Mistake(name.offset, message, hint)
            exception = grounder.formula(statement.detail, {})
            rule.exceptions += (Weakening(exception, statement.detail),)
            rule.formula = Compound(Op.OR, (rule.formula, exception))
