"""The statements that a rule is connected to, by predicate and without grounding anything.

If the rest of a base is consistent, only these can contradict the rule (after Mazure, Saïs and
Grégoire's incremental instantiation for finite first-order bases).
"""

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

from kbc.language.syntax import (
    COUNTING,
    Atom,
    Binding,
    Compound,
    Declaration,
    Located,
    RuleStatement,
    Term,
)

_ANYTHING = ""  # This stands for a predicate that is not known before grounding.
_NUMERIC_KINDS = ("compare", "sum", "product", "power", "negative")


def unrelated_to_last_rule(statements: Sequence[Located]) -> set[int]:
    """Return the places of the rules that no chain of shared predicates links to the last rule."""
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

    last = next(s for _, s in reversed(statements) if isinstance(s, RuleStatement))
    last_head = last.name and min(_predicates([last.name], arguments=False))
    predicates = {}
    users = defaultdict(list)
    for place, (_, rule) in enumerate(statements):
        if isinstance(rule, RuleStatement):
            head = min(_predicates([rule.name], arguments=False)) if rule.name else "#"
            own = _predicates([rule.formula, rule.premise, *rule.bindings], variables) | extra[head]
            if head.startswith("#") and rule.name:
                own.add(_ANYTHING)  # Its name could be the last rule's number.
            if rule.name and (rule.premise or head == last_head):
                own.add(f"ab({head}")  # This way a repeated name is noticed, too.
            predicates[place] = own
            for predicate in predicates[place]:
                users[predicate].append(place)

    reached = [max(predicates)]
    if _ANYTHING in users:
        return set()
    unrelated = set(predicates) - set(reached)
    for place in reached:
        for other in (o for p in predicates[place] for o in users.pop(p, ()) if o in unrelated):
            unrelated.remove(other)
            reached.append(other)
    return unrelated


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
    signs = ",)=" if name.startswith("ab(") else "(="
    for sign in signs:
        name = name.partition(sign)[0] or name
    return name
