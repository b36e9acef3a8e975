"""Writes a base of another format as .kb text.

The text declares the same atoms and has the same rules, in the same order, so that numbers and
names still refer to the same things. A warning names each thing that .kb text cannot hold, such as
a projection or an objective.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import TYPE_CHECKING

from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.loaded import Loaded
from kbc.formats.registry import Format
from kbc.formats.text import from_lines
from kbc.language.printer import constant_text, formula_text, name_text, rating_text
from kbc.language.quantities import quantity_text
from kbc.language.source import Source
from kbc.language.syntax import Declaration, Formula, RuleStatement, Value

if TYPE_CHECKING:
    from kbc.language.domains import Domain

# With names of ordinary length, this keeps a line within an editor's width.
_NAMES_PER_LINE = 8


def translated(loaded: Loaded, format: Format, budget: Budget) -> Source:
    """Write a base of another format with the same atoms and rules, in the same order."""
    source = loaded.theory.source
    if format.is_circuit:
        raise InputError("a circuit has no rules to write as .kb text", file=source.name)
    warn = replace(source, warns=True).warn  # also if the rules come from a compiled file
    if loaded.theory.vocabulary.projection is not None:
        warn(1, "a .kb file cannot hold the projection of `c p show`; give it with --over")
    if loaded.theory.vocabulary.weights:
        warn(1, "a .kb file cannot hold the weights of `c p weight`")
    for name, maximizes in loaded.theory.vocabulary.objectives:
        how = f"; give it with --{'max' if maximizes else 'min'}imize {name}" if name else ""
        warn(1, f"a .kb file has no objective{how}")
    if loaded.theory.tables:
        from kbc.formats.kb.tables import AS_PLAIN_RULES

        warn(1, AS_PLAIN_RULES)
    if format.has_conditionals:
        warn(1, "a .kb file does not rank its defaults unless you give --specificity")
    return Source(source.name, from_lines(budget.watching(_lines(loaded, budget))))


def _lines(loaded: Loaded, budget: Budget) -> Iterator[str]:
    vocabulary = loaded.theory.vocabulary
    decided = {column.name for each in loaded.theory.tables for column in each.table.results}
    yield from _declaration_lines(vocabulary)
    inputs = [*vocabulary.inputs, *(name for name in loaded.free if name not in decided)]
    outputs = [name for name in vocabulary.outputs if name not in inputs]
    for word, names in (("input", inputs), ("output", outputs)):
        known = (n for n in dict.fromkeys(names) if n in vocabulary or vocabulary.is_a_variable(n))
        yield from declarations(word + " {}", list(map(vocabulary.spell, known)))
    yield from _quantity_lines(loaded)
    yield ""
    statements = (each for each in loaded.statements if isinstance(each, RuleStatement))
    plain = (each for each in statements if each.table is None)
    rows = _row_texts(loaded.theory, budget)
    for index, rule in enumerate(loaded.theory.rules):
        if index in rows:
            yield _rule_line(replace(rule, text=rows[index]), index + 1, None, vocabulary)
        else:
            yield _rule_line(rule, index + 1, next(plain, None), vocabulary)
    # A domain that cannot be written as a set was declared as its whole type, and a hard rule
    # narrows it. These rules come last, so that the others keep their numbers.
    for name, domain in vocabulary.numbers.domains.items():
        if (kind := _whole_type(domain)) and str(domain) != kind:
            from kbc.language.domains import BUILT_IN
            from kbc.language.regions import set_text

            yield f"[hard] {set_text(name, domain, BUILT_IN[kind])}"


def _row_texts(theory: Theory, budget: Budget) -> dict[int, str]:
    """Write the rules of the decision tables, by their indices."""
    if not theory.tables:
        return {}
    from kbc.formats.kb.tables import written_out

    own = (
        zip(t.rules, written_out(t.table, theory.vocabulary, budget), strict=True)
        for t in theory.tables
    )
    return dict(chain.from_iterable(own))


def _whole_type(domain: "Domain") -> str | None:
    """Name the type that a domain has to be declared as, if it cannot be written as a set."""
    if domain.step and domain.size is not None:
        return None
    return domain.kind if domain.kind != "number" or not domain.step else "integer"


def _declaration_lines(vocabulary: Vocabulary) -> Iterator[str]:
    def variable_of(atom: str) -> str | None:
        choice = vocabulary.choices.get(atom)
        return choice[0] if choice else vocabulary.owners.get(atom)

    for variable, group in groupby(vocabulary.atoms, variable_of):
        if variable is None:
            yield from declarations("atoms {}", list(map(vocabulary.spell, group)))
        elif variable:
            domain = vocabulary.numbers.domains.get(variable)
            text = _set_text(domain or vocabulary.variables[variable])
            yield f"var {name_text(variable)} in {(domain and _whole_type(domain)) or text}"
    yield from abnormal_lines(vocabulary, vocabulary.abnormal)


def abnormal_lines(
    vocabulary: Vocabulary, atoms: Iterable[str], states_zero: bool = False
) -> Iterator[str]:
    """Declare some abnormality atoms, with their priorities and probabilities.

    A priority of 0 is usually left out, so that the user can add a line that gives another.
    """
    by_ratings = defaultdict(list)
    for atom in atoms:
        priority = vocabulary.abnormal[atom]
        ratings = f" priority {priority}" if priority or states_zero else ""
        if atom in vocabulary.probabilities:
            ratings += f" probability {rating_text(vocabulary.probabilities[atom])}"
        by_ratings[ratings].append(vocabulary.spell(atom))
    for ratings, names in by_ratings.items():
        yield from declarations(f"abnormal {{}}{ratings}", names)


def _quantity_lines(loaded: Loaded) -> Iterator[str]:
    """Write the quantities. One that was declared may count comparisons, which have no atoms."""
    vocabulary = loaded.theory.vocabulary
    declared = {
        getattr(each.names[0], "name", ""): each.detail
        for each in (loaded.statements if vocabulary.numbers.coded else ())
        if isinstance(each, Declaration) and each.word == "quantity"
    }
    for name, total in vocabulary.quantities.items():
        if detail := declared.get(name):
            text = formula_text(detail, lambda atom: vocabulary.spell(atom.name))
            yield f"quantity {name_text(name)} = {text}"
        else:
            yield quantity_text(name, total, vocabulary.variables, vocabulary.spell)


def _rule_line(
    rule: Rule, position: int, statement: RuleStatement | None, vocabulary: Vocabulary
) -> str:
    """Write one rule. Without a statement, its own text is .kb text already."""

    def text(formula: Formula) -> str:
        return formula_text(formula, lambda atom: vocabulary.spell(atom.name))

    attributes = ["hard"] if rule.hard else []
    if rule.weight != 1:
        attributes.append(f"weight {rule.weight}")
    prefix = f"[{', '.join(attributes)}] " if attributes else ""
    premise = statement and statement.premise
    # A default needs its name, which its abnormality atom is made from.
    name = "" if rule.name == f"#{position}" and not premise else f"{name_text(rule.name)}: "
    body = text(statement.formula) if statement else rule.text
    return prefix + name + (f"{text(premise)} ~> " if premise else "") + body


def _set_text(values: Sequence[Value]) -> str:
    """Write a domain of another format: a Domain, symbols, or else integers in order."""
    if not isinstance(values, tuple):
        return str(values)
    if any(isinstance(value, str) for value in values):
        return f"{{{', '.join(map(constant_text, values))}}}"
    if len(values) > 2 and values[-1] - values[0] == len(values) - 1:
        return f"{values[0]}..{values[-1]}"
    return f"{{{', '.join(map(str, values))}}}"


def declarations(pattern: str, names: Sequence[str]) -> Iterator[str]:
    """Yield lines that declare the names, a few at a time. `pattern` has `{}` for the list."""
    for start in range(0, len(names), _NAMES_PER_LINE):
        yield pattern.format(", ".join(names[start : start + _NAMES_PER_LINE]))
