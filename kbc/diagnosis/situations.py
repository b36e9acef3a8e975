"""Values of the inputs that are expected, and that the rules leave no model for."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from kbc._native import Reasons
from kbc.arguments import one_or_more
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.diagnosis.gaps import Gap, Gaps
from kbc.diagnosis.problem import Problem, Rules
from kbc.diagnosis.subjects import sole_subjects
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import LimitError, Timeout
from kbc.language.pasted import plain_name
from kbc.language.syntax import Value

Situation = dict[str, bool | Value]
# One tangle of rules can exclude exponentially many. Past so many, the search turns to the next.
_MOST_PER_PART = 500
# A new situation is tried on so many clashes that share an input with it, latest first.
_CLASHES_TRIED = 12


@dataclass
class Clash:
    """A conflict, given any one of the situations. Those are literals of the inputs."""

    because: Rules
    situations: list[Gap] = field(default_factory=list)


@dataclass(frozen=True)
class Clashes:
    """What a search found, shortest situations first."""

    found: list[Clash]
    on_purpose: Rules  # These are the hard rules, and those that mention only inputs.
    stopped: LimitError | None  # This says why there may be more.


def input_names(vocabulary: Vocabulary, given: Iterable[str] | None) -> list[str]:
    """Check the names, and spell them as results do. None stands for the declared inputs."""
    names: dict[str, None] = {}
    for name in vocabulary.inputs if given is None else one_or_more(given):
        atom = vocabulary.atoms[vocabulary.atoms_of(name)[0] - 1]
        is_variable = plain_name(name) in vocabulary.variables
        names[plain_name(name) if is_variable else atom] = None
    # A value of a variable that is an input itself adds nothing.
    return [name for name in names if vocabulary.choices.get(name, (None,))[0] not in names]


def choices_of(vocabulary: Vocabulary, given: Iterable[str] | None) -> list[list[int]]:
    """Return the literals that each input can be given."""
    atoms = {name: vocabulary.atoms_of(name) for name in input_names(vocabulary, given)}
    return [
        own if name in vocabulary.variables else [own[0], -own[0]] for name, own in atoms.items()
    ]


def impossible_situations(
    context: RuleContext, choices: Sequence[Sequence[int]], budget: Budget
) -> Clashes:
    """Find them by the conflicts that explain them. The base must be consistent."""
    theory, cnf = context.theory, context.beliefs(budget)
    inputs = {abs(literal): "input" for choice in choices for literal in choice}
    on_purpose = theory.hard.union(sole_subjects(cnf, theory.owners, inputs, budget))
    groups = Problem(cnf, theory.owners).groups
    reasons = Reasons(groups)
    clashes: dict[Rules, Clash] = {}
    input_of = {literal: place for place, choice in enumerate(choices) for literal in choice}
    by_input: dict[int, dict[Rules, None]] = {place: {} for place in range(len(choices))}

    def conflict_of(gap: Gap) -> Rules:
        """Prefer a conflict that is known, or else a part of one."""
        known = dict.fromkeys(c for literal in gap for c in by_input[input_of[literal]])
        tried = list(islice(reversed(known), _CLASHES_TRIED))
        if len(tried) > 2 and reasons.among([gap], list(Rules().union(*tried)), budget) is None:
            tried = []  # One question has settled that none of them will do.
        for rules in tried:
            if (because := reasons.among([gap], list(rules), budget)) is not None:
                return Rules(because)
        return Rules(reasons.without([gap], [], budget) or ())

    stopped: LimitError | None = None
    try:
        budget.stage("looking for impossible situations")
        expected = Problem(cnf, theory.owners, absent=set(groups.rules) - on_purpose).groups
        gaps = Gaps(expected, groups, cnf, choices, budget)
        for gap in gaps.search(_MOST_PER_PART):
            because = conflict_of(gap)
            clashes.setdefault(because, Clash(because)).situations.append(gap)
            for literal in gap:
                by_input[input_of[literal]][because] = None
        if not gaps.is_complete:
            stopped = LimitError("some rules exclude too many situations to list them all")
        with suppress(Timeout):
            _drop_covered(list(clashes.values()), gaps)
    except Timeout as timeout:
        stopped = timeout
    found = [clash for clash in clashes.values() if clash.situations]
    for clash in found:
        clash.situations.sort(key=lambda gap: (*_plainness(gap), list(map(abs, gap))))
    # Those of one length are kept together by their first soft rule, which is often the cause.
    found.sort(key=lambda c: (len(c.situations[0]), sorted(c.because - on_purpose)))
    return Clashes(found, on_purpose, stopped)


def _plainness(gap: Gap) -> tuple[int, int]:
    return sum(literal < 0 for literal in gap), len(gap)


def _drop_covered(clashes: list[Clash], gaps: Gaps) -> None:
    """Drop the situations that add no assignment to the others, the least plain first."""
    entries = [(clash, gap) for clash in clashes for gap in clash.situations]
    entries.sort(key=lambda e: (_plainness(e[1])[0], len(e[0].because), len(e[1])), reverse=True)
    for (clash, gap), is_needed in zip(entries, gaps.needed([e[1] for e in entries]), strict=True):
        if not is_needed:
            clash.situations.remove(gap)


def named_situation(vocabulary: Vocabulary, gap: Gap) -> Situation:
    situation: Situation = {}
    for name, holds in map(vocabulary.value, gap):
        variable, value = (
            vocabulary.choices[name] if holds and name in vocabulary.choices else (name, holds)
        )
        situation[variable] = value
    return situation
