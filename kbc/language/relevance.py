"""Finds the rules that are connected to the last rule of a base, without grounding anything.

A revision appends a rule and looks for conflicts. If the rest of the base is consistent, only rules
that are linked to the new one by a chain of shared predicates can contradict it, so the others need
not be ground. This follows Brisoux, Grégoire and Saïs's incremental instantiation for finite
first-order bases. Wherever a predicate cannot be known before grounding, every rule is kept.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from kbc.language.blocks import Block, Located, Scan
from kbc.language.program import needs_the_atoms
from kbc.language.syntax import (
    COUNTING,
    Atom,
    Binding,
    Compound,
    Declaration,
    RuleStatement,
    Term,
)

_Key = tuple[int, int]  # the index of a statement or a block, and of a rule within it
_ANYTHING = ""  # This stands for a predicate that is not known before grounding.
_NUMERIC_KINDS = ("compare", "sum", "product", "power", "negative")


def around_last_rule(statements: Sequence[Located]) -> tuple[list[Located], set[int]]:
    """Return the statements, and the indices of those rules that are not linked to the last.

    A block is split wherever linked and unlinked rules meet, so the indices refer to the returned
    list.
    """
    unrelated = _unrelated(statements)
    pieces: list[Located] = []
    skipped = set()
    for place, (source, statement) in enumerate(statements):
        count = len(statement) if isinstance(statement, Block) else 1
        start = 0
        for is_unrelated, run in groupby((place, rule) in unrelated for rule in range(count)):
            end = start + len(list(run))
            if is_unrelated:
                skipped.add(len(pieces))
            piece = statement.alone(start, end) if isinstance(statement, Block) else statement
            pieces.append((source, piece))
            start = end
    return pieces, skipped


class _Outline(NamedTuple):
    head: str | None  # the predicate of the rule's name, if it has one
    predicates: set[str]
    is_default: bool


def _unrelated(statements: Sequence[Located]) -> set[_Key]:
    """Return the rules that a search from the last rule does not reach, or none if in doubt."""
    if any(map(needs_the_atoms, statements)):
        return set()
    declarations = [s for _, s in statements if isinstance(s, Declaration) and s.word == "var"]
    variables = _predicates([name for each in declarations for name in each.names], arguments=False)
    domains = [s.detail for _, s in statements if isinstance(s, Declaration) and s.word == "domain"]
    if _predicates(domains) & variables:
        return set()
    # These are the predicates that `weaken` adds to the rules with each head.
    extra = defaultdict[str, set[str]](set)
    for _, statement in statements:
        if isinstance(statement, Declaration) and statement.word == "weaken":
            (head,) = _predicates(statement.names, arguments=False)
            extra[head if head[0] != "#" else "#"] |= _predicates([statement.detail], variables)

    outlines = dict(_outlines(statements, variables))
    last = max(outlines)
    users = defaultdict(list)
    for key, (name, own, is_default) in outlines.items():
        own.update(extra.get(name or "#", ()))
        if name and name.startswith("#"):
            own.add(_ANYTHING)  # Its name could be the last rule's number.
        if name and (is_default or name == outlines[last].head):
            own.add(_head(f"ab({name}"))  # This way a repeated name is noticed, too.
        for predicate in own:
            users[predicate].append(key)

    if _ANYTHING in users:
        return set()
    reached = [last]
    unrelated = outlines.keys() - {last}
    for key in reached:
        linked = (other for each in outlines[key].predicates for other in users.pop(each, ()))
        for other in filter(unrelated.__contains__, linked):
            unrelated.remove(other)
            reached.append(other)
    return unrelated


def _outlines(
    statements: Sequence[Located], variables: Container[str]
) -> Iterator[tuple[_Key, _Outline]]:
    """Yield the name and the predicates of each rule."""

    @cache
    def of_leaves(scan: Scan) -> list[Collection[str]]:
        found: list[Collection[str]] = [(_head(name),) for name in scan.names]
        for leaf, comparison in scan.comparisons.items():
            found[leaf] = _predicates([comparison], variables)
        return found

    for place, (_, rules) in enumerate(statements):
        if isinstance(rules, RuleStatement):
            head = min(_predicates([rules.name], arguments=False)) if rules.name else None
            own = _predicates([rules.formula, rules.premise, *rules.bindings], variables)
            yield (place, 0), _Outline(head, own, bool(rules.premise))
        elif isinstance(rules, Block):
            # The atom of a default is among its leaves already.
            of_leaf = of_leaves(rules.scan).__getitem__
            for rule, (name, leaves) in enumerate(rules.outlines()):
                own = set[str]().union(*map(of_leaf, leaves))
                yield (place, rule), _Outline(_head(name) if name else None, own, False)


def _predicates(
    nodes: Sequence[Any], variables: Container[str] = (), arguments: bool = True
) -> set[str]:
    """Collect the predicates that the nodes mention.

    A bound variable that stands for an atom, a variable or a default's name could be anything, and
    so adds `_ANYTHING`.
    """
    found = set()
    bound = set()
    pending = [node for node in nodes if node is not None]
    bare = set()
    while pending:
        node = pending.pop()
        if isinstance(node, Binding):
            bound.add(node.variable.name)
            if variables and any(name in variables for name in _predicates([node.values])):
                found.add(_ANYTHING)
        elif isinstance(node, Atom):
            bare.add(node.name)
            found.add(_head(node.name))
        elif isinstance(node, Term) and node.kind == "call":
            head = node.value.name
            first = node.operands[0]
            if arguments and head in COUNTING:
                pending += node.operands
            if head == "ab" and arguments:
                rule = first.value if isinstance(first, Term) and first.kind == "call" else first
                bare.add(getattr(rule, "name", ""))
                head = f"ab({rule.name}" if isinstance(rule, Atom) else _ANYTHING
            found.add(_head(head))
        elif isinstance(node, Term) and node.kind in _NUMERIC_KINDS:
            numeric = [n for n in node.operands if isinstance(n, Atom)]
            found.update(_head(atom.name) for atom in numeric if _head(atom.name) in variables)
            pending += [n for n in node.operands if not isinstance(n, Atom)]
        elif isinstance(node, Term | Compound):
            pending += node.operands
            if isinstance(node, Term) and node.kind in ("for", "exists", "forall"):
                pending += node.value
    return found | ({_ANYTHING} if bare & bound else set())


def _head(name: str) -> str:
    """Return the predicate of a name.

    `ab(fly,tweety)` belongs with the default `fly`, and `x=3` with the variable `x`.
    """
    if "(" not in name and "=" not in name:
        return name
    prefix, signs = ("ab(", "(,)=") if name.startswith("ab(") else ("", "(=")
    name = name.removeprefix(prefix)
    for sign in signs:
        name = name.partition(sign)[0] or name
    return prefix + name
