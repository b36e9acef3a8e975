"""Several bases as one."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, count, islice, pairwise
from pathlib import Path

from kbc.api import revising
from kbc.api.compiled import CompiledBase
from kbc.api.diagnosing import problem_of
from kbc.api.knowledge import KnowledgeBase
from kbc.api.results import Revision
from kbc.budget import Budget
from kbc.diagnosis.conflicts import one_conflict
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import InputError, Refused
from kbc.formats.includes import inlined
from kbc.formats.kb import as_kb
from kbc.language import rewriting
from kbc.language.parser import parse_statements
from kbc.language.source import LINE_END, Source
from kbc.language.syntax import Atom, Formula, RuleStatement, Term

_CONFLICTS_SHOWN = 10


def merge_bases(
    given: Iterable[KnowledgeBase | CompiledBase],
    ranked: bool,
    policy: str,
    kernel: str,
    seed: int,
    budget: Budget,
) -> Revision:
    revising.check_policy(policy, kernel)
    bases = [base._rules(budget) for base in given]
    if not bases:
        raise InputError("there is nothing to merge")
    theories = [base._theory for base in bases]
    _check_declarations(theories)
    theory = revising.reread(_joined(theories, ranked, budget), budget)._theory

    # Under their merged names, but at their own places.
    own = (rule for base in bases for rule in budget.watching(base.rules))
    originals = [replace(o, name=m.name) for o, m in zip(own, theory.rules, strict=True)]
    bounds = [0, *accumulate(len(base.rules) for base in bases)]
    ranks = [range(*pair) for pair in pairwise(bounds)] if ranked else [range(bounds[-1])]
    try:
        rules, exact = revising.give_up(theory, ranks, policy, kernel, seed, budget)
    except Refused as refusal:
        names = {rule.name for rule in refusal.rules}
        raise Refused(str(refusal), frozenset(r for r in originals if r.name in names)) from None
    revision = revising.weaken(theory, rules, policy, exact, originals, budget)
    return replace(revision, conflicts=_conflicts(theory, rules, originals, budget))


def _conflicts(
    theory: Theory, given_up: set[int], originals: Sequence[Rule], budget: Budget
) -> tuple[frozenset[Rule], ...]:
    """Hard rules included, since they are one side of the quarrel."""
    found: list[frozenset[Rule]] = []
    absent: set[int] = set()
    while given_up and len(found) < _CONFLICTS_SHOWN:
        conflict = one_conflict(
            problem_of(theory, Xag(), TRUE, budget, hard=(), absent=absent), budget
        )
        if conflict is None:
            break
        found.append(frozenset(originals[rule] for rule in conflict))
        absent |= conflict & given_up
    return tuple(found)


def _check_declarations(theories: Sequence[Theory]) -> None:
    roles: dict[str, tuple[str, str]] = {}
    for theory in theories:
        vocabulary, file = theory.vocabulary, theory.source.name
        declared = {a: f"abnormal with priority {p}" for a, p in vocabulary.abnormal.items() if p}
        declared |= {
            x: f"a variable over {list(values)[:20]}" for x, values in vocabulary.variables.items()
        }
        declared |= {
            f"domain {x}": str(list(values)[:20]) for x, values in vocabulary.domains.items()
        }
        for atom, role in (declared | dict.fromkeys(vocabulary.fixed, "fixed")).items():
            other_role, other_file = roles.setdefault(atom, (role, file))
            if other_role != role and not atom.startswith("ab("):
                message = f"'{atom}' is {role} here, but {other_role} in {other_file}"
                raise InputError(message, file=file, hint="make the two declarations agree")


def _joined(theories: Sequence[Theory], ranked: bool, budget: Budget) -> Source:
    sources = [inlined(as_kb(theory, budget)) for theory in theories]
    uses = Counter(rule.name for theory in theories for rule in budget.watching(theory.rules))
    taken = {*uses, *(name.partition("(")[0] for name in uses)}
    taken.update(atom for theory in theories for atom in theory.vocabulary.atoms)

    # The highest marker is the first to come back, so the base that should win gets it.
    free = (name for number in count(1) if (name := f"ab_R{number}") not in taken)
    markers = {}
    for index in reversed(range(len(theories))) if ranked else range(len(theories)):
        old = theories[index].vocabulary.markers
        markers[index] = dict(zip(old, islice(free, len(old)), strict=True))

    newline, pieces, before = rewriting.line_end_of(sources[0].text), [], 0
    for index, (source, theory) in enumerate(zip(sources, theories, strict=True)):
        rules = [s for s in parse_statements(source, budget) if isinstance(s, RuleStatement)]
        named = [(_head(rule.name), rule) for rule in rules if rule.name]
        clashing = {
            r.name
            for r in budget.watching(theory.rules)
            if uses[r.name] > 1 or re.fullmatch("#[0-9]+", r.name)
        }
        clashing |= {name.partition("(")[0] for name in clashing}
        heads = dict.fromkeys(head.name for head, _ in named if head.name in clashing)
        # An unnamed rule's number goes up, also where `weaken` names it.
        names = {f"#{n}": f"#{before + n}" for n in range(1, len(theory.rules) + 1)}
        names |= {head: _unused_name(source.name, head, taken) for head in heads}
        before += len(theory.rules)
        defaults = {head.name for head, rule in named if rule.premise}
        edits = rewriting.renaming_rules(
            source, (head.offset for head, _ in named), names, defaults, budget
        )
        text = rewriting.apply(
            source.text, edits + rewriting.renaming_atoms(source, markers[index], budget)
        )
        heading = "# From " + " ".join(source.name.splitlines())
        pieces.append(rewriting.appended(LINE_END.sub(newline, f"{heading}\n{text}"), []))
    return Source("<merged>", newline.join(pieces))


def _head(name: Formula) -> Atom:
    """A rule's name without its arguments."""
    head = name.value if isinstance(name, Term) else name
    assert isinstance(head, Atom)
    return head


def _unused_name(file: str, name: str, taken: set[str]) -> str:
    """The name, after that of its file."""
    stem = re.sub(r"\W+", "_", Path(file).name.partition(".")[0]).strip("_") or "base"
    candidates = (f"{stem}{number if number > 1 else ''}_{name}" for number in count(1))
    unused = next(candidate for candidate in candidates if candidate not in taken)
    taken.add(unused)
    return unused
