"""Estimates the work of grounding beforehand, and refuses a base that needs too much.

A schema of one line can have billions of instances. Multiplying the sizes of its sets shows that at
once, so the user gets an error at that line instead of running out of time or memory.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

from kbc.language.blocks import Block, Scan
from kbc.language.grounding import Grounder
from kbc.language.mistakes import Mistake
from kbc.language.syntax import Atom, Binding, Formula, Term
from kbc.language.terms import membership
from kbc.limits import MAX_ATOMS, MAX_GROUND_SIZE

_BINDERS = ("for", "exists", "forall")


class _Scope(NamedTuple):
    """The bindings around a node, how many instances they have, and the steps to list those."""

    bindings: tuple[Binding, ...] = ()
    instances: int = 1
    steps: int = 0


class GroundSize:
    """A running count of the nodes that grounding would visit, held to `MAX_GROUND_SIZE`.

    At first a schema is counted as if the conditions of its bindings always held, which is cheap.
    Only when the total passes the limit are schemas counted again, with their conditions tested.
    The cost of those tests is added before they are run, so the limit also bounds the work of
    counting.
    """

    def __init__(self, grounder: Grounder) -> None:
        self._grounder = grounder
        self._total = 0
        # What has been counted as if its conditions always held, with that count.
        self._loose: list[tuple[Term, int]] = []
        self._tested = 0
        # The size of each comparison that is encoded anew wherever it stands, by its leaf.
        self._repeated: dict[Scan, dict[int, int]] = defaultdict(dict)

    def add(self, nodes: Sequence[Formula], bindings: Sequence[Binding], offset: int) -> None:
        """Count the nodes for each instance of the bindings. A Mistake is placed at `offset`."""
        schema = Term("for", tuple(nodes), offset, bindings)
        size = self._size(schema, is_exact=False)
        self._loose.append((schema, size))
        self._charge(size, offset)

    def add_block(self, block: Block) -> None:
        """Count a block's comparisons. Nothing else in a block can be larger than its text."""
        comparisons, repeated = block.scan.comparisons, self._repeated[block.scan]
        for leaf in block.new_comparisons():
            names = (getattr(side, "name", "") for side in comparisons[leaf].operands)
            left, right = (len(self._grounder.variables.get(name, ())) or 1 for name in names)
            # An equation with a constant comes to one atom, which is found once.
            if comparisons[leaf].value[0] in ("=", "!=") and min(left, right) == 1:
                self._charge(left + right, comparisons[leaf].offset)
            else:
                repeated[leaf] = left + right
        uses = block.uses() if repeated else {}
        for leaf in filter(repeated.__contains__, uses):
            self._charge(uses[leaf] * repeated[leaf], comparisons[leaf].offset)

    def _charge(self, size: int, offset: int) -> None:
        """Add to the total. If that passes the limit, recount exactly before giving up."""
        self._total += size
        while self._total > MAX_GROUND_SIZE and self._loose:
            schema, loose = self._loose.pop()
            self._total += min(self._size(schema, is_exact=True), loose) - loose
        check_ground_size(self._total, offset)

    def _size(self, root: Formula, is_exact: bool) -> int:
        """Count nodes. With `is_exact`, test conditions while the count is within the limit."""
        pending = [(root, _Scope())]
        total = 0
        while pending:
            node, scope = pending.pop()
            if isinstance(node, Term) and node.kind == "in":
                node = membership(node, self._grounder.declared)
            total += scope.instances * self._width(node)
            for binding in node.value if isinstance(node, Term) and node.kind in _BINDERS else ():
                candidates = scope.instances * len(self._grounder.values(binding.values))
                scope = _Scope((*scope.bindings, binding), candidates, scope.steps)
                if binding.condition and not is_exact:
                    pending.append((binding.condition, scope))
                elif binding.condition:
                    tests = candidates * self._size(binding.condition, is_exact=False)
                    total += tests
                    scope = scope._replace(steps=scope.steps + tests)
                    if total <= MAX_GROUND_SIZE:
                        scope = self._narrowed(scope)
            pending += [(operand, scope) for operand in getattr(node, "operands", ())]
        return total

    def _narrowed(self, scope: _Scope) -> _Scope:
        """Return the scope with only the instances that meet its conditions counted.

        That tests the outer conditions again, so it is given up once too many tests have been run.
        """
        self._tested += scope.steps
        if self._tested > 2 * MAX_GROUND_SIZE:
            return scope
        return scope._replace(instances=count_instances(scope.bindings, self._grounder))

    def _width(self, node: Formula) -> int:
        """Return how many operands a node comes to: for a variable, one for each value."""
        head = node.value if isinstance(node, Term) and node.kind == "call" else node
        return self._grounder.widths.get(head.name, 1) if isinstance(head, Atom) else 1


def check_ground_size(size: int, offset: int) -> None:
    if size > MAX_GROUND_SIZE:
        message = f"grounding would take {size:,} steps by here; the limit is {MAX_GROUND_SIZE:,}"
        raise Mistake(offset, message, "use smaller domains, or fewer variables in one rule")


def check_values(count: int, offset: int) -> None:
    if count > MAX_ATOMS:
        raise Mistake(offset, f"the sets have over {MAX_ATOMS:,} values in all", "use fewer")


def count_instances(bindings: Sequence[Binding], grounder: Grounder) -> int:
    """Count the instances. The bindings behind the last condition are only multiplied in."""
    last = max((place for place, each in enumerate(bindings) if each.condition), default=-1)
    rest = prod(len(grounder.values(binding.values)) for binding in bindings[last + 1 :])
    if last < 0:
        return rest
    values = grounder.values(bindings[last].values)
    outers = grounder.instances(bindings[:last], {})
    return rest * sum(len(grounder.admitted(bindings[last], values, outer)) for outer in outers)
