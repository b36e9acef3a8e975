"""The vocabulary of a ground program: which names it has, and what each is."""

import re
from collections.abc import Iterable

from kbc.budget import Budget
from kbc.encoding.vocabulary import MARKER, Vocabulary, is_conventional
from kbc.language.program import Declared, GroundBlock, GroundRule, Program
from kbc.language.source import Source
from kbc.language.syntax import Atom, atoms_in, value_atom
from kbc.limits import MAX_ATOMS

# These names look like a marker or a default's atom, and are something else.
_NEAR_MISS = re.compile(r"(A[bB]_R[0-9]+|ab_R0[0-9]*)$|A[bB]\(")
_FEW_ATOMS = 100  # A block with no more new ones takes about as long as any other item.


def vocabulary_of(program: Program, budget: Budget) -> Vocabulary:
    """Collect the atoms in order of appearance, and tell markers, abnormal and fixed ones apart."""
    names: dict[str, bool] = {}  # to whether it is ever written without quotes
    priorities: dict[str, int] = {}
    fixed: dict[str, tuple[Source, int]] = {}
    near_misses: dict[str, tuple[Source, int]] = {}
    variables = program.variables
    for item in budget.watching(program.items):
        if isinstance(item, Declared) and item.word in ("var", "fixed"):
            item = item._replace(
                atoms=[each for atom in item.atoms for each in _spread(atom, program)]
            )
        for atom in _mentioned(item, budget):
            if atom.name in variables:
                hint = f"compare it with a value, as in {atom.name} = ..."
                raise item.source.error(
                    atom.offset, f"'{atom.name}' is a variable, not an atom", hint
                )
            if atom.name not in names and not atom.quoted and _NEAR_MISS.match(atom.name):
                near_misses[atom.name] = (item.source, atom.offset)
            names[atom.name] = not atom.quoted or names.get(atom.name, False)
            if len(names) > MAX_ATOMS:
                raise item.source.error(atom.offset, f"there are more than {MAX_ATOMS:,} atoms")
        if isinstance(item, Declared) and item.word in ("abnormal", "fixed"):
            _declare(item, priorities, fixed)

    for name, (source, offset) in near_misses.items():
        if name not in priorities:
            source.warn(source.line_of(offset), _near_miss(name))
    conventional = {name for name, bare in names.items() if bare and is_conventional(name)}
    markers = sorted(filter(MARKER.fullmatch, conventional), key=lambda name: (len(name), name))
    atoms = tuple(name for name in names if name not in conventional or not MARKER.fullmatch(name))
    abnormal = {
        name: priorities.get(name, 0)
        for name in atoms
        if name in priorities or name in conventional
    }
    for name, (source, offset) in fixed.items():
        if name in abnormal:
            message = f"'{name}' is an abnormality atom, so it cannot be fixed"
            raise source.error(offset, message, "an atom is either minimised or fixed")
    return Vocabulary(
        atoms, tuple(markers), abnormal, tuple(fixed), variables=variables, domains=program.domains
    )


def _mentioned(item: GroundRule | GroundBlock | Declared, budget: Budget) -> Iterable[Atom]:
    if not isinstance(item, GroundBlock):
        return item.atoms if isinstance(item, Declared) else atoms_in(item.formula)
    if len(item.block.leaves) > _FEW_ATOMS:
        budget.check()
    return item.atoms()


def _near_miss(name: str) -> str:
    """Word the warning for a name that only looks like a marker or an abnormality atom."""
    if "(" in name:
        return f"{name} is an ordinary atom; an abnormality atom is written ab{name[2:]}"
    number = name[4:].lstrip("0") or "1"
    return f"{name} is not a revision marker; those are written like ab_R{number}"


def _spread(atom: Atom, program: Program) -> list[Atom]:
    """Replace a variable by the atoms of its values."""
    if atom.name not in program.variables:
        return [atom]
    values = program.variables[atom.name]
    return [Atom(value_atom(atom.name, value), atom.offset, quoted=True) for value in values]


def _declare(
    item: Declared, priorities: dict[str, int], fixed: dict[str, tuple[Source, int]]
) -> None:
    """Record an `abnormal` declaration in `priorities`, or a `fixed` one in `fixed`."""
    for atom in item.atoms:
        if MARKER.fullmatch(atom.name):
            message = f"'{atom.name}' is a revision marker, and cannot be {item.word}"
            raise item.source.error(atom.offset, message, "ab_R1, ab_R2, ... are reserved")
        if item.word == "fixed":
            fixed[atom.name] = (item.source, atom.offset)
        elif priorities.setdefault(atom.name, item.priority) != item.priority:
            message = f"'{atom.name}' already has priority {priorities[atom.name]}"
            raise item.source.error(atom.offset, message, "declare it once")
