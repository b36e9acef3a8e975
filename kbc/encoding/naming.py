"""Collects the names of a ground program into a `Vocabulary`.

Atoms are numbered in their order of appearance, and revision markers after them. This is also where
each atom gets its role (abnormal, fixed, input or output), and where a name with two roles that
exclude each other is refused.
"""

import re
from collections.abc import Iterable
from itertools import filterfalse

from kbc.budget import Budget
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.ground_program import Declared, GroundBlock, GroundRule, Program
from kbc.language.numbers import Wishes
from kbc.language.source import Source
from kbc.language.syntax import MARKER, PRIVATE_MARK, Atom, atoms_in, is_conventional, value_atom
from kbc.limits import MAX_ATOMS

# Names that look like a marker or an abnormality atom but are neither, and so get a warning.
_NEAR_MISS = re.compile(r"(A[bB]_R[0-9]+|ab_R0[0-9]*)$|A[bB]\(")
# Only a name that starts like this can be a marker, an abnormality atom or a near miss.
_SPECIAL_STARTS = ("ab", "Ab", "AB")
_FEW_ATOMS = 100  # The budget is checked after a block with more new atoms than this.


def vocabulary_of(program: Program, wishes: Wishes, budget: Budget) -> Vocabulary:
    """Collect the atoms in order of appearance, and tell markers, abnormal and fixed ones apart."""
    mentions = _Mentions(program)
    declared: set[str] = set()  # the atoms that are declared abnormal
    fixed: dict[str, tuple[Source, int]] = {}
    named: dict[str, dict[str, None]] = {"input": {}, "output": {}}
    has_outputs = any(getattr(item, "word", "") == "output" for item in program.items)
    for item in budget.watching(program.items):
        if isinstance(item, GroundBlock):
            mentions.add_block(item)
            if len(item.block.leaves) > _FEW_ATOMS:
                budget.check()
        elif isinstance(item, GroundRule):
            mentions.add(item.source, atoms_in(item.formula))
        else:
            if item.word == "output":
                item = item._replace(
                    atoms=[a for own in item.atoms for a in _members(own, program)]
                )
            if item.word in named:
                named[item.word] |= dict.fromkeys(atom.name for atom in item.atoms)
            if item.word in ("var", "fixed", *named):
                spread = [each for atom in item.atoms for each in _spread(atom, program)]
                item = item._replace(atoms=spread)
            mentions.add(item.source, item.atoms)
            if item.word in ("abnormal", "fixed", *named):
                _declare(item, declared, fixed)
            if item.word == "input" and has_outputs:
                _declare(item._replace(word="fixed"), declared, fixed)
            if both := item.word in named and named["input"].keys() & named["output"].keys():
                message = f"'{min(both)}' is both an input and an output"
                raise item.source.error(item.atoms[0].offset, message, "keep one of the two")

    for name, (source, offset) in mentions.near_misses.items():
        if name not in declared:
            source.warn(source.line_of(offset), _near_miss(name))
    mentions.names.update(dict.fromkeys(program.numbers.relations))  # Some may be in no rule.
    conventional = mentions.conventional
    markers = sorted(filter(MARKER.fullmatch, conventional), key=lambda name: (len(name), name))
    markers = [each for marker in markers for each in (marker, *program.parts.get(marker, ()))]
    atoms = tuple(filterfalse(set(markers).__contains__, mentions.names))
    if wishes.is_for_export:
        inner = [atom for coding in program.numbers.coded.values() for atom in coding.atoms]
        atoms = (
            *(atom for atom in atoms if PRIVATE_MARK not in atom),
            *inner,
            *program.numbers.relations,
        )
    is_abnormal = (conventional | declared).__contains__
    abnormal = {name: program.priorities.get(name, 0) for name in filter(is_abnormal, atoms)}
    for name, (source, offset) in fixed.items():
        if name in abnormal:
            message = f"'{name}' is an abnormality atom, so it cannot be fixed"
            raise source.error(offset, message, "an atom is either minimised or fixed")
    variables, domains = program.variables, program.domains
    return Vocabulary(
        atoms,
        tuple(markers),
        abnormal,
        tuple(fixed),
        variables=variables,
        domains=domains,
        inputs=tuple(named["input"]),
        outputs=tuple(named["output"]),
        quantities=program.quantities,
        numbers=program.numbers,
        probabilities={a: program.probabilities[a] for a in abnormal if a in program.probabilities},
        labels=program.labels,
    )


class _Mentions:
    """The atoms that a program mentions, in order.

    `conventional` has those that are markers or abnormality atoms by their spelling alone, which
    counts only where a name is not quoted.
    """

    def __init__(self, program: Program) -> None:
        self._variables = program.variables.keys() | program.numbers.coded.keys()
        self.names: dict[str, None] = {}
        self.conventional: set[str] = set()
        self.near_misses: dict[str, tuple[Source, int]] = {}

    def add(self, source: Source, atoms: Iterable[Atom]) -> None:
        for atom in atoms:
            name = atom.name
            if name in self._variables:
                hint = f"compare it with a value, as in {name} = ..."
                raise source.error(atom.offset, f"'{name}' is a variable, not an atom", hint)
            if name.startswith(_SPECIAL_STARTS) and not atom.quoted:
                if is_conventional(name):
                    self.conventional.add(name)
                if _NEAR_MISS.match(name):
                    self.near_misses.setdefault(name, (source, atom.offset))
            self.names[name] = None
            if len(self.names) > MAX_ATOMS:
                raise source.error(atom.offset, f"there are more than {MAX_ATOMS:,} atoms")

    def add_block(self, rules: GroundBlock) -> None:
        """Add a block's names at once. Only special names and mistakes go through `add`."""
        names, scan = rules.atom_names(), rules.block.scan
        is_crowded = len(self.names) + len(names) > MAX_ATOMS
        if is_crowded or not self._variables.isdisjoint(names):
            self.add(rules.source, rules.atoms())
            return
        self.names.update(dict.fromkeys(names))
        special = (n for n in rules.block.leaves if scan.names[n].startswith(_SPECIAL_STARTS))
        self.add(rules.source, map(scan.atom, special))


def _near_miss(name: str) -> str:
    """Word the warning for a name that only looks like a marker or an abnormality atom."""
    if "(" in name:
        return f"{name} is an ordinary atom; an abnormality atom is written ab{name[2:]}"
    number = name[4:].lstrip("0") or "1"
    return f"{name} is not a revision marker; those are written like ab_R{number}"


def _members(atom: Atom, program: Program) -> list[Atom]:
    """Replace a list-valued output of a decision table by the atoms of its possible members."""
    if atom.name not in program.lists:
        return [atom]
    return [Atom(name, atom.offset, quoted=True) for name in program.lists[atom.name]]


def _spread(atom: Atom, program: Program) -> list[Atom]:
    """Replace a variable by the atoms of its values."""
    if coding := program.numbers.coded.get(atom.name):
        return [Atom(name, atom.offset, quoted=True) for name in coding.atoms]
    if atom.name not in program.variables:
        return [atom]
    values = program.variables[atom.name]
    return [Atom(value_atom(atom.name, value), atom.offset, quoted=True) for value in values]


def _declare(item: Declared, abnormal: set[str], fixed: dict[str, tuple[Source, int]]) -> None:
    """Record an `abnormal` declaration in `abnormal`, or a `fixed` one in `fixed`.

    An `input` or `output` declaration is only checked.
    """
    for atom in item.atoms:
        if MARKER.fullmatch(atom.name):
            role = f"an {item.word}" if item.word in ("input", "output") else item.word
            message = f"'{atom.name}' is a revision marker, and cannot be {role}"
            raise item.source.error(atom.offset, message, "ab_R1, ab_R2, ... are reserved")
        if item.word == "fixed":
            fixed[atom.name] = (item.source, atom.offset)
        elif item.word == "abnormal":
            abnormal.add(atom.name)
