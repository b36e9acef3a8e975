"""Finds the rules that mention only one subject, such as the inputs or a single variable.

Such a rule restricts its subject on purpose, so lint does not report what it excludes.
"""

from collections.abc import Mapping, Sequence

from kbc._native import ALWAYS, Cnf
from kbc.budget import Budget

_SEVERAL = ""


def sole_subjects(
    cnf: Cnf, owners: Sequence[int], subjects: Mapping[int, str], budget: Budget
) -> dict[int, str]:
    """Map each rule whose atoms all have the same subject to that subject.

    `subjects` gives the subject of some atoms. A helper has the subject of the atoms that define
    it. A constant has none, and fits any.
    """
    known: list[str | None] = [subjects.get(atom, _SEVERAL) for atom in range(cnf.atoms + 1)]
    known += [None] * (cnf.variables - cnf.atoms)
    of_rules: dict[int, str | None] = {}

    def joined(subject: str | None, clause: list[int]) -> str | None:
        for literal in clause:
            other = known[abs(literal)]
            if other is not None and other != subject:
                if subject is not None or other == _SEVERAL:
                    return _SEVERAL
                subject = other
        return subject

    definitions = cnf.definition_count
    for index, clause in enumerate(budget.watching(cnf)):
        if index < definitions:
            known[max(map(abs, clause))] = joined(None, clause)
        elif (rule := owners[index - definitions]) != ALWAYS:
            of_rules[rule] = joined(of_rules.get(rule), clause)
    return {rule: subject for rule, subject in of_rules.items() if subject}
