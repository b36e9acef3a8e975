"""Finds names and formulas in .kb text that are probably not what was meant.

An atom needs no declaration, so a misspelt name silently makes a new one. These heuristics look for
a name that is written once and is close to another, a capital that nothing binds, an argument just
outside its usual set, and a chain of `xor` that may have been meant as "exactly one".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from kbc.budget import Budget
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.blocks import Located
from kbc.language.builder import schema_head
from kbc.language.ground_program import Program
from kbc.language.grounding import Grounder
from kbc.language.mistakes import offset_of
from kbc.language.printer import name_text
from kbc.language.queries import grounder_for
from kbc.language.slips import Slip, likely_slips
from kbc.language.source import Source
from kbc.language.syntax import (
    COUNTING,
    Atom,
    Binding,
    Compound,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Term,
    Value,
    is_conventional,
)
from kbc.linting.spelling import is_a_slip, near_names

Scope = Mapping[str, Binding]
_LIKE_A_VARIABLE = re.compile(r"[A-Z][0-9]?")
_BINDERS = ("for", "exists", "forall")
_WITHOUT_USES = ("domain", "include", "separate", "labels")


class _Use(NamedTuple):
    """An atom, a call or a compound as it was written, with the bindings in scope there."""

    source: Source
    node: Formula
    scope: Scope
    is_checked: bool  # false in a declaration, or in a rule that allows `name`
    is_in_equivalence: bool


def suspect_names(
    statements: Sequence[Located], program: Program, vocabulary: Vocabulary, budget: Budget
) -> list[Slip]:
    """Return one slip for each suspect name or formula, in the order of the text."""
    budget.stage("checking the names")
    uses = list(budget.watching(_uses(statements)))
    grounder = grounder_for(program, budget)
    slips: dict[object, Slip] = {}
    for slip in [
        *likely_slips(program, vocabulary.atoms, budget),
        *_arguments(uses, grounder),
        *_typos(uses, vocabulary, budget),
    ]:
        slips.setdefault(slip.name, slip)
    found = [*slips.values(), *_parities(uses)]
    return sorted(found, key=lambda slip: (slip.source.name, slip.offset))


def _uses(statements: Sequence[Located]) -> Iterator[_Use]:
    for source, statement in statements:
        roots: list[Any] = []
        bindings: Sequence[Binding] = ()
        is_checked = False
        if isinstance(statement, RuleStatement):
            roots, bindings = [statement.premise, statement.formula], statement.bindings
            is_checked = source.is_kb and "name" not in statement.allowed
        elif isinstance(statement, Declaration) and statement.word == "weaken":
            roots, is_checked = [statement.detail], True
        elif isinstance(statement, Declaration) and statement.word == "var":
            heads = map(schema_head, statement.names)
            roots = [Term("for", (head,), 0, own) for head, own in heads]
        elif isinstance(statement, Declaration) and statement.word not in _WITHOUT_USES:
            roots = statement.names
        scope = {binding.variable.name: binding for binding in bindings}
        pending = [(root, scope, False) for root in reversed(roots) if root is not None]
        while pending:
            node, scope, is_inside = pending.pop()
            is_predicate = _is_predicate(node)
            if is_predicate or not isinstance(node, Term):
                yield _Use(source, node, scope, is_checked, is_inside)
            if isinstance(node, Term) and node.kind in _BINDERS:
                scope = scope | {binding.variable.name: binding for binding in node.value}
            if not (is_predicate or isinstance(node, Atom)):
                is_inside |= isinstance(node, Compound) and node.op is Op.IFF
                pending += [(operand, scope, is_inside) for operand in reversed(node.operands)]


def _is_predicate(node: Formula) -> bool:
    return isinstance(node, Term) and node.kind == "call" and node.value.name not in COUNTING


def _slip(use: _Use, offset: int, name: str, message: str) -> Slip:
    return Slip(use.source, offset, offset, name, message)


def _typos(uses: list[_Use], vocabulary: Vocabulary, budget: Budget) -> Iterator[Slip]:
    """Find the atoms and predicates that are written once, and are close to another."""
    counts, last = Counter[str](), {}
    for use in uses:
        node = use.node
        word: Any = node.value if isinstance(node, Term) else node
        is_atom = isinstance(node, Atom) and node.name in vocabulary and node.name not in use.scope
        if is_atom or isinstance(node, Term):
            counts[word.name] += 1
            last[word.name] = use
    rare = {name for name, use in last.items() if counts[name] == 1 and use.is_checked}
    order = {name: place for place, name in enumerate(counts)}
    for name, near in near_names(rare, counts, budget):
        # Of two that are both written once, the first is taken to be right.
        likelier = [other for other in near if other not in rare or order[other] < order[name]]
        if likelier and not (is_conventional(name) and name in vocabulary.markers):
            meant = name_text(max(likelier, key=counts.__getitem__))
            message = f"{name_text(name)} is written only once; did you mean {meant}?"
            yield _slip(last[name], offset_of(last[name].node), name, message)


def _arguments(uses: list[_Use], grounder: Grounder) -> Iterator[Slip]:
    """Find arguments that look like unbound variables, or that just miss their usual set.

    The usual set of an argument is the values that bound variables give it elsewhere.
    """
    ranges: dict[tuple[str, int], set[Value]] = defaultdict(set)
    computed = set()
    constants = []
    values_of: dict[int, Sequence[Value]] = {}
    for use in uses:
        call = use.node
        for place, node in enumerate(call.operands if isinstance(call, Term) else ()):
            assert isinstance(call, Term)
            slot = call.value.name, place
            if isinstance(node, Atom) and node.name in use.scope and not node.quoted:
                binding = use.scope[node.name]
                if id(binding) not in values_of:
                    values_of[id(binding)] = grounder.values(binding.values)
                ranges[slot].update(values_of[id(binding)])
            elif isinstance(node, Atom) or (isinstance(node, Term) and node.kind == "number"):
                constants.append((use, slot, node))
            else:
                computed.add(slot)
    sets = (*grounder.domains.values(), *grounder.variables.values(), *values_of.values())
    known = {value for values in sets if isinstance(values, tuple) for value in values}
    wide = [
        values
        for values in (*sets, *grounder.numbers.domains.values())
        if not isinstance(values, tuple)
    ]
    known.update(v for *_, node in constants for v in [_value(node)] if any(v in d for d in wide))
    seen = defaultdict(set)
    for use, slot, node in constants:
        seen[slot].add(_value(node))
        if not use.is_checked:  # A declaration makes it known.
            known.add(_value(node))
    for use, slot, node in constants:
        value, values = _value(node), ranges.get(slot, set())
        if not use.is_checked or value in values or getattr(node, "quoted", False):
            continue
        assert isinstance(use.node, Term)
        name = _spelled(use.node)
        # Where other capitals stand too, as in grade(A) and grade(B), they are constants.
        capitals = {each for each in seen[slot] if _LIKE_A_VARIABLE.fullmatch(str(each))}
        if value in capitals and value not in known and capitals <= set("UVWXYZ") | {value}:
            message = (
                f"{value} is a constant here, as nothing binds it; write name({value} in SET): ..."
            )
            yield _slip(use, node.offset, name, message)
        elif slot not in computed and (near := _neighbour(value, values)) is not None:
            message = f"{value} is not in the set that {slot[0]} is used over, which has {near}"
            yield _slip(use, node.offset, name, message)


def _value(node: Formula) -> Value:
    """Return the value of a constant argument, and dots for any other."""
    if isinstance(node, Term) and node.kind == "number":
        return int(node.value)
    return node.name if isinstance(node, Atom) else "..."


def _spelled(call: Term) -> str:
    return f"{call.value.name}({','.join(str(_value(node)) for node in call.operands)})"


def _neighbour(value: Value, values: set[Value]) -> Value | None:
    """Return one of the values that is next to a number, or a likely misspelling of a word."""
    if isinstance(value, int):
        return next((near for near in (value - 1, value + 1) if near in values), None)
    return min(
        (each for each in values if isinstance(each, str) and is_a_slip(str(value), each)),
        default=None,
    )


def _parities(uses: list[_Use]) -> Iterator[Slip]:
    """Find chains of xor. On one side of `<->`, as in an adder, a parity is what is meant."""
    for use in uses:
        node = use.node
        is_chain = isinstance(node, Compound) and node.op is Op.XOR and len(node.operands) > 2
        if is_chain and use.is_checked and not use.is_in_equivalence:
            assert isinstance(node, Compound)
            first = next((each.name for each in node.operands if isinstance(each, Atom)), "xor")
            message = "a xor b xor c also allows all three; for just one, write exactly(1, a, b, c)"
            yield _slip(use, offset_of(node), first, message)
