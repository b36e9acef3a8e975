"""Reads a d-DNNF circuit in the format of d4 or c2d.

The circuit becomes a base with a single rule, whose clauses are its Tseitin encoding. Counting on
the circuit itself is right only if it is decomposable and deterministic, and a file merely claims
that. One that is not decomposable is refused. If kbc can also show that it is deterministic, it is
passed on as a table and needs no compiling. Otherwise it is compiled again from the clauses.
"""

import re
from dataclasses import dataclass, field
from itertools import islice

from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import TRUE, Xag, bottom_up
from kbc.errors import InputError
from kbc.formats.dimacs.comments import commented_vocabulary
from kbc.formats.loaded import Loaded
from kbc.formats.nnf.smoothing import Branch
from kbc.language.source import Source, split_lines
from kbc.limits import MAX_ATOMS

_NUMBER = re.compile(r"-?[0-9]{1,18}")
# The effort for showing determinism, in visits per node. A higher value would save more circuits
# from being compiled again, but would waste more time on the others.
_LOOKS_PER_NODE = 100
# A check on every line or node would slow reading down, and rarer ones would overrun a limit more.
_STEPS_PER_CHECK = 2000
_SHAPES = "a d4 file starts like `o 1 0`, and a c2d file with `nnf NODES EDGES VARIABLES`"


@dataclass(slots=True)
class _Node:
    """A disjunction of branches. Each branch is a conjunction of literals and other nodes."""

    line: int
    is_and: bool = False  # then it has one branch, which edges add to
    branches: list[Branch] = field(default_factory=list)
    is_leaf: bool = False  # d4's true or false


def read_nnf(source: Source, budget: Budget, atoms: int | None) -> Loaded:
    """Read a circuit. `atoms` is the number of atoms, which d4's format does not state."""
    reader = _Reader(source)
    nodes, root = reader.read(budget)
    order = _children_first(source, nodes, root)
    atoms = reader.atoms(atoms)
    if reader.header is None:
        _check_whole(source, nodes, order)

    xag = Xag()
    wires: dict[int, int] = {}
    for key in budget.watching(order):
        wires[key] = xag.any_of(
            xag.all_of([*literals, *(wires[child] for child in children)])
            for literals, children in nodes[key].branches
        )
    encoder = Encoder(xag, atoms, budget)
    whole = wires[root]
    count = encoder.require(whole if abs(whole) == TRUE else encoder.literal(whole))
    cnf = encoder.cnf(atoms)
    vocabulary = commented_vocabulary(source, reader.comments, atoms)
    if vocabulary.projection is not None or vocabulary.abnormal:
        source.warn(1, "`c p show` and `c p abnormal` are ignored in a circuit")
        vocabulary = Vocabulary(vocabulary.atoms, numbered=True)
    rule = Rule("#1", "the whole circuit", source.name, nodes[root].line)
    table = _table(source, nodes, order, atoms, budget)
    return Loaded(Theory(source, vocabulary, [rule], cnf, [0] * count), ddnnf=table)


class _Reader:
    """A parser of both formats. A file with an `nnf` header is c2d's, and any other d4's."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: dict[int, _Node] = {}
        self.comments: list[tuple[int, str]] = []
        self.header: list[int] | None = None
        self.highest = (0, 1)  # variable, line
        self.line = 1

    def error(self, message: str, hint: str | None = None) -> InputError:
        return self.source.error(self.source.start_of(self.line), message, hint)

    def read(self, budget: Budget) -> tuple[dict[int, _Node], int]:
        """Return the nodes by their keys, and the key of the root."""
        lines = split_lines(self.source.plain)
        edges = []
        budget.stage("reading", len(lines))
        for self.line, text in enumerate(lines, 1):
            kind, *words = text.lower().split() or ["c"]
            if self.line % _STEPS_PER_CHECK == 0:
                budget.check(self.line)
            if kind == "c":
                self.comments.append((self.line, text.strip()))
                continue
            if _NUMBER.fullmatch(kind):
                kind, words = "edge", [kind, *words]
            if not all(map(_NUMBER.fullmatch, words)):
                raise self.error("this is not a line of a circuit", _SHAPES)
            numbers = list(map(int, words))
            if kind == "nnf" and len(numbers) == 3 and not (self.nodes or self.header):
                self.header = numbers
            elif self.header:
                self.c2d_node(kind, numbers)
            elif kind == "edge" and len(numbers) > 2 and numbers[-1] == 0:
                edges.append((self.line, numbers))
            elif (
                kind in ("o", "a", "t", "f") and numbers[1:] == [0] and numbers[0] not in self.nodes
            ):
                is_and = kind in "at"  # True is the empty conjunction.
                branches: list[Branch] = [([], [])] if is_and else []
                self.nodes[numbers[0]] = _Node(self.line, is_and, branches, kind in "tf")
            else:
                raise self.error("this is neither a new node nor an edge", _SHAPES)
        if not self.nodes:
            raise self.source.error(0, "there are no nodes", _SHAPES)
        if self.header is None:
            return self.nodes, self.d4_root(edges)
        miscount = f"the header says {self.header[0]} nodes; found {len(self.nodes)}"
        if self.header[0] > len(self.nodes):  # the root is the last, and may have been cut off
            raise self.error(miscount)
        if self.header[0] < len(self.nodes):
            self.source.warn(1, miscount)
        return self.nodes, len(self.nodes) - 1

    def literals(self, numbers: list[int]) -> list[int]:
        """Check that the numbers are literals, note the highest variable, and return them."""
        if 0 in numbers:
            raise self.error("0 is not a literal")
        self.highest = max(self.highest, (max(map(abs, numbers), default=0), self.line))
        return numbers

    def c2d_node(self, kind: str, numbers: list[int]) -> None:
        """Add the node that a line of a c2d file describes."""
        start = 1 if kind == "o" else 0  # An O node names its decision variable first.
        count, *children = numbers[start:] or [-1]
        node = _Node(self.line)
        if kind == "l" and len(numbers) == 1:
            node.branches = [(self.literals(numbers), [])]
        elif kind not in ("a", "o") or count != len(children):
            raise self.error(
                "this is not a c2d node", "write L literal, A n ... or O variable n ..."
            )
        elif not all(0 <= child < len(self.nodes) for child in children):
            raise self.error("a child must be an earlier node", "nodes count from 0")
        elif kind == "a":
            node.branches = [([], children)]
        else:
            node.branches = [([], [child]) for child in children]
        self.nodes[len(self.nodes)] = node

    def d4_root(self, edges: list[tuple[int, list[int]]]) -> int:
        """Attach the edges of a d4 file to their nodes, and return the key of the root."""
        roots = dict.fromkeys(self.nodes)
        for self.line, (parent, child, *literals, _) in edges:
            if parent not in self.nodes or child not in self.nodes:
                raise self.error("this edge names a node that is not declared")
            if self.nodes[parent].is_leaf:
                self.source.refuse(self.source.start_of(self.line), "true and false have no edges")
            roots.pop(child, None)
            node = self.nodes[parent]
            branch = (self.literals(literals), [child])
            if node.is_and:
                node.branches[0][0].extend(branch[0])
                node.branches[0][1].append(child)
            else:
                node.branches.append(branch)
        return 1 if 1 in roots else next(iter(roots or self.nodes))

    def atoms(self, atoms: int | None) -> int:
        """Settle the number of atoms: as given, else by the header, else the highest variable."""
        highest, self.line = self.highest
        if atoms is None and self.header:
            atoms = self.header[2]
        if atoms is None:
            self.source.warn(
                1, f"the file does not say how many atoms there are; assuming {highest}"
            )
            atoms = highest
        if atoms > MAX_ATOMS:
            raise self.error(f"{atoms} variables are more than the limit of {MAX_ATOMS:,}")
        if highest > atoms:
            raise self.error(f"variable {highest} does not fit {atoms} atoms", "see --atoms")
        return atoms


def _check_whole(source: Source, nodes: dict[int, _Node], reached: list[int]) -> None:
    """Warn of a node that has no edges, or is not under the root.

    d4's format has no counts, so these are the only signs that lines are missing.
    """
    doubt = "the file may have been cut short"
    for key in reached:
        node = nodes[key]
        if not node.is_leaf and node.branches in ([], [([], [])]):
            source.warn(node.line, f"node {key} has no edges; {doubt}")
            return
    unused = (key for key in sorted(nodes.keys() - set(reached)) if not nodes[key].is_leaf)
    for key in islice(unused, 1):
        source.warn(nodes[key].line, f"node {key} is not under the root, and is ignored; {doubt}")


def _children_first(source: Source, nodes: dict[int, _Node], root: int) -> list[int]:
    """List the root and the nodes under it, children first. Refuse a cycle."""
    order: dict[int, None] = {}
    entered = set()

    def children(key: int) -> list[int]:
        if key in entered:
            raise source.error(source.start_of(nodes[key].line), "this node is its own descendant")
        entered.add(key)
        return [child for _, below in nodes[key].branches for child in below]

    for key in bottom_up(root, children, order):
        order[key] = None
    return list(order)


def _table(
    source: Source, nodes: dict[int, _Node], order: list[int], atoms: int, budget: Budget
) -> list[list[int]] | None:
    """Lay the circuit out as the rows of a table, or return None if it cannot be used as one.

    It cannot if it has no model, or if it is not plain to see that the branches of every node
    exclude each other. The base is then compiled from its clauses, which is exact either way.
    """
    rows = [[atoms]]
    numbers: dict[int, int] = {}  # in the table, of the nodes that have a model
    mentioned: dict[int, int] = {}  # bit sets of variables
    implied: dict[int, tuple[int, int]] = {}  # bit sets of the variables always true, always false
    is_deterministic = True
    refuter = _Refuter(nodes, mentioned)
    for key in order:
        row = []
        mentioned[key] = 0
        signs: list[tuple[int, int]] = []
        alive: list[Branch] = []
        for literals, children in nodes[key].branches:
            parts = [1 << abs(literal) for literal in literals] + [mentioned[c] for c in children]
            together = 0
            for part in parts:
                if together & part:
                    shared = (together & part).bit_length() - 1
                    message = (
                        f"the circuit is not decomposable: variable {shared} is in two conjuncts"
                    )
                    raise source.error(source.start_of(nodes[key].line), message)
                together |= part
            mentioned[key] |= together
            if all(child in numbers for child in children):
                row += [len(literals), len(children), *literals, *(numbers[c] for c in children)]
                true = sum(1 << x for x in literals if x > 0)
                true += sum(implied[c][0] for c in children)
                false = sum(1 << -x for x in literals if x < 0)
                false += sum(implied[c][1] for c in children)
                is_deterministic = is_deterministic and all(
                    true & f
                    or false & t
                    or refuter.refutes(other, true, false)
                    or refuter.refutes((literals, children), t, f)
                    for other, (t, f) in zip(alive, signs, strict=True)
                )
                signs.append((true, false))
                alive.append((literals, children))
        if signs:
            true, false = signs[0]
            for t, f in signs:
                true, false = true & t, false & f
            implied[key] = (true, false)
            numbers[key] = len(rows) - 1
            rows.append(row)
        if len(mentioned) % _STEPS_PER_CHECK == 0:
            budget.check()
    return rows if is_deterministic and order[-1] in numbers else None


class _Refuter:
    """A test that two branches exclude each other, where no single literal tells them apart.

    For example, "none of a, b" implies !a and !b, while "some of a, b" implies no literal. But the
    second evaluates to false under the literals that the first implies.
    """

    def __init__(self, nodes: dict[int, _Node], mentioned: dict[int, int]) -> None:
        self._nodes = nodes
        self._mentioned = mentioned
        self._looks_left = _LOOKS_PER_NODE * len(nodes)

    def refutes(self, branch: Branch, true: int, false: int) -> bool:
        """Say whether a branch is false under `true` and `false`, which are bit sets of variables.

        The answer is also False if the effort has run out.
        """
        assigned = true | false
        is_false: dict[int, bool] = {}

        def touched(children: list[int]) -> list[int]:
            return [child for child in children if self._mentioned[child] & assigned]

        def below(key: int) -> list[int]:
            return [c for _, children in self._nodes[key].branches for c in touched(children)]

        def fails(literals: list[int], children: list[int]) -> bool:
            is_barred = any((false if x > 0 else true) >> abs(x) & 1 for x in literals)
            return is_barred or any(is_false.get(child, False) for child in children)

        for root in touched(branch[1]):
            for key in bottom_up(root, below, is_false):
                is_false[key] = all(fails(*each) for each in self._nodes[key].branches)
                self._looks_left -= 1
                if self._looks_left < 0:
                    return False
        return fails(*branch)
