"""Writes clauses as DIMACS CNF, GCNF or WCNF.

`ClauseSet` is the input of every writer of clauses, including OPB's. It records the rule of each
clause, because GCNF groups clauses by rule and WCNF weighs them by rule.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from kbc._native import ALWAYS
from kbc.formats.dimacs.comments import name_comments


@dataclass
class ClauseSet:
    """Clauses to write, each with its rule's position or ALWAYS. Unnamed variables are helpers."""

    variables: int
    clauses: list[tuple[int, list[int]]]
    names: Sequence[str] = ()
    weights: Mapping[int, int] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def fresh(self) -> int:
        """Add a helper variable, and return it."""
        self.variables += 1
        return self.variables

    def comments(self, sign: str) -> Iterator[str]:
        """Yield the names and the remarks, as comment lines that start with `sign`."""
        for remark in (*name_comments(self.names, self.variables), *self.remarks):
            yield f"{sign} {remark}"

    def by_rule(self) -> dict[int, list[list[int]]]:
        """Group the clauses by their rules' positions, in ascending order."""
        rules = defaultdict(list)
        for rule, clause in self.clauses:
            rules[rule].append(clause)
        return dict(sorted(rules.items()))


def _line(*parts: object) -> str:
    return " ".join(map(str, parts))


def dimacs_lines(given: ClauseSet) -> Iterator[str]:
    yield from given.comments("c")
    yield f"p cnf {given.variables} {len(given.clauses)}"
    yield from (_line(*clause, 0) for _, clause in given.clauses)


def gcnf_lines(given: ClauseSet) -> Iterator[str]:
    """Write rule N as group N."""
    groups = given.by_rule()
    yield from given.comments("c")
    yield f"p gcnf {given.variables} {len(given.clauses)} {max(groups, default=ALWAYS) + 1}"
    yield from (
        _line(f"{{{r + 1}}}", *clause, 0) for r, clauses in groups.items() for clause in clauses
    )


def wcnf_lines(given: ClauseSet) -> Iterator[str]:
    """Write WCNF with a header, since the format of 2022 cannot declare an unused variable.

    A soft rule of several clauses becomes a new variable that implies them.
    """
    rules = given.by_rule()
    hard = rules.pop(ALWAYS, [])
    soft = []
    for rule, clauses in rules.items():
        weight = given.weights.get(rule, 1)
        if len(clauses) > 1:
            selector = given.fresh()
            hard += [[*clause, -selector] for clause in clauses]
            soft.append((weight, [selector]))
        else:
            soft.append((weight, clauses[0]))
    top = sum(weight for weight, _ in soft) + 1
    yield from given.comments("c")
    yield f"p wcnf {given.variables} {len(hard) + len(soft)} {top}"
    yield from (_line(weight, *clause, 0) for weight, clause in [*soft, *((top, c) for c in hard)])
