"""Declares the domains and variables of a base, before any rule is ground.

A rule may therefore use a variable that is declared below it. A variable over symbols or a few
whole numbers is normally listed at once, with an atom for each value. For a wide variable only the
`Domain` is recorded, and `settling.py` chooses its encoding once the rules are ground.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from kbc.language.blocks import Located
from kbc.language.builder import schema_head
from kbc.language.ground_program import Program, located_in
from kbc.language.grounding import Grounder
from kbc.language.mistakes import Mistake, offset_of
from kbc.language.numbers import MOST_LISTED, Wishes
from kbc.language.size import GroundSize, check_values, count_instances
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Declaration,
    Value,
)


def declare_sets(
    statements: Sequence[Located], program: Program, grounder: Grounder, wishes: Wishes
) -> dict[int, list[Atom]]:
    """Add the domains and variables of all the statements to the program.

    Return the names that each statement declares, by the index of the statement.
    """
    declared = defaultdict(list)
    variables: dict[str, Sequence[Value]] = {}
    atoms = 0
    for place, (source, statement) in enumerate(statements):
        if not (isinstance(statement, Declaration) and statement.word in ("domain", "var")):
            continue
        assert statement.detail is not None
        with located_in(source):
            grounder.source = source
            values = grounder.declared(statement.detail)
            table = program.domains if statement.word == "domain" else variables
            if statement.word == "var":
                values = _variable_values(values, offset_of(statement.detail))
            width = max(len(values), 1) if isinstance(values, tuple) else 1
            for head, bindings in map(schema_head, statement.names):
                GroundSize(grounder).add([head], bindings, offset_of(head))
                atoms += count_instances(bindings, grounder) * width
                check_values(atoms, offset_of(head))
                for bound in grounder.instances(bindings, {}):
                    name = grounder.atom(head, bound)
                    declared[place].append(name)
                    if table.setdefault(name.name, values) != values:
                        message = f"'{name.name}' is already declared with other values"
                        raise Mistake(name.offset, message, "declare it once")
                    if statement.word == "var":
                        _add_variable(program, name.name, values, source, wishes)
                        atoms += max(len(program.variables.get(name.name, ())) - width, 0)
                        check_values(atoms, offset_of(head))
    return declared


def _variable_values(values: Sequence[Value], offset: int) -> Sequence[Value]:
    """Check a variable's values. Sort whole numbers, and make a Domain of them if they are many."""
    if not values:
        raise Mistake(offset, "this set is empty", "give it a value; a range starts at its low end")
    if not isinstance(values, tuple):
        return values
    if len(set(map(str, values))) < len(values):
        raise Mistake(offset, "a value is there as a number and as a symbol", "keep one of them")
    if not all(isinstance(value, int) for value in values):
        return values
    if len(values) <= MOST_LISTED:
        return tuple(sorted(values))
    from kbc.language.domains import of_integers

    return of_integers(values)


def _add_variable(
    program: Program, name: str, values: Sequence[Value], source: Source, wishes: Wishes
) -> None:
    """Add a variable. Unless it is listed at once, its encoding waits for the rules."""
    frame = dict(wishes.frames).get(name)
    is_listed = name not in wishes.coded or name in wishes.listed
    if (
        isinstance(values, tuple)
        and is_listed
        and not (frame and all(type(v) is int for v in values))
    ):
        program.variables[name] = values
        return
    from kbc.language.domains import Domain, is_of_integers, of_integers

    domain = values if isinstance(values, Domain) else of_integers(values)
    if names := tuple(value for owner, value in wishes.names if owner == name):
        domain = replace(domain, names=names)
    if frame and frame.kind == domain.kind:
        domain = replace(domain, places=frame.places)
    program.numbers.domains[name] = domain
    # Other formats refer to each value of a variable by name, and so did .kb text up to reading 3.
    # There, a variable over whole numbers is listed if it can be.
    prefers_listing = name not in wishes.coded and not (source.is_kb and source.reading > 3)
    if name in wishes.listed or (prefers_listing and is_of_integers(domain)):
        program.variables[name] = tuple(domain)
