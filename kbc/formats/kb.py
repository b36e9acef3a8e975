"""The .kb format: reading it, and writing any base in it."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from kbc.budget import Budget
from kbc.encoding.statements import encode_located
from kbc.encoding.theory import Theory
from kbc.errors import Faults, InputError
from kbc.formats.access import Access
from kbc.formats.files import PathLike, check_writable, compress_for, suffix_of, write_atomically
from kbc.formats.includes import parse_with_includes, saved_at
from kbc.formats.readers import FORMATS
from kbc.formats.text import encode, from_lines
from kbc.language.printer import formula_text, name_text
from kbc.language.program import ground
from kbc.language.source import Source
from kbc.language.syntax import Formula, RuleStatement, Value

_NAMES_PER_LINE = 8


def read_kb(source: Source, budget: Budget, access: Access | None = None) -> Theory:
    with Faults() as faults:
        source, statements = parse_with_includes(source, budget, access, faults)
        if faults.errors and not faults.lost_a_declaration:
            # Only to find more mistakes. A `weaken` could name a rule that was left out.
            ground([s for s in statements if getattr(s[1], "word", "") != "weaken"], budget)
    return encode_located(source, statements, budget)


def read_declarations(source: Source, budget: Budget, access: Access) -> Theory:
    """Without any of the rules."""
    source, statements = parse_with_includes(source, budget, access)
    rules = {place for place, (_, s) in enumerate(statements) if isinstance(s, RuleStatement)}
    return replace(encode_located(source, statements, budget, rules), is_partial=True)


def read_around_last_rule(source: Source, budget: Budget) -> Theory:
    """Without the rules that cannot bear on the last."""
    from kbc.language.relevance import unrelated_to_last_rule

    source, statements = parse_with_includes(source, budget)
    unrelated = unrelated_to_last_rule(statements)
    return replace(encode_located(source, statements, budget, unrelated), is_partial=True)


def as_kb(theory: Theory, budget: Budget) -> Source:
    """The same atoms and rules, under the same names and in the same order."""
    source = theory.source
    if source.format == "kb":
        return source
    if source.format == "nnf":
        raise InputError("a circuit has no rules to write as .kb text", file=source.name)
    warn = replace(source, warns=True).warn  # also if the rules come from a compiled file
    if theory.vocabulary.projection is not None:
        warn(1, "a .kb file cannot hold the projection of `c p show`; give it with --over")
    if theory.ranks_by_specificity:
        warn(1, "a .kb file does not rank its defaults unless you give --specificity")
    return Source(source.name, from_lines(budget.watching(_lines(theory))))


def check_kb_target(path: PathLike) -> None:
    """A .kb text under another format's name would not open again."""
    name = os.fspath(path)
    others = {".kbc", *(s for key, entry in FORMATS.items() if key != "kb" for s in entry.suffixes)}
    if name == "-" or suffix_of(name) in others:
        raise InputError("the result is .kb text", file=name, hint="name a file that ends in .kb")
    check_writable(path)


def write_kb(
    theory: Theory, path: PathLike, replacing: Source | None = None, budget: Budget | None = None
) -> Source:
    """With `replacing`, only if the file still holds that. Gives what it holds now."""
    check_kb_target(path)
    source = saved_at(as_kb(theory, budget or Budget()), path)
    data = compress_for(path, encode(source))
    write_atomically(path, data, None if replacing is None else encode(replacing))
    return source


def _lines(theory: Theory) -> Iterator[str]:
    vocabulary = theory.vocabulary

    def text(formula: Formula) -> str:
        return formula_text(formula, lambda atom: vocabulary.spell(atom.name))

    for variable, group in groupby(
        vocabulary.atoms, lambda a: vocabulary.choices.get(a, [None])[0]
    ):
        if variable is None:
            yield from declarations("atoms {}", list(map(vocabulary.spell, group)))
        else:
            yield f"var {name_text(variable)} in {_set_text(vocabulary.variables[variable])}"
    by_priority = defaultdict(list)
    for atom, priority in vocabulary.abnormal.items():
        by_priority[priority].append(vocabulary.spell(atom))
    for priority, atoms in by_priority.items():
        yield from declarations(f"abnormal {{}} priority {priority}", atoms)
    yield ""
    statements = [each for each in theory.statements if isinstance(each, RuleStatement)]
    for position, rule in enumerate(theory.rules, 1):
        attributes = ["hard"] * rule.hard + [f"weight {rule.weight}"] * (rule.weight != 1)
        prefix = f"[{', '.join(attributes)}] " if attributes else ""
        statement = statements[position - 1] if statements else None
        premise = statement and statement.premise
        name = "" if rule.name == f"#{position}" and not premise else f"{name_text(rule.name)}: "
        body = text(statement.formula) if statement else rule.text
        yield prefix + name + (f"{text(premise)} ~> " if premise else "") + body


def _set_text(values: Sequence[Value]) -> str:
    """Other formats have only integers, in order."""
    if len(values) > 2 and int(values[-1]) - int(values[0]) == len(values) - 1:
        return f"{values[0]}..{values[-1]}"
    return f"{{{', '.join(map(str, values))}}}"


def declarations(pattern: str, names: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(names), _NAMES_PER_LINE):
        yield pattern.format(", ".join(names[start : start + _NAMES_PER_LINE]))
