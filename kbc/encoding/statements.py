"""Statements of the .kb language to a theory."""

from collections.abc import Sequence

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.encoding.circuit import Circuit
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import MARKER, Vocabulary, is_conventional
from kbc.language.source import Source
from kbc.language.syntax import Declaration, RuleStatement, Statement, atoms_in, atoms_of


def encode_statements(source: Source, statements: Sequence[Statement], budget: Budget) -> Theory:
    vocabulary = _vocabulary(source, statements)
    numbers = {name: n for n, name in enumerate(vocabulary.atoms + vocabulary.markers, 1)}
    written = [statement for statement in statements if isinstance(statement, RuleStatement)]
    rules = _rules(source, written)

    circuit = Circuit()
    encoder = Encoder(circuit, len(numbers))
    owners: list[int] = []
    budget.stage("encoding", len(written))
    for index, statement in enumerate(written):
        gates, helpers = len(circuit), encoder.variables
        wire = circuit.add(statement.formula, lambda atom: numbers[atom.name])
        owners += [index] * encoder.require(wire)
        if encoder.variables == helpers:  # then no later rule can share anything with this one
            circuit.truncate(gates)
        if index % 500 == 499:
            budget.check(index)
    cnf = Cnf(len(numbers), encoder.variables, encoder.definitions, encoder.constraints)
    return Theory(
        source,
        vocabulary,
        rules,
        cnf,
        owners,
        hard=frozenset(index for index, rule in enumerate(rules) if rule.hard),
        weights={index: rule.weight for index, rule in enumerate(rules) if rule.weight != 1},
        spans=[(statement.start, statement.end) for statement in written],
        weakened=_weakened(written, vocabulary.markers),
        defaults={index: rule.default for index, rule in enumerate(written) if rule.default},
        statements=() if source.format == "kb" else written,
    )


def _weakened(written: Sequence[RuleStatement], markers: Sequence[str]) -> dict[str, list[int]]:
    weakened: dict[str, list[int]] = {marker: [] for marker in markers}
    for index, rule in enumerate(written if markers else ()):
        for marker in weakened.keys() & {atom.name for atom in atoms_in(rule.formula)}:
            weakened[marker].append(index)
    return weakened


def _rules(source: Source, written: Sequence[RuleStatement]) -> tuple[Rule, ...]:
    rules: dict[str, Rule] = {}
    for position, rule in enumerate(written, 1):
        name = rule.name.name if rule.name else f"#{position}"
        if name in rules:
            raise source.error(
                rule.name.offset if rule.name else rule.start,
                f"there is already a rule named '{name}', on line {rules[name].line}",
                "rename one of them",
            )
        text = source.text[rule.start : rule.end]
        line = source.line_of(rule.start)
        rules[name] = Rule(name, text, source.name, line, rule.hard, rule.weight)
    return tuple(rules.values())


def _vocabulary(source: Source, statements: Sequence[Statement]) -> Vocabulary:
    names: dict[str, bool] = {}  # to whether it is ever written without quotes
    priorities: dict[str, int] = {}
    fixed: dict[str, int] = {}  # to offset
    for statement in statements:
        for atom in atoms_of(statement):
            # Only a query may leave the quotes off, since it can only mean an atom that exists.
            if not atom.quoted and atom.name.isascii() and atom.name.isdigit():
                raise source.error(atom.offset, "a number is not an atom", f'write "{atom.name}"')
            names[atom.name] = not atom.quoted or names.get(atom.name, False)
        if isinstance(statement, Declaration):
            _declare(source, statement, priorities, fixed)

    conventional = {name for name, bare in names.items() if bare and is_conventional(name)}
    markers = sorted(filter(MARKER.fullmatch, conventional), key=lambda name: (len(name), name))
    atoms = tuple(name for name in names if name not in conventional or not MARKER.fullmatch(name))
    abnormal = {
        name: priorities.get(name, 0)
        for name in atoms
        if name in priorities or name in conventional
    }
    for name, offset in fixed.items():
        if name in abnormal:
            message = f"'{name}' is an abnormality atom, so it cannot be fixed"
            raise source.error(offset, message, "an atom is either minimised or fixed")
    return Vocabulary(atoms, tuple(markers), abnormal, tuple(fixed))


def _declare(
    source: Source, declaration: Declaration, priorities: dict[str, int], fixed: dict[str, int]
) -> None:
    if declaration.word == "atoms":
        return
    for atom in declaration.atoms:
        if MARKER.fullmatch(atom.name):
            message = f"'{atom.name}' is a revision marker, and cannot be {declaration.word}"
            raise source.error(atom.offset, message, "ab_R1, ab_R2, ... are reserved")
        if declaration.word == "fixed":
            fixed[atom.name] = atom.offset
        elif priorities.setdefault(atom.name, declaration.priority) != declaration.priority:
            message = f"'{atom.name}' already has priority {priorities[atom.name]}"
            raise source.error(atom.offset, message, "declare it once")
