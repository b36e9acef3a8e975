"""Statements of the .kb language to a theory."""

import re
from collections.abc import Container, Sequence

from kbc._native import ALWAYS, Cnf
from kbc.budget import Budget
from kbc.encoding.formulas import add_formula
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.threshold import at_most_one
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import MARKER, Vocabulary, is_conventional
from kbc.encoding.xag import TRUE, Xag, is_gate
from kbc.language.program import Declared, GroundRule, Program, ground
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Compound,
    Formula,
    Located,
    Threshold,
    atoms_in,
    value_atom,
)
from kbc.limits import MAX_ATOMS

Choice = tuple[int, list[int]]  # the owner and the literals of an exactly-one constraint

# These names look like a marker or a default's atom, and are something else.
_NEAR_MISS = re.compile(r"(A[bB]_R[0-9]+|ab_R0[0-9]*)$|A[bB]\(")
# So many rules take a few milliseconds to encode: checks cost little, and a limit is noticed soon.
_RULES_PER_CHECK = 100


def encode_located(
    source: Source, statements: Sequence[Located], budget: Budget, skipped: Container[int] = ()
) -> Theory:
    """Ground and encode the statements, except those at the positions `skipped`."""
    return _encode(source, statements, budget, skipped, None)


def encode_without_choices(
    source: Source, statements: Sequence[Located], budget: Budget
) -> tuple[Theory, list[Choice]]:
    """Encode all but the exactly-one constraints, so that the caller can choose their encoding."""
    choices: list[Choice] = []
    return _encode(source, statements, budget, (), choices), choices


def _encode(
    source: Source,
    statements: Sequence[Located],
    budget: Budget,
    skipped: Container[int],
    set_aside: list[Choice] | None,
) -> Theory:
    """Ground and encode the statements. Exactly-one constraints go to `set_aside`, if given."""
    program = ground(statements, budget, skipped)
    vocabulary = _vocabulary(program, budget)
    rules = list(program.rules.values())
    xag = Xag()
    encoder = Encoder(xag, len(vocabulary.atoms) + len(vocabulary.markers), budget)
    owners: list[int] = []

    def wire_of(atom: Atom) -> int:
        return vocabulary.number(atom.name)

    for name in program.variables:
        atoms = vocabulary.atoms_of(name)
        if set_aside is not None:
            set_aside.append((ALWAYS, atoms))
        else:
            one = xag.all_of([xag.any_of(atoms), at_most_one(xag, atoms)])
            owners += [ALWAYS] * encoder.require(one)
    budget.stage("encoding", len(rules))
    for index, rule in enumerate(rules):
        choices = () if set_aside is None else _choices(rule.formula)
        if set_aside is not None and choices:
            wires = [add_formula(xag, choice, wire_of, budget) for choice in choices]
            if not any(is_gate(wire) or abs(wire) == TRUE for wire in wires):
                set_aside.append((index, wires))
                continue
        gates = len(xag)
        helpers = encoder.variables
        wire = add_formula(xag, rule.formula, wire_of, budget)
        owners += [index] * encoder.require(wire)
        if encoder.variables == helpers:  # No later rule can share anything with this one.
            xag.truncate(gates)
        if (index + 1) % _RULES_PER_CHECK == 0:
            budget.check(index)

    atom_count = len(vocabulary.atoms) + len(vocabulary.markers)
    return Theory(
        source,
        vocabulary,
        tuple(map(_public, budget.watching(rules))),
        Cnf(atom_count, encoder.variables, encoder.definitions, encoder.constraints),
        owners,
        hard=frozenset(index for index, rule in enumerate(rules) if rule.statement.hard),
        weights={i: r.statement.weight for i, r in enumerate(rules) if r.statement.weight != 1},
        spans=[_span(rule, source) for rule in rules],
        weakened=_weakened(rules, vocabulary.markers),
        defaults={index: rule.default for index, rule in enumerate(rules) if rule.default},
    )


def _choices(formula: Formula) -> Sequence[Formula]:
    """Return the operands of `exactly(1, ...)`, and none for any other formula."""
    if not isinstance(formula, Compound):
        return ()
    exactly_one = Threshold((), (1,) * len(formula.operands), 1, True)
    return formula.operands if formula.op == exactly_one else ()


def _public(rule: GroundRule) -> Rule:
    """Describe a ground rule as users see it, with its own text and place."""
    source = rule.source
    statement = rule.statement
    text = source.text[statement.start : statement.end]
    line = source.line_of(statement.start)
    return Rule(rule.name, text, source.name, line, statement.hard, statement.weight)


def _span(rule: GroundRule, top: Source) -> tuple[int, int] | None:
    """Return a rule's span in the top text, or None unless it alone can be edited there."""
    is_own = (
        rule.source.name == top.name
        and not rule.statement.bindings
        and not rule.is_weakened_elsewhere
    )
    return (rule.statement.start, rule.statement.end) if is_own else None


def _weakened(rules: Sequence[GroundRule], markers: Sequence[str]) -> dict[str, list[int]]:
    """Map each marker to the positions of the rules that mention it."""
    if not markers:
        return {}
    weakened: dict[str, list[int]] = {marker: [] for marker in markers}
    for index, rule in enumerate(rules):
        for marker in weakened.keys() & {atom.name for atom in atoms_in(rule.formula)}:
            weakened[marker].append(index)
    return weakened


def _vocabulary(program: Program, budget: Budget) -> Vocabulary:
    """Collect the atoms in order of appearance, and tell markers, abnormal and fixed ones apart."""
    names: dict[str, bool] = {}  # to whether it is ever written without quotes
    priorities: dict[str, int] = {}
    fixed: dict[str, tuple[Source, int]] = {}
    near_misses: dict[str, tuple[Source, int]] = {}
    variables = program.variables
    for item in budget.watching(program.items):
        if isinstance(item, Declared) and item.word in ("var", "fixed"):
            item = item._replace(
                atoms=[each for atom in item.atoms for each in _spread(atom, program)]
            )
        mentioned = item.atoms if isinstance(item, Declared) else atoms_in(item.formula)
        for atom in mentioned:
            if atom.name in variables:
                hint = f"compare it with a value, as in {atom.name} = ..."
                raise item.source.error(
                    atom.offset, f"'{atom.name}' is a variable, not an atom", hint
                )
            if atom.name not in names and not atom.quoted and _NEAR_MISS.match(atom.name):
                near_misses[atom.name] = (item.source, atom.offset)
            names[atom.name] = not atom.quoted or names.get(atom.name, False)
            if len(names) > MAX_ATOMS:
                raise item.source.error(atom.offset, f"there are more than {MAX_ATOMS:,} atoms")
        if isinstance(item, Declared) and item.word in ("abnormal", "fixed"):
            _declare(item, priorities, fixed)

    for name, (source, offset) in near_misses.items():
        if name not in priorities:
            source.warn(source.line_of(offset), _near_miss(name))
    conventional = {name for name, bare in names.items() if bare and is_conventional(name)}
    markers = sorted(filter(MARKER.fullmatch, conventional), key=lambda name: (len(name), name))
    atoms = tuple(name for name in names if name not in conventional or not MARKER.fullmatch(name))
    abnormal = {
        name: priorities.get(name, 0)
        for name in atoms
        if name in priorities or name in conventional
    }
    for name, (source, offset) in fixed.items():
        if name in abnormal:
            message = f"'{name}' is an abnormality atom, so it cannot be fixed"
            raise source.error(offset, message, "an atom is either minimised or fixed")
    return Vocabulary(
        atoms, tuple(markers), abnormal, tuple(fixed), variables=variables, domains=program.domains
    )


def _near_miss(name: str) -> str:
    """Word the warning for a name that only looks like a marker or an abnormality atom."""
    if "(" in name:
        return f"{name} is an ordinary atom; an abnormality atom is written ab{name[2:]}"
    number = name[4:].lstrip("0") or "1"
    return f"{name} is not a revision marker; those are written like ab_R{number}"


def _spread(atom: Atom, program: Program) -> list[Atom]:
    """Replace a variable by the atoms of its values."""
    if atom.name not in program.variables:
        return [atom]
    values = program.variables[atom.name]
    return [Atom(value_atom(atom.name, value), atom.offset, quoted=True) for value in values]


def _declare(
    item: Declared, priorities: dict[str, int], fixed: dict[str, tuple[Source, int]]
) -> None:
    """Record an `abnormal` declaration in `priorities`, or a `fixed` one in `fixed`."""
    for atom in item.atoms:
        if MARKER.fullmatch(atom.name):
            message = f"'{atom.name}' is a revision marker, and cannot be {item.word}"
            raise item.source.error(atom.offset, message, "ab_R1, ab_R2, ... are reserved")
        if item.word == "fixed":
            fixed[atom.name] = (item.source, atom.offset)
        elif priorities.setdefault(atom.name, item.priority) != item.priority:
            message = f"'{atom.name}' already has priority {priorities[atom.name]}"
            raise item.source.error(atom.offset, message, "declare it once")
