"""Ranks the defaults of a base by specificity, and reports what stands in the way.

A default about a narrower class, such as penguins among birds, gets a higher rank. `specificity.py`
has the algorithm. This module prepares its clauses and caches the result. It raises an error for
defaults that cannot be ranked, and warns where a soft rule would change the ranks if it were hard.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Set

from kbc._native import ALWAYS, Cnf
from kbc.budget import Budget
from kbc.context.context import RankCache, RuleContext
from kbc.encoding.formulas import add_formula
from kbc.encoding.theory import Theory
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.errors import InputError, InputWarning, Timeout
from kbc.language.syntax import Atom, Default

# This rank is above all others. It is for a default that concludes `false`, which no preferred
# model may break.
STRICT = 1 << 62
_NAMES_SHOWN = 10  # so that a message stays a few lines
# A warning narrows its list of soft rules down only up to this length, as each costs a ranking.
_MOST_TO_NARROW = 30


def ranks_of(context: RuleContext, budget: Budget) -> Mapping[int, int]:
    """Return the rank of each default by its abnormality atom, and cache the result.

    Only the hard rules count as background knowledge, since a soft fact could rule out the premise
    of a default.
    """
    kept = context.kept(RankCache)
    if kept.by_number is not None:
        return kept.by_number
    theory, stored = context.theory, kept.by_name
    # Stored ranks are checked only by their number and names, since reading the defaults themselves
    # takes longer than ranking them.
    if (
        stored
        and len(stored) == len(theory.defaults)
        and stored.keys() <= theory.vocabulary.abnormal.keys()
    ):
        kept.by_number = {theory.vocabulary.number(name): rank for name, rank in stored.items()}
        return kept.by_number
    markers = context.marker_literals(budget)
    ranks = _ranks(theory, theory.hard, markers, budget)
    unranked = [r for r, default in theory.defaults.items() if _atom(theory, default) not in ranks]
    if unranked:
        raise _cannot_rank(theory, unranked, markers, budget)
    _warn_if_soft_rules_matter(theory, ranks, markers, budget)
    kept.by_name = {theory.vocabulary.atoms[atom - 1]: rank for atom, rank in ranks.items()}
    kept.by_number = ranks
    return ranks


def named_ranks(context: RuleContext, budget: Budget) -> dict[str, int | None]:
    """Return the rank of each default by its name, or None for a strict one."""
    theory = context.theory
    ranks = ranks_of(context, budget) if theory.defaults else {}
    found = {theory.rules[r].name: ranks[_atom(theory, d)] for r, d in theory.defaults.items()}
    return {name: None if rank == STRICT else rank for name, rank in found.items()}


def warn_if_unranked(context: RuleContext, budget: Budget) -> None:
    """Warn if the conditionals of a base cannot be ranked.

    The literature on conditionals calls such a base inconsistent. A test for a model would not
    notice, since breaking every conditional always gives one.
    """
    try:
        ranks_of(context, budget)
        return
    except InputError as error:
        message = f"{error.place}: {error.message}, so `infer` has no answers"
    except Timeout:
        message = "the time ran out before it was known whether the defaults can be ranked"
    warnings.warn(InputWarning(message), stacklevel=3)


def _atom(theory: Theory, default: Default) -> int:
    return theory.vocabulary.number(default.atom)


def _premise(theory: Theory, default: Default, xag: Xag, budget: Budget) -> int:
    if isinstance(default.premise, Atom):
        return theory.vocabulary.number(default.premise.name)
    return add_formula(
        xag, default.premise, lambda atom: theory.vocabulary.number(atom.name), budget
    )


def _ranks(theory: Theory, strict: Set[int], markers: list[int], budget: Budget) -> dict[int, int]:
    """Rank the defaults with the rules `strict` as background. Those with no rank are left out."""
    from kbc.inference.specificity import tolerance_ranks

    cnf = theory.cnf
    kept = strict | theory.defaults.keys() | {ALWAYS}
    clauses = [
        literal
        for index, rule in enumerate(budget.watching(theory.owners), cnf.definition_count)
        if rule in kept
        for literal in (*cnf[index], 0)
    ]
    always = cnf.variables + 1  # a variable that stands for a premise that is constant
    xag = Xag()
    encoder = Encoder(xag, always, budget)
    verified = {}
    ranks = {}
    for default in theory.defaults.values():
        if default.is_strict:
            ranks[_atom(theory, default)] = STRICT
            continue
        wire = _premise(theory, default, xag, budget)
        literal = {TRUE: always, FALSE: -always}.get(wire) or encoder.literal(wire)
        verified[_atom(theory, default)] = literal
    definitions = cnf.definitions() + encoder.definitions
    strict_part = Cnf(cnf.atoms, encoder.variables, definitions, clauses)
    facts = [always, *markers, *(-atom for atom in ranks)]
    return ranks | tolerance_ranks(strict_part, verified, facts, budget)


def _cannot_rank(
    theory: Theory, unranked: list[int], markers: list[int], budget: Budget
) -> InputError:
    """Make the error for defaults that have no rank, and name the strict rules in their way."""
    from kbc.diagnosis.conflicts import one_conflict
    from kbc.diagnosis.diagnoser import problem_of

    xag = Xag()
    defaults = theory.defaults
    strict = {rule for rule, default in defaults.items() if default.is_strict}
    normal = [-_atom(theory, defaults[rule]) for rule in (*unranked, *strict)]
    some = xag.any_of([_premise(theory, defaults[r], xag, budget) for r in unranked])
    facts = xag.all_of([some, *normal, *markers])
    absent = set(range(len(theory.rules))) - theory.hard - strict - set(unranked)
    problem = problem_of(theory, xag, facts, budget, hard=unranked, absent=absent)
    in_the_way = one_conflict(problem, budget)

    hint = "whenever the premise of one of them holds, one of them is broken"
    if in_the_way:
        hint += f", or one of these strict rules: {_names(theory, in_the_way)}"
        hint += "; a fact about one case belongs in --given"
    names = ", ".join(theory.rules[rule].name for rule in unranked)
    first = theory.rules[unranked[0]]
    message = f"these defaults cannot be ranked by specificity: {names}"
    return InputError(message, file=first.file, line=first.line, hint=hint)


def _warn_if_soft_rules_matter(
    theory: Theory, ranks: Mapping[int, int], markers: list[int], budget: Budget
) -> None:
    """Warn of soft rules that would change the ranks if they were hard.

    A rule such as `penguin -> bird` is what makes one default more specific than another, and it is
    easy to forget to mark it hard. Rules with only unit clauses are facts about one case, so they
    get no warning.
    """
    cnf = theory.cnf
    first = cnf.definition_count
    general = {rule for at, rule in enumerate(theory.owners, first) if len(cnf[at]) > 1}
    soft = general - theory.hard - theory.defaults.keys() - {ALWAYS}

    def matter(rules: Set[int]) -> bool:
        other = _ranks(theory, theory.hard | rules, markers, budget)
        return other.keys() == ranks.keys() and other != ranks

    if not (soft and theory.defaults and matter(soft)):
        return
    if len(soft) <= _MOST_TO_NARROW:
        for rule in sorted(soft):
            if matter(soft - {rule}):
                soft.remove(rule)
    place = theory.rules[min(soft)]
    message = (
        f"{place.file}:{place.line}: only [hard] rules count for specificity; the defaults would "
        f"rank otherwise if these were [hard]: {_names(theory, soft)}"
    )
    warnings.warn(InputWarning(message), stacklevel=2)


def _names(theory: Theory, rules: Iterable[int]) -> str:
    names = [theory.rules[rule].name for rule in sorted(rules)]
    shown = ", ".join(names[:_NAMES_SHOWN])
    return f"{shown}, ..." if len(names) > _NAMES_SHOWN else shown
