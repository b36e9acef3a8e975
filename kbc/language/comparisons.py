"""The meaning of a comparison that the native reader has met in a query."""

from collections.abc import Callable

from kbc._native import Connective
from kbc.language.blocks import comparison_of
from kbc.language.grounding import Grounder
from kbc.language.mistakes import Mistake
from kbc.language.syntax import Atom, Compound, Op

# A comparison is ground with no time limit, so this keeps it to about a millisecond.
_MOST_VALUES = 1000


def comparison_steps(
    text: str, grounder: Grounder, number_of: Callable[[str], int]
) -> list[tuple[Connective, int]]:
    """Return the steps of its formula, each after its operands; none unless that is plain."""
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
    # One that holds for no value gets a warning, which is for Python to give.
    return steps[::-1] if any(kind == Connective.LEAF for kind, _ in steps) else []
