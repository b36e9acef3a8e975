"""The statement `separate ab_R1`, which lets the rules of one marker be restored one by one.

Normally a marker switches off all its rules together. With `separate`, each of those rules gets a
further marker of its own, called a *part*, and is off only while both markers are true.

A part counts as newer than its marker, so it is made false whenever it can be. The shared marker is
then true only if one of its parts has to be. Later stages treat parts as ordinary markers.
"""

from collections.abc import Collection, Mapping, Sequence

from kbc.language.blocks import Block, Located
from kbc.language.ground_program import GroundRule, Program
from kbc.language.syntax import Atom, Compound, Declaration, Formula, Op, Shared, atoms_in, fold


def separate_markers(statements: Sequence[Located]) -> set[str]:
    own = (s for _, s in statements if isinstance(s, Declaration) and s.word == "separate")
    return {atom.name for statement in own for atom in atoms_in(statement.names[0])}


def rules_with(markers: Collection[str], block: Block) -> list[int]:
    """Return the places in a block of the rules that mention one of the markers."""
    names = block.scan.names
    wanted = {leaf for leaf in (block.uses() if markers else ()) if names[leaf] in markers}
    outlines = enumerate(block.outlines() if wanted else ())
    return [place for place, (_, leaves) in outlines if not wanted.isdisjoint(leaves)]


def give_parts(program: Program, markers: set[str]) -> None:
    """Add a part to each rule for each of the `markers` that it mentions.

    Of the rules of one marker, the heaviest is the first to be restored, and among equals the
    earliest.
    """
    rules = [item for item in program.items if isinstance(item, GroundRule)] if markers else []
    rules.sort(key=lambda rule: -rule.statement.weight)
    for rule in reversed(rules):
        own = markers.intersection(a.name for a in atoms_in(rule.formula) if not a.quoted)
        for marker in own:
            part = f"{marker} for {rule.name}"
            program.parts.setdefault(marker, []).append(part)
            rule.formula = _with_part(rule.formula, marker, part)


def whole_marker(name: str) -> str:
    """Return the marker that a part belongs to, and any other marker as it is."""
    return name.partition(" ")[0]


def by_whole_marker(weakened: Mapping[str, Sequence[int]]) -> dict[str, list[int]]:
    """Gather the rules that each marker is on, whether directly or through its parts."""
    places: dict[str, list[int]] = {}
    for name, own in weakened.items():
        places.setdefault(whole_marker(name), []).extend(own)
    return places


def _with_part(formula: Formula, marker: str, part: str) -> Formula:
    def leaf(atom: Atom) -> Formula:
        own = Atom(part, atom.offset, quoted=True)
        return Compound(Op.AND, (atom, own)) if atom.name == marker else atom

    return fold(formula, leaf, lambda op, operands: Compound(op, tuple(operands)), _Untouched())


class _Untouched(dict[Shared, Formula]):
    """A cache for `fold` that claims to hold every Shared node, with that node as its result.

    `fold` then leaves those nodes as they are, so they stay shared. They never hold a marker.
    """

    def __contains__(self, _: object) -> bool:
        return True

    def __missing__(self, part: Shared) -> Formula:
        return part
