"""Merges several bases into one consistent base.

The texts are put one after another, with their markers and any clashing rule names renamed. Bases
that declare one name in different ways are refused. If the rules then contradict each other, some
are given up as in a repair. In a ranked merge, the soft rules of each base give way to what is left
of the bases before it.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate, count, islice, pairwise
from pathlib import Path
from typing import NamedTuple

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.diagnoser import problem_of
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import InputError, Refused
from kbc.formats.relocating import inlined
from kbc.language import rewriting
from kbc.language.parser import parse_statements
from kbc.language.printer import rating_text
from kbc.language.source import LINE_END, Source
from kbc.language.syntax import Atom, Formula, RuleStatement, Term, Value
from kbc.listing import draw
from kbc.revision.ratings import may_have_ratings, spelled_out
from kbc.revision.results import Change
from kbc.revision.round_trip import reread
from kbc.revision.strategies import Strategy, give_up
from kbc.revision.weakening import weaken

# Each conflict costs a search, and a person reads few.
_CONFLICTS_SHOWN = 10
# Under `anytime`, listing the conflicts must not delay the result by more than this.
_SECONDS_FOR_CONFLICTS = 0.5
# A message shows only this many of a declaration's values. All of them are compared.
_VALUES_SHOWN = 20


def merge(
    contexts: Sequence[RuleContext], ranked: bool, strategy: Strategy, budget: Budget
) -> Change:
    """Join the bases, and give rules up until the rest agree. If `ranked`, earlier bases win."""
    if not contexts:
        raise InputError("there is nothing to merge")
    theories = [context.theory for context in contexts]
    _check_declarations(theories)
    merged = _merged(contexts, ranked, budget)

    # Rules are reported under their merged names, but with their original files and lines.
    own = (rule for theory in theories for rule in budget.watching(theory.rules))
    originals = [replace(o, name=m.name) for o, m in zip(own, merged.theory.rules, strict=True)]
    bounds = [0, *accumulate(len(theory.rules) for theory in theories)]
    ranks = [range(*pair) for pair in pairwise(bounds)] if ranked else [range(bounds[-1])]
    try:
        incision = give_up(merged.theory, ranks, strategy, budget)
    except Refused as refusal:
        names = {rule.name for rule in refusal.rules}
        raise Refused(str(refusal), frozenset(r for r in originals if r.name in names)) from None
    if not incision.rules:
        return Change(merged, price=incision.price, originals=originals)
    change = weaken(merged.theory, incision, strategy.policy, originals, budget)
    if strategy.deadline is None:
        conflicts = tuple(_conflicts(merged.theory, incision.rules, originals, budget))
    else:
        brief = budget.at_most(_SECONDS_FOR_CONFLICTS)
        conflicts = draw(
            partial(_conflicts, merged.theory, incision.rules, originals), None, brief
        ).items
    return replace(change, conflicts=conflicts, originals=originals)


def _conflicts(
    theory: Theory, given_up: frozenset[int], originals: Sequence[Rule], budget: Budget
) -> Iterator[frozenset[Rule]]:
    """Yield a few of the conflicts. They include their hard rules, so that both sides are shown."""
    absent: set[int] = set()
    for _ in range(_CONFLICTS_SHOWN):
        conflict = one_conflict(
            problem_of(theory, Xag(), TRUE, budget, hard=(), absent=absent), budget
        )
        if conflict is None:
            break
        yield frozenset(originals[rule] for rule in conflict)
        absent |= conflict & given_up


def _check_declarations(theories: Sequence[Theory]) -> None:
    """Refuse bases that declare one name in different ways."""
    first: dict[tuple[str, bool], tuple[_Role, str]] = {}
    for theory in theories:
        file = theory.source.name
        # A default's atom is renamed with its rule if two names clash, so it need not agree.
        renamed = {default.atom for default in theory.defaults.values()}
        roles = [((name, False), role) for name, role in _roles(theory.vocabulary).items()]
        for name, probability in theory.vocabulary.probabilities.items():
            words = f"abnormal with probability {rating_text(probability)}"
            roles.append(((name, True), _Role(words)))
        for key, role in (pair for pair in roles if pair[0][0] not in renamed):
            name, (other, other_file) = key[0], first.setdefault(key, (role, file))
            if other != role:
                message = f"'{name}' is {role} here, but {other} in {other_file}"
                raise InputError(
                    message, file=file, hint=_how_to_agree(role, file, other, other_file)
                )


def _how_to_agree(role: "_Role", file: str, other: "_Role", other_file: str) -> str:
    """Return a hint that names a value in which two declarations differ, if both list values."""
    hint, here, there = "make the two declarations agree", role.values, other.values
    if role.words != other.words or not (isinstance(here, tuple) and isinstance(there, tuple)):
        return hint
    for values, others, name in ((here, set(there), other_file), (there, set(here), file)):
        for value in values:
            if value not in others:
                return f"{hint}: {name} lacks the value {value}"
    return f"{hint}: they list the same values in different orders"


class _Role(NamedTuple):
    """What a name is declared to be."""

    words: str
    values: Sequence[Value] = ()

    def __str__(self) -> str:
        if not isinstance(self.values, tuple):
            return f"{self.words}{self.values}"
        if not self.values:
            return self.words
        rest = len(self.values) - _VALUES_SHOWN
        more = f" and {rest:,} more" if rest > 0 else ""
        return f"{self.words}{list(self.values[:_VALUES_SHOWN])}{more}"


def _roles(vocabulary: Vocabulary) -> dict[str, _Role]:
    ranked = {a: p for a, p in vocabulary.abnormal.items() if p}
    roles = {a: _Role(f"abnormal with priority {p}") for a, p in ranked.items()}
    roles |= {x: _Role("a variable over ", tuple(v)) for x, v in vocabulary.variables.items()}
    # The named values of a text variable come from the rules, so they are not compared.
    for name, domain in vocabulary.numbers.domains.items():
        roles[name] = _Role("a variable over ", replace(domain, names=()))
    for name, values in vocabulary.domains.items():
        roles[f"domain {name}"] = _Role("", tuple(values) if isinstance(values, list) else values)
    return roles | dict.fromkeys(vocabulary.fixed, _Role("fixed"))


def _merged(contexts: Sequence[RuleContext], ranked: bool, budget: Budget) -> RuleContext:
    """Read the bases as one, in which each atom has the priority and probability that it had."""
    theories = [context.theory for context in contexts]
    sources = [inlined(context.kb_source(budget)) for context in contexts]
    if any(map(may_have_ratings, sources)):
        with suppress(InputError):
            merged = reread(_joined(theories, sources, ranked, budget), budget)
            if _has_the_ratings(merged.theory, theories):
                return merged
        pairs = zip(sources, theories, strict=True)
        sources = [spelled_out(source, theory.vocabulary, budget) for source, theory in pairs]
    return reread(_joined(theories, sources, ranked, budget), budget)


def _has_the_ratings(merged: Theory, theories: Sequence[Theory]) -> bool:
    """Tell whether every atom has the same priority and probability as before the merge."""
    priorities, probabilities, before = dict[str, int](), dict[str, object](), 0
    for theory in theories:
        names = {d.atom: merged.defaults[before + r].atom for r, d in theory.defaults.items()}
        for atom, priority in theory.vocabulary.abnormal.items():
            name = names.get(atom, atom)
            priorities[name] = priority or priorities.get(name, 0)
        probabilities |= {names.get(a, a): p for a, p in theory.vocabulary.probabilities.items()}
        before += len(theory.rules)
    found = merged.vocabulary
    return (priorities, probabilities) == (found.abnormal, found.probabilities)


def _joined(
    theories: Sequence[Theory], sources: Sequence[Source], ranked: bool, budget: Budget
) -> Source:
    """Put the texts one after another, with the rules and markers that clash renamed."""
    uses = Counter(rule.name for theory in theories for rule in budget.watching(theory.rules))
    taken = {*uses, *(name.partition("(")[0] for name in uses)}
    taken.update(atom for theory in theories for atom in theory.vocabulary.atoms)
    markers = _new_markers(theories, ranked, taken)

    newline = rewriting.line_end_of(sources[0].text)
    pieces = []
    before = 0
    for index, (source, theory) in enumerate(zip(sources, theories, strict=True)):
        edits = _renaming(source, theory, before, uses, taken, budget)
        edits += rewriting.renaming_atoms(source, markers[index], budget)
        before += len(theory.rules)
        heading = "# From " + " ".join(source.name.splitlines())
        text = f"{heading}\n{rewriting.apply(source.text, edits)}"
        pieces.append(rewriting.appended(LINE_END.sub(newline, text), []))
    return Source("<merged>", newline.join(pieces))


def _new_markers(
    theories: Sequence[Theory], ranked: bool, taken: set[str]
) -> dict[int, dict[str, str]]:
    """Give each base's markers new names that no other base has.

    The marker with the highest number is the first to be made false, which brings its rules back.
    So in a ranked merge the first base gets the highest numbers.
    """
    free = (name for name in map("ab_R{}".format, count(1)) if name not in taken)
    markers = {}
    indices = range(len(theories))
    for index in reversed(indices) if ranked else indices:
        old = theories[index].vocabulary.whole_markers
        markers[index] = dict(zip(old, islice(free, len(old)), strict=True))
    return markers


def _renaming(
    source: Source, theory: Theory, before: int, uses: Counter[str], taken: set[str], budget: Budget
) -> list[rewriting.Edit]:
    """Return the edits that give one base's rules unique names. `before` rules precede them."""
    rules = [s for s in parse_statements(source, budget) if isinstance(s, RuleStatement)]
    named = [(_head(rule.name), rule) for rule in rules if rule.name]
    clashing = {
        rule.name
        for rule in budget.watching(theory.rules)
        if uses[rule.name] > 1 or re.fullmatch("#[0-9]+", rule.name)
    }
    clashing |= {name.partition("(")[0] for name in clashing}
    heads = dict.fromkeys(head.name for head, _ in named if head.name in clashing)
    # An unnamed rule gets a higher number, which `weaken` statements must follow.
    names = {f"#{n}": f"#{before + n}" for n in range(1, len(theory.rules) + 1)}
    names |= {head: _unused_name(source.name, head, taken) for head in heads}
    defaults = {head.name for head, rule in named if rule.premise}
    offsets = (head.offset for head, _ in named)
    return rewriting.renaming_rules(source, offsets, names, defaults, budget)


def _head(name: Formula) -> Atom:
    """Return a rule's name without its arguments."""
    head = name.value if isinstance(name, Term) else name
    assert isinstance(head, Atom)
    return head


def _unused_name(file: str, name: str, taken: set[str]) -> str:
    """Prefix a name with that of its file, and mark the result as taken."""
    stem = re.sub(r"\W+", "_", Path(file).name.partition(".")[0]).strip("_") or "base"
    candidates = (f"{stem}{number if number > 1 else ''}_{name}" for number in count(1))
    unused = next(candidate for candidate in candidates if candidate not in taken)
    taken.add(unused)
    return unused
