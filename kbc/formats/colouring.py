"""DIMACS graphs, as the problem of colouring them: a variable v1, v2, ... per vertex."""

from kbc.budget import Budget
from kbc.encoding.statements import encode_statements
from kbc.encoding.theory import Theory
from kbc.errors import InputError
from kbc.language.source import LINE_END, Source
from kbc.language.syntax import Atom, RuleStatement, Statement
from kbc.language.terms import compare, variable
from kbc.limits import MAX_ATOMS

_SHAPE = "a graph is `p edge VERTICES EDGES`, and then lines like `e 1 2`"


def read_colouring(source: Source, budget: Budget) -> Theory:
    colours = source.options.get("colours", 0)
    if colours < 1:
        raise InputError(
            "a graph needs a number of colours", file=source.name, hint="give --colours K"
        )
    statements: list[Statement] = []
    vertices, edges = None, set()
    for line, text in enumerate(LINE_END.split(source.plain), 1):
        start, (kind, *words) = source.start_of(line), text.lower().split() or ["c"]
        numbers = [
            int(word) for word in words[kind == "p" :] if word.isdecimal() and len(word) < 19
        ]
        if kind.startswith("c"):
            continue
        if kind == "p" and vertices is None and len(numbers) == 2:
            if (vertices := numbers[0]) * colours > MAX_ATOMS:
                raise source.error(start, f"this would be more than {MAX_ATOMS:,} atoms")
            statements += [
                variable(f"v{n + 1}", range(1, colours + 1), start) for n in range(vertices)
            ]
        elif kind != "e" or vertices is None or not len(numbers) == len(words) == 2:
            raise source.error(start, "this is neither the header nor an edge", _SHAPE)
        elif not all(1 <= vertex <= vertices for vertex in numbers):
            raise source.error(start, f"the vertices are 1 to {vertices}", _SHAPE)
        elif frozenset(numbers) not in edges:  # many files list both directions
            edges.add(frozenset(numbers))
            one, other = (Atom(f"v{vertex}", start) for vertex in numbers)
            statements.append(
                RuleStatement(None, compare(one, "!=", other), start, start + len(text.rstrip()))
            )
    if vertices is None:
        raise source.error(0, "there is no header", _SHAPE)
    return encode_statements(source, statements, budget)
