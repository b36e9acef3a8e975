"""Ways to get a base."""

from collections.abc import Iterable
from dataclasses import replace
from operator import index
from typing import TYPE_CHECKING, Any

from kbc.api.compiled import CompiledBase
from kbc.api.knowledge import KnowledgeBase
from kbc.budget import Budget, Timeouts
from kbc.errors import InputError
from kbc.formats import container, files
from kbc.formats.readers import choose_format
from kbc.formats.text import decode
from kbc.language.source import Source

if TYPE_CHECKING:
    from kbc.api.results import Revision


def load(
    path: files.PathLike,
    format: str | None = None,
    *,
    atoms: int | None = None,
    colours: int | None = None,
    timeout: Timeouts = None,
) -> KnowledgeBase | CompiledBase:
    """Read a file of rules, or a compiled one. `-` is standard input.

    `atoms` is for a d4 circuit, which does not say how many there are; `colours` for a graph.
    """
    return load_file(path, format, atoms, colours, Budget.of(timeout))


def load_file(
    path: files.PathLike,
    format: str | None,
    atoms: int | None,
    colours: int | None,
    budget: Budget,
    lazily: bool = False,
) -> KnowledgeBase | CompiledBase:
    """A .kb file that is read `lazily` has no rules yet, and is good only for `revise`."""
    name, data = files.display_name(path), files.read_bytes(path)
    if container.is_container(data) or (format or files.suffix_of(name)[1:]) == "kbc":
        return CompiledBase(container.unpack(data, name))
    source = decode(data, name)
    source = _described(source, format, atoms, colours)
    if lazily and source.format == "kb":
        from kbc.formats.kb import read_declarations

        return KnowledgeBase(read_declarations(source, budget))
    base = KnowledgeBase._of(source, budget)
    return base.compile("ddnnf", timeout=budget) if source.format == "nnf" else base


def _described(
    source: Source, format: str | None, atoms: int | None, colours: int | None
) -> Source:
    format, options = choose_format(source.name, source.plain, format), dict[str, int]()
    for option, value, fits, what in (
        ("atoms", atoms, "nnf", "circuit"),
        ("colours", colours, "col", "graph"),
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
    timeout: Timeouts = None,
) -> KnowledgeBase:
    """Read rules from a string. `name` stands for the file in errors and rules."""
    if not isinstance(text, str):
        raise InputError(f"expected the rules as a string, not {type(text).__name__}")
    return KnowledgeBase._of(_described(Source(name, text), format, None, colours), timeout)


def from_clauses(
    clauses: Iterable[Iterable[int]], atoms: int | None = None, *, abnormal: Iterable[int] = ()
) -> KnowledgeBase:
    """Rules #1, #2, ... over x1, x2, ..., up to the highest variable or to `atoms`.

    `abnormal` are the numbers of the abnormality atoms.
    """
    lines, highest = [], 0
    for position, clause in enumerate(clauses, 1):
        try:
            literals = [index(literal) for literal in clause]
        except TypeError:
            raise InputError(f"clause {position} is not a list of integers: {clause!r}") from None
        if 0 in literals:
            raise InputError(f"clause {position} holds 0, which is not a literal")
        highest = max([highest, *map(abs, literals)])
        lines.append(" ".join(map(str, [*literals, 0])))
    if atoms is not None and atoms < highest:
        raise InputError(f"variable {highest} is above atoms={atoms}")
    header = f"p cnf {highest if atoms is None else atoms} {len(lines)}"
    return parse(
        "\n".join([header, *lines, *(f"c p abnormal {index(atom)} 0" for atom in abnormal), ""]),
        "dimacs",
        name="<clauses>",
    )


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
    bases: Iterable[KnowledgeBase | CompiledBase],
    *,
    ranked: bool = False,
    policy: str = "minimal",
    kernel: str = "auto",
    seed: int = 0,
    timeout: Timeouts = None,
) -> "Revision":
    """All the rules in one consistent base. If `ranked`, earlier bases win."""
    from kbc.api.merging import merge_bases

    return merge_bases(bases, ranked, policy, kernel, seed, Budget.of(timeout))
