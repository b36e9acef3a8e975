"""Rewrites clauses in pigeon-hole normal form (PHNF), the basis of one CSP encoding.

The clauses are grouped into *packets*. Each packet is replaced by its *local models*, the terms
that satisfy all its clauses, and one of those must be chosen. A packet grows by the clause that is
likely to add the fewest local models, until their number could exceed a bound. The result has a
model iff the clauses do. Local models may overlap, so models do not correspond one to one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from kbc.budget import Budget

Term = frozenset[int]


def local_models(
    clauses: Sequence[Sequence[int]], max_domain: int, exclusive: bool, budget: Budget
) -> Iterator[list[Term]]:
    """Group the clauses into packets, and yield the local models of each.

    A clause that is longer than the bound `max_domain` is a packet of its own.
    """
    waiting = dict.fromkeys(sorted(range(len(clauses)), key=lambda index: len(clauses[index])))
    clauses_over = defaultdict(list)
    for index, clause in enumerate(budget.watching(clauses)):
        for literal in clause:
            clauses_over[abs(literal)].append(index)
    budget.stage("packing clauses", len(clauses))
    while waiting:
        models = [Term()]
        near = dict[int, None]()
        chosen = next(iter(waiting))
        while True:
            budget.check(len(clauses) - len(waiting))
            del waiting[chosen]
            models = multiplied(models, clauses[chosen], exclusive)
            near |= dict.fromkeys(
                i for literal in clauses[chosen] for i in clauses_over[abs(literal)]
            )
            if not (waiting and models):
                break
            # Of the clauses that share no variable with the packet, only the shortest can win.
            candidates = [next(iter(waiting)), *(index for index in near if index in waiting)]
            scores = scores_of(models, [clauses[index] for index in candidates])
            score, chosen = min(zip(scores, candidates, strict=True))
            if score > max_domain:
                break
        yield models


def scores_of(models: Sequence[Term], clauses: Sequence[Sequence[int]]) -> Iterator[int]:
    """Estimate for each clause how many models the packet would have with it.

    A model that meets the clause stays one; another gives one per literal that it allows.
    """
    holding: dict[int, int] = defaultdict(int)
    for bit, model in enumerate(models):
        for literal in model:
            holding[literal] |= 1 << bit
    for clause in clauses:
        unmet = (1 << len(models)) - 1
        for literal in clause:
            unmet &= ~holding[literal]
        met = len(models) - unmet.bit_count()
        yield met + sum((unmet & ~holding[-literal]).bit_count() for literal in clause)


def multiplied(models: Sequence[Term], clause: Sequence[int], exclusive: bool) -> list[Term]:
    """Extend a packet's models to satisfy one more clause. With `exclusive`, none overlap."""
    kept = [model for model in models if not model.isdisjoint(clause)]
    longer = []
    for model in (model for model in models if model.isdisjoint(clause)):
        allowed = [literal for literal in clause if -literal not in model]
        for place, literal in enumerate(allowed):
            ruled_out = [-earlier for earlier in allowed[:place]] if exclusive else ()
            new = model.union([literal], ruled_out)
            if exclusive or not any(old <= new for old in kept):
                longer.append(new)
    return kept + longer


def consistency_clauses(
    domains: Sequence[Sequence[int]],
    conflicts: Sequence[tuple[int, int]],
    path: bool,
    budget: Budget,
) -> Iterator[list[int]]:
    """Yield resolvents that let unit propagation keep arc consistency.

    With `path`, they keep path consistency too. Each value is given as its Boolean variable. Only
    resolvents that merge literals are yielded, since the others add nothing to propagation.
    """
    domain_of = {value: number for number, values in enumerate(domains) for value in values}
    barred: list[dict[int, set[int]]] = [defaultdict(set) for _ in domains]
    for a, b in conflicts:
        barred[domain_of[a]][b].add(a)
        barred[domain_of[b]][a].add(b)
    budget.stage("compiling consistency", len(domains))
    for number, (values, by) in enumerate(zip(domains, barred, strict=True)):
        for other, gone in by.items():
            if len(gone) > 1:
                yield [-other, *(value for value in values if value not in gone)]
        if not path:
            continue
        for a, b in combinations(by, 2):
            budget.check(number)
            adds = not (by[a] <= by[b] or by[b] <= by[a]) and len(by[a] | by[b]) > 2
            if adds and domain_of[a] != domain_of[b] and a not in barred[domain_of[a]].get(b, ()):
                yield [-a, -b, *(value for value in values if value not in by[a] | by[b])]
