"""Removes rules and markers: `retract` undoes a revision, and `tidy` makes past revisions final.

`retract` deletes named rules, and then strips the markers that are no longer needed. `tidy`
comments out the rules that markers switch off, and strips every marker. Both edit the user's text
and keep the rest of its layout. An unnamed rule is known by its position, as in `#3`, so removing a
rule also renumbers the references to later ones.
"""

from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from difflib import get_close_matches
from itertools import count, groupby, islice

from kbc.arguments import text_of
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.reading import formula_source
from kbc.diagnosis.diagnoser import named
from kbc.encoding.theory import Theory
from kbc.encoding.xag import Xag
from kbc.errors import InputError
from kbc.formats.kb.writer import declarations
from kbc.language import rewriting
from kbc.language.outline import Outline, Run
from kbc.language.pasted import plain_name
from kbc.language.printer import name_text
from kbc.language.queries import ground_names
from kbc.language.rewriting import Edit
from kbc.language.separate import by_whole_marker
from kbc.language.source import Source
from kbc.revision.ratings import reread_as_rated
from kbc.revision.results import Change, Price
from kbc.revision.round_trip import reread
from kbc.revision.weakening import check_consistent, with_the_atoms_of

_MOST_COMPARED = 5000  # Comparing names for a hint is slow.
_NO_PRICE = Price(0, None, None, None)


def retract(original: RuleContext, names: Iterable[str], budget: Budget) -> Change:
    """Delete the rules, and then strip the newest markers for as long as they are not needed."""
    context = _as_kb(original, budget)
    places = _places_of(context.theory, names)
    _refuse_rows_that_interact(original.rules(budget).theory, places)
    removal = _Removal(context.theory, places, budget, keeps_the_text=False)
    result = removal.result([])
    outline, xag, stripped = Outline(result.theory.source, budget), Xag(), list[str]()
    stuck = _stuck_markers(outline, budget)
    for marker in reversed(result.vocabulary.whole_markers):
        false = xag.all_of([-result.vocabulary.number(each) for each in (marker, *stripped)])
        if marker in stuck or not result.solver.is_possible(xag, false, budget):
            break
        stripped.append(marker)
    # A marker that no rule has any more leaves only its `separate` statement.
    in_use = {name for name, rules in by_whole_marker(result.theory.weakened).items() if rules}
    orphans = outline.markers().difference(in_use, stuck)
    if edits := outline.stripping(orphans.union(stripped)):
        result = reread(replace(outline.source, text=outline.applied(edits)), budget)
        check_consistent(not stripped or result.is_consistent(budget))
    gone = tuple(m for m in context.vocabulary.whole_markers if m not in result.vocabulary.markers)
    dropped = named(original.theory, places)
    return Change(result, dropped=dropped, price=_NO_PRICE, stripped=gone, gone=removal.gone)


def _refuse_rows_that_interact(theory: Theory, places: Set[int]) -> None:
    """Refuse to retract a row of a table whose hit policy makes the rows depend on each other.

    Without its own rule, such a row would still take precedence over others, or count in their
    total.
    """
    for ground in theory.tables:
        own = [rule for rule in ground.rules if rule in places]
        if own and ground.table.hit not in ("unique", "any"):
            rule = theory.rules[own[0]]
            message = (
                f"{rule.name} cannot go alone: under hit {ground.table.hit} it bears on others"
            )
            raise InputError(
                message, file=rule.file, line=rule.line, hint="delete it from its table"
            )


def tidy(original: RuleContext, budget: Budget) -> Change:
    """Comment the hidden rules out and strip every marker, which leaves the beliefs as they are."""
    context = _as_kb(original, budget)
    theory, markers = context.theory, context.vocabulary.whole_markers
    if not markers:
        return Change(context, price=_NO_PRICE)
    if not context.is_consistent(budget):
        raise InputError("an inconsistent base has no beliefs to keep", hint="repair it first")
    hidden = context.places_hidden_by(context.marker_literals(budget))
    removal = _Removal(theory, hidden, budget, keeps_the_text=True)
    for marker, error in _stuck_markers(removal.outline, budget).items():
        if marker in markers:
            raise error
    result = removal.result(removal.outline.stripping(markers))
    result = with_the_atoms_of(theory, result, budget)
    check_consistent(not result.vocabulary.markers and result.is_consistent(budget))
    dropped = named(original.theory, hidden)
    return Change(result, dropped=dropped, price=_NO_PRICE, stripped=markers, gone=removal.gone)


class _Removal:
    """Takes rules out of a text. They are deleted, or commented out if `keeps_the_text` is true.

    A rule whose statement has to stay gets `weaken NAME by true` instead. That applies to one
    instance of a schema, and to a rule in an included file or a table.
    """

    def __init__(
        self, theory: Theory, places: Set[int], budget: Budget, keeps_the_text: bool
    ) -> None:
        self._theory, self._places, self._budget = theory, places, budget
        self._keeps_the_text = keeps_the_text
        self.outline = Outline(theory.source, budget)
        self._statements = dict(self._whole_statements())
        self.gone = frozenset(place for own in self._statements for place in own)
        for place in sorted(theory.hard.intersection(places) - self.gone):
            rule = theory.rules[place]
            message = f"the hard rule {rule.name} is no statement of its own in this file"
            raise InputError(message, file=rule.file, line=rule.line, hint="edit it there")

    def result(self, more: list[Edit]) -> RuleContext:
        """Apply the removal together with the edits `more`, and read the new text."""
        theory, outline, budget = self._theory, self.outline, self._budget
        source, names, rules = theory.source, self._new_numbers(), theory.rules
        gone = {rules[place].name for place in self.gone}
        edits = [outline.deleting(run) for run, name in self._weakenings() if name in gone]
        edits += rewriting.renaming_rules(source, (), names, (), budget) if names else []
        edits += more
        for run in self._statements.values():
            if self._keeps_the_text:
                edits.append(outline.commenting_out(run))
            else:
                edits.append(outline.deleting(run))
        staying = (rules[place].name for place in sorted(self._places - self.gone))
        lines = [f"weaken {name_text(names.get(name, name))} by true" for name in staying]
        text = outline.applied(edits)
        try:
            return self._read(text, lines)
        except InputError:  # A quantity or a table may refer to an atom that only those rules had.
            return self._read(text, [*lines, *declarations("atoms {}", self._own_atoms())])

    def _read(self, text: str, lines: list[str]) -> RuleContext:
        text = rewriting.appended(text, lines) if lines else text
        source = replace(self._theory.source, text=text)
        return reread_as_rated(self._theory.vocabulary, source, self._budget)

    def _whole_statements(self) -> Iterator[tuple[tuple[int, ...], Run]]:
        """Yield each statement of the top file whose rules are all to go, after their places."""
        theory, rules = self._theory, self._theory.rules

        def line_of(place: int) -> int | None:
            is_here = 0 <= place < len(rules) and rules[place].file == theory.source.name
            return rules[place].line if is_here else None

        for line, group in groupby(sorted(self._places), line_of):
            own = tuple(group)
            is_all = own[-1] - own[0] == len(own) - 1
            is_all &= line not in (line_of(own[0] - 1), line_of(own[-1] + 1))
            if line is not None and is_all:
                yield own, self.outline.by_line[line]

    def _new_numbers(self) -> dict[str, str]:
        """Map the name of each unnamed rule that moves, such as `#3`, to its new name."""
        numbers, names = count(1), {}
        for place, name in enumerate(self._theory.rule_names()):
            new = name if place in self.gone else f"#{next(numbers)}"
            if name == f"#{place + 1}" != new:
                names[name] = new
        return names

    def _weakenings(self) -> Iterator[tuple[Run, str]]:
        domains = self._theory.vocabulary.domains
        for run, text in self.outline.weakenings():
            yield run, ground_names(formula_source("rule", text), domains, self._budget)[0]

    def _own_atoms(self) -> list[str]:
        """Return the atoms that occur only in the rules that go, spelled as in .kb text."""
        theory, vocabulary = self._theory, self._theory.vocabulary

        def atoms(are_gone: bool) -> set[int]:
            cnf = theory.cnf.keeping([(rule in self.gone) == are_gone for rule in theory.owners])
            return {abs(x) for clause in cnf for x in clause if abs(x) <= len(vocabulary.atoms)}

        names = (vocabulary.atoms[atom - 1] for atom in sorted(atoms(True) - atoms(False)))
        return [vocabulary.spell(name) for name in names if name not in vocabulary.owners]


def _as_kb(context: RuleContext, budget: Budget) -> RuleContext:
    is_kb = context.document.format.is_kb
    return context.rules(budget) if is_kb else reread(context.kb_source(budget), budget)


def _places_of(theory: Theory, wanted: Iterable[str]) -> set[int]:
    """Find rules by name. The name of a schema or a table stands for all its rules."""
    exact = {name: place for place, name in enumerate(theory.rule_names())}
    places = set[int]()
    for each in wanted:
        name = plain_name(text_of("a rule's name", each))
        spellings = [own for own in (name, "".join(name.split())) if own in exact]
        found = spellings[:1] or [own for own in exact if own.startswith(f"{name}(")]
        if not found:
            near = get_close_matches(name, list(islice(exact, _MOST_COMPARED)), 1)
            hint = f"did you mean {near[0]}?" if near else "an unnamed rule is called like #3"
            raise InputError(f"there is no rule named {name!r}", hint=hint)
        places.update(exact[own] for own in found)
    if not places:
        raise InputError("name the rules to retract")
    return places


def _stuck_markers(outline: Outline, budget: Budget) -> dict[str, InputError]:
    """Return the markers that cannot be stripped from a text, each with the reason."""
    source, stuck = outline.source, {}
    for marker, offset in outline.odd_uses().items():
        message = f"{marker} is used here other than after `unless`"
        stuck[marker] = source.error(offset, message, "edit this, or see `kbc promote`")
    for file, text in source.includes.items():
        for marker in Outline(Source(file, text), budget).markers() if "ab_R" in text else ():
            message = f"{marker} is in this included file"
            stuck[marker] = InputError(message, file=file, hint="tidy that file first")
    return stuck
