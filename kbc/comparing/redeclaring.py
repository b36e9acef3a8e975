"""Gives a variable the same kind in two bases, so that their outcomes can be compared.

A sheet that is read on its own has its kinds guessed from its cells, so one edited cell can change
them. Such a base takes the wider kind. A base that declares its kinds keeps its values: its symbols
become texts, of which only those are allowed. If an input is a whole number in one base and any
number in the other, only the whole numbers are compared, since no encoding can single them out
among all numbers.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from kbc.budget import Budget
from kbc.comparing.aligning import incomparable
from kbc.context.context import RuleContext
from kbc.encoding.statements import encode_located
from kbc.errors import InputError
from kbc.formats.access import Access
from kbc.formats.document import Document
from kbc.formats.includes import parse_with_includes
from kbc.formats.loaded import Loaded
from kbc.formats.registry import SHEET
from kbc.language.blocks import Located
from kbc.language.domains import BUILT_IN, Domain, cut_at, spans_of, with_spans, with_values
from kbc.language.syntax import Atom, Declaration, value_atom
from kbc.language.terms import set_of

# From narrow to wide. A cell of one kind can be read as a later kind, or else is an error.
_KINDS = ("atom", "steps", "number", "date", "symbols", "text")


@dataclass(frozen=True)
class _Redeclared(Document):
    """A document that is encoded from edited statements, instead of from its text."""

    statements: Sequence[Located] = field(default=(), compare=False)
    original: Loaded | None = field(default=None, compare=False)

    def read(self, budget: Budget, access: Access | None = None) -> Loaded:
        assert self.original is not None
        return replace(self.original, theory=encode_located(self.source, self.statements, budget))


def with_like_kinds(
    old: RuleContext, new: RuleContext, inputs: Sequence[str], budget: Budget
) -> tuple[RuleContext, RuleContext, list[str]]:
    """Return both bases redeclared, and the variables that lost some values in the process."""
    sides, narrowed = (old, new), []
    wanted: list[dict[str, Domain]] = [{}, {}]
    variables = (n for s in sides for n in (*s.vocabulary.variables, *s.vocabulary.numbers.coded))
    for name in dict.fromkeys(variables):
        kinds = [_kind_of(side, name) for side in sides]
        if kinds == ["steps", "steps"]:
            _refine_a_result(sides, name, wanted)
        if None in kinds or kinds[0] == kinds[1]:
            continue
        place = int(_KINDS.index(str(kinds[0])) > _KINDS.index(str(kinds[1])))
        narrow, wide, pair = sides[place], sides[1 - place], (kinds[place], kinds[1 - place])
        values, wider = (side.vocabulary.domain_of(name) for side in (narrow, wide))
        is_free = name in inputs or name in wide.loaded.free
        if pair == ("symbols", "text") and wider:
            own = tuple(map(str, narrow.vocabulary.variables[name]))
            # Aligning puts the old base's texts first, and a text's place is its number.
            text = replace(BUILT_IN["text"], names=tuple(dict.fromkeys(wider.names * place + own)))
            wanted[place][name] = text if _is_assumed(narrow) else with_values(text, own)
        elif _is_assumed(narrow) and wider:
            wanted[place][name] = BUILT_IN["text"] if wider.kind == "text" else wider
        elif pair == ("steps", "number") and values and wider and is_free:
            wanted[1 - place][name] = _in_steps(wider, values)
            narrowed.append(name)
        elif pair == ("steps", "number") and values and wider and _is_a_result(narrow, name):
            wanted[place][name] = BUILT_IN["number"]
        elif "atom" in pair:
            raise incomparable(name)
    first, second = (_redeclared(*pair, budget) for pair in zip(sides, wanted, strict=True))
    return first, second, narrowed


def _refine_a_result(
    sides: Sequence[RuleContext], name: str, wanted: Sequence[dict[str, Domain]]
) -> None:
    """Give a table's result the other side's finer steps, so that its values need not be listed."""
    for place, side in enumerate(sides):
        own, other = (each.vocabulary.domain_of(name) for each in (side, sides[1 - place]))
        if own and other and own.step > other.step and _is_a_result(side, name):
            is_on_the_steps = not (
                own.step % other.step or (own.origin - other.origin) % other.step
            )
            if is_on_the_steps:
                spans = (
                    (start, (end[0] - own.step + other.step, False)) for start, end in spans_of(own)
                )
                wanted[place][name] = with_spans(other, spans)


def _kind_of(context: RuleContext, name: str) -> str | None:
    vocabulary = context.vocabulary
    if not vocabulary.is_a_variable(name):
        return "atom" if name in vocabulary else None
    domain = vocabulary.domain_of(name)
    if domain is None:
        return "symbols"
    return "steps" if domain.kind == "number" and domain.step else domain.kind


def _is_assumed(context: RuleContext) -> bool:
    """Tell whether a base is a lone sheet, whose kinds are guessed rather than declared."""
    return context.document.format.name == SHEET.name


def _is_a_result(context: RuleContext, name: str) -> bool:
    """Tell whether a table gives a variable its value, so that more values change nothing."""
    return any(c.name == name for each in context.theory.tables for c in each.table.results)


def _in_steps(dense: Domain, like: Domain) -> Domain:
    """Return the values of a dense domain that lie on the steps of the domain `like`."""
    spans = (
        [cut if cut[0] in (-math.inf, math.inf) else cut_at(like, *cut) for cut in span]
        for span in spans_of(dense)
    )
    return with_spans(like, ((start, end) for start, end in spans))


def _redeclared(context: RuleContext, wanted: Mapping[str, Domain], budget: Budget) -> RuleContext:
    """Encode a base again, with the `wanted` domains for some of its variables."""
    if not wanted:
        return context
    document, vocabulary = context.document, context.vocabulary
    source = replace(document.source, warns=False)
    statements: Sequence[Located] = [(source, each) for each in context.loaded.statements]
    if document.format.is_kb or _is_assumed(context):
        text = replace(context.kb_source(budget), warns=False)
        statements = parse_with_includes(text, budget, in_blocks=False)[1]
    # Outputs that were named on loading are in no statement, and they make the inputs fixed.
    outputs = Declaration("output", [Atom(name, quoted=True) for name in vocabulary.outputs])
    statements = [*_with_declarations(statements, wanted), (source, outputs)]
    redone = _Redeclared(source, document.format, document.options, statements, context.loaded)
    try:
        found = RuleContext(redone).rules(budget)
    except InputError as error:
        raise incomparable(*wanted) from error
    for name in wanted:  # A rule may have named a value by its atom, which now means nothing.
        atoms = (value_atom(name, value) for value in vocabulary.variables.get(name, ()))
        if name not in found.vocabulary.variables and any(a in found.vocabulary for a in atoms):
            raise incomparable(name)
    return found


def _with_declarations(
    statements: Sequence[Located], wanted: Mapping[str, Domain]
) -> Iterator[Located]:
    for source, statement in statements:
        if not (isinstance(statement, Declaration) and statement.word in ("var", "atoms")):
            yield source, statement
            continue
        for name in statement.names:
            if isinstance(name, Atom) and name.name in wanted:
                yield source, Declaration("var", [name], set_of(wanted[name.name], name.offset))
            else:
                yield source, replace(statement, names=[name])
