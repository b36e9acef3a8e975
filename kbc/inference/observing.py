"""Combines several observations of one device by copying the rules for each.

Each copy has atoms of its own, but all share the abnormality atoms, since the same parts are faulty
in every observation. The result is an ordinary context, so any question can be asked of it. It is
also large, so `diagnoses.py` does without the copies where it can.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Facts, Literals, texts_of
from kbc.context.fitting import fitted_rules, renumbered
from kbc.encoding.theory import Rule
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import unused_name
from kbc.encoding.xag import Xag
from kbc.errors import InputError
from kbc.formats.loaded import Loaded
from kbc.language.source import Source
from kbc.lazy import LazySequence
from kbc.limits import MAX_ATOMS


@dataclass
class CopyCache:
    own: Sequence[Literals] | None = None
    last: dict[tuple[tuple[Facts, ...], Facts], RuleContext] = field(default_factory=dict)


def own_observations(context: Context, budget: Budget) -> Sequence[Literals]:
    """Return the observations in the base's own file. A compiled base reads its rules for them."""
    kept = context.kept(CopyCache)
    if kept.own is None:
        kept.own = ()
        if context.document.format.is_maxsat and context.vocabulary.abnormal:
            kept.own = context.rules(budget).loaded.observations
    return kept.own


def fitted_observations(
    context: Context,
    observations: Sequence[Facts],
    given: Facts,
    budget: Budget,
    formulas: Sequence[Source] = (),
) -> tuple[RuleContext, Sequence[Facts], Facts]:
    """Return the rules, the observations and the facts, fitted to each other and to `formulas`.

    These may compare a coded variable with new constants. The rules are then read again, and the
    literals renumbered to match.
    """
    rules = context.rules(budget)
    if rules.vocabulary.numbers.coded:
        every = tuple(chain(given, *observations))
        old, rules = rules.vocabulary, fitted_rules(rules, every, budget, *formulas)[0]
        given, *observations = (
            renumbered(f, old, rules.vocabulary) for f in (given, *observations)
        )
    return rules, observations, given


def observing(
    context: Context, observations: Sequence[Facts], given: Facts, budget: Budget
) -> tuple[Context, Facts]:
    """Return a context and facts in which the observations have been made.

    The base's own atoms are those of the last observation. What is `given` holds in every one.
    """
    if not observations:
        return context, given
    context.check_facts(tuple(chain(*observations)), budget)
    if context.vocabulary.numbers.coded and len(observations) == 1:
        return context, (*given, *observations[0])
    rules, observations, given = fitted_observations(context, observations, given, budget)
    for text in observations[-1]:
        rules.read(Xag(), text, budget, role="observed", free_markers=True)
    if len(observations) == 1:
        return context, (*given, *observations[-1])
    kept, key = rules.kept(CopyCache), (tuple(observations[:-1]), given)
    copies = kept.last.get(key) or _with_copies(rules, observations[:-1], given, budget)
    kept.last = {key: copies}
    return copies, (*given, *observations[-1])


def _with_copies(
    context: RuleContext, observations: Sequence[Facts], given: Facts, budget: Budget
) -> RuleContext:
    """Add a copy of the clauses for each observation. The observation becomes a hard rule."""
    theory, old = context.theory, context.vocabulary
    cnf, count = theory.cnf, len(old.atoms)
    own = [atom for atom, name in enumerate(old.atoms, 1) if name not in old.abnormal]
    atoms = count + len(own) * len(observations)
    if atoms > MAX_ATOMS:
        raise InputError(f"a copy for each observation would take over {MAX_ATOMS:,} atoms")
    variables = atoms + len(old.markers)
    markers = list(range(atoms + 1, variables + 1))
    names, fixed, is_fixed = dict.fromkeys(old.atoms), list(old.fixed), set(old.fixed)
    definitions, constraints, owners = list[int](), list[int](), list[int]()
    budget.stage("copying the rules", len(observations))
    for copy, facts in enumerate([None, *observations]):
        budget.check(copy)
        numbers, clauses = list(range(count + 1)), cnf
        if facts is not None:
            xag = Xag()
            wires = [
                context.read(xag, f, budget, role="observed", free_markers=True) for f in facts
            ]
            wires.append(context.read_facts(xag, given, budget, free_markers=True))
            clauses = conjoin(cnf, xag, wires, budget)
            for atom in own:
                name = unused_name(f"{old.atoms[atom - 1]}@{copy}", names)
                names[name], numbers[atom] = None, len(names) + 1
                fixed += [name] if old.atoms[atom - 1] in is_fixed else []
        helpers = clauses.variables - cnf.atoms
        numbers += [*markers, *range(variables + 1, variables + helpers + 1)]
        # With this second half, numbers[-x] is -numbers[x], so any literal can be an index.
        numbers += [-number for number in reversed(numbers[1:])]
        variables += helpers
        definitions += map(numbers.__getitem__, clauses.definitions())
        constraints += map(numbers.__getitem__, clauses.constraints())
        added = len(clauses) - clauses.definition_count - len(theory.owners)
        owners += [*theory.owners, *[len(theory.rules) + copy - 1] * added]

    def rule(index: int) -> Rule:
        number = index - len(theory.rules) + 1
        if number < 1:
            return theory.rules[index]
        text = "; ".join(texts_of(observations[number - 1], old))
        return Rule(f"observed({number})", text, "<observed>", number, True)

    whole = replace(
        theory,
        vocabulary=replace(old, atoms=tuple(names), fixed=tuple(fixed)),
        rules=LazySequence(len(theory.rules) + len(observations), rule),
        cnf=Cnf(atoms + len(markers), variables, definitions, constraints),
        owners=owners,
        list_names=None,
    )
    copies = RuleContext(context.document, Loaded(whole))
    copies.original = context

    def again(other: RuleContext, own: Budget) -> RuleContext:
        facts, *each = (renumbered(f, old, other.vocabulary) for f in (given, *observations))
        return _with_copies(other, each, facts, own)

    copies.copy_again = again
    return copies
