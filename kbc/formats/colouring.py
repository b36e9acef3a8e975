"""Reads a DIMACS graph (.col) as the problem of colouring it.

Vertex N becomes the variable `vN`, whose values are the colours 1 to K. The file does not say what
K is, so the user must. Each edge becomes a rule that its two ends differ.
"""

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.formats.loaded import Loaded, from_statements
from kbc.language.source import Source, split_lines
from kbc.language.syntax import Atom, RuleStatement, Statement
from kbc.language.terms import compare, variable
from kbc.limits import MAX_ATOMS

_MOST_DIGITS = 18  # No graph is that large, and int() refuses very long numbers.
_SHAPE = "a graph is `p edge VERTICES EDGES`, and then lines like `e 1 2`"


def read_colouring(source: Source, budget: Budget, colours: int | None) -> Loaded:
    if colours is None or colours < 1:
        raise InputError(
            "a graph needs a number of colours", file=source.name, hint="give --colours K"
        )
    graph = _Graph(source, colours)
    budget.stage("reading", len(source.text))
    with Faults() as faults:
        for line, text in enumerate(split_lines(source.plain), 1):
            budget.check(source.start_of(line))
            try:
                graph.read_line(line, text)
            except InputError as error:
                if graph.header is None:
                    raise
                faults.add(error)
    if graph.header is None:
        raise source.error(0, "there is no header", _SHAPE)
    line, _, expected = graph.header
    # Where a file lists both directions, its header may count either lines or edges.
    if expected not in (graph.edge_lines, len(graph.edges)):
        source.warn(line, f"the header says {expected} edges; found {graph.edge_lines}")
    return from_statements(source, graph.statements, budget)


class _Graph:
    """The statements of a graph, as they are collected line by line."""

    def __init__(self, source: Source, colours: int) -> None:
        self.source = source
        self.colours = colours
        self.statements: list[Statement] = []
        self.header: tuple[int, int, int] | None = None  # its line, vertices, edges
        self.edges: set[frozenset[int]] = set()
        self.edge_lines = 0

    def read_line(self, line: int, text: str) -> None:
        source = self.source
        start = source.start_of(line)
        kind, *words = text.lower().split() or ["c"]
        if kind.startswith("c"):
            return
        fields = words[1:] if kind == "p" else words
        numbers = [int(w) for w in fields if w.isdecimal() and len(w) <= _MOST_DIGITS]
        if kind == "p" and self.header is None and len(numbers) == 2:
            if words[0] not in ("edge", "edges", "col") or len(words) != 3:
                source.refuse(start, "this is not the header of a graph", _SHAPE)
            if numbers[0] * self.colours > MAX_ATOMS:
                raise source.error(start, f"this would be more than {MAX_ATOMS:,} atoms")
            self.header = (line, numbers[0], numbers[1])
            colours = range(1, self.colours + 1)
            self.statements += [variable(f"v{n + 1}", colours, start) for n in range(numbers[0])]
        elif kind != "e" or self.header is None or not len(numbers) == len(words) == 2:
            raise source.error(start, "this is neither the header nor an edge", _SHAPE)
        elif not all(1 <= vertex <= self.header[1] for vertex in numbers):
            raise source.error(start, f"the vertices are 1 to {self.header[1]}", _SHAPE)
        else:
            self.add_edge(numbers, start, start + len(text.rstrip()))

    def add_edge(self, ends: list[int], start: int, end: int) -> None:
        self.edge_lines += 1
        if frozenset(ends) in self.edges:
            return
        self.edges.add(frozenset(ends))
        if ends[0] == ends[1]:
            message = f"vertex {ends[0]} is joined to itself, so there is no colouring"
            self.source.warn(self.source.line_of(start), message)
        one, other = (Atom(f"v{vertex}", start) for vertex in ends)
        self.statements.append(RuleStatement(None, compare(one, "!=", other), start, end))
