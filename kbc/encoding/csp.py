"""Translates clauses into a constraint satisfaction problem (CSP), and its solutions back.

In every one of the `ENCODINGS`, each value of a CSP variable stands for a *term*, a conjunction of
literals. The constraints forbid combinations of values, so that the terms of a solution agree and
together satisfy the clauses. The encodings differ in what gets a CSP variable: an atom, a clause,
or a packet of clauses (`phnf.py`).
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, product

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.encoding.exactly_one import forbidden_values
from kbc.encoding.phnf import Term, consistency_clauses, local_models
from kbc.errors import InputError, LimitError

ENCODINGS = ("phnf", "literal", "extended-literal", "dual", "hidden", "non-binary")
# The tuples are all held in memory, so a larger encoding is refused before it exhausts that.
MAX_TUPLES = 20_000_000
# A clause of n literals has 2^n - 1 values, and the dual encoding compares the values in pairs.
_LONGEST_FOR_DUAL = 12


@dataclass(frozen=True)
class ConstraintNetwork:
    """A CSP in which the values of variable i are the indices into `domains[i]`.

    `conflicts` maps each scope, a tuple of variables, to its forbidden tuples of values.
    """

    domains: list[list[Term]]
    conflicts: dict[tuple[int, ...], list[tuple[int, ...]]]

    def decode(self, given: Sequence[int | None]) -> set[int]:
        """Return the literals that a solution makes true, or raise InputError if it is none.

        A value may be None, or missing at the end, where the others leave it free.
        """
        values = [*given, *[None] * (len(self.domains) - len(given))]
        hint = "convert with the same base and options"
        fits = len(values) == len(self.domains) and all(
            0 <= (value or 0) < len(domain)
            for value, domain in zip(values, self.domains, strict=True)
        )
        if not fits:
            raise InputError("this is not a solution", hint=hint)
        for scope, rows in self.conflicts.items():
            chosen = [values[variable] for variable in scope]
            if any(all(c in (None, v) for c, v in zip(chosen, row, strict=True)) for row in rows):
                unset = [v for v in scope if values[v] is None and len(self.domains[v]) > 1]
                cause = f": v{unset[0]} has no value, and not every value will do" if unset else ""
                raise InputError(f"this is not a solution{cause}", hint=hint)
        terms = (domain[value or 0] for value, domain in zip(values, self.domains, strict=True))
        return set().union(*terms)

    def value_variables(self) -> list[range]:
        """Assign a Boolean variable for each value, and return their range for each domain."""
        starts = list(accumulate(map(len, self.domains), initial=1))
        return [
            range(start, start + len(d)) for start, d in zip(starts, self.domains, strict=False)
        ]

    def clauses(self, consistency: str | None, budget: Budget) -> list[list[int]]:
        """Write a binary CSP as clauses in pigeon-hole normal form."""
        values = self.value_variables()
        pairs = [
            (values[x][a], values[y][b]) for (x, y), bad in self.conflicts.items() for a, b in bad
        ]
        clauses = [*map(list, values), *([-a, -b] for a, b in pairs)]
        if consistency:
            for clause in consistency_clauses(values, pairs, consistency == "path", budget):
                clauses.append(clause)
                _check_size(len(clauses))
        return clauses


def to_csp(
    cnf: Cnf, encoding: str, max_domain: int, exclusive: bool, budget: Budget
) -> ConstraintNetwork:
    """Translate clauses into a CSP by one of `ENCODINGS`.

    Only "phnf" uses `max_domain` and `exclusive`.
    """
    distinct = map(dict.fromkeys, budget.watching(cnf))
    clauses = [list(clause) for clause in distinct if not any(-x in clause for x in clause)]
    variables = budget.watching(range(1, cnf.variables + 1))
    booleans = [[Term([-variable]), Term([variable])] for variable in variables]
    if not all(clauses):
        return ConstraintNetwork([[]], {})
    if encoding == "non-binary":
        conflicts = defaultdict(list)
        for clause in budget.watching(clauses):
            scope = tuple(abs(x) - 1 for x in clause)
            falsifying = tuple(1 if x < 0 else 0 for x in clause)
            conflicts[scope].append(falsifying)
        return ConstraintNetwork(booleans, dict(conflicts))
    if encoding == "phnf":
        domains = list(local_models(clauses, max_domain, exclusive, budget))
    elif encoding in ("dual", "hidden"):
        domains = list(map(_assignments, budget.watching(clauses)))
    else:
        domains = [[Term([literal]) for literal in clause] for clause in budget.watching(clauses)]

    scopes: Iterable[tuple[int, int]]
    if encoding in ("hidden", "extended-literal"):
        scopes = [
            (i, len(clauses) + abs(x) - 1) for i, clause in enumerate(clauses) for x in clause
        ]
        domains += booleans
    else:
        scopes = _neighbours(domains, budget)
    return ConstraintNetwork(domains, _clashes(domains, scopes, budget))


def over_variables(
    cnf: Cnf, variables: Sequence[Sequence[int]], budget: Budget
) -> ConstraintNetwork | None:
    """Make a CSP over the base's own variables, each given as its value atoms.

    Return None if a constraint is about more than two of them.
    """
    places = {atom: (x, a) for x, atoms in enumerate(variables) for a, atom in enumerate(atoms)}
    conflicts = defaultdict(list)
    budget.stage("finding conflicts")
    for tuples in forbidden_values(cnf, variables):
        budget.check()
        if tuples is None:
            return None
        if [] in tuples:
            return ConstraintNetwork([[]], {})
        for atoms in tuples:
            scope, values = zip(*sorted(places[atom] for atom in atoms), strict=True)
            conflicts[scope].append(values)
    return ConstraintNetwork(
        [[Term([atom]) for atom in atoms] for atoms in variables], dict(conflicts)
    )


def _assignments(clause: Sequence[int]) -> list[Term]:
    """List the assignments to a clause's variables that satisfy it."""
    if len(clause) > _LONGEST_FOR_DUAL:
        message = f"a clause of {len(clause)} literals would have 2^{len(clause)} - 1 values"
        raise InputError(message, hint=f"the limit is {_LONGEST_FOR_DUAL}; use another encoding")
    assignments = product(*((literal, -literal) for literal in clause))
    return list(map(Term, assignments))[:-1]  # The last one makes every literal false.


def _neighbours(domains: Sequence[Sequence[Term]], budget: Budget) -> list[tuple[int, int]]:
    """List the pairs of domains that mention a common Boolean variable."""
    over = defaultdict(list)
    for number, domain in enumerate(budget.watching(domains)):
        for variable in {abs(literal) for term in domain for literal in term}:
            over[variable].append(number)
    _check_size(sum(len(numbers) ** 2 // 2 for numbers in over.values()))
    pairs = (pair for numbers in over.values() for pair in combinations(numbers, 2))
    return sorted(set(budget.watching(pairs)))


def _clashes(
    domains: Sequence[Sequence[Term]], scopes: Iterable[tuple[int, int]], budget: Budget
) -> dict[tuple[int, ...], list[tuple[int, ...]]]:
    """Find, for each scope, the pairs of values whose terms contradict each other."""
    negated = [
        [Term(-literal for literal in term) for term in domain]
        for domain in budget.watching(domains)
    ]
    conflicts: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    total = 0
    budget.stage("finding conflicts")
    for x, y in scopes:
        pairs: list[tuple[int, ...]] = [
            (a, b)
            for a, opposite in enumerate(budget.watching(negated[x]))
            for b, term in enumerate(domains[y])
            if not opposite.isdisjoint(term)
        ]
        if pairs:
            conflicts[x, y] = pairs
        total += len(pairs)
        _check_size(total)
        budget.check(total)
    return conflicts


def _check_size(size: int) -> None:
    if size > MAX_TUPLES:
        raise LimitError(f"this encoding would have over {MAX_TUPLES:,} tuples")
