"""An error whose place is known only as an offset.

The builder and the grounder work on syntax trees, and do not have the text at hand. They raise a
`Mistake`, and a caller that has the `Source` turns it into an InputError with a line and a column:
see `hints.located` and `ground_program.located_in`.
"""

from kbc.language.syntax import Binding, Compound, Formula


class Mistake(Exception):
    """An error at an offset of the text, with a hint that says what to write instead."""

    def __init__(self, offset: int, message: str, hint: str) -> None:
        self.offset = offset
        self.message = message
        self.hint = hint


def offset_of(node: Formula | Binding) -> int:
    """Return the offset of a node's leftmost atom or term, or 0 if it starts with a constant."""
    if isinstance(node, Binding):
        return node.variable.offset
    while isinstance(node, Compound) and node.operands:
        node = node.operands[0]
    return 0 if isinstance(node, Compound) else node.offset
