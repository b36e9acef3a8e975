"""The .kb format: reading it, and writing any base in it."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence

from kbc.budget import Budget
from kbc.encoding.statements import encode_statements
from kbc.encoding.theory import Theory
from kbc.errors import InputError
from kbc.formats.files import PathLike, check_writable, compress_for, suffix_of, write_atomically
from kbc.formats.readers import FORMATS
from kbc.formats.text import encode
from kbc.language.parser import parse_statements
from kbc.language.printer import formula_text, name_text
from kbc.language.source import Source
from kbc.language.syntax import Formula

_NAMES_PER_LINE = 8


def read_kb(source: Source, budget: Budget) -> Theory:
    return encode_statements(source, parse_statements(source, budget), budget)


def as_kb(theory: Theory) -> Source:
    """The same atoms and rules, under the same names and in the same order."""
    source = theory.source
    if source.format == "kb":
        return source
    if source.format == "nnf":
        raise InputError("a circuit has no rules to write as .kb text", file=source.name)
    if theory.vocabulary.projection is not None:
        source.warn(1, "a .kb file cannot hold the projection; give it with --over")
    if theory.ranks_by_specificity:
        source.warn(1, "a .kb file does not rank its defaults unless you give --specificity")
    return Source(source.name, "".join(f"{line}\n" for line in _lines(theory)))


def check_kb_target(path: PathLike) -> None:
    """A .kb text under another format's name would not open again."""
    name = os.fspath(path)
    others = {".kbc", *(s for key, entry in FORMATS.items() if key != "kb" for s in entry.suffixes)}
    if name == "-" or suffix_of(name) in others:
        raise InputError("the result is .kb text", file=name, hint="name a file that ends in .kb")
    check_writable(path)


def write_kb(theory: Theory, path: PathLike, replacing: Source | None = None) -> None:
    """With `replacing`, only if the file still holds that."""
    check_kb_target(path)
    data = compress_for(path, encode(as_kb(theory)))
    write_atomically(path, data, None if replacing is None else encode(replacing))


def _lines(theory: Theory) -> Iterator[str]:
    vocabulary = theory.vocabulary

    def text(formula: Formula) -> str:
        return formula_text(formula, lambda atom: vocabulary.spell(atom.name))

    yield from _declarations("atoms {}", list(map(vocabulary.spell, vocabulary.atoms)))
    by_priority = defaultdict(list)
    for atom, priority in vocabulary.abnormal.items():
        by_priority[priority].append(vocabulary.spell(atom))
    for priority, atoms in by_priority.items():
        yield from _declarations(f"abnormal {{}} priority {priority}", atoms)
    yield ""
    for position, rule in enumerate(theory.rules, 1):
        attributes = ["hard"] * rule.hard + [f"weight {rule.weight}"] * (rule.weight != 1)
        prefix = f"[{', '.join(attributes)}] " if attributes else ""
        statement = theory.statements[position - 1] if theory.statements else None
        default = statement.default if statement else None
        name = "" if rule.name == f"#{position}" and not default else f"{name_text(rule.name)}: "
        if default:
            yield f"{prefix}{name}{text(default.premise)} ~> {text(default.conclusion)}"
        else:
            yield prefix + name + (text(statement.formula) if statement else rule.text)


def _declarations(pattern: str, names: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(names), _NAMES_PER_LINE):
        yield pattern.format(", ".join(names[start : start + _NAMES_PER_LINE]))
