"""Ways to get a base."""

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kbc.api.compiled import CompiledBase
from kbc.api.knowledge import KnowledgeBase
from kbc.arguments import (
    as_integer,
    as_truth,
    each_of,
    flag,
    items_of,
    literals_of,
    one_or_more,
    optional_number,
    path_of,
    shown,
    text_of,
    whole_number,
)
from kbc.budget import Budget, Timeouts
from kbc.errors import InputError
from kbc.formats import container, files, foreign
from kbc.formats.access import Access
from kbc.formats.origins import check_origins
from kbc.formats.readers import choose_format, collector_paused, read_theory
from kbc.formats.text import decode
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.limits import MAX_ATOMS

if TYPE_CHECKING:
    from kbc.api.results import Revision

Includes = bool | files.PathLike | None


def load(
    path: files.PathLike,
    format: str | None = None,
    *,
    atoms: int | None = None,
    colours: int | None = None,
    includes: Includes = None,
    timeout: Timeouts = None,
) -> KnowledgeBase | CompiledBase:
    """Read a file of rules, or a compiled one. `-` is standard input.

    `atoms` is for a d4 circuit, which does not say how many there are; `colours` for a graph.
    `includes` is False to refuse `include`, or a folder that included files may not leave.
    """
    return load_file(path_of(path), format, atoms, colours, _access(includes), Budget.of(timeout))


def load_file(
    path: str,
    format: str | None,
    atoms: int | None,
    colours: int | None,
    access: Access,
    budget: Budget,
    lazily: bool = False,
) -> KnowledgeBase | CompiledBase:
    """A .kb file that is read `lazily` has no rules yet, and is good only for `revise`."""
    format = None if format is None else text_of("a format", format)
    name, data = files.display_name(path), files.read_bytes(path)
    if container.is_container(data) or (format or files.suffix_of(name)[1:]) == "kbc":
        contents = container.unpack(data, name)
        origins = check_origins(contents.source, contents.origins, name, access)
        return CompiledBase(replace(contents, origins=origins))
    try:
        source = _described(decode(data, name), format, atoms, colours)
        if path != "-":
            source = replace(source, places={name: os.path.realpath(path)})
        base = _read(source, access, budget, lazily)
    except InputError as error:
        raise foreign.foreign_format(name, data, error) or error from None
    if format is None:
        foreign.warn_of_a_table(source)
    return base.compile("ddnnf", timeout=budget) if source.format == "nnf" else base


def _access(includes: Includes, is_wary: bool = False) -> Access:
    if includes is None:
        return Access(is_wary=is_wary)
    if not isinstance(includes, str | bytes | os.PathLike):
        if (is_allowed := as_truth(includes)) is not None:
            return Access(is_allowed)
        raise InputError(f"includes must be True, False or a folder, not {shown(includes)}")
    folder = path_of(includes)
    if not os.path.isdir(folder):
        raise InputError("includes must be True, False or a folder; this is none", file=folder)
    return Access(folder=os.path.realpath(folder))


def _read(source: Source, access: Access, budget: Budget, lazily: bool = False) -> KnowledgeBase:
    foreign.refuse_conflict_markers(source)
    if source.format != "kb":
        return KnowledgeBase(read_theory(source, budget))
    from kbc.formats.kb import read_declarations, read_kb

    with collector_paused():
        return KnowledgeBase((read_declarations if lazily else read_kb)(source, budget, access))


def _described(
    source: Source, format: str | None, atoms: int | None, colours: int | None
) -> Source:
    format, options = choose_format(source.name, source.plain, format), dict[str, int]()
    for option, value, fits, what in (
        ("atoms", optional_number("the number of atoms", atoms), "nnf", "circuit"),
        ("colours", optional_number("the number of colours", colours), "col", "graph"),
    ):
        if value is not None and format != fits:
            raise InputError(
                f"the number of {option} can only be given for a {what}", file=source.name
            )
        options |= {} if value is None else {option: value}
    return replace(source, format=format, options=options)


def parse(
    text: str,
    format: str | None = None,
    *,
    name: str = "<text>",
    colours: int | None = None,
    includes: Includes = None,
    timeout: Timeouts = None,
) -> KnowledgeBase:
    """Read rules from a string. `name` stands for the file in errors and rules.

    `includes` is False to refuse `include`, a folder that included files may not leave, or True.
    If it is not given they are followed with a warning, and errors show nothing of their content.
    """
    if not isinstance(text, str):
        hint = "`load` reads a file" if isinstance(text, os.PathLike) else None
        raise InputError(f"expected the rules as a string, not {type(text).__name__}", hint=hint)
    format = None if format is None else text_of("a format", format)
    name = name if isinstance(name, str) else path_of(name)
    access, budget = _access(includes, is_wary=True), Budget.of(timeout)
    try:
        return _read(_described(Source(name, text), format, None, colours), access, budget)
    except InputError as error:
        named = foreign.foreign_format(name, text.encode(errors="replace"), error)
        complaint = access.discreet(named or error, name)
    # Raised out here, so that the first error is not even its context.
    raise complaint


def from_clauses(
    clauses: Iterable[Iterable[int]],
    atoms: int | Iterable[str] | None = None,
    *,
    abnormal: Iterable[int | str] = (),
) -> KnowledgeBase:
    """Rules #1, #2, ... over x1, x2, ..., up to the highest variable or to `atoms`.

    `atoms` may also be their names. `abnormal` are the abnormality atoms, by number or name.
    """
    lines, highest = [], 0
    for position, clause in enumerate(each_of("the clauses", clauses), 1):
        literals = literals_of(f"clause {position}", clause)
        highest = max([highest, *map(abs, literals)])
        if highest > MAX_ATOMS:
            raise InputError(f"clause {position} has a variable above the limit of {MAX_ATOMS:,}")
        lines.append(" ".join(map(str, [*literals, 0])))
    numbers = (
        _numbered(atoms) if isinstance(atoms, Iterable) and as_integer(atoms) is None else None
    )
    count = optional_number("atoms", atoms, 0, MAX_ATOMS) if numbers is None else len(numbers)
    if count is not None and count < highest:
        raise InputError(f"variable {highest} is above atoms={count}")
    header = f"p cnf {highest if count is None else count} {len(lines)}"
    lines += [f"c p name {number} {json.dumps(name)}" for name, number in (numbers or {}).items()]
    for atom in [] if abnormal is None else one_or_more(abnormal):
        number = (numbers or {}).get(plain_name(atom), atom) if isinstance(atom, str) else atom
        lines.append(f"c p abnormal {whole_number('an abnormality atom', number, 1, MAX_ATOMS)} 0")
    return parse("\n".join([header, *lines, ""]), "dimacs", name="<clauses>")


def _numbered(atoms: Iterable[str]) -> dict[str, int]:
    if isinstance(atoms, set | frozenset):
        raise InputError("a set has no order to number the atoms by", hint="give a list")
    numbers: dict[str, int] = {}
    for number, given in enumerate(items_of("atoms", atoms), 1):
        name = plain_name(text_of("an atom's name", given))
        if not name or "\n" in name or "\r" in name or numbers.setdefault(name, number) != number:
            raise InputError(f"the name {shown(given)} is empty, repeated, or has a line break")
    return numbers


def generate(
    family: str,
    *sizes: int,
    format: str = "kb",
    shuffle: bool = False,
    seed: int = 0,
    **options: float,
) -> KnowledgeBase:
    """A test problem, as `kbc generate` makes it. As `kb` it keeps its cardinality rules, and as
    `dimacs` it is plain clauses."""
    from kbc.api.generating import generated_text

    text = generated_text(family, sizes, format, shuffle, seed, **options)
    return parse(text, format, name=f"<{family}>")


def from_pysat(formula: Any) -> KnowledgeBase:
    """A CNF or WCNF, with any cardinality constraints, over x1, x2, ..."""
    from kbc.api.libraries import pysat_text

    return parse(pysat_text(formula), "kb", name="<pysat>")


def from_pyeda(expression: Any) -> KnowledgeBase:
    """A rule for each conjunct of the expression."""
    from kbc.api.libraries import pyeda_text

    return parse(pyeda_text(expression), "kb", name="<pyeda>")


def merge(
    bases: Iterable[KnowledgeBase | CompiledBase | files.PathLike],
    *,
    ranked: bool = False,
    policy: str = "minimal",
    kernel: str = "auto",
    seed: int = 0,
    timeout: Timeouts = None,
) -> "Revision":
    """All the rules in one consistent base. If `ranked`, earlier bases win. A path is loaded."""
    from kbc.api.merging import merge_bases

    budget = Budget.of(timeout)
    loaded = [
        each if isinstance(each, KnowledgeBase | CompiledBase) else load(each, timeout=budget)
        for each in one_or_more(bases)
    ]
    return merge_bases(loaded, flag("ranked", ranked), policy, kernel, seed, budget)
