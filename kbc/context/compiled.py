"""The context of a compiled base.

It answers from the compiled form and its query index. A .kbc file also holds the text of its rules,
but reading that takes far longer than opening the form. So the rules are read only when a question
needs them, as an explanation does.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from kbc._native import Cnf, TextEntailer
from kbc.budget import UNLIMITED, Budget
from kbc.caching import cached_property
from kbc.context.context import Context, RankCache, RuleContext
from kbc.context.facts import Facts
from kbc.context.warm_solver import WarmSolver
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import InputError
from kbc.formats.container import Contents
from kbc.language.source import READING
from kbc.runtime.log import log


@dataclass
class RulesCache:
    context: RuleContext | None = None


class CompiledContext(Context):
    """The contents of a .kbc file, and a solver for the formulas that have too many cubes."""

    def __init__(self, contents: Contents, rules: RuleContext | None = None) -> None:
        super().__init__(contents.document)
        self.contents = contents
        self.entailer = contents.entailer
        self.vocabulary = contents.vocabulary
        self.preference = contents.preference
        self.kept(RulesCache).context = rules
        self._solver = WarmSolver(self.entailer.reduction.restored)

    @cached_property
    def text_entailer(self) -> TextEntailer | None:  # type: ignore[override]
        reader, rest = self.reader.native, "" if self.is_complete else ", or else by a solver"
        log("verdicts: by the index and the compiled form%s", rest)
        return None if reader is None else TextEntailer(reader, self.entailer)

    @cached_property
    def is_complete(self) -> bool:
        """Whether every component was compiled to the end."""
        is_decided = self.entailer.reduction.consistent is not None
        return is_decided and all(table.complete for table in self.entailer.tables)

    @property
    def forced(self) -> dict[str, bool]:
        """The atoms that the reduction took out, because they have one value in all models."""
        return dict(map(self.vocabulary.value, self.entailer.reduction.backbone()))

    @property
    def equivalent(self) -> dict[str, tuple[str, bool]]:
        """The atoms that the reduction took out because they equal another, or its negation."""
        names, pairs = self.vocabulary.atoms, self.entailer.reduction.equivalents().items()
        return {names[atom - 1]: self.vocabulary.value(other) for atom, other in pairs}

    def rules(self, budget: Budget) -> RuleContext:
        kept = self.kept(RulesCache)
        if kept.context is None:
            rules = RuleContext(self.document).rules(budget)
            found = rules.vocabulary.atoms, len(rules.theory.rules)
            if found != (self.vocabulary.atoms, self.contents.rule_count):
                message = "the compiled file is damaged: its rules do not match its form"
                raise InputError(message, file=self.document.source.name, hint="compile it again")
            # If an older reader made the file, the stored ranks may not fit the rules as read here.
            if self.document.source.reading == READING:
                rules.kept(RankCache).by_name = self.contents.ranks
            kept.context = rules
        if self.vocabulary is self.contents.vocabulary:
            return kept.context
        # This is a copy from `with_numbers`, so its rules need the same narrowed codings.
        narrower = kept.context.vocabulary.numbers.with_codings(self.vocabulary.numbers.coded)
        return kept.context.with_numbers(narrower)

    def check_facts(self, facts: Facts, budget: Budget | None = None) -> None:
        if facts and self.preference:
            from kbc.context.fixed_facts import check_fixed_facts

            check_fixed_facts(self, facts, budget or Budget())

    def is_consistent(self, budget: Budget) -> bool:
        return self.is_possible(Xag(), TRUE, budget)

    def is_possible(self, xag: Xag, wire: int, budget: Budget, effort: int = UNLIMITED) -> bool:
        cubes = xag.cubes(wire, False)
        if cubes is None:
            return self._solver.is_possible(xag, wire, budget, effort)
        entails = self.entailer.entails_within
        return not all(entails([-literal for literal in cube], budget) for cube in cubes)

    def markers(self, budget: Budget) -> Mapping[str, bool]:
        return self.contents.markers

    def beliefs(self, budget: Budget) -> Cnf:
        return self.entailer.reduction.restored()
