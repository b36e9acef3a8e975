"""Finds impossible situations: expected values of the inputs for which the rules have no model.

Inputs are *expected* if the hard rules, and the rules that mention only inputs, allow them. Those
rules are taken to exclude inputs on purpose. `counterexamples` finds minimal situations that they
allow and the whole base does not. Each is then filed under a conflict that explains it, so that one
fault in the rules makes one `Clash`, however many situations it affects.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from kbc._native import Cnf, Reasons
from kbc.arguments import one_or_more
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.recoding import recoded
from kbc.diagnosis.counterexamples import Counterexample, CounterexampleSearch
from kbc.diagnosis.problem import Problem, Rules
from kbc.diagnosis.subjects import sole_subjects
from kbc.diagnosis.widening import widened
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import LimitError, Timeout
from kbc.language.numbers import Relation, Wishes
from kbc.language.pasted import plain_name
from kbc.language.syntax import Value

# Given an encoding of the rules, returns the clauses to search and the rule that owns each.
Clauses = Callable[[RuleContext], tuple[Cnf, Sequence[int]]]
Situation = dict[str, bool | Value]
# One connected set of rules can exclude exponentially many situations. After this many, the search
# moves on to the next set.
MOST_SITUATIONS = 500
# A new situation is tried against this many known conflicts that share an input with it, latest
# first.
_CLASHES_TRIED = 12


@dataclass
class Clash:
    """Rules that are a conflict in each of the `situations`, which are literals of the inputs."""

    because: Rules
    situations: list[Counterexample] = field(default_factory=list)


@dataclass(frozen=True)
class Clashes:
    """What a search found, shortest situations first."""

    context: RuleContext  # the encoding of the rules that the literals refer to
    found: list[Clash]
    on_purpose: Rules  # the hard rules, and those that mention only inputs
    stopped: LimitError | None  # why there may be more
    defining: Rules = frozenset()  # the equations that compute a variable from the inputs


def input_names(vocabulary: Vocabulary, given: Iterable[str] | None) -> list[str]:
    """Check the names, and spell them as results do. None stands for the declared inputs."""
    names: dict[str, None] = {}
    for name in vocabulary.inputs if given is None else one_or_more(given):
        if isinstance(name, str) and vocabulary.numbers.choice_of(name):
            names[name] = None
            continue
        atom = vocabulary.atoms[vocabulary.atoms_of(name)[0] - 1]
        names[plain_name(name) if vocabulary.is_a_variable(plain_name(name)) else atom] = None
    # A value of a variable that is an input itself adds nothing.
    choices = (vocabulary.choices.get(name) or vocabulary.numbers.choice_of(name) for name in names)
    return [
        name for name, own in zip(names, choices, strict=True) if not own or own[0] not in names
    ]


def impossible_situations(
    context: RuleContext, names: Sequence[str], budget: Budget, clauses: Clauses | None = None
) -> Clashes:
    """Find the impossible situations over the inputs `names`. The base must be consistent.

    Listed numbers are searched value by value while the situations are few. Otherwise the base is
    encoded again with cells for them, so that a range is one situation. By default the clauses are
    those of the whole base.
    """
    vocabulary = context.vocabulary
    listed = frozenset(vocabulary.listed_domains.keys() & set(names))
    derived = _derived(vocabulary, names)
    if not derived and (not listed or vocabulary.numbers.coded.keys().isdisjoint(names)):
        found = _search(context, names, budget, clauses)
        is_short = sum(len(clash.situations) for clash in found.found) <= MOST_SITUATIONS
        if not listed or isinstance(found.stopped, Timeout) or (is_short and not found.stopped):
            return found
    own = vocabulary.numbers.wishes()
    wishes = replace(own, listed=own.listed - listed, coded=own.coded | listed, relations=derived)
    try:
        return _search(recoded(context, wishes, budget, is_afresh=True), names, budget, clauses)
    except Timeout as timeout:
        return Clashes(context, [], Rules(), timeout)


def with_derived_relations(
    context: RuleContext, names: Sequence[str], budget: Budget
) -> RuleContext:
    """Return the rules with an atom for each comparison of inputs that `derived` finds."""
    derived = _derived(context.vocabulary, names)
    is_new = not set(derived) <= set(context.vocabulary.numbers.related.values())
    return recoded(context, Wishes(relations=derived), budget) if is_new else context


def _derived(vocabulary: Vocabulary, names: Sequence[str]) -> tuple[Relation, ...]:
    if not vocabulary.numbers.related:
        return ()
    from kbc.diagnosis.derived import derived_relations

    return derived_relations(vocabulary.numbers, names)


def _choices(vocabulary: Vocabulary, names: Sequence[str]) -> list[list[int]]:
    """Return the literals that each input can be given, and each relation between inputs."""
    numbers, found = vocabulary.numbers, []
    relations = numbers.relations_among(names)
    for name in (*names, *relations):
        if name in numbers.coded:
            found.append(vocabulary.numbers_of(numbers.coded[name].cell_atoms))
        elif name in vocabulary.variables:
            found.append(vocabulary.atoms_of(name))
        else:
            found.append([vocabulary.number(name), -vocabulary.number(name)])
    return found


def determined(
    context: RuleContext, names: Sequence[str], budget: Budget
) -> tuple[list[list[int]], list[int]]:
    """Return clauses that compute some variables from the inputs, and those variables' atoms."""
    vocabulary = context.vocabulary
    if not vocabulary.numbers.related:
        return [], []
    from kbc.diagnosis.derived import definitions

    clauses, others = definitions(context, names, budget)
    relations = vocabulary.numbers_of(vocabulary.numbers.relations_among({*names, *others}))
    return clauses, [*relations, *(atom for name in others for atom in vocabulary.atoms_of(name))]


def _search(
    context: RuleContext, names: Sequence[str], budget: Budget, clauses: Clauses | None
) -> Clashes:
    vocabulary, choices = context.vocabulary, _choices(context.vocabulary, names)
    codings = [vocabulary.numbers.coded[n] for n in names if n in vocabulary.numbers.coded]
    numbers = [vocabulary.numbers_of(coding.bits) for coding in codings if coding.bits]
    order = [atom for coding in codings for atom in vocabulary.numbers_of(coding.order_atoms)]
    theory = context.theory
    cnf, owners = clauses(context) if clauses else (context.beliefs(budget), theory.owners)
    inputs = {abs(literal): "input" for choice in choices for literal in choice}
    inputs |= dict.fromkeys(chain(order, *numbers), "input")
    on_purpose = theory.hard.union(sole_subjects(cnf, owners, inputs, budget))
    groups = Problem(cnf, owners).groups
    reasons = Reasons(groups)
    clashes: dict[Rules, Clash] = {}
    input_of = {literal: place for place, choice in enumerate(choices) for literal in choice}
    by_input: dict[int, dict[Rules, None]] = {place: {} for place in range(len(choices))}

    def conflict_of(situation: Counterexample) -> Rules:
        """Return a conflict for a situation, within a known conflict if possible."""
        known = dict.fromkeys(c for x in situation if x in input_of for c in by_input[input_of[x]])
        tried = list(islice(reversed(known), _CLASHES_TRIED))
        if (
            len(tried) > 2
            and reasons.among([situation], list(Rules().union(*tried)), budget) is None
        ):
            tried = []  # One solver call has shown that none of them will do.
        for rules in tried:
            if (because := reasons.among([situation], list(rules), budget)) is not None:
                return Rules(because)
        return Rules(reasons.without([situation], [], budget) or ())

    def note(situation: Counterexample) -> Counterexample:
        """Widen a situation as far as its conflict holds, file it under that, and return it."""
        because = conflict_of(situation)
        for literal in filter(input_of.__contains__, situation):
            by_input[input_of[literal]][because] = None
        if codings:
            rules = list(because)
            situation = widened(
                vocabulary,
                situation,
                lambda wider: reasons.among([wider], rules, budget) is not None,
            )
        clashes.setdefault(because, Clash(because)).situations.append(situation)
        return situation

    stopped: LimitError | None = None
    defining: list[list[int]] = []
    try:
        budget.stage("looking for impossible situations")
        defining, implied = determined(context, names, budget)
        expected = Problem(cnf, owners, absent=set(groups.rules) - on_purpose).groups
        search = CounterexampleSearch(
            expected, groups, cnf, choices, budget, numbers, order + implied, defining
        )
        for _ in search.search(MOST_SITUATIONS, note):
            pass
        if not search.is_complete:
            stopped = LimitError("some rules exclude too many situations to list them all")
        with suppress(Timeout):
            _drop_covered(list(clashes.values()), search)
    except Timeout as timeout:
        stopped = timeout
    found = [clash for clash in clashes.values() if clash.situations]
    for clash in found:
        clash.situations.sort(key=lambda each: (*_plainness(each), list(map(abs, each))))
    # Among situations of one length, sort by the first blamed rule, which is often the cause.
    found.sort(key=lambda c: (len(c.situations[0]), sorted(c.because - on_purpose)))
    units = [clause[:1] for clause in defining]
    places = enumerate(owners if units else (), cnf.definition_count)
    equations = Rules(rule for place, rule in places if cnf[place] in units)
    return Clashes(context, found, on_purpose, stopped, equations)


def _plainness(situation: Counterexample) -> tuple[int, int]:
    """Return a sort key that puts situations with few negations, and then short ones, first."""
    return sum(literal < 0 for literal in situation), len(situation)


def _drop_covered(clashes: list[Clash], search: CounterexampleSearch) -> None:
    """Drop the situations that the others cover, trying the hardest to read first."""
    entries = [(clash, situation) for clash in clashes for situation in clash.situations]
    entries.sort(key=lambda e: (_plainness(e[1])[0], len(e[0].because), len(e[1])), reverse=True)
    for (clash, situation), is_needed in zip(
        entries, search.needed([e[1] for e in entries]), strict=True
    ):
        if not is_needed:
            clash.situations.remove(situation)
