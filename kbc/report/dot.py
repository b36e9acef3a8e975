"""Draws a compiled form in Graphviz's DOT language, for `kbc show --dot`.

The root is the conjunction of the forced and equivalent atoms and of the components. A cover's
component is a disjunction of members, and a circuit's is drawn node by node. A box holds if its
literals hold, and so does everything that it points to.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from textwrap import wrap

from kbc._native import Table
from kbc.compilation.forms import BDD, form_numbered
from kbc.compilation.members import Member
from kbc.context.compiled import CompiledContext
from kbc.formats.nnf.smoothing import branches_of
from kbc.language.printer import literal_text, name_text, term_text
from kbc.report.text import safe

_WIDTH = 60  # characters in a label's line, so that nodes stay narrow enough to lie side by side


def dot_lines(
    context: CompiledContext, members: Iterable[Member], most: int | None
) -> Iterator[str]:
    """Yield the drawing, with at most `most` nodes of a circuit or members of a cover."""
    yield "digraph compiled {"
    yield '  node [shape=box, fontname="sans-serif"]; edge [fontname="sans-serif"];'
    facts = [term_text(context.forced)] if context.forced else []
    facts += [f"{name_text(a)} <-> {literal_text(*b)}" for a, b in context.equivalent.items()]
    if context.entailer.reduction.consistent is False:
        yield _node("root", ["false"])
    else:
        yield _node("root", ["all of"], "shape=ellipse")
        if facts:
            yield from (_node("facts", facts), "  root -> facts;")
        if form_numbered(context.entailer.form).is_circuit:
            yield from _circuits(context, most)
        else:
            yield from _cover(context, islice(members, most))
    yield "}"


def _label(lines: Sequence[str]) -> str:
    """Escape the lines, since Graphviz reads backslashes and entities even in a plain label."""
    pieces = (piece for line in lines for piece in wrap(safe(line), _WIDTH, break_on_hyphens=False))
    escaped = (p.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for p in pieces)
    return 'label="' + '\\n" + "'.join(escaped) + '"'  # Graphviz limits one string's length.


def _node(name: str, lines: Sequence[str], style: str = "") -> str:
    attributes = f"{_label(lines)}, {style}" if style else _label(lines)
    return f"  {name} [{attributes}];"


def _cover(context: CompiledContext, members: Iterable[Member]) -> Iterator[str]:
    shown: dict[int, int] = defaultdict(int)
    for number, member in enumerate(members):
        shown[member.component] += 1
        leaves = [f"leaves {member.tractable_class}"] if member.tractable_class else []
        yield _node(f"m{number}", [str(member), *leaves, *member.clauses])
        yield f"  c{member.component} -> m{number};"
    sizes = [(len(table), table.complete) for table in context.entailer.tables] or [(1, True)]
    for component, (size, is_complete) in enumerate(sizes, 1):
        lines = ["one of"]
        if size > shown[component]:
            lines.append(f"({size - shown[component]:,} not drawn)")
        if not is_complete:
            lines.append("(partial)")
        yield _node(f"c{component}", lines, "shape=ellipse")
        yield f"  root -> c{component};"
    yield "  rankdir=LR;"


def _circuits(context: CompiledContext, most: int | None) -> Iterator[str]:
    """Draw the components' circuits breadth first. Nodes after the first `most` become dots."""
    entailer = context.entailer
    atoms = context.vocabulary.atoms
    drawings = [
        _Drawing(f"c{number}_", table, [atoms[atom - 1] for atom in component.atoms])
        for number, (component, table) in enumerate(
            zip(entailer.reduction.components, entailer.tables, strict=True)
        )
    ]
    pending: list[tuple[_Drawing, int]] = []
    seen = set()

    def reach(drawing: _Drawing, node: int) -> str:
        name = f"{drawing.prefix}{node}"
        if name not in seen:
            seen.add(name)
            pending.append((drawing, node))
        return name

    is_bdd = form_numbered(entailer.form) is BDD
    for drawing in drawings:
        if drawing.table.complete:
            yield f"  root -> {reach(drawing, drawing.root(is_bdd))};"
        else:
            yield _node(drawing.prefix, ["not compiled"], "style=dashed")
            yield f"  root -> {drawing.prefix};"
    for count, (drawing, node) in enumerate(pending):
        name = f"{drawing.prefix}{node}"
        if most is not None and count >= most:
            yield _node(name, ["..."], "shape=plaintext")
        elif is_bdd:
            yield from drawing.bdd_node(name, node, reach)
        else:
            yield from drawing.ddnnf_node(name, node, reach)


class _Drawing:
    """Draws the circuit of one component. _native/forms/dnnf/dnnf.hpp describes its table."""

    def __init__(self, prefix: str, table: Table, names: list[str]) -> None:
        self.prefix = prefix
        self.table = table
        self._names = names
        self._rows: list[list[int]] = []

    def root(self, is_bdd: bool) -> int:
        """Return the root's number. For a BDD, also load the rows that `bdd_node` reads."""
        if not is_bdd:
            return len(self.table) - 2
        self._rows = list(self.table)
        return len(self._rows[1]) // 3 + 1

    def bdd_node(
        self, name: str, node: int, reach: Callable[["_Drawing", int], str]
    ) -> Iterator[str]:
        if node < 2:
            yield _node(name, ["true" if node else "false"])
            return
        level, low, high = self._rows[1][3 * node - 6 : 3 * node - 3]
        yield _node(name, [name_text(self._names[self._rows[0][level] - 1])], "shape=ellipse")
        yield f"  {name} -> {reach(self, low)} [style=dashed];"
        yield f"  {name} -> {reach(self, high)};"

    def ddnnf_node(
        self, name: str, node: int, reach: Callable[["_Drawing", int], str]
    ) -> Iterator[str]:
        branches = list(branches_of(self.table[node + 1]))
        if len(branches) > 1:
            yield _node(name, ["one of"], "shape=ellipse")
        for number, (literals, children) in enumerate(branches):
            own = f"{name}_{number}" if len(branches) > 1 else name
            values = {
                self._names[abs(x) - 1]: x > 0 for x in literals if abs(x) <= len(self._names)
            }
            yield _node(own, [term_text(values) if values or not children else "all of"])
            if own != name:
                yield f"  {name} -> {own};"
            yield from (f"  {own} -> {reach(self, child)};" for child in children)
