"""Grounds a comparison such as `x < 3` for the native reader of queries.

That reader parses a query without making a syntax tree, but it does not know what comparisons mean.
It asks Python for the formula of each new one, as steps in postfix order.
"""

from collections.abc import Callable

from kbc._native import Connective
from kbc.language.blocks import comparison_of
from kbc.language.grounding import Grounder
from kbc.language.mistakes import Mistake
from kbc.language.syntax import Atom, Compound, Op

# This grounding has no time limit. With at most this many values it takes about a millisecond.
_MOST_VALUES = 1000


def comparison_steps(
    text: str, grounder: Grounder, number_of: Callable[[str], int]
) -> list[tuple[Connective, int]]:
    """Return the formula of a comparison as steps in postfix order.

    An empty list leaves the query to Python. That is the answer for a mistake, a variable with many
    values, a threshold, or a formula without atoms.
    """
    comparison = comparison_of(text, 0)
    names = (side.name for side in comparison.operands if isinstance(side, Atom))
    if any(len(grounder.variables.get(name, ())) > _MOST_VALUES for name in names):
        return []
    try:
        pending = [grounder.formula(comparison, {})]
    except Mistake:
        return []
    steps = []
    while pending:
        node = pending.pop()
        if isinstance(node, Atom):
            steps.append((Connective.LEAF, number_of(node.name)))
        elif isinstance(node, Compound) and isinstance(node.op, Op):
            steps.append((Connective[node.op.name], len(node.operands)))
            pending += node.operands
        else:
            return []
    # A comparison that holds for no value may need a warning, which only Python gives.
    return steps[::-1] if any(kind == Connective.LEAF for kind, _ in steps) else []
